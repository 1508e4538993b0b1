"""Turns a music21 stream into a Score, and a Score into a stream."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

from music21 import common, instrument, key, metadata, meter, note, spanner, stream, tempo

from converters.dialects.core.tunes import choose_tune
from converters.music21_bridge.guard import quietly, reading
from converters.music21_bridge.staves import Ending, Staff, length_of, play, words_of
from converters.notation.drums import drum_head
from converters.notation.perform.words import jump_in
from converters.notation.perform.written import tamed
from converters.settings import Settings
from converters.text import one_line
from mmml_core.forms.score import DEFAULT_BPM, MIDI_DRUM_CHANNEL, Metre, Part, Score
from mmml_core.messages import limits
from mmml_core.messages.report import Report, failure
from mmml_core.theory.timeline import COMMON_TIME

_CREDITS = ("title", "composer", "lyricist", "arranger", "copyright")


def from_stream(given: Any, settings: Settings, report: Report) -> Score:
    """The stream is played as a score is, repeats included. It is not changed."""
    with quietly(), reading("the music21 stream"):
        if isinstance(given, stream.Opus):
            titles = [dict(_credits(each.metadata)).get("title", "untitled") for each in given.scores]
            given = given.scores[choose_tune(titles, settings.tune, report)]
        parts = list(given.recurse().getElementsByClass(stream.Part))
        limits.PARTS.check(len(parts))
        walker = _Walker()
        walker.walk(given, Fraction(0), Staff())
        for bracket in given.recurse().getElementsByClass(spanner.RepeatBracket):
            walker.add_ending(bracket)
        lines = max(walker.bar_lines.values(), key=len, default=[])
        staves = sorted(walker.staves, key=lambda staff: not any(map(_is_note, staff.events)))
        score = play(staves, lines, settings, report, implies_bar_lines=not lines)
        return replace(score, metadata=tuple(_credits(given.metadata)))


def _is_note(event: Any) -> bool:
    return isinstance(event.element, note.GeneralNote)


class _Walker:
    """Gives each part a staff. Whatever stands outside all parts, such as a tempo, gets one too."""

    def __init__(self) -> None:
        self.staves: list[Staff] = []
        self.bar_lines: dict[int, list[Fraction]] = {}  # by the staff's id
        self._measures: dict[int, tuple[Staff, Fraction, Fraction]] = {}  # by the measure's id

    def walk(self, container: Any, start: Fraction, staff: Staff, voice: str = "", depth: int = 0) -> None:
        limits.NESTING.check(depth)
        if not depth or isinstance(container, stream.Part):
            staff = _staff_for(container)
            self.staves.append(staff)
        end = start + length_of(container) if isinstance(container, stream.Measure) else None
        if end is not None:
            self.bar_lines.setdefault(id(staff), []).append(start)
            self._measures[id(container)] = staff, start, end
        for index, element in enumerate(container.elements):
            beat = tamed(start + Fraction(container.elementOffset(element)))
            if beat < 0:
                raise failure("notation", f"{element!r} has a negative offset")
            if element.isStream:
                inner = str(element.id if isinstance(element.id, str) else index)
                self.walk(element, beat, staff, inner if isinstance(element, stream.Voice) else "", depth + 1)
            else:
                # Wherever a jump stands in its measure, it is taken at the end.
                staff.add(end if end is not None and jump_in(words_of(element)) else beat, element, voice)

    def add_ending(self, bracket: Any) -> None:
        spans = [self._measures[id(each)] for each in bracket if id(each) in self._measures]
        if spans:
            staff, start, _ = spans[0]
            staff.add(start, Ending(frozenset(bracket.numberRange), spans[-1][2]))


def _staff_for(container: Any) -> Staff:
    if container.hasPartLikeStreams() and container.getElementsByClass(stream.Part):
        return Staff()
    player = container.recurse().getElementsByClass(instrument.Instrument).first() or instrument.Instrument()
    label = container.id if isinstance(container.id, str) and not container.id.endswith("_flat") else ""
    is_written = container.atSoundingPitch is False and player.transposition is not None
    return Staff(
        getattr(container, "partName", None) or player.bestName() or label,
        player.midiProgram if player.midiProgram in range(128) else None,
        round(player.transposition.semitones) if is_written else 0,
        drums=player.midiChannel == MIDI_DRUM_CHANNEL,
    )


def _credits(fields: Any) -> Iterator[tuple[str, str]]:
    for name in _CREDITS if fields else ():
        if value := fields.bestTitle if name == "title" else getattr(fields, name):
            yield name, one_line(str(value))


def to_stream(score: Score) -> Any:
    """Each note stands at its exact offset, with no measures. `makeNotation` adds those."""
    with quietly():
        whole = stream.Score()
        whole.metadata = metadata.Metadata()
        for name, value in score.metadata:
            if name in _CREDITS:
                whole.metadata.add(name, value)
        for index, part in enumerate(score.parts):
            staff = _part_stream(part)
            for start, numerator, denominator in _metres(score):
                staff.insert(start, meter.TimeSignature(f"{numerator}/{denominator}"))
            for start, sharps, minor in () if part.drums else score.keys:
                staff.insert(start, key.KeySignature(sharps).asKey("minor" if minor else "major"))
            for start, bpm in () if index else {Fraction(0): DEFAULT_BPM, **dict(score.tempos)}.items():
                staff.insert(start, tempo.MetronomeMark(number=float(bpm)))
            whole.insert(0, staff)
        return whole


def _metres(score: Score) -> list[Metre]:
    """A stream without measures has no pickup, so the pickup gets a metre of its own."""
    if not score.pickup:
        return list(score.metres)
    first, *later = score.metres or [COMMON_TIME]
    unit = max(first.denominator, (score.pickup / 4).denominator)
    opening = Metre(Fraction(0), round(score.pickup * unit / 4), unit)
    is_writable = unit.bit_count() == 1 and unit <= 64
    return [opening, first._replace(start=max(first.start, score.pickup)), *later] if is_writable else [first]


def _part_stream(part: Part) -> Any:
    staff: Any = stream.Part()
    staff.partName = part.name
    player: Any = instrument.Instrument()
    if part.drums:
        player = instrument.UnpitchedPercussion()
    elif part.program is not None:
        player = instrument.instrumentFromMidiProgram(part.program)
        player.midiProgram, player.transposition = part.program, None
    player.partName = part.name
    staff.coreInsert(0, player)
    kit: dict[int, Any] = {}
    for each in part.notes:
        sound = _drum(each.pitch, kit) if part.drums else note.Note(each.pitch)
        sound.quarterLength, sound.volume.velocity = each.length, each.velocity
        sound.volume.velocityIsRelative = False
        staff.coreInsert(common.opFrac(each.start), sound)
    staff.coreElementsChanged()
    return staff


def _drum(midi_key: int, kit: dict[int, Any]) -> Any:
    head = drum_head(midi_key)
    if midi_key not in kit:
        kit[midi_key] = instrument.UnpitchedPercussion()
        kit[midi_key].instrumentName, kit[midi_key].percMapPitch = head.name, midi_key
    sound = note.Unpitched(f"{head.letter}{head.octave}", storedInstrument=kit[midi_key])
    sound.notehead = head.shape
    return sound
