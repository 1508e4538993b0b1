"""The tune as one line of notes, and the search that cuts it into pieces."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from mmml_core.analysis.melody import LIKELY, Melody
from mmml_core.analysis.timed_note import TimedNote
from mmml_core.theory.timeline import Bars

SHORTEST_BAR, LONGEST_BAR = 1.3, 3.2
"""Shorter bars, in seconds, are felt in pairs, and longer ones in halves."""


class Line(NamedTuple):
    """A note `leads` unless it only fills an interlude. `bar` is the ticks of a bar as it is felt."""

    notes: list[TimedNote]
    starts: list[int]
    leads: list[bool]
    bars: Bars
    per_beat: int
    bar: int

    def beat(self, tick: int) -> Fraction:
        return Fraction(tick, self.per_beat)

    def nearest(self, tick: float) -> int:
        """The index of the note that starts nearest to this tick."""
        after = bisect_left(self.starts, tick, 0, len(self.starts) - 1)
        return after - (after > 0 and tick - self.starts[after - 1] < self.starts[after] - tick)


def tune_line(notes: Sequence[TimedNote], melody: Melody, bars: Bars, per_beat: int) -> Line:
    found: dict[int, int] = {}
    for index, probability in enumerate(melody.probabilities):
        if probability >= LIKELY:
            rival = found.get(notes[index].start, index)
            found[notes[index].start] = max(rival, index, key=melody.probabilities.__getitem__)
    tune = [notes[index] for index in found.values()]
    sample = tune[:: len(tune) // 16 + 1]
    lengths = Counter(bars.metre_of(bars.number_at(Fraction(n.start, per_beat))).bar_length for n in sample)
    bar = max(round(max(lengths, key=lengths.__getitem__, default=4) * per_beat), 1)
    if sample:
        seconds_per_tick = sorted(note.seconds_per_tick for note in sample)[len(sample) // 2]
        while bar * seconds_per_tick < SHORTEST_BAR:
            bar *= 2
        while bar * seconds_per_tick > LONGEST_BAR and bar % (2 * per_beat) == 0:
            bar //= 2
    return Line(tune, [*found], [melody.beside[index] for index in found.values()], bars, per_beat, bar)


def best_cuts(gains: Sequence[float], cost: Callable[[int, int], float], reach: int) -> list[int]:
    """The places to cut, from place 0 on, that gain most. The place after the last one is the end.

    `cost` prices the piece between two places, which are at most `reach` apart.
    """
    totals, before = [0.0], [0]
    for stop, gain in enumerate([*gains[1:], 0.0], 1):
        total, start = max((totals[at] - cost(at, stop), at) for at in range(max(stop - reach, 0), stop))
        totals.append(total + gain)
        before.append(start)
    cuts = [before[-1]]
    while cuts[-1]:
        cuts.append(before[cuts[-1]])
    return cuts[::-1]
