"""A set of macros and the song's parse with them. The search can cheaply change it, and change it back."""

from bisect import bisect_left, bisect_right, insort
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from mmml_core.pack.search.folds import END, SAVING, START, Fold, Parse, calls_in, within
from mmml_core.pack.search.macros import Macro
from mmml_core.pack.search.optimal_parse import Parser
from mmml_core.pack.unroll.costs import MACRO_BYTES

MARGIN = 3
"""This many events on either side of a change are parsed again with it."""


class Change(NamedTuple):
    """What it takes to undo a change."""

    added: Sequence[Macro]
    dropped: Sequence[Macro]
    splices: list[tuple[int, int, list[Fold]]]
    size: int
    uses: Counter[int]


class Solution:
    """The regions are the parts of the tape that get written, between the brackets of long loops.

    `folds` are those chosen in all regions, in order. `size` leaves out the channels' own overhead.
    """

    def __init__(self, parser: Parser, long_loop: int) -> None:
        self.tape, self.parser = parser.tape, parser
        self.reparse([], long_loop)

    def reparse(self, macros: Iterable[Macro], long_loop: int) -> None:
        """Parses every channel afresh. Changes then leave alone the loops of `long_loop` events or more."""
        self.macros = {macro.number: macro for macro in macros}
        calls = sorted(call for macro in self.macros.values() for call in macro.calls)
        self.parses = [self.parser.parse(*span, within(calls, *span)) for span in self.tape.channels]
        self.uses = Counter(number for parse in self.parses for number in parse.calls)
        self.macros = {number: macro for number, macro in self.macros.items() if self.uses[number]}
        offsets = self.tape.offsets
        self.size = sum(offsets[parse.end] - offsets[parse.start] - parse.saving for parse in self.parses)
        self.size += sum(MACRO_BYTES + macro.size for macro in self.macros.values())
        self.regions: list[tuple[int, int]] = []
        self.folds: list[Fold] = []
        for parse in self.parses:
            self._open(parse, 0, long_loop)
        self._region_ends = [0] * len(self.tape)
        self._region_starts = [0] * len(self.tape)
        for low, high in self.regions:
            self._region_starts[low:high] = [low] * (high - low)
            self._region_ends[low:high] = [high] * (high - low)
        self._shown: dict[int, list[Fold]] = {}
        self._calls = sorted(call for macro in self.macros.values() for call in self.shown(macro))
        self.parser.steps += len(calls) + len(self.tape) // 20

    def _open(self, parse: Parse, shift: int, long_loop: int) -> None:
        low = parse.start + shift
        for fold in parse.folds:
            start, end, body = fold.start + shift, fold.end + shift, fold.body
            if body and not fold.echo and (period := body.end - body.start) >= long_loop:
                self.regions.append((low, start))
                self._open(body, self.shown_pass(start, period) - body.start, long_loop)
                low = end
            else:
                self.folds.append(fold.shifted(shift))
        self.regions.append((low, parse.end + shift))

    def shown_pass(self, start: int, period: int) -> int:
        """The start of the pass of a loop that is written: the first, unless that opens on a cut rest."""
        return start if self.tape.shapes[start] == self.tape.shapes[start + period] else start + period

    def shown(self, macro: Macro) -> list[Fold]:
        """The places to call a macro that lie within one region."""
        if (calls := self._shown.get(macro.number)) is None:
            ends = self._region_ends
            calls = self._shown[macro.number] = [call for call in macro.calls if call[1] <= ends[call[0]]]
        return calls

    def change(self, added: Sequence[Macro], dropped: Sequence[Macro]) -> Change:
        """Swaps macros, and parses again around each place where that matters."""
        change = Change(added, dropped, [], self.size, Counter())
        self._swap(added, dropped)
        self.size += sum(MACRO_BYTES + macro.size for macro in added)
        self.size -= sum(MACRO_BYTES + macro.size for macro in dropped)
        places = [call for macro in added for call in self.shown(macro)]
        places += [call for macro in dropped if self.uses[macro.number] for call in self.shown(macro)]
        places.sort()
        for low, high, first, last in reversed(list(self._windows(places))):
            parse, old = self.parser.parse_alike(low, high, self._calls), self.folds[first:last]
            shift = low - parse.start
            new = [fold.shifted(shift) for fold in parse.folds] if shift else parse.folds
            self.size += sum(map(SAVING, old)) - parse.saving
            self.folds[first:last] = new
            change.splices.append((first, first + len(new), old))
            change.uses.update(parse.calls)
            change.uses.subtract(calls_in(old))
            self.parser.steps += 15
        self.uses.update(change.uses)
        self.parser.steps += 15 + 2 * len(places)
        return change

    def undo(self, change: Change) -> None:
        self._swap(change.dropped, change.added)
        for first, last, old in reversed(change.splices):
            self.folds[first:last] = old
        self.uses.subtract(change.uses)
        self.size = change.size

    def _swap(self, added: Sequence[Macro], dropped: Sequence[Macro]) -> None:
        calls = self._calls
        for macro in dropped:
            del self.macros[macro.number]
            for call in self.shown(macro):
                del calls[bisect_left(calls, call)]
        for macro in added:
            self.macros[macro.number] = macro
            for call in self.shown(macro):
                insort(calls, call)

    def _windows(self, places: list[Fold]) -> Iterator[tuple[int, int, int, int]]:
        """Spans around the places that cut no chosen fold, each with the indexes of the folds in it."""
        folds = self.folds
        window = None
        for start, end, *_ in places:
            if window and end + MARGIN <= window[1]:
                continue
            low = max(start - MARGIN, self._region_starts[start])
            high = min(end + MARGIN, self._region_ends[start])
            first, last = bisect_right(folds, low, key=END), bisect_left(folds, high, key=START)
            if first < last:
                low, high = min(low, folds[first][0]), max(high, folds[last - 1][1])
            if window and low < window[1]:
                window = (window[0], max(high, window[1]), window[2], max(last, window[3]))
            else:
                if window:
                    yield window
                window = (low, high, first, last)
        if window:
            yield window
