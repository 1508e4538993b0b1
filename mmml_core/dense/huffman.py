"""Canonical Huffman codes for symbols of one byte."""

from collections.abc import Mapping
from heapq import heapify, heappop, heappush


def code_lengths(counts: Mapping[int, int]) -> dict[int, int]:
    """In bits. A lone symbol takes one, since the player always reads a bit."""
    lengths = dict.fromkeys(counts, int(len(counts) == 1))
    trees = [(count, len(counts), [symbol]) for symbol, count in counts.items()]
    heapify(trees)
    while len(trees) > 1:
        one, other = heappop(trees), heappop(trees)
        for symbol in (symbols := one[2] + other[2]):
            lengths[symbol] += 1
        heappush(trees, (one[0] + other[0], len(counts) + len(symbols), symbols))  # Ties keep it shallow.
    return lengths


def table(lengths: Mapping[int, int]) -> bytes:
    """For each length from one bit up: the number of symbols, and then those symbols."""
    return b"".join(bytes([len(symbols), *symbols]) for symbols in _by_length(lengths))


def codes(lengths: Mapping[int, int]) -> dict[int, str]:
    """Each symbol's bits, as text."""
    found, code = {}, 0
    for length, symbols in enumerate(_by_length(lengths), 1):
        code *= 2
        for symbol in symbols:
            found[symbol] = f"{code:0{length}b}"
            code += 1
    return found


def _by_length(lengths: Mapping[int, int]) -> list[list[int]]:
    groups: list[list[int]] = [[] for _ in range(max(lengths.values(), default=0))]
    for symbol in sorted(lengths):
        groups[lengths[symbol] - 1].append(symbol)
    return groups
