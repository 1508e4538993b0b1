"""A BASIC program, compiled to a flat list of instructions with expressions in postfix order."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, Literal, NamedTuple

from converters.dialects.basic.values import Value


class Step(NamedTuple):
    """Takes `arity` values off the stack and puts one on. `operand` is a value, a name or a function."""

    action: Literal["constant", "variable", "element", "array", "pointer", "apply", "ask", "call"]
    operand: Any
    arity: int = 0


Expression = tuple[Step, ...]


class Reference(NamedTuple):
    """A variable, or with indices an array's element."""

    name: str
    indices: tuple[Expression, ...] = ()

    def steps(self, action: Literal["element", "pointer"] = "element") -> Expression:
        if action == "element" and not self.indices:
            return (Step("variable", self.name),)
        return (*chain(*self.indices), Step(action, self.name, len(self.indices)))


Kind = Literal[
    "let", "dim", "read", "restore", "clear",
    "jump", "unless", "for", "next", "gosub", "return", "call", "leave", "end",
    "perform", "sleep", "on_error", "on_play", "resume", "raise", "unreadable", "skipped",
]  # fmt: skip


@dataclass(frozen=True, slots=True)
class Instruction:
    """`targets` are the variables that it sets, and `label` is where it may go.

    `text` is the statement to "perform", or the message of an instruction that has one.
    """

    kind: Kind
    offset: int
    line: int
    expressions: tuple[Expression, ...] = ()
    targets: tuple[Reference, ...] = ()
    label: str = ""
    text: str = ""

    def steps(self) -> Iterator[Step]:
        indices = (index for target in self.targets for index in target.indices)
        return (step for expression in (*self.expressions, *indices) for step in expression)


@dataclass
class Procedure:
    """A SUB, a FUNCTION or a DEF FN. Its name is also the label of its first instruction."""

    name: str
    result: str = ""
    parameters: list[str] = field(default_factory=list)
    variables: set[str] = field(default_factory=set)
    """Its own variables and arrays, which each call starts afresh."""


@dataclass
class Compiled:
    instructions: list[Instruction] = field(default_factory=list)
    labels: dict[str, int] = field(default_factory=dict)
    procedures: dict[str, Procedure] = field(default_factory=dict)
    data: list[str] = field(default_factory=list)
    data_labels: dict[str, int] = field(default_factory=dict)
    """How many DATA items come before each line."""


def constant(value: Value) -> Expression:
    return (Step("constant", value),)
