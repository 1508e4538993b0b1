"""Hears the fast notes of one line as a listener does: as chords, trills, slides and rolls.

A chip channel plays one note at a time, so it fakes all of these with notes too short to hear apart.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

from mmml_core.forms.score import Note, Part
from mmml_core.theory.timeline import Clock

FigureKind = Literal["note", "slide", "arpeggio", "rolled", "octave", "trill", "vibrato", "roll"]

_QUICK_BEATS, _QUICK_SECONDS = 1 / 8, 0.1
_FLICK_BEATS, _FLICK_SECONDS = 0.1, 0.07
"""A quick note is a 32nd, which blurs only when it comes round again; a flick is shorter, and always does."""
_TOUCHING = 1 / 24
_LONGEST_CYCLE, _LONGEST_SLOW_CYCLE = 16, 6
_LARGEST_CHORD = 8
_MOST_GRACES, _MOST_LEAPING_GRACES = 12, 3
_FEWEST_OCTAVES = 3
_STEP, _WIDEST_LANDING = 2, 12
_SLACK = 1e-9


class Figure(NamedTuple):
    """`notes` as played, heard as `pitches` with `graces` before them. A slide's last note is its goal."""

    kind: FigureKind
    notes: Sequence[Note]
    pitches: tuple[int, ...]
    graces: tuple[int, ...] = ()


def is_one_line(notes: Sequence[Note]) -> bool:
    return all(after.start >= note.end for note, after in pairwise(notes))


def find_figures(part: Part, clock: Clock) -> list[Figure]:
    """Each note of the part in one figure, in order. Only a single line has figures of several notes."""
    if not is_one_line(part.notes):
        return [_alone(note) for note in part.notes]
    return list(_FigureFinder(part, clock).figures())


def _alone(note: Note) -> Figure:
    return Figure("note", (note,), (note.pitch,))


def _steps_mostly(pitches: Sequence[int]) -> bool:
    return 2 * sum(abs(after - pitch) <= _STEP for pitch, after in pairwise(pitches)) > len(pitches) - 1


class _FigureFinder:
    """Stretches of the line are given as the index of their first note and the one after their last."""

    def __init__(self, part: Part, clock: Clock) -> None:
        self._notes, self._drums = part.notes, part.drums
        self._pitches = [note.pitch for note in part.notes]
        self._beats: list[float] = []
        self._touches: list[bool] = []
        self._quick: list[bool] = []
        self._flick: list[bool] = []
        starts = [float(note.start) for note in part.notes]
        for note, start, following in zip(part.notes, starts, [*starts[1:], float("inf")], strict=False):
            touches = following - start - float(note.length) <= _TOUCHING + _SLACK
            beats = following - start if touches else float(note.length)
            seconds = clock.seconds(start + beats) - clock.seconds(start)
            self._beats.append(beats)
            self._touches.append(touches)
            self._quick.append(beats <= _QUICK_BEATS + _SLACK and seconds <= _QUICK_SECONDS)
            self._flick.append(beats <= _FLICK_BEATS and seconds <= _FLICK_SECONDS)

    def figures(self) -> Iterator[Figure]:
        done = at = 0
        while at < len(self._notes):
            cycle = self._quick[at] and (self._cycle(at) or self._octaves(at))
            if cycle:
                yield from self._between_cycles(done, at)
                yield from cycle
                done = at = at + sum(len(figure.notes) for figure in cycle)
            else:
                at += 1
        yield from self._between_cycles(done, at)

    def _runs_into(self, at: int) -> bool:
        return self._touches[at - 1] and self._quick[at]

    def _cycle(self, first: int) -> list[Figure]:
        """The shortest row of pitches that goes round twice or more."""
        pitches = self._pitches
        for period in range(1, 2 if self._drums else _LONGEST_CYCLE + 1):
            stop = first + period
            if not self._runs_into(stop):
                break
            while self._runs_into(stop) and pitches[stop] == pitches[stop - period]:
                stop += 1
            if stop - first >= 2 * period and (figure := self._heard_as(first, stop, period)):
                return [figure]
        return []

    def _heard_as(self, first: int, stop: int, period: int) -> Figure | None:
        notes, row = self._notes[first:stop], self._pitches[first : first + period]
        chord = tuple(sorted(set(row)))
        is_fast = 2 * sum(self._flick[first:stop]) >= len(notes)
        stands_apart = len(notes) >= 8 and (2 * notes[0].start).denominator == 1
        if not (is_fast or stands_apart or len(notes) >= 3 * period):  # a turn within a run
            return None
        if len(chord) == 1:
            return Figure("roll", notes, chord) if len(notes) >= (3 if is_fast else 8) else None
        if chord[-1] - chord[0] <= _STEP:
            main = chord[(len(chord) - 1) // 2]
            others = tuple(pitch for pitch in reversed(chord) if pitch != main)
            return Figure("trill" if len(chord) == 2 else "vibrato", notes, (main,), others)
        is_scale = _steps_mostly(row) and not (is_fast and len(chord) <= 4)
        if is_scale or len(chord) > _LARGEST_CHORD or (period > _LONGEST_SLOW_CYCLE and not is_fast):
            return None
        return Figure("arpeggio", notes, chord)

    def _octaves(self, first: int) -> list[Figure]:
        """A tune whose every note jumps an octave halfway is a tune in octaves."""
        pairs: list[Figure] = []
        at = first
        while not self._drums and (not pairs or self._runs_into(at)) and self._runs_into(at + 1):
            low, high = sorted(self._pitches[at : at + 2])
            if high - low != 12 or (pairs and self._cycle(at)):
                break
            pairs.append(Figure("octave", self._notes[at : at + 2], (low, high)))
            at += 2
        return pairs if len(pairs) >= _FEWEST_OCTAVES else []

    def _between_cycles(self, first: int, stop: int) -> Iterator[Figure]:
        while first < stop:
            end = self._flicks_end(first, stop)
            lands = first < end < stop and self._touches[end - 1]
            if end == first and self._is_scoop(first, stop):
                end, lands = first + 1, True
            figures = self._flourish(first, end, lands) if end > first else [_alone(self._notes[first])]
            yield from figures
            first += sum(len(figure.notes) for figure in figures)

    def _flicks_end(self, first: int, stop: int) -> int:
        """The end of the run of flicks from `first`. A long one may linger on a quick note at its turn."""
        end = first
        while end < stop and (end == first or self._touches[end - 1]):
            turns = end - first > _MOST_LEAPING_GRACES and self._quick[end] and end + 1 < stop
            if not (self._flick[end] or (turns and self._touches[end] and self._flick[end + 1])):
                break
            end += 1
        return end

    def _is_scoop(self, at: int, stop: int) -> bool:
        """One quick note that takes its time from a much longer one a step away."""
        if self._drums or not (self._quick[at] and self._touches[at] and at + 1 < stop):
            return False
        follows_run = at > 0 and self._quick[at - 1] and self._touches[at - 1]
        is_step = 0 < abs(self._pitches[at + 1] - self._pitches[at]) <= _STEP
        return is_step and not follows_run and self._beats[at + 1] > 2.5 * self._beats[at]

    def _flourish(self, first: int, end: int, lands: bool) -> list[Figure]:
        """A run of flicks, with the note that it `lands` on if it slides there."""
        notes, pitches = self._notes[first:end], self._pitches[first:end]
        is_scale = _steps_mostly(pitches) and not self._drums
        lands = lands and not (is_scale and abs(self._pitches[end] - pitches[-1]) > _WIDEST_LANDING)
        if lands and len(notes) <= (_MOST_GRACES if is_scale else _MOST_LEAPING_GRACES):
            return [Figure("slide", self._notes[first : end + 1], (self._pitches[end],), tuple(pitches))]
        if is_scale and len(notes) <= _MOST_GRACES:
            return [Figure("slide", notes, (pitches[-1],), tuple(pitches[:-1]))]
        if is_scale or self._drums or len(notes) == 1:
            return list(map(_alone, notes))
        return list(_rolled_chords(notes))


def _rolled_chords(notes: Sequence[Note]) -> Iterator[Figure]:
    """A chord for each half beat of a run of leaps, unless only a scrap would be left for the last."""
    last = max(int(2 * (notes[-1].end - notes[0].start) - 0.5), 0)
    for _, group in groupby(notes, lambda note: min(int(2 * (note.start - notes[0].start)), last)):
        chord = tuple(group)
        yield Figure("rolled", chord, tuple(sorted({note.pitch for note in chord})))
