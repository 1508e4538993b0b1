"""Cuts staves of music21's objects into written bars, and plays them as MusicXML and ABC are played."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from music21 import articulations, bar, chord, dynamics, expressions, harmony, key, meter, note, repeat, tempo

from converters.music21_bridge.ties import TiedNote, join_ties
from converters.notation.drums import drum_key
from converters.notation.dynamics import velocity_of
from converters.notation.perform.order import play_order
from converters.notation.perform.ornaments import neighbours
from converters.notation.perform.play import perform
from converters.notation.perform.words import jump_in, target_in
from converters.notation.perform.written import (
    ChordSymbol,
    Dynamic,
    Figure,
    Graces,
    Instrument,
    Ornament,
    System,
    WrittenBar,
    WrittenNote,
    tamed,
)
from converters.settings import Settings
from converters.text import one_line
from mmml_core.forms.score import Metre, Score
from mmml_core.messages import limits
from mmml_core.messages.report import Place, Report, failure

_FIGURES: tuple[tuple[type, Figure], ...] = (
    (expressions.Trill, "trill"),
    (expressions.InvertedMordent, "upper mordent"),
    (expressions.Mordent, "lower mordent"),
    (expressions.InvertedTurn, "inverted turn"),
    (expressions.Turn, "turn"),
    (expressions.Tremolo, "tremolo"),
)
_COMMON_BAR = Fraction(4)
_MOST_BEATS = 255


class Ending(NamedTuple):
    """A first or second ending, which lasts until the beat `end`."""

    passes: frozenset[int]
    end: Fraction


class Event(NamedTuple):
    """`element` is one of music21's objects, an Ending, a Metre, or words.

    music21's own metre takes seconds to make if its numbers are large.
    """

    beat: Fraction
    element: Any
    voice: str
    transposition: int


@dataclass
class Staff:
    """`transposition` is the semitones from the written pitch to the one that sounds, for the next event."""

    name: str = ""
    program: int | None = None
    transposition: int = 0
    drums: bool = False
    events: list[Event] = field(default_factory=list)

    def add(self, beat: Fraction, element: object, voice: str = "") -> None:
        self.events.append(Event(beat, element, voice, self.transposition))


def length_of(element: Any) -> Fraction:
    return tamed(Fraction(element.duration.quarterLength))


def play(
    staves: Sequence[Staff],
    bar_lines: Iterable[Fraction],
    settings: Settings,
    report: Report,
    *,
    implies_bar_lines: bool = False,
    sections: Sequence[tuple[Fraction, Fraction]] = (),
) -> Score:
    """With `implies_bar_lines`, a bar also ends when its metre is full.

    `sections` are stretches of beats in their order of play, for a file that lists them.
    """
    limits.PARTS.check(len(staves))
    events = [event for staff in staves for event in staff.events]
    sounds = [event for event in events if isinstance(event.element, note.GeneralNote)]
    limits.NOTES.check(sum(isinstance(event.element, note.NotRest) for event in sounds))
    end = max((event.beat + length_of(event.element) for event in sounds), default=Fraction(0))
    if not end:
        raise failure("empty", "the score has no notes")
    lines = {beat for beat in (*bar_lines, *(beat for span in sections for beat in span)) if beat < end}
    page = _Page(_bar_lines(events, lines | {end}, implies_bar_lines), report)
    page.add_repeats(max(([*filter(_is_repeat, staff.events)] for staff in staves), key=_completeness))
    for number, staff in enumerate(staves, 1):
        page.add_staff(staff, number)
    join_ties(page.tied)
    order = page.order_of(sections) if sections else play_order(page.bars, report)
    score = perform([System(page.bars, order)], settings, report)
    return replace(score, unread=("lyrics",) * any(event.element.lyrics for event in sounds))


def _is_repeat(event: Event) -> bool:
    return isinstance(event.element, bar.Repeat | Ending)


def _completeness(repeats: Sequence[Event]) -> tuple[int, Fraction]:
    """A staff that stops early has its closing sign too early."""
    return len(repeats), max((event.beat for event in repeats), default=Fraction(0))


def _signature(element: object) -> Metre | None:
    if isinstance(element, meter.TimeSignature):
        element = Metre(Fraction(0), element.numerator, element.denominator)
    return element if isinstance(element, Metre) and all(0 < n <= _MOST_BEATS for n in element[1:]) else None


def _bar_lines(events: Sequence[Event], stated: set[Fraction], implies_more: bool) -> list[Fraction]:
    """A repeat sign or a new metre always starts a bar."""
    end = max(stated)
    metres = {event.beat: found for event in events if (found := _signature(event.element))}
    stated |= {
        beat for beat in (*metres, *(event.beat for event in filter(_is_repeat, events))) if beat < end
    }
    lines, length = [Fraction(0)], _COMMON_BAR
    for goal in sorted(stated):
        while lines[-1] < goal:
            if metre := metres.get(lines[-1]):
                length = metre.bar_length
            lines.append(min(lines[-1] + length, goal) if implies_more else goal)
            limits.BARS.check(len(lines) - 1)
    return lines


class _Page:
    def __init__(self, lines: Sequence[Fraction], report: Report) -> None:
        self._lines, self._report = lines, report
        self.tied: list[TiedNote] = []
        self.bars = [
            WrittenBar(Place(bar=number), end - start)
            for number, (start, end) in enumerate(pairwise(lines), 1)
        ]

    def _bar_at(self, beat: Fraction) -> tuple[WrittenBar, Fraction]:
        """The bar, and the offset in it."""
        index = min(max(bisect_right(self._lines, beat) - 1, 0), len(self.bars) - 1)
        return self.bars[index], beat - self._lines[index]

    def _bar_before(self, beat: Fraction) -> WrittenBar:
        return self.bars[min(max(bisect_left(self._lines, beat) - 1, 0), len(self.bars) - 1)]

    def _between(self, start: Fraction, end: Fraction) -> range:
        return range(bisect_left(self._lines, start), min(bisect_left(self._lines, end), len(self.bars)))

    def order_of(self, sections: Sequence[tuple[Fraction, Fraction]]) -> list[int]:
        runs = [self._between(*span) for span in sections]
        limits.BARS.check(sum(map(len, runs)))
        return [index for run in runs for index in run]

    def add_repeats(self, repeats: Iterable[Event]) -> None:
        """Every staff shows the same signs, so one staff's are enough."""
        for beat, element, *_ in repeats:
            if isinstance(element, Ending):
                for index in self._between(beat, element.end):
                    self.bars[index].signs.ending = element.passes
            elif element.direction == "start":
                self._bar_at(beat)[0].signs.opens_repeat |= beat < self._lines[-1]
            elif beat:
                self._bar_before(beat).signs.times = max(element.times or 2, 1)

    def add_staff(self, staff: Staff, number: int) -> None:
        name = one_line(staff.name) or f"Part {number}"
        pitched, drums = Instrument(number, name, False, staff.program), Instrument(number, name, True)
        graces: defaultdict[tuple[Fraction, str, Instrument], list[tuple[int, ...]]] = defaultdict(list)
        lengths: dict[tuple[Fraction, str], Fraction] = {}
        signature = key.KeySignature(0)
        for beat, element, voice, transposition in sorted(staff.events, key=lambda event: event.beat):
            if isinstance(element, harmony.Harmony) or not isinstance(element, note.GeneralNote):
                signature = element if isinstance(element, key.KeySignature) else signature
                self._add_sign(beat, element, number, None if staff.drums else transposition)
                continue
            written, offset = self._bar_at(beat)
            length, heads = length_of(element), _heads(element)
            is_drum = staff.drums or any(isinstance(head, note.Unpitched) for head in heads)
            instrument = drums if is_drum else pitched
            pitches = [self._pitch(head, 0 if is_drum else transposition) for head in heads]
            if pitches and element.duration.isGrace:
                graces[beat, voice, instrument].append(tuple(pitches))
            elif length:
                if any(isinstance(mark, expressions.Fermata) for mark in element.expressions):
                    written.fermatas.add((offset, length))
                for head, pitch in zip(heads, pitches, strict=True):
                    lengths[beat, voice] = length
                    sound = WrittenNote(offset, length, pitch, instrument, voice)
                    if head.tie:
                        self.tied.append(TiedNote(beat, head.tie.type, written.sounds, len(written.sounds)))
                    written.sounds.append(_with_marks(sound, element, head, signature))
        for (beat, voice, instrument), chords in graces.items():
            written, offset = self._bar_at(beat)
            following = lengths.get((beat, voice), Fraction(0))
            written.graces.append(Graces(offset, tuple(chords), instrument, voice, following))

    def _pitch(self, head: Any, transposition: int) -> int:
        if isinstance(head, note.Unpitched):
            named = getattr(head.storedInstrument, "percMapPitch", None)
            return int(named or drum_key(head.displayStep, head.displayOctave, head.notehead))
        if head.pitch.ps % 1:
            self._report.lose("microtones", "microtones are rounded to semitones")
        return int(round(head.pitch.ps) + transposition)

    def _add_sign(self, beat: Fraction, element: Any, number: int, transposition: int | None) -> None:
        """A staff of drums has no `transposition`."""
        written, offset = self._bar_at(beat)
        if metre := _signature(element):
            written.metre = written.metre or (metre.numerator, metre.denominator)
        elif isinstance(element, key.KeySignature):
            is_minor = getattr(element, "mode", "") == "minor"
            sharps = element.sharps
            if sharps is not None and transposition is not None and transposition % 12 == 0:
                is_first = not written.key or written.key == (sharps, False)
                written.key = (sharps, is_minor) if is_first else written.key
        elif isinstance(element, tempo.MetronomeMark):
            is_exact = element.numberSounding or (element.number and not element.numberImplicit)
            bpm = element.getQuarterBPM() if is_exact else None
            if bpm and 1 <= bpm < 10_000:
                written.tempos.setdefault(offset, Fraction(bpm).limit_denominator(1000))
            elif element.text:
                written.words.append((offset, element.text))
        elif isinstance(element, dynamics.Dynamic):
            if velocity := velocity_of(element.value or ""):
                written.dynamics.append(Dynamic(offset, number, velocity))
        elif isinstance(element, harmony.ChordSymbol):
            tones = dict.fromkeys((pitch.pitchClass + (transposition or 0)) % 12 for pitch in element.pitches)
            written.chords[offset] = ChordSymbol(tuple(tones), next(iter(tones), 0))
        elif words := words_of(element):
            if target := target_in(words):
                written.signs.targets.setdefault(target, "")
            elif jump := jump_in(words):
                self._bar_before(beat).signs.jumps.setdefault(*jump)
            else:
                written.words.append((offset, words))


def words_of(element: object) -> str:
    """A jump that stands on a bar line belongs to the bar that ends there."""
    if isinstance(element, repeat.Segno | repeat.Coda):
        return "segno" if isinstance(element, repeat.Segno) else "coda"
    if isinstance(element, repeat.RepeatExpression):
        return str(element.getText() or "")
    if isinstance(element, expressions.TextExpression):
        return str(element.content or "")
    if isinstance(element, tempo.TempoText):
        return str(element.text or "")
    return element if isinstance(element, str) else ""


def _heads(element: note.GeneralNote) -> Sequence[Any]:
    if isinstance(element, chord.ChordBase):
        return list(element)
    return [element] if isinstance(element, note.NotRest) else []


def _with_marks(sound: WrittenNote, element: Any, head: Any, signature: key.KeySignature) -> WrittenNote:
    """A mark may be on a chord or on one of its notes."""
    marks = [*element.articulations, *head.articulations]
    stated = (each.volume.velocity for each in (head, element) if each.hasVolumeInformation())
    return sound._replace(
        tied=head.tie is not None and head.tie.type in ("start", "continue"),
        staccato=any(isinstance(mark, articulations.Staccato) for mark in marks),
        accent=any(isinstance(mark, articulations.Accent) for mark in marks),
        velocity=next((round(velocity) for velocity in stated if velocity is not None), None),
        ornament=next(_ornaments([*element.expressions, *head.expressions], head, signature), None),
    )


def _ornaments(marks: Iterable[Any], head: Any, signature: key.KeySignature) -> Iterator[Ornament]:
    def alter_of(letter: Any, _octave: int) -> int:
        accidental = signature.accidentalByStep(letter)
        return round(accidental.alter) if accidental else 0

    for mark in marks:
        figure = next((figure for kind, figure in _FIGURES if isinstance(mark, kind)), None)
        if figure == "tremolo" or (figure and isinstance(head, note.Unpitched)):
            yield Ornament("tremolo")
        elif figure:
            name, pitch = type(mark).__name__, head.pitch
            step = 1 if name.startswith("HalfStep") else 2 if name.startswith("WholeStep") else 0
            usual = neighbours(pitch.step, pitch.implicitOctave, round(pitch.alter), alter_of)
            yield Ornament(figure, *((step, -step) if step else usual))
