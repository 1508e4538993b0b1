"""Reads the metres that a file states as it means them, such as a short first bar for a pickup."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from mmml_core.forms.score import Metre, Score

_UNITS = (1, 2, 4, 8, 16, 32, 64)


def opening_pickup(metres: Sequence[Metre]) -> tuple[tuple[Metre, ...], Fraction]:
    """The metres and the pickup. MIDI has no pickups, so files open with one short bar of its own metre."""
    if len(metres) > 1:
        first, second = metres[:2]
        if not first.start and second.start <= first.bar_length and second.start < second.bar_length:
            return (second._replace(start=Fraction(0)), *metres[2:]), second.start
    return tuple(metres), Fraction(0)


def with_usable_metres(score: Score) -> Score:
    """Sequencers write one beat to the bar when they do not know the metre."""
    metres = [metre for metre in score.metres if metre.denominator in _UNITS]
    if metres and all(metre.numerator == 1 for metre in metres):
        return replace(score, metres=(), barring="stated" if score.barring == "assumed" else score.barring)
    usable, pickup = (tuple(metres), score.pickup) if score.pickup else opening_pickup(metres)
    return replace(score, metres=usable, pickup=pickup)
