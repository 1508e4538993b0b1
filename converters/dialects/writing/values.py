"""Spells a length as PLAY's note values, such as `4.` then `16`."""

from fractions import Fraction
from functools import cache, lru_cache

from converters.dialects.core.play import LENGTHS

_USUAL = (1, 2, 4, 8, 16, 32, 64, 3, 6, 12, 24, 48)
UNITS = 96  # A beat has this many units, so every usual value is a whole number, even with a dot.
_LONGEST_SUM = 8  # This is in beats.
_MOST_DOTS = 3
Spelling = tuple[str, ...]


def _beats(value: int, dots: int) -> Fraction:
    return Fraction(4, value) * Fraction(3, 2) ** dots


@cache
def _singles() -> dict[Fraction, str]:
    """Each length that one value can spell, with the fewest dots."""
    values = range(LENGTHS[0], LENGTHS[1] + 1)
    return {
        _beats(value, dots): f"{value}{'.' * dots}" for dots in range(_MOST_DOTS, -1, -1) for value in values
    }


@cache
def _sums() -> dict[int, Spelling]:
    """The shortest sum of usual values for each number of units. Triplet values are the last resort."""
    pieces = [(_beats(value, dots), 3 if value % 3 == 0 else 2) for value in _USUAL for dots in (0, 1)]
    steps = [(int(beats * UNITS), cost) for beats, cost in pieces]
    best: dict[int, tuple[int, tuple[int, ...]]] = {0: (0, ())}
    for units in range(1, _LONGEST_SUM * UNITS + 1):
        ways = [(best[units - size], size, cost) for size, cost in steps if units - size in best]
        if ways:
            (spent, sizes), size, cost = min(ways, key=lambda way: way[0][0] + way[2])
            best[units] = spent + cost, tuple(sorted((*sizes, size), reverse=True))
    names = {size: _singles()[Fraction(size, UNITS)] for size, _ in steps}
    return {units: tuple(names[size] for size in sizes) for units, (_, sizes) in best.items()}


@cache
def usual_values() -> dict[int, str]:
    """The usual note values, by their lengths in units. No value has more than one dot."""
    return {units: values[0] for units, values in _sums().items() if len(values) == 1}


def usual_sum(units: int) -> Spelling | None:
    wholes = max(units // (4 * UNITS) - 1, 0)
    rest = _sums().get(units - 4 * UNITS * wholes)
    return rest if rest is None else ("1",) * wholes + rest


def single(length: Fraction) -> str | None:
    return _singles().get(length)


@lru_cache(maxsize=4096)
def spell(length: Fraction) -> Spelling | None:
    """Values that add up to exactly this many beats, or None if there are none."""
    if length > _LONGEST_SUM:
        wholes = int((length - 4) // 4)
        rest = spell(length - 4 * wholes)
        return rest and ("1",) * wholes + rest
    value, units = single(length), length * UNITS
    if value and ".." not in value:  # Other dialects would misread two dots.
        return (value,)
    if units.denominator == 1 and int(units) in _sums():
        return _sums()[int(units)]
    pairs = ((first, second) for beats, first in _singles().items() if (second := single(length - beats)))
    return (value,) if value else min(pairs, key=lambda pair: len("".join(pair)), default=None)
