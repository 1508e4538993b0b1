"""Rounds loose playing with its likes in view, so that equal figures get equal rhythms.

A figure is what one part plays in one beat. Figures with the same pitches and nearly the same timing are
likes. Their mean timing shows what was meant better than any one of them does, and it is rounded only once.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import ceil, floor, gcd
from statistics import median_low
from typing import NamedTuple

from mmml_core.analysis.rhythm.moments import Moment, Struck, find_moments, follows, spread_of, swing_of
from mmml_core.analysis.rhythm.subdivision import PLACE_COSTS
from mmml_core.analysis.viterbi import cheapest_path

STEPS = 48
"""Every place that loose playing is rounded to is a whole number of these steps of a beat."""
EARLY = 1 / 10
"""A moment that is this share of a beat before the next one belongs to the figure of that beat."""
HABIT = 0.014
"""However often it is played, a figure may be early or late by about these seconds out of habit."""
ON_TIME, OUTLIER = 0.036, 3.0
"""A note moves by no more than these seconds, or by so many spreads if that is more."""
ALIKE = 3.0
"""The moments of likes lie within so many spreads of their mean."""
RARITY_COST, GAP_COST, MERGE_COST = 0.7, 1.0, 9.0
"""A place costs the first for each halving of its share of the song, and the second weighs an odd gap.
The third is paid for making a chord of notes that follow each other."""

_COSTS = {
    step: cost for step in range(STEPS) if (cost := PLACE_COSTS.get(STEPS // gcd(step, STEPS))) is not None
}
_ODD_GAP = max(_COSTS.values())


class _Chord(NamedTuple):
    """One part's notes in a moment, from the lowest up. `phase` counts from the figure's beat."""

    phase: float
    size: int
    indexes: list[int]


@dataclass
class _Likes:
    """`figures` are by their beat. `phases` is their mean timing."""

    part: int
    seconds: float
    phases: list[float]
    figures: dict[int, list[_Chord]] = field(default_factory=dict)

    def add(self, beat: int, figure: list[_Chord]) -> None:
        self.figures[beat] = figure
        for at, chord in enumerate(figure):
            self.phases[at] += (chord.phase - self.phases[at]) / len(self.figures)


def round_loose_playing(
    parts: Mapping[int, Sequence[Struck]], beat_seconds: Callable[[float], float]
) -> dict[int, list[Struck]]:
    """The same notes as they were meant. One that fits no plain place keeps its start."""
    spread = spread_of(parts, beat_seconds)
    moments = find_moments(parts, beat_seconds, spread)
    if swing := swing_of(moments, beat_seconds(moments[len(moments) // 2].beat)):
        moments = [moment._replace(beat=_in_triplets(moment.beat, swing)) for moment in moments]
    groups = _group(parts, moments, beat_seconds, spread)
    costs = _learn_costs(groups, spread, _learn_costs(groups, spread, _COSTS))
    meant = {part: list(notes) for part, notes in parts.items()}
    for likes in groups:
        notes, reach = parts[likes.part], max(ON_TIME, OUTLIER * spread) / likes.seconds
        for at, step in enumerate(_rhythm(likes, notes, spread, costs)):
            for same in zip(*(figure[at].indexes for figure in likes.figures.values()), strict=True):
                ends = [notes[index].end - beat for beat, index in zip(likes.figures, same, strict=True)]
                usual = median_low(ends)
                for beat, index, end in zip(likes.figures, same, ends, strict=True):
                    start, (played, _, pitch, is_drum) = beat + step / STEPS, notes[index]
                    if abs(start - (_in_triplets(played, swing) if swing else played)) <= reach:
                        end = usual if abs(end - usual) < 2 * reach else end
                        meant[likes.part][index] = Struck(start, beat + end, pitch, is_drum)
    return meant


def _in_triplets(beat: float, swing: float) -> float:
    """The beat, moved so that the usual offbeat falls on the last triplet."""
    phase = beat % 1
    return beat + (2 / 3 - swing) * min(phase / swing, (1 - phase) / (1 - swing))


def _group(
    parts: Mapping[int, Sequence[Struck]],
    moments: Sequence[Moment],
    beat_seconds: Callable[[float], float],
    spread: float,
) -> list[_Likes]:
    figures: defaultdict[tuple[int, int], list[_Chord]] = defaultdict(list)
    for time, notes, size in moments:
        beat = floor(time + EARLY)
        for part, indexes in notes.items():
            if len(indexes) > 1:
                indexes = sorted(indexes, key=lambda index: parts[part][index].pitch)
            figures[part, beat].append(_Chord(time - beat, size, indexes))
    by_pitches: defaultdict[object, list[_Likes]] = defaultdict(list)
    for (part, beat), figure in figures.items():
        pitches = tuple(tuple([parts[part][index].pitch for index in chord.indexes]) for chord in figure)
        known, seconds = by_pitches[part, pitches], beat_seconds(beat)
        reach = ALIKE * spread / seconds
        for likes in known[:16]:
            if all(abs(chord.phase - mean) < reach for chord, mean in zip(figure, likes.phases, strict=True)):
                break
        else:
            known.append(likes := _Likes(part, seconds, [0.0] * len(figure)))
        likes.add(beat, figure)
    return [likes for known in by_pitches.values() for likes in known]


def _choices(likes: _Likes, spread: float, costs: Mapping[int, float]) -> Iterator[dict[int, float]]:
    """For each chord of the figure, the places in reach and their costs."""
    scale = likes.seconds / STEPS
    for at, phase in enumerate(likes.phases):
        count = sum(figure[at].size for figure in likes.figures.values())
        variance = spread * spread / count + HABIT * HABIT
        exact, reach = phase * STEPS, max(max(ON_TIME, OUTLIER * spread) / scale, 1.5)
        weight = scale * scale / (2 * variance)
        yield {
            step: costs[step % STEPS] + (step - exact) * (step - exact) * weight
            for step in range(ceil(exact - min(reach, 8)), floor(exact + min(reach, 8)) + 1)
            if step % STEPS in costs
        }


def _learn_costs(groups: Sequence[_Likes], spread: float, costs: Mapping[int, float]) -> dict[int, float]:
    """A place that this song seldom uses costs more."""
    counts: Counter[int] = Counter()
    for likes in groups[:: len(groups) // 150 + 1]:
        for choices in _choices(likes, spread, costs):
            counts[min(choices, key=choices.__getitem__) % STEPS] += len(likes.figures)
    total = counts.total() + 1
    return {
        step: cost + RARITY_COST * (total // (counts[step] + 1)).bit_length() for step, cost in _COSTS.items()
    }


def _rhythm(likes: _Likes, notes: Sequence[Struck], spread: float, costs: Mapping[int, float]) -> list[int]:
    """The step of each chord of the figure. Plain gaps keep triplets and sixteenths from being mixed."""
    figure = next(iter(likes.figures.values()))

    def gap_cost(at: int, before: int, step: int) -> float:
        if step > before:
            return GAP_COST * _COSTS.get((step - before) % STEPS, _ODD_GAP)
        is_line = follows(notes[figure[at].indexes[0]], notes[figure[at - 1].indexes[0]])
        return 2 * MERGE_COST if step < before else MERGE_COST * is_line

    return cheapest_path(_choices(likes, spread, costs), gap_cost)
