"""Folds the bars that all parts repeat into repeat signs and endings."""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

_LONGEST_SECTION = 64
_LONGEST_ENDING = 4
_SIGNS_COST, _ENDINGS_COST = 3, 2
_BAR_COST = 2
"""A repeat must save two bars to be worth its signs, and three if it has endings."""


class Repeat(NamedTuple):
    """`length` bars from `first` are played `times` times.

    With an `ending`, one more pass follows, which skips that many bars at the end and goes on.
    """

    first: int
    length: int
    times: int
    ending: int = 0

    @property
    def stop(self) -> int:
        """The bar that is played after all the passes: the last ending, if there are endings."""
        return self.first + self.length * self.times + (self.length - self.ending if self.ending else 0)


def find_repeats(looks: Sequence[Hashable], joined: Sequence[bool]) -> list[Repeat]:
    """The repeats that leave the fewest bars. No jump is made to or from a bar line that is `joined` over."""
    numbers: dict[Hashable, int] = {}
    bars = [numbers.setdefault(look, len(numbers)) for look in looks]
    costs = [0] * (len(bars) + 1)
    chosen: dict[int, Repeat] = {}
    matches = [0] * (_LONGEST_SECTION + 1)
    for first in reversed(range(len(bars))):
        costs[first] = _BAR_COST + costs[first + 1]
        # Deep inside a long run of like bars, no section can do better than the one bar.
        longest = 1 if matches[1] > 2 * _LONGEST_SECTION else _LONGEST_SECTION
        for length in range(1, min(longest, len(bars) - first - 1) + 1):
            matches[length] = matches[length] + 1 if bars[first] == bars[first + length] else 0
            if not matches[length] or joined[first]:
                continue
            for repeat in _ways(first, length, matches[length], joined):
                cost = _BAR_COST * length + _SIGNS_COST + costs[repeat.stop + bool(repeat.ending)]
                cost += (_ENDINGS_COST + _BAR_COST) * bool(repeat.ending)
                if cost <= costs[first]:
                    costs[first], chosen[first] = cost, repeat
    repeats, at = [], 0
    while at < len(bars):
        if at in chosen:
            repeats.append(chosen[at])
        at = chosen[at].stop + bool(chosen[at].ending) if at in chosen else at + 1
    return repeats


def _ways(first: int, length: int, matching: int, joined: Sequence[bool]) -> Iterator[Repeat]:
    """The repeats of a section whose next `matching` bars each come again `length` bars later."""
    times, more = divmod(length + matching, length)

    def is_free(bar: int) -> bool:
        return bar == len(joined) or not joined[bar]

    if not is_free(first + length):
        return
    for count in (times, times - 1):
        if count > 1 and is_free(first + count * length):
            yield Repeat(first, length, count)
    for ending in range(length - more, min(_LONGEST_ENDING, length // 2) + 1):
        repeat = Repeat(first, length, times, ending)
        if repeat.stop < len(joined) and is_free(repeat.stop) and is_free(first + length - ending):
            yield repeat


def written_places(repeats: Sequence[Repeat], count: int) -> list[int]:
    """For each of `count` bars as played, the bar that is written for it."""
    places = list(range(count))
    for repeat in repeats:
        for bar in range(repeat.first, repeat.stop):
            places[bar] = repeat.first + (bar - repeat.first) % repeat.length
    return places
