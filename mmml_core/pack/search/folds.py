"""Folds, the calls and loops that stand for spans of the tape, and the best choice among them."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from operator import itemgetter
from typing import NamedTuple

from mmml_core.pack.unroll.tape import Tape

LOOP = -1
START, END, SAVING, MACRO = map(itemgetter, range(4))


class Fold(NamedTuple):
    """A call of `macro`, or a LOOP. `sets` is the state that it sets for its own first note."""

    start: int
    end: int
    saving: int
    macro: int
    sets: int
    body: Parse | None = None
    echo: int = 0

    def shifted(self, shift: int) -> Fold:
        return Fold(self[0] + shift, self[1] + shift, *self[2:])


class Parse(NamedTuple):
    """Folds in order. `calls` lists the macro of every call that is written, inside loops too.

    `sets` is that of the fold that holds the first note.
    """

    start: int
    end: int
    saving: int
    folds: tuple[Fold, ...]
    calls: tuple[int, ...]
    sets: int


def best_parse(tape: Tape, low: int, high: int, options: list[Fold]) -> Parse:
    """The options, given in order of start, that do not overlap and save most.

    This is weighted interval scheduling. It works back from the end, and keeps each place from which
    more can be saved than from any later one.
    """
    places, savings = [-high], [0]
    chosen: list[Fold | None] = [None]
    links = [0]
    best = 0
    for option in reversed(options):
        link = bisect_right(places, -option[1]) - 1
        saving = savings[link] + option[2]
        if saving > best:
            best = saving
            places.append(-option[0])
            savings.append(saving)
            chosen.append(option)
            links.append(link)
    folds, link = [], len(links) - 1
    while fold := chosen[link]:
        folds.append(fold)
        link = links[link]
    sets = folds[0].sets if folds and folds[0].start <= tape.next_note[low] else 0
    return Parse(low, high, best, tuple(folds), calls_in(folds), sets)


def within(calls: list[Fold], low: int, high: int) -> list[Fold]:
    """Those of `calls`, which are in order of start, that lie inside a span."""
    nearby = calls[bisect_left(calls, low, key=START) : bisect_left(calls, high, key=START)]
    return [call for call in nearby if call[1] <= high]


def calls_in(folds: Sequence[Fold]) -> tuple[int, ...]:
    macros: list[int] = []
    for fold in folds:
        if fold.body:
            macros += fold.body.calls
        else:
            macros.append(fold.macro)
    return tuple(macros)
