"""Note values in whole ticks."""

from math import lcm

FINE = lcm(*range(1, 256)) * lcm(*range(1, 65)) * 2**12 * 10**6
"""Ticks to the beat, for dialects with no tick of their own. Every length that they allow, at every
tempo, is a whole number of these: times stay exact, sums are quick, and no denominator can grow."""
WHOLE = 4 * FINE
_MOST_DOTS = 64  # More dots change nothing, or pass the duration limit.


def dotted(ticks: int, dots: int) -> int:
    """Each dot adds half of the last addition, as in notation: two dots make 7/4."""
    if not dots:
        return ticks
    return sum(ticks >> dot for dot in range(min(dots, _MOST_DOTS) + 1))


def compounded(ticks: int, dots: int) -> int:
    """Each dot multiplies by 3/2, as in PLAY: two dots make 9/4."""
    for _ in range(min(dots, _MOST_DOTS)):
        ticks = ticks * 3 // 2
    return ticks
