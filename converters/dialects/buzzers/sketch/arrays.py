"""Tells which arrays of a sketch are melodies, and which hold their lengths."""

import re
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from converters.dialects.buzzers.sketch.board import Halt
from converters.dialects.buzzers.sketch.statements import Sketch
from converters.dialects.buzzers.sketch.values import Named, Value
from converters.dialects.core.scanner import pitch_of

_LENGTHS = re.compile("dur|len|tempo|beat|time|rh?yth?m|ritmo|delay", re.IGNORECASE)
_AUDIBLE = (30, 12_000)  # These are hertz.
_IN_TUNE = 0.17  # This is in semitones. Round numbers of milliseconds are further off.
_WIDEST_ROW, _FEWEST_NOTES = 4, 3
_FARTHEST = 40  # At most this many arrays stand between a melody and its lengths.


class Melody(NamedTuple):
    """0 Hz is a rest. `lengths` are as written, and empty if none were found."""

    name: str
    offset: int
    hertz: list[Value]
    lengths: list[Value]
    lengths_name: str
    has_names: bool

    @property
    def is_scale(self) -> bool:
        """A rising array may be only a table in which the sketch looks notes up."""
        known = [hertz for hertz in self.hertz if hertz]
        return all(low < high for low, high in pairwise(known))


class _Row(NamedTuple):
    name: str
    offset: int
    values: list[Value]


def find_melodies(sketch: Sketch) -> list[Melody]:
    board, rows = sketch.switched_on(is_basic=True), []
    with suppress(Halt):
        for name, offset, _, _, value in sketch.arrays:
            rows += [_Row(name, offset, values) for values in _flat_rows(value and value(board))]
    melodies = {index: melody for index, row in enumerate(rows) if (melody := _as_melody(row))}
    # Beside named notes, as many plain numbers are their lengths, even if they happen to be in tune.
    sizes = {len(melody.hertz) for melody in melodies.values() if melody.has_names and not melody.lengths}
    melodies = {
        at: each for at, each in melodies.items() if each.has_names or len(rows[at].values) not in sizes
    }
    others = {index: row for index, row in enumerate(rows) if index not in melodies}
    for index, melody in melodies.items():
        if not melody.lengths and (partner := _partner(index, melody, others)) is not None:
            row = others.pop(partner)
            melodies[index] = melody._replace(lengths=row.values, lengths_name=row.name)
    return list(melodies.values())


def _flat_rows(items: Value) -> list[list[Value]]:
    """Short rows such as {NOTE_C4, 4} are one array. Long ones are an array each."""
    rows = [row for row in items if isinstance(row, list)] if isinstance(items, list) else []
    if rows and all(len(row) <= min(_WIDEST_ROW, len(rows) + 1) and not _are_all_named(row) for row in rows):
        rows = [[value for row in rows for value in row]]
    rows = rows or [items or []]
    return [
        row for row in rows if isinstance(row, list) and not any(isinstance(value, list) for value in row)
    ]


def _are_all_named(row: list[Value]) -> bool:
    return len(row) > 1 and all(isinstance(value, Named) for value in row)


def _as_melody(row: _Row) -> Melody | None:
    """Notes alone, or as one column beside their lengths and perhaps more."""
    values = row.values
    named = [index for index, value in enumerate(values) if isinstance(value, Named)]
    if not named and _LENGTHS.search(row.name) and not re.search("(?i)melod|song|tune", row.name):
        return None
    for width in range(1, _WIDEST_ROW + 1):
        for column in range(min(width, 2)):
            notes = values[column::width]
            if all(index % width == column for index in named) and _are_notes(notes, bool(named)):
                lengths = values[1 - column :: width] if width > 1 else []
                hertz = [note.hertz if isinstance(note, Named) else note for note in notes]
                return Melody(row.name, row.offset, hertz, lengths, row.name, bool(named))
    return None


def _are_notes(values: list[Value], has_names: bool) -> bool:
    sounding = [value for value in values if value is None or value > 1]
    in_tune = [value for value in sounding if isinstance(value, Named) or _is_in_tune(value)]
    enough = len(in_tune) >= (1 if has_names else _FEWEST_NOTES) and len(in_tune) >= 0.8 * len(sounding)
    return enough and all(
        value is None or value >= _AUDIBLE[0] or isinstance(value, Named) for value in sounding
    )


def _is_in_tune(hertz: Value) -> bool:
    audible = hertz is not None and _AUDIBLE[0] <= hertz <= _AUDIBLE[1]
    return audible and abs(pitch_of(hertz) - round(pitch_of(hertz))) < _IN_TUNE


def _partner(index: int, melody: Melody, others: dict[int, _Row]) -> int | None:
    """The nearest array of the same size, or else the next if it is named like lengths."""
    near = {at: others[at] for at in range(index - _FARTHEST, index + _FARTHEST) if at in others}
    fitting = [
        at
        for at, row in near.items()
        if len(row.values) == len(melody.hertz) and "pin" not in row.name.lower()
    ]
    if fitting:
        return min(fitting, key=lambda at: (not _LENGTHS.search(others[at].name), abs(at - index - 0.25)))
    is_named = index + 1 in others and _LENGTHS.search(others[index + 1].name) and not melody.is_scale
    return index + 1 if is_named else None
