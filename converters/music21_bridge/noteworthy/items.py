"""Parses the lines of NoteWorthy's text, such as `|Note|Dur:4th|Pos:0`, and writes out the local repeats."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from converters.text import one_line
from mmml_core.messages import limits
from mmml_core.messages.report import NOWHERE, Place

TIMED = ("Note", "Chord", "Rest", "RestChord", "RestMultiBar")
_FIELD = re.compile(r"(?:\\.|[^|\\])+")


class Item(NamedTuple):
    kind: str
    pairs: list[tuple[str, str]]
    place: Place

    @property
    def fields(self) -> dict[str, str]:
        return dict(self.pairs)


def parse_staves(lines: Sequence[str], has_places: bool) -> list[list[Item]]:
    """The items of each staff. The first list holds what stands before any `AddStaff`."""
    limits.NOTES.check(sum(line.startswith(("|Note", "|Chord", "|Rest")) for line in lines))
    limits.EXPANSION.check(len(lines))
    staves: list[list[Item]] = [[]]
    opened, size = 0, len(lines)
    for number, line in enumerate(lines, 1):
        if not line.startswith("|"):
            continue
        kind, *texts = _FIELD.findall(line) or [""]
        pairs = [(name, _unquoted(value)) for name, _, value in (text.partition(":") for text in texts)]
        item = Item(kind.strip(), pairs, Place(number, 1, line) if has_places else NOWHERE)
        if item.kind == "AddStaff":
            staves.append([])
            limits.PARTS.check(len(staves))
            opened = 0
        staves[-1].append(item)
        # A local repeat may lie inside a master repeat, and it is played again after a D.C. or D.S.
        style = item.fields.get("Style", "") if item.kind == "Bar" else ""
        if style == "LocalRepeatClose":
            times = item.fields.get("Repeat", "")
            again = int(times[:9]) - 1 if times.isdecimal() else 1
            limits.BARS.check(again, item.place)
            limits.NOTES.check((size := size + again * (len(staves[-1]) - opened)) / 2, item.place)
            staves[-1] += staves[-1][opened:] * again
        if style.startswith("LocalRepeat") or style == "MasterRepeatOpen":
            opened = len(staves[-1])
    return staves


def _unquoted(value: str) -> str:
    if len(value) > 1 and value[0] == value[-1] == '"':
        value = re.sub(r"\\(.)", lambda match: " " if match[1] in "rnt" else match[1], value[1:-1])
    return one_line(value)
