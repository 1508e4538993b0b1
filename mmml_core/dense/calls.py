"""Chooses which stretches of tokens to write as calls to earlier ones.

This is a shortest path through the text, priced in bits. A call can only go to something that is itself
written: the start of a step on the path so far. So the path to the place in hand is kept up, with an index.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from mmml_core.dense.tokens import MOST_CALLED
from mmml_core.pack.unroll.tape import common_length

MOST_IN_A_ROW = 3
"""Calls that may lead straight to one another. It bounds the player's time for one token."""
WRITTEN_OUT = -1
_SOURCES = 64
"""The earlier places tried for each call, nearest first."""
_SHORTENED = 4
"""The most tokens by which a call may end early, for the sake of the next."""
_SLACK = 12
"""The bits by which a place may be dearer than one further on, and still be tried."""
_TAKEN_AT_ONCE = 2000
"""No other way is sought past a call of so many tokens, which keeps the search linear."""
_NEVER = 1 << 60


class Step(NamedTuple):
    """So many tokens from `start`: one WRITTEN_OUT, or a call to the step that starts at `source`."""

    start: int
    length: int
    source: int


class Prices(NamedTuple):
    """In bits. A call takes a count and a distance, which are priced by their widths."""

    tokens: Mapping[str, int]
    counts: Sequence[int]
    distances: Sequence[int]


def choose_steps(text: str, walls: Sequence[int], prices: Prices, depth: int) -> list[Step]:
    """A step starts at each of `walls`, which end with the text's length. Calls nest `depth` deep at most."""
    path, counts, distances = _Path(text), prices.counts, prices.distances
    bits, backs, sources, depths = path.bits, path.backs, path.sources, path.depths
    furthest = taken_until = 0
    for wall in walls:
        for at in range(furthest, wall):
            so_far = bits[at]
            if at < taken_until or so_far > bits[furthest] + _SLACK:
                continue
            if (price := so_far + prices.tokens[text[at]]) <= bits[at + 1]:
                bits[at + 1], backs[at + 1], sources[at + 1], depths[at + 1] = price, at, WRITTEN_OUT, 0
            furthest = max(furthest, at + 1)
            path.move_to(at)
            best, most = 1, min(wall - at, MOST_CALLED)
            for source in path.starts[text[at : at + 2]][: -_SOURCES - 1 : -1]:
                if best >= most:
                    break
                if text[source + best] != text[at + best]:
                    continue
                if (length := min(common_length(text, source, at), most)) <= best:
                    continue
                length, needed = path.reach(source, length, depth)
                base = so_far + distances[((so_far - bits[source] + 16) >> 3).bit_length() - 1]
                for end in range(at + max(best + 1, length - _SHORTENED), at + length + 1):
                    if (price := base + counts[(end - at - 1).bit_length() - 1]) < bits[end]:
                        bits[end], backs[end], sources[end], depths[end] = price, at, source, needed
                if length > best:
                    best, furthest = length, max(furthest, at + length)
                    if length > _TAKEN_AT_ONCE:
                        taken_until = at + length - _SHORTENED
    path.move_to(len(text))
    return [Step(backs[end], end - backs[end], sources[end]) for end in path.places[1:]]


class _Path:
    """By place in the text: the `bits` of the best way there, and of its last step where it starts
    (`backs`), what it calls (`sources`) and the frames that it needs (`depths`).

    `places` are the ends of the steps to one place, and `starts` finds those steps by their first two tokens.
    """

    def __init__(self, text: str) -> None:
        self._text, size = text, len(text) + 1
        self.bits = [0, *[_NEVER] * len(text)]
        self.backs, self.sources, self.depths = [0] * size, [WRITTEN_OUT] * size, [0] * size
        self.places = [0]
        self.starts: dict[str, list[int]] = defaultdict(list)
        self._ranks = [0, *[-1] * len(text)]
        self._step_depths: list[int] = []
        self._step_lists: list[list[int]] = []
        self._in_a_row = [0] * size

    def move_to(self, place: int) -> None:
        places, ranks, new = self.places, self._ranks, []
        while ranks[place] < 0:
            new.append(place)
            place = self.backs[place]
        while places[-1] != place:
            ranks[places.pop()] = -1
            self._step_depths.pop()
            self._step_lists.pop().pop()
        for end in reversed(new):
            source = self.sources[end]
            self._in_a_row[place] = in_a_row = 0 if source == WRITTEN_OUT else self._in_a_row[source] + 1
            starts = self.starts[self._text[place : place + 2] if in_a_row < MOST_IN_A_ROW else ""]
            starts.append(place)
            self._step_lists.append(starts)
            self._step_depths.append(self.depths[end])
            ranks[end], place = len(places), end
            places.append(end)

    def reach(self, source: int, length: int, most_depth: int) -> tuple[int, int]:
        """How long a call from here can be, and the frames that it needs. Its last step shares its frame."""
        first = self._ranks[source]
        last = bisect_left(self.places, source + length, first) - 1
        inner = self._step_depths[first:last]
        deepest = max(inner, default=0)
        if deepest >= most_depth:
            return self.places[first + inner.index(deepest) + 1] - source, deepest
        return length, max([deepest + 1, *self._step_depths[last : last + 1]])
