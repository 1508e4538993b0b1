"""How a number of ticks is written with the lengths that μMML has."""

from functools import cache, lru_cache
from typing import NamedTuple

from mmml_core.forms.opcodes import LENGTHS, MAX_LOOP_COUNT, OPCODES, Op

PIECES = tuple(sorted((ticks for ticks in LENGTHS if ticks), reverse=True))
WHOLE = PIECES[0]
SLIVER = 4
"""A note in pieces, one of them this many ticks or fewer, is hard to read."""
LOOP_BYTES = OPCODES[Op.LOOP].size + OPCODES[Op.END_LOOP].size


class Held(NamedTuple):
    """A length written as a loop that plays one `piece` `passes` times, and then `remainder` ticks."""

    size: int
    passes: int
    piece: int
    remainder: int


def split(ticks: int) -> tuple[int, ...]:
    """The fewest lengths that add up to `ticks`, longest first, and with no sliver if that can be."""
    wholes = max(ticks // WHOLE - 1, 0)
    return (WHOLE,) * wholes + _split_short(ticks - wholes * WHOLE)


@cache
def pieces(ticks: int) -> int:
    """The bytes that a note or rest of this length takes."""
    return len(split(ticks))


@cache
def _split_short(ticks: int) -> tuple[int, ...]:
    if not ticks:
        return ()
    ways = ((piece, *_split_short(ticks - piece)) for piece in PIECES if piece <= ticks)
    return tuple(sorted(min(ways, key=lambda way: (len(way), min(way) <= SLIVER)), reverse=True))


@lru_cache(maxsize=1 << 14)
def hold(ticks: int) -> Held:
    """The shortest way to write a rest or a held note. It has no passes if no loop pays."""
    best = Held(len(split(ticks)), 0, 0, ticks)
    if best.size <= LOOP_BYTES + 1:
        return best
    for piece in PIECES:
        most = ticks // piece
        for count in (most, most - 1, MAX_LOOP_COUNT):
            remainder = ticks - count * piece
            if 2 <= count <= most and remainder < best.size * WHOLE:
                size = 1 + loops_size(count, 1) + len(split(remainder))
                if size < best.size:
                    best = Held(size, count, piece, remainder)
    return best


@lru_cache(maxsize=1 << 12)
def factor(count: int) -> tuple[int, int, int]:
    """Splits a count that is too high for one loop into outer × inner + the least remainder."""
    inner = min(range(MAX_LOOP_COUNT, 1, -1), key=lambda n: (count // n > MAX_LOOP_COUNT, count % n))
    return count // inner, inner, count % inner


def loops_size(count: int, body_size: int) -> int:
    """The bytes that it takes to play a body `passes` times, beyond writing it once."""
    if count <= MAX_LOOP_COUNT:
        return LOOP_BYTES if count > 1 else 0
    outer, _, left_over = factor(count)
    size = LOOP_BYTES + loops_size(outer, body_size + LOOP_BYTES)
    return size + (body_size + loops_size(left_over, body_size) if left_over else 0)
