"""Checks the values that a program gives for a song, and makes its numbers exact."""

import math
from collections.abc import Iterable
from difflib import get_close_matches
from fractions import Fraction
from numbers import Rational
from typing import Any, SupportsFloat, TypeVar

from mmml_core.messages import limits
from mmml_core.theory.instruments import INSTRUMENTS

_T = TypeVar("_T")
_SIMPLEST = 100
"""A float that is almost a fraction with a denominator up to this, as 1/3 is, stands for that fraction."""
_GRID = 384_000
"""Any other float is rounded to this part of a beat, which holds all usual MIDI ticks and three decimals."""
PROGRAMS = {name.casefold(): program for program, name in enumerate(INSTRUMENTS)}


def exact(value: Any) -> Fraction | None:
    """None for anything but a finite real number."""
    if isinstance(value, Rational) and not isinstance(value, bool) and int(value.denominator) < 2**64:
        return value if type(value) is Fraction else Fraction(int(value.numerator), int(value.denominator))
    try:
        number = math.nan if isinstance(value, str | bytes | bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return None
    if not math.isfinite(number):
        return None
    simple = Fraction(number).limit_denominator(_SIMPLEST)
    # The tolerance allows for 32-bit floats, and for sums of many floats.
    is_simple = abs(float(simple) - number) <= 1e-6 + 1e-7 * abs(number)
    return simple if is_simple else Fraction(round(Fraction(number) * _GRID), _GRID)


def whole(value: object) -> int | None:
    if type(value) is int:
        return value
    number = exact(value)
    return int(number) if number is not None and number.denominator == 1 else None


def program_of(instrument: str | int, part: str) -> int:
    program = PROGRAMS.get(instrument.casefold()) if isinstance(instrument, str) else whole(instrument)
    if program is None or program not in range(128):
        near = [name for name in INSTRUMENTS if str(instrument).casefold() in name.casefold()]
        example = (near or get_close_matches(str(instrument)[:40], INSTRUMENTS, 1) or ["Flute"])[0]
        advice = f"give a General MIDI name such as {example!r}, or a number from 0 to 127"
        raise ValueError(f"part {part!r}: there is no instrument {shown(instrument)}; {advice}")
    return program


def listed_up_to(items: Iterable[_T], kind: type[_T], label: str, limit: limits.Limit) -> list[_T]:
    """Stops at the limit, so that an endless generator ends in an error."""
    if not isinstance(items, Iterable):
        raise ValueError(f"{label}s must be a list of {kind.__name__}, not {shown(items)}")
    listed: list[_T] = []
    for number, item in enumerate(items, 1):
        if not isinstance(item, kind):
            raise ValueError(f"{label} {number} is {shown(item)}, not an mmconv.{kind.__name__}")
        limit.check(number)
        listed.append(item)
    return listed


def shown(value: object) -> str:
    return (str(value) if isinstance(value, SupportsFloat) else repr(value))[:80]
