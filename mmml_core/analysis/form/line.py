"""The tune as one line of notes, and the search that cuts it into pieces."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from statistics import median_high
from typing import NamedTuple

from mmml_core.analysis.melody.tune import LIKELY, Melody
from mmml_core.analysis.timed_note import TimedNote

SHORTEST_BAR, LONGEST_BAR = 1.3, 4.4
"""Shorter bars, in seconds, are felt in pairs, and longer ones in halves."""
_REACH = 20


class Line(NamedTuple):
    """A note `leads` unless it only fills an interlude. `bar` is the ticks of a bar as it is felt."""

    notes: list[TimedNote]
    starts: list[int]
    leads: list[bool]
    per_beat: int
    bar: int

    def nearest(self, tick: float) -> int:
        """The index of the note that starts nearest to this tick."""
        after = bisect_left(self.starts, tick, 0, len(self.starts) - 1)
        return after - (after > 0 and tick - self.starts[after - 1] < self.starts[after] - tick)


def tune_line(notes: Sequence[TimedNote], melody: Melody, bar_lines: Sequence[int], per_beat: int) -> Line:
    found = melody.line(notes, LIKELY)
    tune = [notes[index] for index in found]
    bar = max(median_high(after - before for before, after in pairwise(bar_lines)), 1)
    if tune:
        seconds_per_tick = median_high(note.seconds_per_tick for note in tune)
        while bar * seconds_per_tick < SHORTEST_BAR:
            bar *= 2
        while bar * seconds_per_tick > LONGEST_BAR and bar % (2 * per_beat) == 0:
            bar //= 2
    return Line(tune, [note.start for note in tune], [melody.beside[index] for index in found], per_beat, bar)


def best_cuts(
    gains: Sequence[float], starts: Sequence[int], stops: Sequence[int], cost: Callable[[int], float]
) -> list[int]:
    """Which of the stretches from `starts` to `stops` open a piece, so that the pieces gain most.

    A piece has the gain of its first stretch, less the `cost` of its length.
    """
    cost, totals, before = cache(cost), [0.0], [0]
    for after, (stop, gain) in enumerate(zip(stops, [*gains[1:], 0.0], strict=True), 1):
        first = max(after - _REACH, 0)
        ways = [totals[at] - cost(stop - starts[at]) for at in range(first, after)]
        totals.append((best := max(ways)) + gain)
        before.append(first + ways.index(best))
    cuts = [before[-1]]
    while cuts[-1]:
        cuts.append(before[cuts[-1]])
    return cuts[::-1]
