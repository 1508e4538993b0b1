"""Straightening a curve of time against beats into a few steady stretches."""

from __future__ import annotations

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


def steady_stretches(points: Sequence[Point], change_costs: Sequence[float]) -> list[Point]:
    """The corners of the stretches in which free playing is heard as steady. x and y must rise.

    A stretch costs the squared share by which its tempo is wrong, for each second, and starting one at a
    point costs that point's `change_costs`. Every stretch lasts just as long as it was played.
    """
    import numpy as np

    beats, seconds = np.array(points).T
    # With these sums, the error of any stretch is found without a loop.
    squares = np.concatenate([[0], np.cumsum(np.diff(seconds) * np.diff(seconds) / np.diff(beats))])
    totals, before = np.zeros(len(points)), [0] * len(points)
    for last in range(1, len(points)):
        firsts = slice(max(last - STRETCH, 0), last)
        length = seconds[last] - seconds[firsts]
        errors = (squares[last] - squares[firsts]) * (beats[last] - beats[firsts]) / length - length
        best = int((costs := totals[firsts] + errors).argmin())
        totals[last], before[last] = costs[best] + change_costs[last], firsts.start + best
    corners = [len(points) - 1]
    while corners[-1]:
        corners.append(before[corners[-1]])
    return [points[corner] for corner in reversed(corners)]
