"""Shrinking one channel by making its bars alike, in order of least loss for each byte saved.

Each merge replaces a pattern wherever it occurs, so it never spoils a repeat that the song had.
The packed size is estimated as the bytes of the distinct patterns, plus a macro call for each new
order in which they follow one another.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush, nlargest
from itertools import islice
from math import fsum
from typing import NamedTuple

from mmml_core.arrange.assign.candidates import PROTECTED, Candidate
from mmml_core.fit.patterns import Pattern, Place, loss, make_pattern, tune_lost

ORDER_BYTES = {2: 2.0, 3: 1.0}
"""For each distinct pair, and each distinct three, of neighbouring patterns."""
SCANNED, LIKEST, NEIGHBOURS = 400, 4, 4
"""How many patterns are looked through for a stand-in, how many of the most alike are then weighed,
and how many that would carry on a run."""
FEWEST_SCANNED = 40
"""A song of more than `SCANNED` bars looks through fewer patterns for each, but never under this many."""
THINNING = (4, 2, 1, 0.5, 0.25)
"""A pattern may also keep just the notes that fall on these divisions of the beat."""
_EDGE = -1


class Merge(NamedTuple):
    """Play `pattern` in these bars. `price` is the loss for each of the bytes that it should save."""

    price: float
    saving: float
    tune_lost: float
    bars: tuple[int, ...]
    pattern: Pattern


class Merger:
    """Patterns are known by number, and `row` has the number that each bar plays now."""

    def __init__(self, patterns: Sequence[Pattern], places: Sequence[Place], ticks_per_beat: int) -> None:
        self.ticks_per_beat = ticks_per_beat
        self.scanned = min(SCANNED, max(SCANNED * SCANNED // len(patterns), FEWEST_SCANNED))
        self.patterns: list[Pattern] = []
        self.numbers: dict[tuple[int, frozenset[tuple[int, int]]], int] = {}
        self.row = [*map(self._number, patterns), _EDGE, _EDGE]
        kinds: dict[Place, int] = {}
        self.kinds = [kinds.setdefault(place, len(kinds)) for place in places]
        self.places = list(kinds)
        self.bars: dict[int, list[int]] = {}
        for bar in range(len(patterns)):
            self.bars.setdefault(self.row[bar], []).append(bar)
        self.orders = Counter(self._orders(range(len(patterns))))
        self.losses: defaultdict[int, dict[int, float]] = defaultdict(dict)
        self.thinner: dict[int, list[int]] = {}

    def merges(self) -> Iterator[Merge]:
        queue: list[tuple[float, int]] = []

        def offer(number: int) -> None:
            if best := self._best(number):
                heappush(queue, (best[0], number))

        for number in self.bars:
            offer(number)
        while queue:
            promised, number = heappop(queue)
            if not (best := self._best(number)):
                continue
            price, saving, target = best
            if price > promised and queue and price > queue[0][0]:
                heappush(queue, (price, number))
                continue
            bars, old, new = self.bars[number], self.patterns[number], self.patterns[target]
            places = [self.places[self.kinds[bar]] for bar in bars]
            lost = fsum(tune_lost(new, place) - tune_lost(old, place) for place in places)
            yield Merge(price, saving, lost, tuple(bars), new)
            self._merge(number, target)
            beside = {self.row[bar + step] for bar in bars[:2] for step in (-1, 1)}
            for other in sorted(beside | {target}):
                if other == target or len(self.bars.get(other, ())) < NEIGHBOURS:
                    offer(other)

    def _number(self, pattern: Pattern) -> int:
        number = self.numbers.setdefault((pattern.ticks, pattern.pitches), len(self.patterns))
        if number == len(self.patterns):
            self.patterns.append(pattern)
        return number

    def _orders(self, bars: Sequence[int]) -> list[tuple[int, ...]]:
        """The runs of patterns that take in any of these bars, once for each time that they occur."""
        row = self.row
        pairs = {bar - back for bar in bars for back in (0, 1)}
        threes = pairs | {bar - 2 for bar in bars}
        return [(row[at], row[at + 1]) for at in pairs] + [
            (row[at], row[at + 1], row[at + 2]) for at in threes
        ]

    def _merge(self, number: int, target: int) -> None:
        bars = self.bars.pop(number)
        self.orders.subtract(self._orders(bars))
        for bar in bars:
            self.row[bar] = target
        self.orders.update(self._orders(bars))
        self.bars.setdefault(target, []).extend(bars)

    def _best(self, number: int) -> tuple[float, float, int] | None:
        """The price, saving and stand-in of the cheapest way to be rid of a pattern."""
        if number not in self.bars:
            return None
        bars, orders = self.bars[number], self.orders
        kinds = Counter(self.kinds[bar] for bar in bars)
        leaving, now = set(self._orders(bars)), self._loss(number, kinds)
        freed = fsum(ORDER_BYTES[len(order)] for order in leaving)
        ways = []
        for target in self._stand_ins(number):
            saving = float(self.patterns[number].size)
            if target in self.bars:
                coming = {tuple(target if at == number else at for at in order) for order in leaving}
                added = fsum(ORDER_BYTES[len(order)] for order in coming if not orders.get(order))
                saving += freed - added - sum(ORDER_BYTES.values())
            else:
                saving -= self.patterns[target].size
            if saving > 0:
                ways.append((max(self._loss(target, kinds) - now, 0) / saving, -saving, target))
        if not ways:
            return None
        price, cost, target = min(ways)
        return price, -cost, target

    def _loss(self, number: int, kinds: Counter[int]) -> float:
        known, total = self.losses[number], 0.0
        for kind, count in kinds.items():
            if kind not in known:
                known[kind] = loss(self.patterns[number], self.places[kind])
            total += count * known[kind]
        return total

    def _stand_ins(self, number: int) -> set[int]:
        patterns, row, first = self.patterns, self.row, self.bars[number][0]
        pattern, place = patterns[number], self.places[self.kinds[first]]
        own, harmony = pattern.classes, place.sounding

        def likeness(other: int) -> int:
            classes = patterns[other].classes
            return 2 * (classes & own).bit_count() - (classes & ~harmony).bit_count()

        found = set(nlargest(LIKEST + 1, islice(self.bars, self.scanned), key=likeness))
        for step in (-1, 1):
            beside = self.bars.get(row[first + step], ())
            found.update([row[first + step], *(row[bar - step] for bar in beside[:NEIGHBOURS])])
        if number not in self.thinner:
            self.thinner[number] = [
                self._number(make_pattern(candidates, pattern.ticks)) for candidates in self._thin(pattern)
            ]
        found.update(self.thinner[number])
        return {other for other in found - {number, _EDGE} if patterns[other].ticks == pattern.ticks}

    def _thin(self, pattern: Pattern) -> Iterator[list[Candidate]]:
        """The pattern with fewer and fewer notes: down to its tune alone, and then less of that."""
        size = len(pattern.candidates)
        tune = [note for note in pattern.candidates if note.probability >= PROTECTED]
        for notes, kept in ((pattern.candidates, PROTECTED), (tune, float("inf"))):
            for division in (*THINNING, None):
                candidates = [
                    note
                    for note in notes
                    if note.probability >= kept
                    or (division and not note.start * division % self.ticks_per_beat)
                ]
                if len(candidates) < size:
                    size = len(candidates)
                    yield candidates
