"""BASIC's values and its run-time errors."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import floor

from converters.dialects.core.source import Source

FIRST_POINTER = 0xF0000
POINTER = "[\U000f0000-\U0010ffff]"
"""VARPTR$ gives one private-use character, which stands for the variable."""
ILLEGAL_CALL, TYPE_MISMATCH = 5, 13
_SINGLE = struct.Struct("f")
_STRING_COST = 16  # Starting a string takes as long as this many commands.


class BasicError(Exception):
    """What would stop the program, unless ON ERROR traps it. `code` is what ERR gives."""

    def __init__(self, code: int, text: str) -> None:
        super().__init__(text)
        self.code = code


class Halt(Exception):
    """The music has ended. `reason`, if any, is a warning."""

    def __init__(self, code: str = "", reason: str = "") -> None:
        super().__init__(reason)
        self.code = code
        self.reason = reason


class Quoted(str):
    """A string as it stands in the source, so that a fault in it can be pointed at."""

    offset: int

    @staticmethod
    def at(text: str, offset: int) -> Quoted:
        quoted = Quoted(text)
        quoted.offset = offset
        return quoted


@dataclass(eq=False)
class Array:
    """`digest` sums up the elements, so that two states of a program can be compared quickly."""

    elements: dict[tuple[int, ...], Value] = field(default_factory=dict)
    bounds: tuple[int, int] = (0, 10)
    digest: int = 0

    def store(self, indices: tuple[int, ...], value: Value) -> None:
        if indices in self.elements:
            self.digest ^= hash(repr((indices, self.elements[indices])))
        self.digest ^= hash(repr((indices, value)))
        self.elements[indices] = value


Value = float | str | Array | None
"""None is unknown: it comes from the keyboard, a file or the hardware."""


def as_number(value: Value) -> float:
    if isinstance(value, float | int):
        return value
    raise BasicError(TYPE_MISMATCH, "a number is needed here, not a string")


def as_text(value: Value) -> str:
    if isinstance(value, str):
        return value
    raise BasicError(TYPE_MISMATCH, "a string is needed here, not a number")


def rounded(value: float) -> int:
    """Halves go away from zero."""
    return floor(value + 0.5) if value >= 0 else -floor(0.5 - value)


def stored(value: Value, name: str) -> Value:
    """The value as the variable holds it. The compiler's own variables, marked by ~, hold anything."""
    suffix = name[-1]
    if value is None or isinstance(value, Array) or "~" in name:
        return value
    if suffix == "$":
        return as_text(value)
    number = as_number(value)
    if suffix == "!":
        return float(_SINGLE.unpack(_SINGLE.pack(number))[0])
    return number if suffix == "#" else rounded(number)


def offsets_of(text: str, source: Source, statement: int) -> Sequence[int]:
    """Counts a string that is about to be played, and places it: in its quotes, or at the statement."""
    source.expand(len(text) + _STRING_COST, statement)
    if isinstance(text, Quoted):
        return range(text.offset, text.offset + len(text))
    return [statement] * len(text)
