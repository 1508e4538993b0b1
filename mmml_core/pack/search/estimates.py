"""Quick estimates of what a new macro would gain, from what each stretch of the song now costs."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from operator import sub

from mmml_core.machine.lengths import LOOP_BYTES
from mmml_core.pack.search.folds import Fold, Parse
from mmml_core.pack.search.macros import Macro, Outline
from mmml_core.pack.search.repeats import Repeat
from mmml_core.pack.search.solution import Solution
from mmml_core.pack.unroll.costs import CALL_BYTES, MACRO_BYTES

NEVER = 1e12
GRAIN = 256
"""Prices are whole 256ths of a byte, so that their sums are exact, and equal in every Python."""


class Prices:
    """A call is priced with its share of the macro, so that a better macro can outbid the present one.

    `until[i]` is the price of all that stands before event i, if a new call were to start there, and
    `through[j]` is the whole price less that of what stands from event j on. A new call over events i
    to j thus replaces `through[j] - until[i]` bytes. `weights` scale the shares of some macros, and
    `starts` lists the events that are written, leaving out the later passes of loops.
    """

    def __init__(self, solution: Solution, weights: Mapping[int, float]) -> None:
        self._weights = weights
        self.solution, self.tape = solution, solution.tape
        self.until = [NEVER] * (len(self.tape) + 1)
        self.through = [-NEVER] * (len(self.tape) + 1)
        self.starts: list[int] = []
        folds, first, price = solution.folds, 0, 0.0
        for low, high in solution.regions:
            last = first
            while last < len(folds) and folds[last].end <= high:
                last += 1
            price = self._span(low, high, folds[first:last], 0, price)
            first = last
        solution.parser.steps += len(self.starts) // 2

    def _span(self, low: int, high: int, folds: Sequence[Fold], shift: int, price: float) -> float:
        for fold in folds:
            start, end = fold.start + shift, fold.end + shift
            price = self._plain(low, start, price)
            if fold.body:
                price = self._loop(fold.body, start, end, price)
            else:
                price = self._call(fold, start, end, price)
            low = end
        return self._plain(low, high, price)

    def _plain(self, low: int, high: int, price: float) -> float:
        offsets = self.tape.offsets
        if low < high:
            base = price - offsets[low]
            prices = [base + offset for offset in offsets[low : high + 1]]
            self.until[low:high], self.through[low + 1 : high + 1] = prices[:-1], prices[1:]
            self.starts += range(low, high)
        return price + offsets[high] - offsets[low]

    def _call(self, fold: Fold, start: int, end: int, price: float) -> float:
        """Cutting into a call leaves a piece, to be written out or to become a macro itself."""
        offsets, uses = self.tape.offsets, self.solution.uses[fold.macro]
        low, high = offsets[start], offsets[end]
        macro_size = self.solution.macros[fold.macro].size + MACRO_BYTES
        share = macro_size / uses * self._weights.get(fold.macro, 1)
        own = high - low - fold.saving + _rounded(share)
        after, base, rate = price + own, _rounded(CALL_BYTES + MACRO_BYTES / uses), _rounded(1 / uses)
        self.until[start:end] = [
            price + min(size := offset - low, base + size * rate, own) for offset in offsets[start:end]
        ]
        self.through[start + 1 : end + 1] = [
            after - min(size := high - offset, base + size * rate, own)
            for offset in offsets[start + 1 : end + 1]
        ]
        self.starts += range(start, end)
        return after

    def _loop(self, body: Parse, start: int, end: int, price: float) -> float:
        """Cutting into a later pass gains nothing, since the loop is still needed."""
        period = body.end - body.start
        shown = self.solution.shown_pass(start, period)
        after = self._span(shown, shown + period, body.folds, shown - body.start, price) + LOOP_BYTES
        self.until[start] = price
        self.until[shown + period : end] = [after] * (end - shown - period)
        self.through[shown + period + 1 : end + 1] = [price] * (end - shown - period)
        self.through[end] = after
        return after

    def of_repeat(self, repeat: Repeat) -> tuple[float, Outline]:
        """The part of a repeat that would gain most as a macro, and its gain."""
        until, through = self.until, self.through
        starts = [at for at in repeat.starts if until[at] < NEVER and through[at + repeat.length] > -NEVER]
        gain, low, high = self._best_part(repeat, starts)
        paying = [at for at in starts if through[at + high] - until[at + low] > CALL_BYTES]
        if len(paying) < len(starts):
            gain, low, high = self._best_part(repeat, paying)
        return gain, Outline(repeat.starts[0] + low, repeat.starts[0] + high)

    def _best_part(self, repeat: Repeat, starts: list[int]) -> tuple[float, int, int]:
        """The gain is a term for the end less a term for the start, so one pass finds the best pair."""
        if len(starts) < 2:
            return -NEVER, 0, 0
        length = repeat.length
        columns = zip(*[self.until[start : start + length] for start in starts], strict=True)
        heads = list(map(sub, map(sum, columns), repeat.heads))
        columns = zip(*[self.through[start + 1 : start + length + 1] for start in starts], strict=True)
        gains = list(map(sub, map(sub, map(sum, columns), repeat.tails), accumulate(heads, min)))
        gain = max(gains)
        high = length - gains[::-1].index(gain)
        self.solution.parser.steps += 10 + length * len(starts) // 8
        return gain - CALL_BYTES * len(starts) - MACRO_BYTES, heads.index(min(heads[:high])), high

    def of_macro(self, macro: Macro) -> tuple[float, list[Fold]]:
        """Gives the bytes that the macro would save, and the calls that save them."""
        until, through, offsets = self.until, self.through, self.tape.offsets
        gain: float = -macro.size - MACRO_BYTES
        taken, free = [], 0
        calls = self.solution.shown(macro)
        for call in calls:
            start, end = call[0], call[1]
            if start >= free:
                saving = through[end] - until[start] - (offsets[end] - offsets[start] - call[2])
                if saving > 0:
                    gain += saving
                    free = end
                    taken.append(call)
        self.solution.parser.steps += 2 + len(calls) // 2
        return gain, taken


def _rounded(price: float) -> float:
    return round(price * GRAIN) / GRAIN
