"""Reads the dense form back, step for step as firmware/avr/dense/ does."""

from __future__ import annotations

from struct import unpack_from
from typing import NamedTuple

from mmml_core.dense.encoding import BIT_WIDTH, DenseSong
from mmml_core.dense.tokens import ENDLESS, FIRST_CALL, NOTE, Track, has_operand, ticks_of, token

_NOTE_CYCLES, _CALL_CYCLES, _OTHER_CYCLES, _BIT_CYCLES = 230, 200, 110, 16
"""A little over what the player's code takes. A test holds them against the simulator."""


class Reading(NamedTuple):
    """`cycles` is the player's work at each token that takes time, since the last; and then for looping."""

    track: Track
    cycles: list[int]
    depth: int


class _Item(NamedTuple):
    """A token, or else a call of `length` tokens. Addresses are of bits."""

    token: str
    end: int
    cycles: int
    takes_time: bool = False
    target: int = 0
    length: int = 0


def decode(song: DenseSong, token_counts: list[int | None]) -> list[Reading]:
    """Each channel up to its loop, or for so many tokens if it has none."""
    data = song.placed_at(0)
    reader = _Reader(data, song.table_offsets)
    starts = unpack_from(f"<{len(token_counts)}H", data)
    return [_follow(reader, 8 * start, count) for start, count in zip(starts, token_counts, strict=True)]


def _follow(items: _Reader, at: int, count: int | None) -> Reading:
    tokens: list[str] = []
    cycles: list[int] = []
    frames: list[tuple[int, int]] = []
    places: dict[int, int] = {}
    left, work, depth = ENDLESS, 0, 0
    while len(tokens) != count:
        if not frames:
            left, places[at] = ENDLESS, len(tokens)
        found, at, spent, takes_time, target, called = items[at]
        work += spent
        if found:
            tokens.append(found)
            cycles.append(work if takes_time else 0)
            work, left = 0 if takes_time else work, left - 1
            if not left:
                at, left = frames.pop()
        elif called > ENDLESS:
            return Reading(Track("".join(tokens), places[target]), [*cycles, work], depth)
        else:
            if called < left:
                frames.append((at, left - called))
                left, depth = called, max(depth, len(frames))
            at = target
    return Reading(Track("".join(tokens), None), [*cycles, 0], depth)


class _Reader(dict[int, _Item]):
    """What stands at each address, read when first asked for."""

    def __init__(self, data: bytes, tables: list[int]) -> None:
        self._data, (self._heads, self._operands, self._distances) = data, tables
        self._bits = f"{int.from_bytes(data, 'big'):0{8 * len(data)}b}"
        self._at = 0

    def __missing__(self, start: int) -> _Item:
        self._at = start
        head = self._symbol(self._heads)
        if FIRST_CALL <= head < NOTE:
            byte = (self._at + 7) // 8 + 1
            byte -= self._number(self._symbol(self._distances))
            bit = -self._number(BIT_WIDTH) % 8
            count = self._number(head - FIRST_CALL)
            cycles = _CALL_CYCLES + _BIT_CYCLES * (self._at - start + bit)
            item = _Item("", self._at, cycles, False, 8 * byte + bit, count)
        else:
            found = token(head, self._symbol(self._operands) if has_operand(head) else 0)
            cycles = (_NOTE_CYCLES if ticks_of(found) else _OTHER_CYCLES) + _BIT_CYCLES * (self._at - start)
            item = _Item(found, self._at, cycles, ticks_of(found) > 0)
        self[start] = item
        return item

    def _symbol(self, table: int) -> int:
        data, bits, at, code = self._data, self._bits, self._at, 0
        while code >= 0:
            code = 2 * code + (bits[at] == "1") - data[table]
            table += data[table] + 1
            at += 1
        self._at = at
        return data[table + code]

    def _number(self, width: int) -> int:
        self._at += width
        return (2 << width) - int("0" + self._bits[self._at - width : self._at], 2)
