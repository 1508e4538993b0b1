"""Rounds loose playing with its likes in view, so that equal figures get equal rhythms.

A figure is what one part plays in one beat. Figures with the same pitches and nearly the same timing are
likes. Their mean timing shows what was meant better than any one of them does, and it is rounded only once.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import pairwise
from math import ceil, floor, fsum, gcd, inf
from statistics import median_low
from typing import NamedTuple

from mmml_core.analysis.rhythm.moments import Struck, find_moments, follows, is_loose, spread_of, swing_of
from mmml_core.analysis.viterbi import cheapest_path
from mmml_core.forms.score import Metre

DIVISION_COSTS = {1: 0.0, 2: 0.5, 4: 1.2, 3: 1.8, 6: 3.0, 8: 3.5, 12: 5.5, 16: 6.0}
"""A figure divides its beat evenly in one of these ways, and each is so unusual."""
RARITY_COST, SYNCOPE_COST, MERGE_COST = 0.7, 1.5, 7.0
"""These are paid for each halving of a division's share of the song, for a note that is held over a
stronger place, and for making a chord of notes that follow each other."""
EARLY = 1 / 10
"""A moment that is this share of a beat before the next one belongs to the figure of that beat."""
HABIT, ROLL = 0.014, 0.06
"""A figure may be early or late by the first seconds out of habit, and a chord rolled by the second."""
ON_TIME, OUTLIER = 0.036, 3.0
"""A note moves by no more than these seconds, or by so many spreads if that is more."""


class _Chord(NamedTuple):
    """One part's notes in a moment, from the lowest up. `phase` counts from the figure's beat."""

    phase: float
    size: int
    indexes: list[int]


class _Likes:
    """`figures` are by their beat, and `phases` is their mean timing."""

    def __init__(self, part: int, notes: Sequence[Struck], seconds: float, spread: float, rubato: float):
        self.part, self._notes, self._seconds = part, notes, seconds
        self._spread, self._habit = spread / seconds, HABIT / seconds + rubato
        self.reach = max(ON_TIME, OUTLIER * spread) / seconds + OUTLIER * rubato
        self.figures: dict[int, list[_Chord]] = {}
        self.phases: list[float] = []
        self._divided = cache(self._divide)

    def takes(self, beat: int, figure: list[_Chord]) -> bool:
        """Adds a figure of the same pitches, if its timing is near enough."""
        pairs = list(zip(figure, self.phases or [chord.phase for chord in figure], strict=True))
        if is_alike := all(abs(chord.phase - mean) < OUTLIER * self._spread for chord, mean in pairs):
            self.figures[beat] = figure
            self.phases = [mean + (chord.phase - mean) / len(self.figures) for chord, mean in pairs]
        return is_alike

    def rhythm(self, costs: Mapping[int, float]) -> tuple[int, list[int]]:
        """The best division of the beat, and the step of it that each chord takes."""
        least, best = inf, 1
        for count in sorted(costs, key=costs.__getitem__):
            if costs[count] < least and (cost := costs[count] + self._divided(count)[0]) < least:
                least, best = cost, count
        return best, self._divided(best)[1]

    def _divide(self, count: int) -> tuple[float, list[int]]:
        choices = []
        for phase, same in zip(self.phases, zip(*self.figures.values(), strict=True), strict=True):
            # The more notes a mean is taken from, the surer it is.
            variance = self._spread * self._spread / sum(one.size for one in same) + self._habit * self._habit
            misses = {step: step / count - phase for step in (floor(phase * count), floor(phase * count) + 1)}
            choices.append({step: miss * miss / (2 * variance) for step, miss in misses.items()})

        def move_cost(at: int, before: int, step: int) -> float:
            if step > before:
                return SYNCOPE_COST * (step - before > gcd(before, count))
            return inf if step < before else self._merge_cost(at) if at < len(self.phases) else 0.0

        choices.append({max(count, *choices[-1]): 0.0})
        steps = cheapest_path(choices, move_cost)
        moves = (move_cost(at, *pair) for at, pair in enumerate(pairwise(steps), 1))
        return fsum([*moves, *map(dict.__getitem__, choices, steps)]), steps[:-1]

    def _merge_cost(self, at: int) -> float:
        earlier, later = (chord.indexes[:8] for chord in next(iter(self.figures.values()))[at - 1 : at + 1])
        is_line = any(follows(self._notes[index], self._notes[other]) for index in later for other in earlier)
        rolls = (self.phases[at] - self.phases[at - 1]) * self._seconds / ROLL
        return MERGE_COST * is_line + rolls * rolls


def round_loose_playing(
    parts: Mapping[int, Sequence[Struck]],
    beat_seconds: Callable[[float], float],
    metres: Sequence[Metre],
    rubato: float = 0.0,
) -> dict[int, list[Struck]]:
    """The notes of each loose part as they were meant. One that fits no plain place keeps its start.

    Any figure may be early or late by about the share `rubato` of a beat.
    """
    parts = {part: notes for part, notes in parts.items() if is_loose([note.start for note in notes])}
    if not parts:
        return {}
    spread = spread_of(parts, beat_seconds)
    moments = find_moments(parts, beat_seconds, spread)
    middle = moments[len(moments) // 2].beat
    # A metre such as 6/8 has no swing, and no triplets of a quarter note.
    in_eighths = next((metre.denominator > 4 for metre in reversed(metres) if metre.start <= middle), False)
    swing = None if in_eighths else swing_of(moments, beat_seconds(middle))
    figures: defaultdict[tuple[int, int], list[_Chord]] = defaultdict(list)
    for time, struck, size in moments:
        beat = floor((time := _in_triplets(time, swing)) + EARLY)
        for part, indexes in struck.items():
            indexes.sort(key=lambda index: parts[part][index].pitch)
            figures[part, beat].append(_Chord(time - beat, size, indexes))
    by_pitches: defaultdict[object, list[_Likes]] = defaultdict(list)
    for (part, beat), figure in figures.items():
        known = by_pitches[part, *(tuple(parts[part][at].pitch for at in chord.indexes) for chord in figure)]
        if not any(likes.takes(beat, figure) for likes in known[:16]):
            known.append(_Likes(part, parts[part], beat_seconds(beat), spread, rubato))
            known[-1].takes(beat, figure)
    groups = [likes for known in by_pitches.values() for likes in known]
    costs = _song_costs(groups, {n: cost for n, cost in DIVISION_COSTS.items() if n != 3 or not in_eighths})
    meant = {part: list(notes) for part, notes in parts.items()}
    for likes in groups:
        notes, (count, steps) = parts[likes.part], likes.rhythm(costs)
        for at, step in enumerate(steps):
            for same in zip(*(figure[at].indexes for figure in likes.figures.values()), strict=True):
                ends = [notes[index].end - beat for beat, index in zip(likes.figures, same, strict=True)]
                usual = median_low(ends)
                for beat, index, end in zip(likes.figures, same, ends, strict=True):
                    start, (played, _, pitch, is_drum) = beat + step / count, notes[index]
                    if abs(start - _in_triplets(played, swing)) <= likes.reach:
                        end = _plain_end(usual if abs(end - usual) < 2 * likes.reach else end, step / count)
                        meant[likes.part][index] = Struck(start, beat + end, pitch, is_drum)
    return meant


def _plain_end(end: float, start: float) -> float:
    """A key that is let go a little before a beat was meant to be held up to it."""
    return ceil(end) if ceil(end) - end < min((end - start) / 4, 1 / 3) else end


def _in_triplets(beat: float, swing: float | None) -> float:
    """The beat, moved so that the usual offbeat of a song that swings falls on the last triplet."""
    phase = beat % 1
    return beat + (2 / 3 - swing) * min(phase / swing, (1 - phase) / (1 - swing)) if swing else beat


def _song_costs(groups: Sequence[_Likes], plain: Mapping[int, float]) -> Mapping[int, float]:
    """A division that this song seldom uses costs more."""
    costs = plain
    for _ in range(2):
        counts: Counter[int] = Counter()
        for likes in groups[:: len(groups) // 150 + 1]:
            counts[likes.rhythm(costs)[0]] += len(likes.figures)
        costs = {n: plain[n] + RARITY_COST * (counts.total() // (counts[n] + 1)).bit_length() for n in plain}
    return costs
