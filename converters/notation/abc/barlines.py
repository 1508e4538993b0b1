"""One ABC voice's row of bars, with the repeats, endings and parts that its bar lines mark."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby

from converters.notation.perform.words import passes_in
from converters.notation.perform.written import Jump, Signs, Target, WrittenBar
from mmml_core.messages import limits
from mmml_core.messages.report import Place


class BarRow:
    """`bar` is being filled, up to `time`. `layer` counts its `&` overlays; `parts` are by first bar."""

    def __init__(self) -> None:
        self.bars: list[WrittenBar] = []
        self.parts: dict[int, str] = {}
        self.bar = WrittenBar()
        self.time = Fraction(0)
        self.layer = 0
        self._next_targets: dict[Target, str] = {}

    def close_bar(self, place: Place) -> None:
        """Bar lines with no music between them are one bar line."""
        self.bar.length = max(self.bar.length, self.time)
        if self.bar.length:
            self.bar.place = place
            self.bars.append(self.bar)
            limits.BARS.check(len(self.bars), place)
            self.bar = WrittenBar(signs=Signs(ending=self.bar.signs.ending, targets=self._next_targets))
            self.time, self.layer, self._next_targets = Fraction(0), 0, {}

    def bar_line(self, text: str, place: Place) -> None:
        """An ending such as `[2` is a line that marks nothing but its passes."""
        self.close_bar(place)
        line = text.rstrip("0123456789,-.")
        closing, opening = len(line) - len(line.lstrip(":")), len(line) - len(line.rstrip(":"))
        if not line.strip(":"):
            closing = opening = len(line) // 2
        signs = self.bar.signs
        if closing and self.bars:
            self.bars[-1].signs.times = closing + 1
        signs.opens_repeat |= opening > 0
        signs.section |= len(line.strip(":.")) > 1
        if len(line.strip(".")) > 1 and self.bars and signs.ending == self.bars[-1].signs.ending:
            signs.ending = frozenset()
        if line != text:
            signs.ending = passes_in(text)

    def overlay(self) -> None:
        self.bar.length = max(self.bar.length, self.time)
        self.time, self.layer = Fraction(0), self.layer + 1

    def open_part(self, name: str, place: Place) -> None:
        self.close_bar(place)
        self.parts[len(self.bars)] = name

    def mark_target(self, target: Target, place: Place) -> None:
        """A segno may stand before an upbeat. A coda sign in mid-bar belongs to the next bar line."""
        if target == "segno" and not self.layer:
            self.close_bar(place)
        (self._next_targets if self.time else self.bar.signs.targets)[target] = ""

    def mark_jump(self, jump: Jump, name: str, before_note: bool) -> None:
        """A jump is taken at the end of its bar: the last one, if it stands between two bar lines."""
        (self.bar if self.time or before_note or not self.bars else self.bars[-1]).signs.jumps[jump] = name

    def finish(self, place: Place) -> None:
        self.close_bar(place)
        if self.bars:  # Grace notes may follow the last bar line.
            last = self.bars[-1]
            last.graces += (graces._replace(offset=last.length) for graces in self.bar.graces)
        _shorten_last_endings(self.bars)


def _shorten_last_endings(bars: Sequence[WrittenBar]) -> None:
    """Tunes often leave a last ending open. It is then as long as the one before it."""
    runs = [list(run) for _, run in groupby((bar.signs for bar in bars), lambda signs: signs.ending)]
    for before, run, after in zip(runs, runs[1:], [*runs[2:], [Signs()]], strict=False):
        first = [min(signs[0].ending, default=0) for signs in (before, run, after)]
        if 0 < first[0] < first[1] > first[2] and len(run) > len(before) + 1:
            for signs in run[len(before) :]:
                signs.ending = frozenset()
