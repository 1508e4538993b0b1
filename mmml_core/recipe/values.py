"""Reads the values of choices that people write as text."""

import codecs
import math
import re
from fractions import Fraction
from numbers import Real

from mmml_core.machine.chips import CLOCKS

BarRange = tuple[int, int | None]
"""The first bar and the last. None is the last bar of the song."""


def parse_bars(text: str) -> BarRange | None:
    """Reads `9`, `9-24`, `9-` or `-24`."""
    match = re.fullmatch(r"([0-9]{0,6})(-?)([0-9]{0,6})", text)
    if not match or not (match[1] or match[3]) or (match[3] and not match[2]):
        return None
    first = int(match[1] or 0)
    last = int(match[3]) if match[3] else None if match[2] else first
    return (first, last) if last is None or first <= last else None


def parse_encoding(name: str) -> str | None:
    try:
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        return None


def parse_tempo(text: str) -> tuple[Fraction, bool] | None:
    """Reads `150`, `150 BPM` or `90%`: the number, and whether it is a percentage."""
    match = re.fullmatch(r"([0-9]{1,4}(?:\.[0-9]{1,20})?) ?(%|bpm)?", text.strip().lower())
    return (Fraction(match[1]).limit_denominator(1000), match[2] == "%") if match else None


def checked_tempo(value: object) -> str | float:
    kept = value if isinstance(value, str | int) else float(value) if isinstance(value, Real) else ""
    found = parse_tempo(str(kept))
    if not (found and 10 <= found[0] <= 1000):
        raise ValueError(f"cannot be {value!r}; give 10 to 1000 BPM, or a share such as 90%")
    return kept


def clock_hertz(value: object) -> int:
    """Takes a number, or a rate as data sheets and makefiles write it: 8,000,000, 8e6, 8.2MHz, 8000000UL."""
    if isinstance(value, Real):
        hertz = float(value)
    elif match := re.fullmatch(
        r"([0-9]{1,9}(?:\.[0-9]{1,9})?(?:e[0-9])?)([km]?)(?:hz|u?l)?",
        re.sub(r"[_ ]|,(?=[0-9]{3}\b)", "", str(value).lower()),
    ):
        hertz = float(match[1]) * {"": 1, "k": 1_000, "m": 1_000_000}[match[2]]
    else:
        raise ValueError(f"cannot be {value!r}; write it like 8000000 or 8.2MHz")
    if not math.isfinite(hertz) or round(hertz) not in CLOCKS:
        raise ValueError(
            f"takes the chip's rate in hertz, from {CLOCKS[0]} to {CLOCKS[-1]}; "
            "the player undoes a new chip's division by 8, so such a chip runs at 8000000"
        )
    return round(hertz)
