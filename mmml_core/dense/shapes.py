"""Shapes: the steps of volume and pitch that many notes of a song share, and the table that stores them.

In the table a shape is pairs of bytes:

    255, offsets           the step of the release; left out if there is none, except in the first shape
    shortest, ticks        notes of at least `shortest` ticks end in a release of so many ticks
    ticks, offsets ...     the steps. One of 255 ticks lasts to the note's end.
    0, place               goes back to the step at that place in the table, if the shape loops

`offsets` has the semitones in its high five bits, and the steps quieter, modulo 8, in its low three.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mmml_core.dense.tokens import FIRST_CALL, FIRST_SHAPE, MOST_TICKS, VOLUMES

HOLD = MOST_TICKS
SEMITONES = range(-16, 16)
MOST_PLACES = FIRST_CALL - FIRST_SHAPE
"""A token names a shape by its place in the table, which is counted in pairs."""

Step = tuple[int, int, int]
"""Ticks, and the semitones and volume above those of the note's first step."""


class Release(NamedTuple):
    """The last `ticks` of a note of at least `shortest` ticks, at `volume` above its first step."""

    shortest: int
    ticks: int
    volume: int


class Shape(NamedTuple):
    """The note's end cuts the steps off. After the last comes step number `loop`, or else the last holds."""

    steps: tuple[Step, ...]
    loop: int | None = None
    release: Release | None = None

    @property
    def pairs(self) -> int:
        return 1 + len(self.steps) + (self.loop is not None) + (self.release is not None)


FLAT = Shape(((HOLD, 0, 0),))


def table_of(shapes: Sequence[Shape]) -> tuple[bytes, list[int]]:
    """The table, and each shape's place. A channel starts with the first, at place 0."""
    data, places = bytearray(), []
    for steps, loop, release in shapes:
        if release or not data:
            data += bytes([HOLD, _offsets(0, release.volume if release else 0)])
        places.append(len(data) // 2 - 1)
        data += bytes(release[:2] if release else (HOLD, 0))
        first_step = len(data)
        for ticks, semitones, volume in steps:
            data += bytes([ticks, _offsets(semitones, volume)])
        if loop is not None:
            data += bytes([0, first_step + 2 * loop])
    return bytes(data), places


def _offsets(semitones: int, volume: int) -> int:
    return (semitones << 3 | -volume % VOLUMES) & 0xFF


def steps_of_note(table: bytes, place: int, ticks: int) -> Iterator[tuple[int, int, int]]:
    """The ticks, semitones and steps quieter of each piece of a note, read as the player reads them."""
    shortest, release = table[2 * place + 2 : 2 * place + 4]
    release *= ticks >= shortest
    for at, left in ((2 * place + 4, ticks - release), (2 * place, release)):
        while left:
            length, offsets = table[at : at + 2]
            at = at + 2 if length else offsets
            if length := min(length, left):
                yield length, ((offsets ^ 0x80) - 0x80) >> 3, offsets % VOLUMES
                left -= length
