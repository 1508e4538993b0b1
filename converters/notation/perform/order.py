"""The order in which bars are played: repeats, endings, da capo, dal segno, coda and fine."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace

from converters.notation.perform.words import jump_in, section_name
from converters.notation.perform.written import AFTER_JUMP, Signs, Target, WrittenBar
from mmml_core.messages import limits
from mmml_core.messages.report import Report

_STRAINS = 2
"""A minuet has this many repeated strains, and so has its trio."""


def play_order(bars: Sequence[WrittenBar], report: Report) -> list[int]:
    """Indexes of bars. Each jump is taken once, and on the way back no repeats are, as is the custom."""
    route = _Route(bars, report)
    order: list[int] = []
    at = steps = 0
    while at < len(bars):
        steps += 1
        limits.EXPANSION.check(steps, bars[at].place)
        if route.enter(at):
            order.append(at)
            limits.BARS.check(len(order), bars[at].place)
            at = route.leave(at)
        else:
            at += 1
    return order


class _Route:
    """What a player keeps in mind while following the signs."""

    def __init__(self, bars: Sequence[WrittenBar], report: Report) -> None:
        self._bars, self._report = bars, report
        self._signs = signs = _with_late_jumps([bar.signs for bar in bars])
        self._passes = _passes(signs)
        self._departures = _coda_departures(signs)
        self._targets = [(at, *target) for at, sign in enumerate(signs) for target in sign.targets.items()]
        self._repeat_from, self._pass = 0, 1
        self._jumped_from = -1
        self._movements = _Movements(bars)
        self._unmarked_fine: int | None = None
        self._after_fine = len(bars)

    def enter(self, at: int) -> bool:
        """False for a bar under an ending that this pass skips."""
        sign, before = self._signs[at], self._signs[max(at - 1, 0)]
        new_section = sign.section and not self._signs[self._repeat_from].opens_repeat
        fresh = sign.opens_repeat or (not sign.ending and (before.ending or before.times or new_section))
        if fresh and at != self._repeat_from:
            self._repeat_from, self._pass = at, 1
        if AFTER_JUMP in self._passes[at] and self._jumped_from >= 0:
            return AFTER_JUMP in sign.ending
        this_pass = max(self._passes[at]) if at <= self._jumped_from else self._pass
        return not sign.ending or this_pass in sign.ending

    def leave(self, at: int) -> int:
        """The next bar, which is past the last at a Fine."""
        sign = self._signs[at]
        if at <= self._jumped_from:
            if "fine" in sign.jumps or at == self._unmarked_fine:
                self._repeat_from, self._pass = self._after_fine, 1
                return self._after_fine
            if at in self._departures:
                return self._go_to(at, "coda", sign.jumps.get("to coda", ""))
        elif sign.times and self._pass < (max(self._passes[at]) if sign.ending else sign.times):
            self._pass += 1
            return self._repeat_from
        elif "da capo" in sign.jumps or "dal segno" in sign.jumps:
            self._jumped_from, self._unmarked_fine, self._after_fine = at, None, len(self._signs)
            if "da capo" not in sign.jumps:
                return self._go_to(at, "segno", sign.jumps["dal segno"])
            goal, self._unmarked_fine, goes_on = self._movements.da_capo(at, sign.jumps["da capo"])
            self._after_fine = at + 1 if goes_on else self._after_fine
            return goal
        return at + 1

    def _go_to(self, at: int, kind: Target, name: str) -> int:
        """The sign of that name, or else the first segno behind or the last coda ahead."""
        ahead = kind == "coda"
        found = [
            (bar, label) for bar, target, label in self._targets if target == kind and (bar > at) == ahead
        ]
        if not found:
            cause = f"this jump has no {kind} sign to go to, so it is not taken"
            self._report.warn("jump", cause, self._bars[at].place)
            return at + 1
        goal = next((bar for bar, label in found if name and label == name), found[-1 if ahead else 0][0])
        self._repeat_from, self._pass = goal, 1
        return goal


def _with_late_jumps(signs: list[Signs]) -> list[Signs]:
    """Long words such as "Menuetto da capo" start a bar before the closing repeat that they belong to."""
    for at in reversed(range(len(signs) - 1)):
        sign, following = signs[at : at + 2]
        closes = following.times and not (following.opens_repeat or following.targets or following.jumps)
        if closes and not sign.times and sign.ending == following.ending and "da capo" in sign.jumps:
            signs[at : at + 2] = replace(sign, jumps={}), replace(following, jumps=sign.jumps)
    return signs


def _passes(signs: Sequence[Signs]) -> list[set[int]]:
    """For each bar under an ending, all the passes of its row of endings. A lone ending implies one more."""
    rows: list[list[Signs]] = []
    for before, sign in zip([None, *signs], signs, strict=False):
        continues = before and before.ending and sign.ending and not sign.opens_repeat
        if continues and (sign.ending == rows[-1][-1].ending or sign.ending != rows[-1][0].ending):
            rows[-1].append(sign)
        else:
            rows.append([sign])
    passes = []
    for row in rows:
        endings = {sign.ending for sign in row}
        named = {0}.union(*endings)
        is_lone = len(endings) == 1 and any(sign.times for sign in row)
        passes += [named | {max(named) + is_lone}] * len(row)
    return passes


def _coda_departures(signs: Sequence[Signs]) -> set[int]:
    """The bars marked "to coda" or, failing that, the bar before the first of two coda signs."""
    codas = [at for at, sign in enumerate(signs) if "coda" in sign.targets]
    marked = {at for at, sign in enumerate(signs) if "to coda" in sign.jumps}
    return marked or ({codas[0] - 1} if len(codas) > 1 else set())


class _Movements:
    """What a da capo plays in a piece of several sections, such as a minuet and its trio."""

    def __init__(self, bars: Sequence[WrittenBar]) -> None:
        self._bars = bars
        self._exits = [at for at, bar in enumerate(bars) if bar.signs.jumps.keys() & {"fine", "to coda"}]
        self._repeats = [at for at, bar in enumerate(bars) if bar.signs.times]
        self._headings: dict[str, list[int]] = {}
        for at, bar in enumerate(bars):
            for offset, words in sorted(bar.words):
                if not words.islower() and not jump_in(words) and (name := section_name(words)):
                    self._headings.setdefault(name, []).append(at + (offset >= bar.length > 0))

    def da_capo(self, at: int, name: str) -> tuple[int, int | None, bool]:
        """From the heading that the jump names, or else from the top, up to the trio.

        Gives its first bar, the bar that ends it if no Fine does, and whether the bar after the jump is next.
        """
        first = self._heading(name, at)
        trio = self._heading("trio", at)
        if trio <= first:
            trio = self._after_strains(first, at) if name else first
        has_exit = bool(_between(self._exits, first, at))
        last = trio - 1 if trio > first and not has_exit else None
        return first, last, trio > first or name in self._headings

    def _heading(self, name: str, at: int) -> int:
        bars = self._headings.get(name, [])
        count = bisect_right(bars, at)
        return bars[count - 1] if count else 0

    def _after_strains(self, first: int, at: int) -> int:
        """Where a trio with no heading starts, or `first` if the repeats do not show one."""
        repeats = _between(self._repeats, first, at)
        if len(repeats) != 2 * _STRAINS:
            return first
        trio = repeats[_STRAINS - 1] + 1
        while self._bars[trio].signs.ending and trio < repeats[_STRAINS]:
            trio += 1
        return trio


def _between(bars: Sequence[int], first: int, last: int) -> Sequence[int]:
    return bars[bisect_left(bars, first) : bisect_right(bars, last)]
