"""A song's tempo as a curve of time against beats: its slope, and its few steady stretches."""

from collections.abc import Callable, Sequence
from functools import cache
from math import floor

from mmml_core.forms.score import Tempo
from mmml_core.theory.timeline import Clock

Point = tuple[float, float]

STRETCH = 512
"""Points are simplified this many at a time, which keeps the work linear."""


def beat_lengths(tempos: Sequence[Tempo]) -> Callable[[float], float]:
    """Gives the seconds that a beat lasts at any place, as measured over an eighth of a beat there."""
    clock = Clock(tempos)
    measured = cache(
        lambda at: max(round(8 * (clock.seconds((at + 1) / 8) - clock.seconds(at / 8)), 3), 0.001)
    )
    return lambda beat: measured(floor(8 * beat))


def simplify(points: Sequence[Point], tolerance: float) -> list[Point]:
    """The corners needed to stay within `tolerance` of every y (Douglas and Peucker). x must rise."""
    last = len(points) - 1
    corners = {*range(0, last, STRETCH), last}
    pending = [(first, min(first + STRETCH, last)) for first in range(0, last, STRETCH)]
    while pending:
        first, final = pending.pop()
        (x0, y0), (x1, y1) = points[first], points[final]
        slope = (y1 - y0) / (x1 - x0)
        errors = [abs(y - y0 - slope * (x - x0)) for x, y in points[first:final]]
        worst = max(errors)
        if worst > tolerance:
            corner = first + errors.index(worst)
            corners.add(corner)
            pending += [(first, corner), (corner, final)]
    return [points[corner] for corner in sorted(corners)]
