"""Searches for the beats and bars that agree best with the network, at a smooth tempo and in a steady metre.

It is Viterbi's search. A state is a point at which a beat starts, that beat's length, and its count in the
bar. Scores are log odds in whole numbers, of which the network's `UNIT` counts as one.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from math import ceil
from typing import NamedTuple

import numpy as np

from mmml_core.analysis.beats.grid import beat_length
from mmml_core.analysis.beats.model.features import UNIT, running
from mmml_core.analysis.beats.model.network import (
    COUNTS,
    ODD_COUNT,
    PERIOD_STEP,
    PHASES,
    SHORTEST_PERIOD,
    Guess,
)
from mmml_core.analysis.beats.model.onsets import TOGETHER, Column, logarithm
from mmml_core.forms.score import Metre

MOST_POINTS = 100_000
"""A lattice has no more points than this, which bounds the search's memory."""
NEVER = 1 << 26
DOWNBEAT_WEIGHT, PHASE_WEIGHT, PERIOD_WEIGHT, COUNT_WEIGHT = 160, 80, 48, 16
"""The weights of the network's other answers. Its answer about the beat has a weight of one `UNIT`."""
FLOOR = 3 * UNIT
"""The network can be quite wrong, so no answer costs more than this."""
SILENT_DOWNBEAT = 40
"""A bar pays this if no note starts it."""
GENEROSITY = 100
"""This is added to the odds of each beat and downbeat, or the search would favour long ones."""
SLIP = 24
"""An onset pays this times the square of its distance from a twelfth of the beat, in quarters of one."""
BAR_COSTS = {2: 3 * UNIT, 3.5: 4 * UNIT, 5: 2 * UNIT, 7: 2 * UNIT}
"""Each bar of so many beats pays this, unless it is in 6/8. Two bars of 2/4 sound much like one of 4/4."""
UNUSUAL_COST = 3 * UNIT
"""A song pays this for a metre other than 4/4, 3/4, 6/8 or 9/8."""
_LONGEST_SHARE = 500
"""An onset counts for at most this many milliseconds."""


class Lattice(NamedTuple):
    """The `times` at which a beat may fall, in milliseconds, and the numbers of points that it may last.

    It reaches beyond the onsets by its longest beat. `changes` are tables that price each two `lengths` in a
    row, and `tables` picks one for each point. `bias` is added to a beat, by its end and its length,
    and `priors` to the first beat, by its length.
    """

    times: Column
    lengths: Column
    changes: Column
    tables: Column
    bias: Column
    priors: Column


class Beat(NamedTuple):
    """Its `number` counts from 0 in a bar of `size` beats. A bar of 3.5 ends on half a beat."""

    number: int
    size: float

    @property
    def share(self) -> Fraction:
        return Fraction(min(self.size - self.number, 1))


def search(
    guess: Guess, lattice: Lattice, metre: Metre | None, sizes: Sequence[float], cut_cost: int, lean: int = 0
) -> tuple[list[int], list[Beat]]:
    """Gives the points at which the beats start and end, and those beats. They cover all the onsets.

    A given `metre` holds throughout. Without one, cutting a bar short or changing its size costs `cut_cost`.
    A pickup costs nearly as much. Each second in bars of three beats gains `lean`.
    """
    opening_bonus = 3 * cut_cost // 4
    if metre:
        sizes, cut_cost = [float(metre.bar_length / beat_length(metre))], NEVER
    states = [Beat(number, size) for size in sizes for number in range(ceil(size))]
    before = np.array([states.index(Beat((number - 1) % ceil(size), size)) for number, size in states])
    is_first = np.array([not state.number for state in states])
    spans = lattice.lengths // np.array([int(1 / state.share) for state in states])[:, None]
    rarity = np.array([BAR_COSTS.get(size, 0) * (size != 2 or not guess.is_dotted) for _, size in states])
    unusual = UNUSUAL_COST * np.array([size not in (3, 2 if guess.is_dotted else 4) for _, size in states])
    cuts = np.where(is_first, cut_cost + unusual, NEVER).astype(np.int32)[:, None]
    evidence = _Evidence(guess, lattice.times)
    changes, shortest = lattice.changes.astype(np.int32), spans.min()
    # Both tables have an axis for the points, one for the counts, and one for the lengths.
    lengths, kinds = np.unique(spans, return_inverse=True)
    fits, counts = np.column_stack([*map(evidence.of_beats, lengths)]), evidence.of_counts(states)
    counts += (lattice.times * lean // 1000)[:, None] * [size == 3 for _, size in states]
    ended = fits.astype(np.int32).take(kinds, axis=1)
    ended += counts.astype(np.int32)[..., None]
    ended += lattice.bias.astype(np.int32)[:, None]
    started = np.zeros_like(ended)
    started += (is_first * (evidence.downbeats[:, None] - rarity) - counts).astype(np.int32)[..., None]
    first, last = np.searchsorted(lattice.times, guess.times[[0, -1]] + TOGETHER).tolist()
    last = min(last, len(ended) - int(lengths[-1]))
    is_opening = lattice.times[:first, None] > guess.times[0] - TOGETHER
    started[:first] += (opening_bonus * is_opening * is_first - unusual)[..., None] + lattice.priors
    started[last:] = -8 * NEVER
    cells = np.arange(spans.size).reshape(spans.shape)
    back = (np.arange(shortest)[:, None, None] - spans) * spans.size + cells
    for start in range(first, last + lengths[-1], shortest):
        totals = ended[start : start + shortest]
        totals += started.take(back[: len(totals)] + start * spans.size)
        totals = totals[: max(last - start, 0)]
        counted = np.maximum(totals.take(before, axis=1), totals.max(axis=1, keepdims=True) - cuts)
        costs = changes.take(lattice.tables[start : start + len(totals)], axis=0)
        started[start : start + len(totals)] += (counted[..., None] - costs[:, None]).max(axis=2)
    closing = ended[last : last + lengths[-1]]
    end, state, tempo = np.unravel_index(closing.argmax(), closing.shape)
    points, beats = [last + int(end)], []
    while True:
        points.append(point := points[-1] - int(spans[state, tempo]))
        beats.append(states[state])
        if point < first:
            return points[::-1], beats[::-1]
        ways = ended[point] - cuts[state] - changes[lattice.tables[point], :, tempo]
        ways[before[state]] += cuts[state]
        state, tempo = np.unravel_index(ways.argmax(), ways.shape)


def full_lengths(beats: Sequence[Beat], starts: Sequence[Fraction]) -> list[Fraction]:
    """How long each beat would be if it were whole. `starts` also has the last one's end."""
    return [(end - start) / beat.share for beat, (start, end) in zip(beats, pairwise(starts), strict=True)]


def metres_of(
    beats: Sequence[Beat], starts: Sequence[Fraction], given: Metre | None
) -> tuple[tuple[Metre, ...], Fraction]:
    """The metres and the pickup. `starts` has each beat's start in quarter notes, and the last one's end."""
    lengths = full_lengths(beats, starts)
    lines = [at for at, beat in enumerate(beats) if not beat.number and starts[at] >= 0] or [len(beats) - 1]
    last = beats[lines[-1]]
    ends = [*(starts[at] for at in lines[1:]), starts[lines[-1]] + Fraction(last.size) * lengths[lines[-1]]]
    metres = [_metre(starts[at], end - starts[at], lengths[at]) for at, end in zip(lines, ends, strict=True)]
    opening = given or metres[0]._replace(start=Fraction(0))
    changes = (metre for before, metre in pairwise(metres) if metre[1:] != before[1:])
    line = starts[lines[0]] - beats[lines[0]].number * lengths[lines[0]]
    return (opening, *changes), line % opening.bar_length


def _metre(start: Fraction, bar: Fraction, beat: Fraction) -> Metre:
    """The plainest metre with a bar and a beat of so many quarter notes. A bar of 4/2 becomes two of 4/4."""
    value = beat / 3 if beat.numerator % 3 == 0 else beat if bar == 3 * beat else Fraction(1)
    unit = max(2, *(1 << ((each / 4).denominator - 1).bit_length() for each in (value, bar)))
    return Metre(start, round((4 if bar == 8 and beat == 2 else bar) * unit / 4), unit)


class _Evidence:
    """What the network says of the beats that could lie between the points."""

    def __init__(self, guess: Guess, times: Column) -> None:
        self.guess, self.times, onsets = guess, times, guess.times
        self.firsts = np.searchsorted(onsets, times - TOGETHER // 2)
        nearest = np.searchsorted(onsets[:-1] + onsets[1:], 2 * times)
        is_struck = abs(onsets[nearest] - times) <= TOGETHER
        self.beats = np.where(is_struck, guess.beat[nearest] + GENEROSITY, 0)
        downbeats = (guess.downbeat[nearest] + GENEROSITY) * DOWNBEAT_WEIGHT // UNIT
        self.downbeats = np.where(is_struck, downbeats, -SILENT_DOWNBEAT)
        self.periods = self._summed(guess.period, PERIOD_WEIGHT)
        steps = 4 * PHASES
        away = (np.arange(steps) - 4 * np.arange(PHASES)[:, None] + steps // 2) % steps - steps // 2
        phases = (_doubts(guess.phase)[:, :, None] - SLIP * away * away).max(axis=1)
        self.phases = np.maximum(phases, -FLOOR) * PHASE_WEIGHT // UNIT

    def _summed(self, odds: Column, weight: int) -> Column:
        """Sums the odds of the onsets before each point. Close ones say the same, so length is the weight."""
        shares = np.diff(self.guess.times, append=NEVER).clip(max=_LONGEST_SHARE)[:, None]
        return running(_doubts(odds) * shares * weight // (_LONGEST_SHARE * UNIT))[self.firsts]

    def of_beats(self, length: int) -> Column:
        """For each point, how well a beat of so many points fits if it ends there."""
        ends, steps = np.arange(len(self.times)), self.phases.shape[1]
        starts = np.maximum(ends - length, 0)
        periods, sizes = np.maximum(self.times - self.times[starts], 1), self.firsts - self.firsts[starts]
        beat = np.repeat(ends, sizes)
        onset = np.arange(len(beat)) + (self.firsts - sizes.cumsum())[beat]
        step = (2 * steps * (self.guess.times[onset] - self.times[starts[beat]]) // periods[beat] + 1) // 2
        phases = np.bincount(beat, self.phases[onset, step % steps], len(ends)).astype(np.int64)
        column = (logarithm(periods) - SHORTEST_PERIOD + PERIOD_STEP // 2) // PERIOD_STEP
        column = column.clip(0, self.periods.shape[1] - 1)
        tempos = self.periods[ends, column] - self.periods[starts, column]
        return np.asarray(self.beats[starts] + phases + tempos)

    def of_counts(self, states: Sequence[Beat]) -> Column:
        columns = [COUNTS[int(size)] + number if size in COUNTS else ODD_COUNT for number, size in states]
        return self._summed(self.guess.count, COUNT_WEIGHT)[:, columns]


def _doubts(odds: Column) -> Column:
    """How far each column falls short of the likeliest."""
    return np.asarray(np.maximum(odds - odds.max(axis=1, keepdims=True), -FLOOR))
