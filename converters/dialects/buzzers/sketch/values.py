"""The values of a running sketch, and the arithmetic on them."""

import re
from collections.abc import Callable
from typing import Any, ClassVar

from converters.dialects.buzzers.note_names import MIDDLE_OCTAVE, named_pitch
from converters.dialects.core.scanner import number, pitch_of

Value = Any
"""A number, a list for an array or a struct, or None for what is unknown, such as an input or a library."""
NOTE_NAME = re.compile(r"(?i:note)_([A-Ga-g])([Ss]?)([BbFf]?)_?(\d?)")
_SOLFA = {"DO": "C", "RE": "D", "MI": "E", "FA": "F", "SOL": "G", "LA": "A", "SI": "B"}
SHORT_NOTE_NAME = re.compile(rf"(?i)(?:[A-Z]{{0,4}}_|N)?({'|'.join(_SOLFA)}|[A-G])(S?)([BF]?)([1-8])")
_LARGEST = 2**64
_SMALLEST_EXACT = 16


class Named(int):
    """A number that was written as a name such as NOTE_C4. `hertz` is that note's frequency."""

    hertz: float


class Milliseconds(float):
    """A reading of the clock, or a sum that was made with one."""

    IN_MILLISECONDS: ClassVar[float] = 1


class Microseconds(Milliseconds):
    IN_MILLISECONDS = 0.001


class Record(list[Value]):
    """A struct. `fields` gives the index of each field."""

    fields: dict[str, int]


def named(name: re.Match[str], defined: Value) -> Named:
    """The sketch's own number for a note may be missing, or may be a MIDI number or a period."""
    letter = _SOLFA.get(name[1].upper(), name[1])
    pitch = named_pitch(letter, "#" * len(name[2]) + "b" * len(name[3]), number(name[4], MIDDLE_OCTAVE))
    hertz = 440 * 2 ** ((pitch - 69) / 12)
    value = Named(round(defined if isinstance(defined, int | float) else hertz))
    value.hertz = int(value) if value > 0 and round(pitch_of(value) - pitch) % 12 == 0 else hertz
    return value


def known(function: Callable[..., Value], *arguments: Value) -> Value:
    """The result, which is unknown if an argument is, or if the sum makes no sense."""
    if None in arguments:
        return None
    try:
        value = function(*arguments)
        return value if isinstance(value, list) or -_LARGEST < value < _LARGEST else None
    except (TypeError, ValueError, ArithmeticError, LookupError, AttributeError):
        return None


def as_integer(value: Value) -> Value:
    """Small numbers are cut as in C. Large ones are mostly times, and stay exact so that beats do."""
    if type(value) is float and (abs(value) < _SMALLEST_EXACT or value.is_integer()):
        return int(value)
    return value


def as_float(value: Value) -> Value:
    return float(value) if type(value) is int else value


def divide(left: Value, right: Value) -> Value:
    return as_integer(left / right) if isinstance(left, int) and isinstance(right, int) else left / right


def add(left: Value, right: Value) -> Value:
    """A pointer into an array is the rest of the array."""
    if isinstance(left, list):
        return left[int(right) :]
    for operand in (left, right):
        if isinstance(operand, Milliseconds):
            return type(operand)(left + right)
    return left + right


def subtract(left: Value, right: Value) -> Value:
    return None if isinstance(left, list) else add(left, -right)


def text_length(text: list[Value]) -> int:
    return text.index(0) if 0 in text else len(text)
