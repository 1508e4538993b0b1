"""The size of the page and its staves, and the breaking of a bar that is too wide for them."""

from collections.abc import Iterator, Sequence

from converters.notation.engrave.bars import QUARTER, Span
from converters.notation.engrave.voices import Chord
from mmml_core.analysis.key import in_scale
from mmml_core.forms.score import Key

PAGE_HEIGHT, PAGE_WIDTH, MARGIN = 297, 210, 12
"""A4, in millimetres."""
_SMALLEST_STAFF, _LARGEST_STAFF, _SYSTEM_ROOM = 4.0, 7.0, 22
_NOTE, _ACCIDENTAL, _GRACE, _NAMES_AND_SIGNS = 18, 13, 14, 240
"""Widths in tenths of a staff space, as tightly as MuseScore sets them."""


def staff_height(staves: int) -> float:
    """The staves of a system share its room, so a larger score has smaller ones."""
    return round(min(max(_SYSTEM_ROOM / staves, _SMALLEST_STAFF), _LARGEST_STAFF), 1)


def pieces(bar: Span, chords: Sequence[Chord], key: Key, height: float) -> list[Span]:
    """The bar, or its halves or beats if a line cannot hold it. `chords` are those of all staves."""
    room = (PAGE_WIDTH - 2 * MARGIN) * 40 / height - _NAMES_AND_SIGNS
    columns: dict[int, int] = {}
    for chord in chords:
        accidentals = sum(not in_scale(pitch, key.sharps) for pitch in chord.graces)
        accidentals += min(sum(not in_scale(pitch, key.sharps) for pitch in chord.pitches), 2)
        width = _NOTE + _ACCIDENTAL * accidentals + _GRACE * len(chord.graces)
        columns[chord.start] = max(columns.get(chord.start, 0), width)
        columns.setdefault(chord.end, _NOTE)

    def fitting(span: Span) -> Iterator[Span]:
        width = sum(width for time, width in columns.items() if span.start <= time < span.end)
        if width <= room or span.length <= QUARTER:
            yield span
        else:
            for part in span.parts:
                yield from fitting(part)

    return list(fitting(bar))
