"""Ideas for macros that come from the present solution: its loops, and small edits."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from mmml_core.pack.search.folds import END, START, Fold
from mmml_core.pack.search.macros import Macro, Outline
from mmml_core.pack.search.solution import Solution
from mmml_core.pack.unroll.costs import CALL_BYTES, OCTAVE, VOLUME, macro_profit
from mmml_core.pack.unroll.tape import Tape

Cuts = tuple[tuple[int, int], ...]
"""The spans that new calls take out of an old one, counted from its start."""


def loop_bodies(solution: Solution) -> list[Outline]:
    """Offers one pass of each loop as a macro, since other loops may share it from another starting point."""
    offsets = solution.tape.offsets
    pending = [*solution.folds, *(fold for parse in solution.parses for fold in parse.folds)]
    outlines: dict[Outline, None] = {}
    while pending:
        if body := pending.pop().body:
            pending += body.folds
            if offsets[body.end] - offsets[body.start] - body.saving > CALL_BYTES + 1:
                outlines[Outline(body.start, body.end)] = None
    return list(outlines)


def edits(tape: Tape, macro: Macro, calls: list[Fold]) -> Iterator[Outline]:
    """Offers the macro one event shorter or longer at either end, or with more or less of the state set."""
    start, end, sets = macro.outline
    yield Outline(start + 1, end, sets)
    yield Outline(start, end - 1, sets)
    for call in _typical(tape, calls, [call.start - 1 for call in calls]):
        yield Outline(call.start - 1, call.end, sets)
    for call in _typical(tape, calls, [call.end for call in calls]):
        yield Outline(call.start, call.end + 1, sets)
    for bit in (OCTAVE, VOLUME):
        if sets & bit:
            yield Outline(start, end, sets ^ bit)
        elif len(paying := [call for call in calls if tape.changes[tape.next_note[call.start]] & bit]) > 1:
            yield Outline(start, end, sets | bit)
            if tape.exact[paying[0].start] != tape.exact[start]:
                yield Outline(paying[0].start, paying[0].end, sets | bit)


def _typical(tape: Tape, calls: list[Fold], neighbours: list[int]) -> list[Fold]:
    """If most calls have the same note beside them, picks those with its shortest and its middle length."""
    groups: dict[object, list[tuple[int, Fold]]] = defaultdict(list)
    for call, at in zip(calls, neighbours, strict=True):
        groups[tape.events[at][:2]].append((tape.events[at].ticks, call))
    group = max(groups.values(), key=len, default=[])
    if len(group) < max(2, len(calls) / 2):
        return []
    group.sort()
    return list(dict([group[len(group) // 2], group[0]]).values())


def displaced(solution: Solution, new: Macro, calls: list[Fold]) -> tuple[list[Macro], list[Outline]]:
    """The macros that new calls would ruin or cut through, and the pieces of them that are worth keeping."""
    cuts: dict[int, dict[int, Cuts]] = defaultdict(dict)
    folds = solution.folds
    for start, end, *_ in calls:
        crossed = folds[bisect_right(folds, start, key=END) : bisect_left(folds, end, key=START)]
        for at, old in _calls_crossing(solution, crossed, 0, start, end):
            cut = (max(start - at, 0), min(end - at, old.end - old.start))
            cuts[old.macro][at] = (*cuts[old.macro].get(at, ()), cut)
    cuts.pop(new.number, None)
    macros, pieces = [], []
    for number, places in cuts.items():
        macro, uses = solution.macros[number], solution.uses[number]
        ruined = macro_profit(macro.size, uses - len(places)) <= 0
        usual, count = Counter(places.values()).most_common(1)[0]
        left = list(_pieces(solution.tape, macro.outline, usual, uses)) if ruined or 2 * count > uses else []
        if ruined or left:
            macros.append(macro)
            pieces += left
    return macros, pieces


def _calls_crossing(
    solution: Solution, folds: Sequence[Fold], shift: int, low: int, high: int
) -> Iterator[tuple[int, Fold]]:
    for fold in folds:
        if fold.start + shift < high and fold.end + shift > low:
            if body := fold.body:
                shown = solution.shown_pass(fold.start + shift, body.end - body.start)
                yield from _calls_crossing(solution, body.folds, shown - body.start, low, high)
            else:
                yield fold.start + shift, fold


def _pieces(tape: Tape, outline: Outline, cuts: Cuts, uses: int) -> Iterator[Outline]:
    start, sets = outline.start, outline.sets
    for low, high in (*cuts, (outline.end - outline.start, 0)):
        end = outline.start + low
        if start < end and macro_profit(tape.offsets[end] - tape.offsets[start], uses) > 0:
            yield Outline(start, end, sets)
        start = outline.start + high
        sets = tape.changes[tape.next_note[start]]
