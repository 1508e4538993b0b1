"""Writes a Score as a type 1 MIDI file, with a track for each part."""

import io
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import cycle, pairwise
from math import ceil, lcm
from typing import Any

import mido

from converters.midi.loops import END_MARKER, START_MARKER, controller_loop
from converters.midi.meta import MICROSECONDS_PER_MINUTE, TEXT, TEXT_KINDS
from converters.settings import Settings
from converters.target import Target
from converters.text import one_line
from mmml_core.analysis.signatures import with_signatures
from mmml_core.forms.losses import EVERYTHING, report_dropped
from mmml_core.forms.score import MIDI_DRUM_CHANNEL, Control, Metre, Part, Score, Text
from mmml_core.messages.report import Report
from mmml_core.theory.keys import key_name, metre_name
from mmml_core.theory.timeline import COMMON_TIME

_USUAL_DIVISION, _FINEST_DIVISION = 480, 30_720
_SLOWEST_TEMPO = 0xFFFFFF
_LONGEST_DELTA = 0x0FFFFFFF
_PITCHED_CHANNELS = [channel for channel in range(16) if channel != MIDI_DRUM_CHANNEL]
_BEAT_UNITS = (1, 2, 4, 8, 16, 32)
_TEXT_TYPES = {kind: number for number, kind in TEXT_KINDS.items()} | {"karaoke": TEXT}
_RELEASE, _SETTING, _STRIKE = range(3)

_Timed = tuple[int, int, Any]
"""A tick, a rank among the messages of that tick, and a mido message."""


def write(score: Score, settings: Settings, report: Report) -> bytes:
    report_dropped(score, report, "the MIDI file", keeps=EVERYTHING)
    if score.from_chip or settings.metre or settings.key or settings.pickup:
        score = with_signatures(score, report, *settings.signatures)
    division = _division(score)
    file = mido.MidiFile(type=1, ticks_per_beat=division, charset="utf-8")
    end = round(score.end * division)
    file.tracks.append(_track(_conductor(score, division, report), end))
    for part, channel in zip(score.parts, _channels(score, report), strict=True):
        file.tracks.append(_track(_part_messages(part, channel, division), end))
    buffer = io.BytesIO()
    file.save(file=buffer)
    return buffer.getvalue()


def _division(score: Score) -> int:
    """The fewest ticks a beat, from the usual number up, that hold every time exactly."""
    times = [time for part in score.parts for note in part.notes for time in (note.start, note.length)]
    times += [score.pickup, *(change[0] for change in score.tempos + score.metres + score.keys)]
    times += filter(None, score.loop or ())
    exact = 1
    for denominator in {time.denominator for time in times}:
        exact = lcm(exact, denominator)
        if exact > _FINEST_DIVISION:
            break
    division = min(exact * -(-_USUAL_DIVISION // exact), _FINEST_DIVISION)
    return max(1, min(division, _LONGEST_DELTA // max(1, ceil(score.end))))


def _channels(score: Score, report: Report) -> list[int]:
    taken = {part.channel for part in score.parts}
    free = [channel for channel in _PITCHED_CHANNELS if channel not in taken]
    spare, channels = cycle(free or _PITCHED_CHANNELS), []
    for part in score.parts:
        keeps_channel = part.channel in _PITCHED_CHANNELS
        channels.append(
            MIDI_DRUM_CHANNEL if part.drums else (part.channel or 0) if keeps_channel else next(spare)
        )
    if sum(not part.drums and part.channel not in _PITCHED_CHANNELS for part in score.parts) > len(free):
        report.lose("shared-channels", "MIDI has 15 channels for pitched parts, so some parts share one")
    return channels


def _track(messages: Iterable[_Timed], end: int) -> Any:
    track, now = mido.MidiTrack(), 0
    for tick, _, message in sorted(messages, key=lambda timed: timed[:2]):
        message.time, now = tick - now, tick
        track.append(message)
    track.append(mido.MetaMessage("end_of_track", time=max(end - now, 0)))
    return track


def _conductor(score: Score, division: int, report: Report) -> Iterator[_Timed]:
    def meta(beat: Fraction | int, kind: str, **fields: object) -> _Timed:
        return round(beat * division), _SETTING, mido.MetaMessage(kind, **fields)

    for key, value in score.metadata:
        if key == "title":
            yield meta(0, "track_name", name=one_line(value))
        elif key == "copyright":
            yield meta(0, "copyright", text=one_line(value))
        else:
            yield meta(0, "text", text=one_line(f"{key.capitalize()}: {value}"))
    for start, bpm in score.tempos:
        microseconds = max(1, round(MICROSECONDS_PER_MINUTE / bpm))
        if microseconds > _SLOWEST_TEMPO:
            report.lose("slow-tempo", "MIDI has no tempo under 3.6 BPM, so slower passages are sped up to it")
        yield meta(start, "set_tempo", tempo=min(microseconds, _SLOWEST_TEMPO))
    for metre in _metres(score):
        start, numerator, denominator = metre
        if numerator < 256 and denominator.bit_count() == 1:
            yield meta(start, "time_signature", numerator=numerator, denominator=denominator)
        else:
            text = (
                f"MIDI has no time signature for a bar of {metre_name(metre)}, so later bar lines may be off"
            )
            report.lose("odd-metre", text)
    for signature in score.keys:
        if abs(signature.sharps) <= 7:
            name = key_name(signature).split()[0] + "m" * signature.minor
            yield meta(signature.start, "key_signature", key=name)
        else:
            report.lose("odd-key", "MIDI has no key signature with more than seven sharps or flats")
    yield from _text_messages((*_loop_markers(score), *score.texts), division)


def _loop_markers(score: Score) -> Iterator[Text]:
    """None for a loop that controllers give already: some players refuse a loop that is marked twice."""
    controls = (control for part in score.parts for control in part.controls)
    if score.loop and score.loop != controller_loop(controls, [part for part in score.parts if part.notes]):
        start, end = score.loop
        yield Text(start, "marker", START_MARKER)
        if end is not None:
            yield Text(end, "marker", END_MARKER)


def _text_messages(texts: Iterable[Text], division: int) -> Iterator[_Timed]:
    for start, kind, text, encoding in texts:
        data = text.encode(encoding, "replace")
        yield round(start * division), _SETTING, mido.UnknownMetaMessage(_TEXT_TYPES[kind], data)


def _metres(score: Score) -> Iterator[Metre]:
    """A pickup, or a bar that the next metre cuts short, gets a metre of its own.

    Sequencers then put the bar lines in the right place.
    """
    metres = list(score.metres)
    if score.pickup:
        first = metres[0] if metres else COMMON_TIME
        yield _one_bar(Fraction(0), score.pickup, first)
        metres[:1] = [first._replace(start=max(first.start, score.pickup))]
    for metre, following in pairwise(metres):
        left_over = max(following.start - metre.start, Fraction(0)) % metre.bar_length
        short_bar = _one_bar(following.start - left_over, left_over, metre)
        is_writable = left_over and short_bar.denominator in _BEAT_UNITS
        if not is_writable or short_bar.start > metre.start:
            yield metre
        if is_writable:
            yield short_bar
    yield from metres[-1:]


def _one_bar(start: Fraction, length: Fraction, among: Metre) -> Metre:
    unit = lcm(among.denominator, (length / 4).denominator)
    return Metre(start, int(length * unit / 4), unit)


def _part_messages(part: Part, channel: int, division: int) -> Iterator[_Timed]:
    yield 0, _RELEASE, mido.MetaMessage("track_name", name=one_line(part.name))
    yield from _text_messages(part.texts, division)
    for control in part.controls:
        yield round(control.start * division), _SETTING, _control_message(control, channel)
    for note in part.notes:
        start = round(note.start * division)
        end = max(round(note.end * division), start + 1)
        velocity = min(max(note.velocity, 1), 127)
        yield start, _STRIKE, mido.Message("note_on", channel=channel, note=note.pitch, velocity=velocity)
        yield end, _RELEASE, mido.Message("note_off", channel=channel, note=note.pitch)


def _control_message(control: Control, channel: int) -> Any:
    if control.kind == "program":
        return mido.Message("program_change", channel=channel, program=control.value)
    if control.kind == "bend":
        return mido.Message("pitchwheel", channel=channel, pitch=control.value)
    if control.kind == "pressure":
        return mido.Message("aftertouch", channel=channel, value=control.value)
    if control.kind == "key pressure":
        return mido.Message("polytouch", channel=channel, note=control.number, value=control.value)
    return mido.Message("control_change", channel=channel, control=control.number, value=control.value)


MIDI = Target(write, choices=("key",), is_binary=True, plays_expression=True)
