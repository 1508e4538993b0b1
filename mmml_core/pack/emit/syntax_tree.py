"""A parse as a tree of notes, calls and loops, which is the order in which they are written."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from mmml_core.forms.program import Command
from mmml_core.pack.search.folds import Parse
from mmml_core.pack.search.macros import Macro
from mmml_core.pack.unroll.events import Event, Kind, remainder
from mmml_core.pack.unroll.tape import Tape


@dataclass(eq=False, slots=True)
class Leaf:
    """`before` and `after`, here and below, take the `o` and `v` commands that are placed later."""

    event: Event
    before: list[Command] = field(default_factory=list)


@dataclass(eq=False, slots=True)
class Block:
    """The body of a channel, a macro or a loop. `sets` is the state that a macro was parsed to set."""

    nodes: list[Node]
    count: int = 1
    sets: int = 0
    echo: Echo | None = None
    before: list[Command] = field(default_factory=list)
    after: list[Command] = field(default_factory=list)


class Echo(NamedTuple):
    """A loop opens its first pass on `first` and the others on `second`, which differ in `state`."""

    state: int
    first: Event
    second: Event


@dataclass(eq=False, slots=True)
class Call:
    """`first` and `last` are the notes as they sound in this call."""

    macro: Block
    first: Event
    last: Event
    before: list[Command] = field(default_factory=list)


Node = Leaf | Block | Call


class SyntaxTree:
    """`macros` are in the order of their first call."""

    def __init__(self, tape: Tape, parses: list[Parse], macros: Mapping[int, Macro]) -> None:
        self._tape, self._macros = tape, macros
        self._blocks: dict[int, Block] = {}
        self.channels = [Block(self._nodes(parse)) for parse in parses]
        self.macros = list(self._blocks.values())

    def _nodes(self, parse: Parse) -> list[Node]:
        events, at = self._tape.events, parse.start
        nodes: list[Node] = []
        for start, end, _, number, _, body, echo in parse.folds:
            nodes += map(Leaf, events[at:start])
            node: Node
            if body:
                period, note = body.end - body.start, self._tape.next_note[start]
                node = Block(self._nodes(body), (end - start) // period)
                if echo:
                    node.echo = Echo(echo, events[note], events[note + period])
            else:
                body = self._macros[number].body
                last = next(event for event in reversed(events[start:end]) if event.kind > Kind.COMMAND)
                node = Call(self._macro(number), events[self._tape.next_note[start]], last)
            nodes += _left_of(events[start], events[body.start])
            nodes.append(node)
            nodes += _left_of(events[end - 1], events[body.end - 1])
            at = end
        nodes += map(Leaf, events[at : parse.end])
        return nodes

    def _macro(self, number: int) -> Block:
        if number not in self._blocks:
            macro = self._macros[number]
            self._blocks[number] = Block(self._nodes(macro.body), sets=macro.outline.sets)
        return self._blocks[number]


def _left_of(event: Event, part: Event) -> list[Leaf]:
    return [Leaf(remainder(event, part.ticks))] if event.ticks > part.ticks else []
