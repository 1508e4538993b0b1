"""The optimal parse of a span of the tape: the shortest way to write it, with loops and given macros."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator

from mmml_core.machine.lengths import hold, loops_size
from mmml_core.pack.search.folds import END, LOOP, MACRO, START, Fold, Parse, best_parse, within
from mmml_core.pack.search.runs import Clipped, Runs
from mmml_core.pack.unroll.costs import STATE_BYTES
from mmml_core.pack.unroll.tape import Tape

MEMO_ENTRIES = 50_000
ROTATIONS = 2
"""This many edges of calls are tried as each end of a loop, besides the end of its run."""


class Parser:
    """`steps` counts the work done, so that effort does not depend on the machine."""

    def __init__(self, tape: Tape) -> None:
        self.tape = tape
        self.runs = Runs(tape)
        self.steps = 0
        self._parses: dict[tuple[str, tuple[int, ...]], Parse] = {}

    def parse(self, low: int, high: int, calls: list[Fold]) -> Parse:
        """`calls` are those that can be made within the span, in order of start."""
        options = calls
        if runs := self.runs.within(low, high):
            options = sorted([*calls, *self._loops(runs, calls)], key=START)
        self.steps += 8 + len(options)
        return best_parse(self.tape, low, high, options)

    def parse_alike(self, low: int, high: int, calls: list[Fold]) -> Parse:
        """A parse for this span or for any that is just like it."""
        calls = within(calls, low, high) if calls else calls
        key = (self.tape.whole[low:high], tuple(map(MACRO, calls)))
        self.steps += 4 + len(calls) // 4
        if (parse := self._parses.get(key)) is None:
            if len(self._parses) > MEMO_ENTRIES:
                self._parses.clear()
            parse = self._parses[key] = self.parse(low, high, calls)
        return parse

    def _loops(self, runs: list[Clipped], calls: list[Fold]) -> Iterator[Fold]:
        """Loops that start or end where their run does, or where another fold would meet them."""
        starts = sorted({*map(START, calls), *map(START, runs)})
        ends = sorted({*map(END, calls), *map(END, runs)})
        edges = [edge for call in best_parse(self.tape, 0, len(self.tape), calls).folds for edge in call[:2]]
        for start, end, period, echo in runs:
            spans = {(start, end)}
            if end - start > 2 * period:
                lows = {start} if echo else {start, *_after(ends, start, 1), *_after(edges, start, ROTATIONS)}
                highs = {end, *_before(starts, end, 1), *_before(edges, end, ROTATIONS)}
                room = [(low, high) for low in lows for high in highs if high - low >= 2 * period]
                spans = {(low, high - (high - low) % period) for low, high in room}
                if not echo:
                    spans.update([(low + (high - low) % period, high) for low, high in room])
            for low, high in sorted(spans):
                if loop := self._loop(low, high, period, echo, calls, 0):
                    yield loop

    def _loop(self, low: int, high: int, period: int, echo: int, calls: list[Fold], toll: int) -> Fold | None:
        """`head` and `tail` are the ticks by which the events at its ends outlast the pattern's."""
        events, offsets, changes = self.tape.events, self.tape.offsets, self.tape.changes
        count = (high - low) // period
        head = events[low].ticks - events[low + period].ticks
        tail = events[high - 1].ticks - events[high - 1 - period].ticks
        if count == 2 and (head < 0 or tail < 0 or (head and tail)):
            return None
        shown = low + period if head else low
        if echo:
            calls = [call for call in within(calls, shown, shown + period) if not call.sets & echo]
        body = self.parse_alike(shown, shown + period, calls)
        size = offsets[shown + period] - offsets[shown] - body.saving
        sets = outside = 0
        if (note := self.tape.next_note[low]) < low + period:
            # The body pays for the state that it must set each time round; the rest goes before the loop.
            again = changes[note + period] | body.sets | echo
            size += STATE_BYTES[again & ~body.sets] - STATE_BYTES[changes[note + shown - low] & ~body.sets]
            sets = 0 if head and note == low else again & ~echo
            outside = STATE_BYTES[changes[note] & ~sets]
        if head or tail:
            outside += hold(head).size + hold(tail).size
        saving = offsets[high] - offsets[low] - size - loops_size(count, size) - outside - toll
        return Fold(low, high, saving, LOOP, sets, body, echo) if saving > 0 else None


def _after(places: list[int], place: int, most: int) -> list[int]:
    first = bisect_right(places, place)
    return places[first : first + most]


def _before(places: list[int], place: int, most: int) -> list[int]:
    last = bisect_left(places, place)
    return places[max(last - most, 0) : last]
