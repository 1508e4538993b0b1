"""A whole score moved onto plain note values, or to one tempo."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import replace
from fractions import Fraction
from functools import cache
from math import floor, inf
from statistics import median_low
from typing import NamedTuple

from mmml_core.analysis.beats import find_grid
from mmml_core.analysis.beats.placing import placed
from mmml_core.analysis.rhythm.moments import Struck
from mmml_core.analysis.rhythm.ruler import Ruler
from mmml_core.forms.score import Note, Part, Score, Tempo
from mmml_core.theory.timeline import Bars, Clock

FINEST_DIVISION = 32
NOTATABLE_SHARE = 0.98
BarRange = tuple[int, int | None]


class Timing(NamedTuple):
    """What the user asks of the rhythm. A steady tempo is the usual one of the `bars` that are played."""

    note_value: int | None
    is_steady: bool
    bars: BarRange | None


def tidied(score: Score, timing: Timing) -> Score:
    """The score must be in the beats and bars of its grid."""
    score = rounded(score, timing.note_value) if timing.note_value else score
    return at_one_tempo(score, timing.bars) if timing.is_steady else score


def regrid(score: Score) -> Score:
    """The same music, with every onset on the beat grid that its notes imply and tempos to match.

    A score that is on its grid already comes back as it is.
    """
    starts = [note.start for part in score.parts for note in part.notes]
    grid = find_grid(score)
    notatable = sum(start.denominator <= FINEST_DIVISION for start in starts)
    if grid.is_own and not grid.is_free and notatable >= NOTATABLE_SHARE * len(starts):
        return score
    return rounded(placed(score, grid))


def rounded(score: Score, note_value: int | None = None) -> Score:
    """A score whose beats are known, with its onsets on ticks, or on a note value such as 16."""
    struck = {
        index: [Struck(float(note.start), float(note.end), note.pitch, part.drums) for note in part.notes]
        for index, part in enumerate(score.parts)
    }
    if not any(struck.values()):
        return score
    ruler = Ruler(find_grid(score), struck)

    @cache
    def beat(tick: int) -> Fraction:
        return Fraction(tick, ruler.ticks_per_beat)

    @cache
    def onset(tick: int) -> Fraction:
        return _on_value(beat(tick), note_value) if note_value else beat(tick)

    def mark(source: Fraction) -> Fraction:
        return onset(ruler.nearest(float(source)))

    def moved(index: int, part: Part) -> Part:
        spans = [(onset(start), beat(end), beat(start)) for start, end, _ in ruler.measure(index)]
        given = [note.start for note in part.notes]

        def length(start: Fraction, end: Fraction, source_end: Fraction) -> Fraction:
            """A note that ended before another began must still do so, even if that one has moved."""
            following = bisect_left(given, source_end)
            later = [other for other, *_ in spans[following : following + 1] if other > start]
            return max(min([end, *later]) - start, beat(ruler.step))

        notes: dict[tuple[Fraction, int], Note] = {}
        for note, (start, end, before) in zip(part.notes, spans, strict=True):
            # A note that is moved to a coarse grid keeps its length, unless it ended on another onset.
            end = (
                onset(round(end * ruler.ticks_per_beat))
                if note_value and _is_in(given, note.end)
                else end + start - before
            )
            end = end if end > start else start + note.length
            written = note.written and length(start, start + note.written, note.start + note.written)
            notes.setdefault(
                (start, note.pitch),
                Note(start, length(start, end, note.end), note.pitch, note.velocity, written),
            )
        controls = tuple(
            control._replace(start=beat(ruler.tick(float(control.start)))) for control in part.controls
        )
        return replace(
            part, notes=tuple(sorted(notes.values(), key=lambda note: note.start)), controls=controls
        )

    parts = tuple(moved(*each) for each in enumerate(score.parts))
    end = score.written_end and mark(score.written_end)
    return replace(score, parts=parts, written_end=end).with_marks_moved(mark)


def _is_in(beats: list[Fraction], beat: Fraction) -> bool:
    at = bisect_left(beats, beat)
    return at < len(beats) and beats[at] == beat


def _on_value(beat: Fraction, note_value: int) -> Fraction:
    """A note halfway between two places takes the weaker one, which is less likely to be taken."""
    steps = beat * note_value / 4
    nearest = floor(steps) | 1 if steps.denominator == 2 else round(steps)
    return Fraction(4 * nearest, note_value)


def at_one_tempo(score: Score, bar_range: BarRange | None = None) -> Score:
    """The tempo is the usual one: as many of the beats with notes are faster as are slower."""
    clock, bars, (first, last) = Clock(score.tempos), Bars(score.metres, score.pickup), bar_range or (0, None)
    beats = {floor(note.start) for part in score.parts for note in part.notes}
    opening, closing = bars.start_of(first), inf if last is None else bars.start_of(last + 1)
    chosen = [beat for beat in beats if opening <= beat < closing] or [0]
    seconds = median_low(clock.seconds(beat + 1) - clock.seconds(beat) for beat in chosen)
    return replace(score, tempos=(Tempo(Fraction(0), Fraction(60 / seconds).limit_denominator(1000)),))
