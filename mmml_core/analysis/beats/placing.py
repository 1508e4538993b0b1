"""A score moved onto the beats and bars of its grid, with nothing rounded."""

from collections.abc import Callable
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

    @cache
    def beat(source: Fraction) -> Fraction:
        return Fraction(max(round(grid.place(float(source)) * _STEPS_PER_BEAT), 0), _STEPS_PER_BEAT)

    return barred if grid.is_own else _moved(barred, beat)


def retimed(score: Score, delay: Fraction) -> Score:
    """The same sound, after `delay` beats more of pickup."""
    return replace(
        _moved(score, lambda beat: beat + delay),
        tempos=tuple(tempo._replace(start=tempo.start and tempo.start + delay) for tempo in score.tempos),
        metres=tuple(metre._replace(start=metre.start and metre.start + delay) for metre in score.metres),
        keys=tuple(key._replace(start=key.start and key.start + delay) for key in score.keys),
        pickup=score.pickup + delay,
    )


def _moved(score: Score, beat: Callable[[Fraction], Fraction]) -> Score:
    def span(start: Fraction, length: Fraction) -> Fraction:
        return beat(start + length) - beat(start) or Fraction(1, _STEPS_PER_BEAT)

    def moved(part: Part) -> Part:
        notes = (
            Note(beat(start), span(start, length), pitch, velocity, written and span(start, written))
            for start, length, pitch, velocity, written in part.notes
        )
        controls = (control._replace(start=beat(control.start)) for control in part.controls)
        return replace(part, notes=tuple(notes), controls=tuple(controls))

    end = score.written_end and beat(score.written_end)
    return replace(score, parts=tuple(map(moved, score.parts)), written_end=end).with_marks_moved(beat)
