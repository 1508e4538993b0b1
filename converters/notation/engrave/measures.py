"""Turns the bars as they are played into the measures that are written."""

from bisect import bisect_right
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import TypeVar

from converters.notation.engrave.bars import Bar, Span
from converters.notation.engrave.page import pieces
from converters.notation.engrave.parts import PlacedPart
from converters.notation.engrave.repeats import Repeat, find_repeats, written_places
from converters.notation.engrave.sheet import Measure
from converters.notation.engrave.voices import Chord, within

_Mark = TypeVar("_Mark")
_FEWEST_REPEATED_NOTES = 3


class Measures:
    """The `written` measures for some `bars`, whose marks are given by the time at which they are played."""

    def __init__(
        self, bars: Sequence[Measure], parts: Sequence[PlacedPart], staff_height: float, uses_repeats: bool
    ) -> None:
        self._starts = [measure.bar.span.start for measure in bars]
        self._parts = parts
        spans = [measure.bar.span for measure in bars]
        self._looks = [list(_looks(part, spans)) for part in parts] if uses_repeats else []
        self._joined = [_joined(part, self._starts) for part in parts]
        self.repeats: list[Repeat] = []
        if uses_repeats:
            looks = list(zip(_shared_looks(bars), *self._looks, strict=True))
            self.repeats = find_repeats(looks, [any(bar) for bar in zip(*self._joined, strict=True)])
        self._places = written_places(self.repeats, len(bars))
        kept: dict[int, Measure] = {}
        for measure, place in zip(bars, self._places, strict=True):
            first = kept.get(place, measure)
            kept[place] = first._replace(tempos=self.folded(measure.tempos) | first.tempos)
        for repeat in self.repeats:
            _add_signs(kept, repeat)
        voices = [voice for part in parts for voice in part.voices]
        self.written: list[Measure] = []
        for number, measure in enumerate(kept.values(), min(bars[0].bar.number, 1)):
            chords = [chord for voice in voices for chord in within(voice, measure.bar.span)]
            spans = pieces(measure.bar.span, chords, measure.key, staff_height)
            self.written += _broken(measure, number, spans)

    def _bar_at(self, time: int) -> int:
        return max(bisect_right(self._starts, time) - 1, 0)

    def folded(self, marks: dict[int, _Mark]) -> dict[int, _Mark]:
        """The marks of every pass at their written times, so each pass is told what it needs."""
        written: dict[int, _Mark] = {}
        for time, mark in marks.items():
            bar = self._bar_at(time)
            written.setdefault(time - self._starts[bar] + self._starts[self._places[bar]], mark)
        return written

    def bar_repeats(self, part: int) -> list[bool]:
        """The measures that the part shows as a sign: any in the drums, else two running or in all parts."""
        placed, looks, joined = self._parts[part], self._looks, self._joined[part]
        if not looks or len(placed.voices) > 1 or not placed.voices:
            return [False] * len(self.written)
        again = [False]
        played = [self._bar_at(measure.bar.span.start) for measure in self.written]
        for before, measure, at in zip(self.written, self.written[1:], played[1:], strict=False):
            is_whole = not (before.piece or measure.piece or measure.runs_on)
            follows = not (before.times or measure.opens_repeat) and before.ending == measure.ending
            is_busy = len(within(placed.voices[0], measure.bar.span)) >= _FEWEST_REPEATED_NOTES
            is_alike = looks[part][at] == looks[part][at - 1] and before.bar.metre == measure.bar.metre
            is_plain = not any(joined[at : at + 2]) and before.key == measure.key and not placed.lyrics
            again.append(is_whole and follows and is_busy and is_alike and is_plain)
        rows = zip([False, *again], again, [*again[1:], False], played, strict=False)
        return [
            this and (placed.part.drums or before or after or all(own[at] == own[at - 1] for own in looks))
            for before, this, after, at in rows
        ]


def _add_signs(measures: dict[int, Measure], repeat: Repeat) -> None:
    first, length, times, ending = repeat
    last = first + length - 1
    measures[first] = measures[first]._replace(opens_repeat=True)
    measures[last] = measures[last]._replace(times=times + bool(ending))
    if ending:
        for at in range(last + 1 - ending, last + 1):
            measures[at] = measures[at]._replace(ending=range(1, times + 1))
        measures[repeat.stop] = measures[repeat.stop]._replace(ending=range(times + 1, times + 2))


def _in_force(marks: dict[int, _Mark]) -> Callable[[int], _Mark | None]:
    times = sorted(marks)
    values = [None, *(marks[time] for time in times)]
    return lambda time: values[bisect_right(times, time)]


def _broken(measure: Measure, number: int, spans: Sequence[Span]) -> Iterator[Measure]:
    for piece, span in enumerate(spans):
        is_last = piece == len(spans) - 1
        yield measure._replace(
            bar=Bar(number, measure.bar.metre, span),
            opens_repeat=measure.opens_repeat and not piece,
            times=measure.times * is_last,
            piece=piece,
            runs_on=not is_last,
        )


def _shared_looks(bars: Sequence[Measure]) -> Iterator[Hashable]:
    """For each bar, what every player reads in it."""
    tempo = _in_force({time: mark.bpm for measure in bars for time, mark in measure.tempos.items()})
    for (_, metre, (start, end, _)), key, tempos, markers, *_ in bars:
        speeds = tuple((time - start, tempo(time)) for time in sorted({start, *tempos}))
        yield metre, end - start, key, speeds, tuple((time - start, text) for time, text in markers.items())


def _looks(part: PlacedPart, spans: Sequence[Span]) -> Iterator[Hashable]:
    """For each bar, what this part's player reads in it."""
    dynamic, delay, voices = _in_force(part.dynamics), _in_force(part.delays), part.voices

    def look(chord: Chord, span: Span) -> Hashable:
        place = max(chord.start - span.start, -1), min(chord.end - span.start, span.length + 1)
        notes = tuple((note.pitch, note.staccato, note.slur, note.kind, note.graces) for note in chord.notes)
        return place, notes, dynamic(chord.start), delay(chord.start) or "", part.lyrics.get(chord.start)

    for span in spans:
        yield tuple(tuple(look(chord, span) for chord in within(voice, span)) for voice in voices)


def _joined(part: PlacedPart, starts: Sequence[int]) -> list[bool]:
    """For each bar, whether a tie or a slur reaches into it."""
    joined = [False] * len(starts)
    for voice in part.voices:
        slurred = None
        for chord in voice:
            slur = chord.notes[0].slur
            slurred = chord.start if slur == "start" else slurred
            first = slurred if slur == "stop" and slurred is not None else chord.start
            last = chord.start if part.part.drums else chord.end - 1
            for at in range(bisect_right(starts, first), bisect_right(starts, last)):
                joined[at] = True
    return joined
