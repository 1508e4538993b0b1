"""Finds the passages of a tape that are written more than once: the raw material for macros."""

import sys
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from mmml_core.pack.search.optimal_parse import Parser
from mmml_core.pack.unroll.tape import common_length


class Repeat(NamedTuple):
    """Its events i to j take about `tails[j] - heads[i]` bytes as the body of a macro."""

    length: int
    starts: list[int]
    heads: list[int]
    tails: list[int]


def repeats(parser: Parser, starts: Iterable[int], regions: Iterable[tuple[int, int]]) -> Iterator[Repeat]:
    """The repeats that open on a note at any of `starts`, and cannot grow without losing a place.

    This walks the suffix tree from its root. The first note may differ in octave and volume.
    """
    tape = parser.tape
    written, shapes, next_note = _walled(tape.written, regions), tape.shapes, tape.next_note
    notes = [at for at in starts if next_note[at] == at]
    before = {at: shapes[last] + written[last + 1 : at + 1] for last, at in pairwise(notes)}
    pending = [(1, group) for group in _groups(shapes, notes, 0)]
    while pending:
        length, group = pending.pop()
        first = group[0]
        parser.steps += 4 + len(group)
        lead = before.get(first)
        if all(before.get(at) == lead for at in group):
            continue
        groups = _groups(written, group, length)
        if len(groups) == 1 and len(groups[0]) == len(group):
            length += min(common_length(written, first + length, at + length) for at in group[1:])
            groups = _groups(written, group, length)
        if length > 1 and len(places := apart(group, length)) > 1:
            parser.steps += length // 4
            yield Repeat(length, places, *_offsets(parser, first, length))
        pending += [(length + 1, group) for group in groups]


def _walled(text: str, regions: Iterable[tuple[int, int]]) -> str:
    """The text with a letter of its own after each region, so that no repeat runs out of one."""
    letters = list(text)
    for count, (_, end) in enumerate(regions):
        letters[end] = chr(sys.maxunicode - count)
    return "".join(letters)


def apart(starts: list[int], length: int) -> list[int]:
    """The starts of the passages that do not overlap an earlier one."""
    kept = [starts[0]]
    for start in starts:
        if start >= kept[-1] + length:
            kept.append(start)
    return kept


def _groups(text: str, starts: list[int], offset: int) -> list[list[int]]:
    groups: dict[str, list[int]] = {}
    for start in starts:
        groups.setdefault(text[start + offset], []).append(start)
    return [group for group in groups.values() if len(group) > 1]


def _offsets(parser: Parser, start: int, length: int) -> tuple[list[int], list[int]]:
    """Cutting into a loop saves nothing until what is left of it is shorter written out."""
    parse, offsets = parser.parse_alike(start, start + length, []), parser.tape.offsets
    heads: list[int] = []
    tails: list[int] = []
    at, saved = parse.start, 0
    for loop in parse.folds:
        heads += [offset - saved for offset in offsets[at : loop.start]]
        tails += [offset - saved for offset in offsets[at + 1 : loop.start + 1]]
        low, high = offsets[loop.start] - saved, offsets[loop.end] - saved - loop.saving
        heads += [max(offset - saved - loop.saving, low) for offset in offsets[loop.start : loop.end]]
        tails += [min(offset - saved, high) for offset in offsets[loop.start + 1 : loop.end + 1]]
        at, saved = loop.end, saved + loop.saving
    heads += [offset - saved for offset in offsets[at : parse.end]]
    tails += [offset - saved for offset in offsets[at + 1 : parse.end + 1]]
    return heads, tails
