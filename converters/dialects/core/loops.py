"""Plays out `[ ... : ... ]n` loops and macros, once it is known that they are not too many."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import ClassVar

from converters.dialects.core.scanner import Command, Scanner, ignored, number
from converters.dialects.core.source import Source
from mmml_core.messages.limits import NESTING, NOTES


@dataclass
class Passage:
    """Commands and inner passages. The last pass stops at `exit`.

    `commands` and `notes` count all passes, and `depth` how far passages nest within it.
    """

    offset: int
    items: list[Command | Passage] = field(default_factory=list)
    passes: int = 1
    is_endless: bool = False
    exit: int | None = None
    commands: int = 0
    notes: int = 0
    depth: int = 0

    def __iter__(self) -> Iterator[Command]:
        for remaining in range(self.passes, 0, -1):
            for item in self.items if remaining > 1 else self.items[: self.exit]:
                if isinstance(item, Passage):
                    yield from item
                else:
                    yield item


class LoopingScanner(Scanner):
    """For dialects with loops. `fold` acts on the three loop commands, so they never run.

    The command that plays a note must be named `_note`, for notes to be counted ahead.
    """

    PASSES: ClassVar[int] = 2
    """Of a loop that gives no number. 0 is for ever."""

    open_loop = ignored(r"\[")
    _close_loop = ignored(r"\] *(\d*)")
    _leave_loop = ignored(r":")

    def fold(self, items: Iterable[Command | Passage], offset: int) -> Passage:
        nest, notes = [Passage(offset)], 0
        for item in items:
            if isinstance(item, Passage) or item[0] not in _LOOP_COMMANDS:
                nest[-1].items.append(item)
                notes += not isinstance(item, Passage) and _notes(item)
                if notes > NOTES.most:
                    raise NOTES.exceeded()
            elif item[0] is LoopingScanner.open_loop:
                self.source.check(NESTING, len(nest), item[2])
                nest.append(Passage(item[2]))
            elif len(nest) == 1:
                self.source.error("mml-syntax", "this is outside any loop; open one with [", item[2])
            elif item[0] is LoopingScanner._leave_loop:
                nest[-1].exit = len(nest[-1].items) if nest[-1].exit is None else nest[-1].exit
            else:
                loop = nest.pop()
                loop.passes = number(item[1][0], self.PASSES)
                if not loop.passes:
                    self.source.warn("mml-endless", "this loop never ends; it was read once", item[2])
                    loop.passes, loop.is_endless = 1, True
                nest[-1].items.append(self._measured(loop))
        for loop in nest[1:]:
            self.source.error("mml-syntax", "this loop is never closed; add ]", loop.offset)
        return self._measured(nest[0])

    def _measured(self, passage: Passage) -> Passage:
        inner = [item for item in passage.items if isinstance(item, Passage)]
        passage.depth = max((item.depth + 1 for item in inner), default=0)
        self.source.check(NESTING, passage.depth, passage.offset)
        passage.commands = passage.passes + _total(passage, _commands)
        passage.notes = _total(passage, _notes)
        return passage


_LOOP_COMMANDS = (LoopingScanner.open_loop, LoopingScanner._close_loop, LoopingScanner._leave_loop)


def _total(passage: Passage, count: Callable[[Command | Passage], int]) -> int:
    counts = [count(item) for item in passage.items]
    return sum(counts) * (passage.passes - 1) + sum(counts[: passage.exit])


def _commands(item: Command | Passage) -> int:
    """A long command, such as a note with many ties, counts as several."""
    return item.commands if isinstance(item, Passage) else 1 + sum(map(len, item[1]))


def _notes(item: Command | Passage) -> int:
    return item.notes if isinstance(item, Passage) else getattr(item[0], "__name__", "") == "_note"


def admit(passages: list[Passage], source: Source) -> None:
    """Refuses passages that would pass a limit, before any time is spent on playing them."""
    notes = 0
    for passage in passages:
        inner = (item for item in passage.items if isinstance(item, Passage))
        largest = max(inner, key=lambda item: item.commands, default=passage)
        source.expand(passage.commands, largest.offset)
        notes += passage.notes
        source.check(NOTES, notes, largest.offset)
