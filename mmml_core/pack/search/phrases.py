"""The search for the layout `phrases`. A BarredTape says where calls and loops may lie, and at what cost."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import groupby, pairwise, product

from mmml_core.pack.search.folds import Fold
from mmml_core.pack.search.macros import Catalogue, Macro, Outline
from mmml_core.pack.search.moves import LocalSearch
from mmml_core.pack.search.optimal_parse import Parser
from mmml_core.pack.search.repeats import Repeat, apart
from mmml_core.pack.search.runs import Clipped
from mmml_core.pack.unroll.barring import BarredTape
from mmml_core.pack.unroll.costs import CALL_BYTES, MACRO_BYTES, macro_profit

LONGEST_MACRO = 32
"""A macro has at most this many bars. For a riff, at most this many ends are tried."""


class PhraseParser(Parser):
    tape: BarredTape

    @cached_property
    def edges(self) -> list[int]:
        """The events that open a bar or a pickup."""
        return [at for at, tick in enumerate(self.tape.ticks) if tick in self.tape.edges]

    def _loops(self, runs: list[Clipped], calls: list[Fold]) -> Iterator[Fold]:
        tape = self.tape
        for first, last, period, echo in runs:
            for low, high in sorted(set(self._spans(first, last, period))):
                if (count := (high - low) // period) < 2 or (echo and low != first):
                    continue
                start = tape.ticks[low + 1] - tape.events[low + period].ticks
                length = tape.ticks[low + period + 1] - tape.ticks[low + 1]
                if (toll := tape.toll(start, start + count * length)) is None:
                    continue
                if count * length > (room := tape.bar_end(start) - start):
                    if room % length and start + length not in tape.edges:
                        continue
                    toll -= 1  # Repeated bars read better as a loop, even if it saves nothing.
                if loop := self._loop(low, low + count * period, period, echo, calls, toll):
                    yield loop

    def _spans(self, first: int, last: int, period: int) -> Iterator[tuple[int, int]]:
        """The parts of a run that lie within a bar, and those that go from a bar to a section's end."""
        ticks = self.tape.ticks
        edges = self.edges[bisect_left(self.edges, first) : bisect_right(self.edges, last)]
        for low, high in pairwise([first, *edges, last]):
            if high - low >= 2 * period:
                yield from ((low, high), (low + (high - low) % period, high))
        for end, group in groupby(edges[:-1], lambda edge: self.tape.section_end(ticks[edge])):
            lows, high = list(group), min(bisect_right(ticks, end) - 1, edges[-1])
            # The run's first and last events may be parts of longer ones, so it may lose a bar at each end.
            if high - lows[0] >= 2 * period:
                yield from product(lows[: bisect_right(lows, lows[0] + period) + 1], (lows[-1], high))


class PhraseCatalogue(Catalogue):
    tape: BarredTape

    def _macro(self, outline: Outline) -> Macro | None:
        is_allowed = self.tape.toll(self.tape.ticks[outline.start], self.tape.ticks[outline.end]) is not None
        return super()._macro(outline) if is_allowed else None

    def _calls(self, number: int, outline: Outline, fixed: int) -> Iterator[Fold]:
        ticks, head = self.tape.ticks, self.tape.events[outline.start].ticks
        for call in super()._calls(number, outline, fixed):
            start = ticks[call.start + 1] - head
            toll = self.tape.toll(start, start + ticks[outline.end] - ticks[outline.start])
            if toll is not None and call.saving > toll:
                yield call._replace(saving=call.saving - toll)


class PhraseSearch(LocalSearch):
    """A repeat is only taken whole. Its `heads` are the tolls at its starts, and `tails` holds its size."""

    parser_type, catalogue_type = PhraseParser, PhraseCatalogue
    hopeless = -3

    def survey(self) -> None:
        """The bars that recur stay the same, so they are found only once."""
        parser = self.solution.parser
        assert isinstance(parser, PhraseParser)
        self._repeats = self._repeats or list(_repeats(parser))

    def _estimate(self, repeat: Repeat) -> tuple[float, Outline]:
        until, through, (length, starts, tolls, (size,)) = self._prices.until, self._prices.through, repeat
        savings = [through[at + length] - until[at] - toll for at, toll in zip(starts, tolls, strict=True)]
        gain = sum([saving - CALL_BYTES for saving in savings if saving > CALL_BYTES]) - size - MACRO_BYTES
        return gain, Outline(starts[0], starts[0] + length)


def _repeats(parser: PhraseParser) -> Iterator[Repeat]:
    """The passages that may pay as macros."""
    tape, ticks, offsets = parser.tape, parser.tape.ticks, parser.tape.offsets
    alike = defaultdict(list)
    for start, ends in _passages(parser):
        note = tape.next_note[start]
        opening = tape.shapes[start : note + 1]
        for end in ends:
            if end > note and end - start > CALL_BYTES:
                alike[opening, tape.written[note + 1 : end], end - start].append(start)
    for (_, _, length), starts in alike.items():
        if len(starts) > 1:
            first, starts = starts[0], apart(starts, length)
            size = offsets[first + length] - offsets[first] - bool(tape.changes[tape.next_note[first]])
            if macro_profit(size, len(starts)) > 0:
                tolls = [tape.toll(ticks[at], ticks[at + length]) or 0 for at in starts]
                looped = parser.parse_alike(first, first + length, []).saving
                yield Repeat(length, starts, tolls, [size - looped])


def _passages(parser: PhraseParser) -> Iterator[tuple[int, list[int]]]:
    """Each event at which a macro may start, and those before which it may end. Riffs keep to half beats."""
    tape, ticks, edges = parser.tape, parser.tape.ticks, parser.edges
    grid = tape.edges | tape.beats | {(one + other) // 2 for one, other in pairwise(sorted(tape.beats))}
    stops = [at for at, tick in enumerate(ticks) if tick in grid]
    for index, start in enumerate(stops):
        if (tick := ticks[start]) < ticks[-1]:
            bar_end = bisect_right(ticks, tape.bar_end(tick))
            section_end = bisect_right(ticks, tape.section_end(tick))
            ends = stops[index + 1 : bisect_left(stops, bar_end)][:LONGEST_MACRO]
            if tick in tape.edges:
                ends += edges[bisect_left(edges, bar_end) : bisect_left(edges, section_end)][:LONGEST_MACRO]
            yield start, ends
