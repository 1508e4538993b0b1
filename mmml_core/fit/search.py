"""Fits one tune or several into a room, by taking bytes wherever they cost the least music.

All the tunes' steps are put in one order. The search measures the size after some number of them, and uses
the steps' estimated savings to choose the next number to try.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from heapq import merge as interleave
from itertools import accumulate
from math import inf
from operator import attrgetter
from typing import NamedTuple

from mmml_core.fit.tune import Step, Tune
from mmml_core.fit.versions import Version
from mmml_core.forms.arrangement import Arrangement
from mmml_core.messages.report import Progress

FULL_ENOUGH = 0.995
"""The search ends at a version that fills this share of the room."""
MOST_TRIES, EXPECTED_TRIES = 8, 6
FIRST_YIELD, LEAST_YIELD = 0.7, 0.2
"""The real bytes that an estimated byte is expected to save at first, and at least."""
FEW_MELODY_NOTES = 3
"""A protected tune keeps its effects until the others would lose this many notes of their melodies."""

Measure = Callable[[Mapping[Tune, Arrangement | None]], int]
"""The bytes that these tunes take together. None stands for a tune's μMML as it was written."""


class _Attempt(NamedTuple):
    versions: dict[Tune, Version]
    size: int


def fit(
    tunes: Sequence[Tune],
    max_bytes: int,
    measure: Measure,
    progress: Progress | None = None,
    keeps_notes: bool = False,
) -> int:
    """Sets each tune's `version`, and returns the size, which is too large if nothing more can go.

    If it `keeps_notes`, it gives up only effects.
    """
    search = _Search(max_bytes, measure, progress)
    free, protected = ([tune for tune in tunes if tune.protect is wanted] for wanted in (False, True))
    for tune in () if keeps_notes else tunes:
        # Once an opening of a tune is too large, the rest of the tune need never be packed.
        openings = (each for each in tune.openings(max_bytes) if each > tune.version)
        too_large = (each for each in openings if measure({tune: tune.arrangement(each)}) > max_bytes)
        tune.version = next(too_large, tune.version)

    def effects_of(group: Iterable[Tune]) -> list[Step]:
        steps = (step for tune in group for step in tune.effect_steps())
        return sorted(steps, key=lambda step: (step.price, -step.saving))

    def notes_of(group: Iterable[Tune]) -> Iterator[Step]:
        usual_notes = sum(tune.notes for tune in tunes) / len(tunes)
        steps = (tune.note_steps(usual_notes) for tune in group if not keeps_notes)
        return interleave(*steps, key=attrgetter("price"))

    def stages() -> Iterator[tuple[Iterable[Step], float]]:
        if last_effects := effects_of(protected):
            steps = list(notes_of(free))
            losses = enumerate(accumulate(step.tune_lost for step in steps))
            turn = next((at for at, lost in losses if lost > FEW_MELODY_NOTES), len(steps))
            yield from ((steps[:turn], FIRST_YIELD), (last_effects, 0), (steps[turn:], FIRST_YIELD))
        else:
            yield notes_of(free), FIRST_YIELD
        yield notes_of(protected), FIRST_YIELD

    start, effects = {tune: tune.version for tune in tunes}, effects_of(free)
    # Music with more notes than bytes seldom fits with its effects, and they are slow to measure.
    is_crowded = effects and sum(tune.notes for tune in tunes) > max_bytes
    best = search.attempt(start, effects if is_crowded else ())
    if not is_crowded or search.fits(best):
        best = search.descend(search.attempt(start, ()), effects, 0)
    remaining = stages()
    while not search.fits(best) and (stage := next(remaining, None)):
        best = search.descend(best, *stage)
    for tune, version in best.versions.items():
        tune.version = version
    return best.size


class _Search:
    def __init__(self, max_bytes: int, measure: Measure, progress: Progress | None) -> None:
        self._max_bytes, self._measure, self._progress = max_bytes, measure, progress
        self._aim = max_bytes * (1 + FULL_ENOUGH) / 2
        self._sizes: dict[tuple[Version, ...], int] = {}

    def fits(self, attempt: _Attempt) -> bool:
        return attempt.size <= self._max_bytes

    def attempt(self, start: dict[Tune, Version], steps: Iterable[Step]) -> _Attempt:
        versions = start | {step.tune: step.version for step in steps}
        if (key := tuple(versions.values())) not in self._sizes:
            self._sizes[key] = self._measure(
                {tune: tune.arrangement(each) for tune, each in versions.items()}
            )
            if self._progress:
                self._progress(len(self._sizes) / max(EXPECTED_TRIES, len(self._sizes) + 1))
        return _Attempt(versions, self._sizes[key])

    def descend(self, start: _Attempt, source: Iterable[Step], expected_yield: float) -> _Attempt:
        """Takes the fewest steps that are found to fit, or else all. With no yield, it tries all first."""
        steps: list[Step] = []
        saved, more = [0.0], iter(source)
        low, too_big, high, best = 0, start, 0, start
        while not self.fits(best):
            low, too_big = high, best
            aim = saved[low] + (best.size - self._aim) / expected_yield if expected_yield else inf
            while saved[-1] < aim and (step := next(more, None)):
                steps.append(step)
                saved.append(saved[-1] + step.saving)
            if (high := len(steps)) == low:
                return best
            best = self.attempt(start.versions, steps)
            expected_yield = max((too_big.size - best.size) / (saved[high] - saved[low]), LEAST_YIELD)
        for tries in range(MOST_TRIES):
            if high - low <= 1 or best.size >= FULL_ENOUGH * self._max_bytes:
                break
            # Where the estimates mislead, later tries keep away from both ends, so that they do not crawl.
            margin = min(0.1 * tries, 0.5)
            share = min(max((too_big.size - self._aim) / (too_big.size - best.size), margin), 1 - margin)
            count = bisect_left(saved, saved[low] + share * (saved[high] - saved[low]), low + 1, high - 1)
            if self.fits(attempt := self.attempt(start.versions, steps[:count])):
                high, best = count, attempt
            else:
                low, too_big = count, attempt
        return best
