"""Reads a MIDI file as a Score, with a part for each track and channel."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import chain
from math import ceil

from converters.midi.devices import for_general_midi, guitars, named_drums
from converters.midi.loops import controller_loop, playable, take_marked_loop, with_stray_start
from converters.midi.meta import MetaEvents, decode_texts
from converters.midi.notes import Press, Span, TrackChannel, pair_presses
from converters.midi.scan import (
    BEND,
    CONTROL,
    KEY_PRESSURE,
    META,
    NOTE_ON,
    PRESSURE,
    PROGRAM,
    SYSEX,
    Scan,
    scan,
)
from converters.midi.synth_state import SynthState
from converters.settings import Settings
from converters.text import check_encoding
from mmml_core.analysis.pickup import opening_pickup
from mmml_core.forms.score import Control, ControlKind, Note, Part, Score, Text
from mmml_core.messages import limits
from mmml_core.messages.report import Place, Report
from mmml_core.theory.timeline import Bars, Clock

_ALL_SOUND_OFF, _ALL_NOTES_OFF = 120, 123
_BEND_CENTRE = 8192
_FAMILIES = (
    "Piano", "Mallets", "Organ", "Guitar", "Bass", "Strings", "Ensemble", "Brass",
    "Reed", "Pipe", "Synth lead", "Synth pad", "Synth effect", "Folk", "Percussion", "Sound effect",
)  # fmt: skip


def read(data: bytes, settings: Settings, report: Report) -> Score:
    scanned = scan(data, report)
    if settings.encoding:
        check_encoding(settings.encoding)
    reader = _Reader(scanned, settings.encoding, report)
    reader.sort_events()
    meta = reader.meta
    if len(scanned.track_ends) == 1 or all(track for track, _ in reader.presses):
        meta.take_title()
    metres, pickup = opening_pickup(meta.metres)
    bars = Bars(metres, pickup)
    lines = for_general_midi(reader.pair_notes(), reader.controls, meta.marked_for_windows, report)
    lines |= named_drums(lines, meta.names, reader.controls_for, report)
    for strings in list(guitars(lines, reader.controls_for)):
        lines[strings[0]] = sorted(span for line in strings for span in lines.pop(line))
        reader.join(strings)
    lines = dict(sorted(lines.items()))

    texts = list(decode_texts(meta.texts, reader.beat, settings.encoding))
    loop, loop_points = take_marked_loop([text for _, text in texts])
    by_track, general = _sort_texts([pair for pair in texts if pair[1] not in loop_points], lines)
    parts = tuple(reader.parts(lines, by_track, bars))
    if not loop and (loop := controller_loop(chain(*reader.controls.values()), parts)):
        parts = with_stray_start(parts, loop)
    loop = playable(loop, parts, bars, report)
    # Tracks often end long after their music, which matters only where the song starts again from there.
    written_end = Fraction(0) if loop is None else loop[1] or reader.beat(max(scanned.track_ends))

    tempos = () if scanned.smpte else tuple(meta.tempos)
    last_tick = max((span[4] for spans in lines.values() for span in spans), default=0)
    limits.DURATION.check(Clock(tempos).seconds(max(reader.beat(last_tick), written_end)))
    return Score(
        parts,
        tempos,
        metres,
        tuple(meta.keys),
        pickup,
        tuple(meta.credits.items()),
        written_end,
        loop,
        general,
        unread=tuple(reader.unread(lines)),
        barring="assumed",
    )


def _sort_texts(
    texts: Sequence[tuple[int, Text]], lines: Mapping[TrackChannel, object]
) -> tuple[dict[int, list[Text]], tuple[Text, ...]]:
    """Lyrics and comments stay with their track, if it has notes. The others are the whole song's."""
    by_track: dict[int, list[Text]] = {track: [] for track, _ in lines}
    general: list[Text] = []
    for track, text in texts:
        (by_track.get(track, general) if text.kind in ("lyric", "comment") else general).append(text)
    return by_track, tuple(general)


class _Reader:
    def __init__(self, scanned: Scan, encoding: str | None, report: Report) -> None:
        self.scanned, self.report = scanned, report
        ticks, beats = scanned.ticks_per_beat.as_integer_ratio()
        self.beat: Callable[[int], Fraction] = cache(lambda tick: Fraction(tick * beats, ticks))
        self.meta = MetaEvents(self.beat, encoding, report)
        self.synth = SynthState()
        self.presses: dict[TrackChannel, dict[int, list[Press]]] = {}  # The inner keys are MIDI keys.
        self.controls: defaultdict[TrackChannel, list[Control]] = defaultdict(list)
        self._hanging: dict[TrackChannel, list[int]] = {}
        self._has_note_expression = self._has_string_bends = False

    def sort_events(self) -> None:
        drums, shifts, managers, strikes = self.synth.drums, self.synth.shifts, self.synth.managers, 0
        presses: defaultdict[TrackChannel, dict[int, list[Press]]] = defaultdict(dict)
        self.presses = presses
        for tick, track, status, first, second, payload in self.scanned.events:
            channel = managers[status & 0x0F]
            if status < KEY_PRESSURE:
                keys = presses[track, channel]
                if second and status >= NOTE_ON:
                    pitch = self._pitch(channel, first) if shifts[channel] else first
                    keys.setdefault(first, []).append((tick, pitch, second, drums[channel]))
                    strikes += 1
                elif first in keys:
                    keys[first].append((tick, 0, 0, False))
            elif status < SYSEX and channel != status & 0x0F:
                self._has_note_expression = True
            elif status < SYSEX:
                self._control(tick, (track, channel), status & 0xF0, first, second)
            elif status == META:
                self.meta.add(tick, track, first, second, payload)
            elif status == SYSEX:
                self.synth.sysex(payload)
        self.presses = {line: keys for line, keys in presses.items() if keys}
        limits.NOTES.check(strikes)
        limits.PARTS.check(len(self.presses))

    def _pitch(self, channel: int, key: int) -> int:
        return key if self.synth.drums[channel] else min(max(key + self.synth.shifts[channel], 0), 127)

    def _control(self, tick: int, line: TrackChannel, status: int, first: int, second: int) -> None:
        kind: ControlKind
        if status == CONTROL:
            if first == _ALL_SOUND_OFF or first >= _ALL_NOTES_OFF:
                self._release_all(tick, line)
            if first in (_ALL_SOUND_OFF, _ALL_NOTES_OFF):
                return
            if self.synth.control(line[1], first, second):
                return
            kind, value, number = "control", second, first
        elif status == BEND:
            kind, value, number = "bend", (second << 7 | first) - _BEND_CENTRE, 0
        elif status == PROGRAM:
            self.synth.program(line[1], first)
            kind, value, number = "program", first, 0
        elif status == PRESSURE:
            kind, value, number = "pressure", first, 0
        else:
            kind, value, number = "key pressure", second, self._pitch(line[1], first)
        self.controls[line].append(Control(self.beat(tick), kind, value, number))

    def _release_all(self, tick: int, line: TrackChannel) -> None:
        for presses in self.presses.get(line, {}).values():
            last_tick, _, velocity, _ = presses[-1]
            if velocity and last_tick < tick:
                presses.append((tick, 0, 0, False))

    def pair_notes(self) -> dict[TrackChannel, list[Span]]:
        lines, one_beat = {}, ceil(self.scanned.ticks_per_beat)
        for line in sorted(self.presses):
            track_end = self.scanned.track_ends[line[0]]
            lines[line], self._hanging[line] = pair_presses(self.presses[line].values(), track_end, one_beat)
        return {line: spans for line, spans in lines.items() if spans}

    def join(self, strings: Sequence[TrackChannel]) -> None:
        """The first string's controls serve them all. Bends are dropped, since each was for one string."""
        controls = [control for line in strings for control in self.controls[line]]
        self._has_string_bends |= any(control.kind == "bend" and control.value for control in controls)
        self.controls[strings[0]] = [each for each in self.controls[strings[0]] if each.kind != "bend"]
        self._hanging[strings[0]] = [tick for line in strings for tick in self._hanging[line]]

    def parts(
        self, lines: Mapping[TrackChannel, Sequence[Span]], texts: dict[int, list[Text]], bars: Bars
    ) -> Iterator[Part]:
        """A track's texts go to the first of its parts."""
        beat, channels_in_track = self.beat, Counter(track for track, _ in lines)
        for (track, channel), spans in lines.items():
            controls, hanging = self.controls_for(track, channel), self._hanging[track, channel]
            for drums in (False, True):
                notes = [
                    Note(beat(start), beat(end - start), pitch, velocity)
                    for start, pitch, velocity, is_drum, end in spans
                    if is_drum is drums
                ]
                if not notes:
                    continue
                part = Part("", tuple(notes), drums, controls, channel, tuple(texts.pop(track, ())))
                name = self._name(part, track, shares_track=channels_in_track[track] > 1)
                if hanging and not drums:
                    text = "a note that is never released ends when struck again, or with the track"
                    place = Place(part=name, bar=bars.number_at(beat(min(hanging))))
                    self.report.warn("never-released", text, place)
                yield replace(part, name=name)

    def unread(self, lines: Mapping[TrackChannel, object]) -> Iterator[str]:
        if self.synth.has_other_settings:
            yield "system exclusive settings"
        if self._has_note_expression:
            yield "MPE expression"
        if self._has_string_bends:
            yield "bends of single strings"
        outlets = {(self.meta.ports.get(track, 0), channel) for track, channel in lines}
        if len(outlets) > len({channel for _, channel in outlets}):
            yield "MIDI ports"

    def _name(self, part: Part, track: int, shares_track: bool) -> str:
        given = self.meta.names.get(track) or self.meta.instruments.get(track)
        if given and not shares_track:
            return given
        family = "Drums" if part.drums else None if part.program is None else _FAMILIES[part.program // 8]
        plain = f"MIDI channel {(part.channel or 0) + 1}" if shares_track else f"Track {track + 1}"
        return f"{given} ({family or plain})" if given else family or plain

    def controls_for(self, track: int, channel: int) -> tuple[Control, ...]:
        """A part's own controls, and those that a track without notes sends to its channel."""
        ports = self.meta.ports
        senders = [
            controls
            for (other, other_channel), controls in self.controls.items()
            if other_channel == channel
            and (
                other == track
                or ((other, channel) not in self.presses and ports.get(other, 0) == ports.get(track, 0))
            )
        ]
        merged = [control for controls in senders for control in controls]
        return tuple(sorted(merged, key=lambda control: control.start) if len(senders) > 1 else merged)
