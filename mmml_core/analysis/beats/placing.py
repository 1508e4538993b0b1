"""A score moved onto the beats and bars of its grid, with nothing rounded."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import cache

from mmml_core.analysis.beats.grid import Grid
from mmml_core.forms.score import Note, Part, Score

_STEPS_PER_BEAT = 3840
"""A step is far shorter than anyone can hear, and MIDI can still hold it."""


def placed(score: Score, grid: Grid) -> Score:
    """The result is marked as counted, so that no later stage looks for its bars again."""
    barred = replace(
        score,
        tempos=grid.tempos,
        metres=grid.metres,
        keys=grid.keys,
        pickup=grid.pickup,
        barring="tracked" if grid.is_free else "counted",
    )
    if grid.is_own:
        return barred

    @cache
    def beat(source: Fraction) -> Fraction:
        return Fraction(max(round(grid.place(float(source)) * _STEPS_PER_BEAT), 0), _STEPS_PER_BEAT)

    def span(start: Fraction, length: Fraction) -> Fraction:
        return max(beat(start + length) - beat(start), Fraction(1, _STEPS_PER_BEAT))

    def moved(part: Part) -> Part:
        notes = (
            Note(beat(start), span(start, length), pitch, velocity, written and span(start, written))
            for start, length, pitch, velocity, written in part.notes
        )
        controls = (control._replace(start=beat(control.start)) for control in part.controls)
        return replace(part, notes=tuple(notes), controls=tuple(controls))

    end = score.written_end and beat(score.written_end)
    return replace(barred, parts=tuple(map(moved, score.parts)), written_end=end).with_marks_moved(beat)
