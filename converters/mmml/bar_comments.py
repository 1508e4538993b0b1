"""The comments that number the bars of μMML source: where each command is played, and in what words."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from mmml_core.forms.header import Header
from mmml_core.forms.opcodes import Op
from mmml_core.forms.program import Chunk
from mmml_core.machine.bar_ticks import BarTicks

Span = tuple[int, int]
"""The tick at which something starts, and the tick at which it ends."""

_MOST_PASSES = 50_000
"""At most this many passes of loops are listed for a channel. After that, a loop counts as one stretch."""
_MOST_RUNS = 60
"""A comment lists at most this many stretches of bars. The last one includes all that follow."""
MACRO_NAME = r"(?:[^%]*, )?(?:tune|harmony|bass|drums)(?: riff)?(?: [0-9]+)?"
_LABEL = re.compile(
    r"%\s*(?:pickup(?: and bars?)?|bars? (?P<bar>[0-9]{1,6}))[0-9, -]*?"
    r"(?:, from (?:tick (?P<tick>[0-9]{1,6})|beat (?P<beat>[0-9]{1,2})(?: (?P<part>[1-3]/[2-4]))?))?"
    rf"(?:, triplets)?(?:: (?:[^%]*; )?{MACRO_NAME})?(?:\s+(?P<more>%.*))?\s*$",
    re.IGNORECASE,
)
_LONGEST_LABEL = 2000


class Passes(NamedTuple):
    """A command is played at these `delays` after its first time. Each time lasts `extra` ticks longer."""

    delays: Sequence[int] = (0,)
    extra: int = 0

    def spans(self, start: int, end: int) -> list[Span]:
        return [(start + delay, end + delay + self.extra) for delay in self.delays]


def passes_of(channel: Chunk, ticks: Sequence[int], played_once: int | None) -> list[Passes]:
    """For each command. The loop at the index `played_once` only starts the song again, so it counts once."""
    ends, opened = {}, []
    for index, command in enumerate(channel):
        if command.op is Op.LOOP:
            opened.append(index)
        elif command.op is Op.END_LOOP:
            ends[opened.pop()] = index
    found, around, budget = [], [Passes()], _MOST_PASSES
    for index, command in enumerate(channel):
        if command.op is Op.END_LOOP:
            around.pop()
        found.append(outer := around[-1])
        if command.op is Op.LOOP:
            count = 1 if index == played_once else command.value
            length = ticks[ends[index]] - ticks[index]
            cost = count * len(outer.delays) * (ends[index] - index)
            if cost <= budget:
                budget -= cost
                delays = [delay + length * done for delay in outer.delays for done in range(count)]
                around.append(Passes(delays, outer.extra))
            else:
                around.append(Passes(outer.delays, outer.extra + length * (count - 1)))
    return found


class BarNumbers(BarTicks):
    def __init__(self, header: Header) -> None:
        super().__init__(header)
        self._triplet_bars = set(header.triplet_bars)

    def words(self, spans: Iterable[Span]) -> str:
        """Such as "bar 5" or "bars 1-4, 9-12"."""
        runs: list[list[int]] = []
        for start, end in sorted(spans):
            first, last = self.at(start), self.at(max(start, end - 1))
            if runs and first <= runs[-1][1] + 1:
                runs[-1][1] = max(runs[-1][1], last)
            else:
                runs.append([first, last])
        if len(runs) > _MOST_RUNS:
            runs[_MOST_RUNS - 1 :] = [[runs[_MOST_RUNS - 1][0], runs[-1][1]]]
        pickup = "pickup" * (runs[0][0] == 0)
        runs = [[first or 1, last] for first, last in runs if last]
        listed = ", ".join(f"{first}-{last}" if last > first else str(first) for first, last in runs)
        named = listed and f"bar{'s' * (not listed.isdecimal())} {listed}"
        return " and ".join(filter(None, [pickup, named]))

    def label(self, spans: Sequence[Span]) -> str:
        """For a line of source. With its exact start, `check` can tell where an edit went wrong."""
        (start, end), words = spans[0], self.words(spans)
        bar = self.at(start)
        if late := start - self.start_of(bar):
            beats, part = divmod(late / self.beat_length(bar), 1)
            beat = f"beat {beats + 1} {part or ''}".strip()
            words += f", from {beat if self.is_countable(start) else f'tick {late}'}"
        return words + ", triplets" * (bar in self._triplet_bars and end <= self.start_of(bar + 1))

    def read_label(self, comment: str) -> tuple[int, int] | None:
        """The bar and the tick at which a line says that it starts."""
        if not (match := _LABEL.match(comment[:_LONGEST_LABEL])):
            return None
        bar = int(match["bar"] or 0)
        beats = int(match["beat"] or 1) - 1 + Fraction(match["part"] or 0)
        return bar, self.start_of(bar) + int(match["tick"] or beats * self.beat_length(bar))

    def led_into(self, tick: int) -> int:
        """The bar that a passage from this tick belongs to. After a bar's first beat, it is a pickup."""
        bar = self.at(tick)
        return bar + (tick - self.start_of(bar) >= self.beat_length(bar))


def without_label(comment: str) -> str:
    """What a comment says besides its bars, and the names of the macros on its line."""
    match = _LABEL.match(comment[:_LONGEST_LABEL])
    if not match:
        return comment
    return comment[match.start("more") :] if match["more"] else ""
