"""Puts the starts and ends of one part's notes where notation can show them."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby
from math import lcm
from typing import Literal, NamedTuple

from converters.notation.engrave.bars import EIGHTH, QUARTER, SIXTEENTH, THIRTY_SECOND, Span, divisions
from mmml_core.analysis.figures import FigureKind, is_one_line
from mmml_core.forms.score import Note

STACCATO_SHARE = Fraction(3, 4)

_CLUTTER = {1: 0, 2: 2, 4: 5, 3: 8, 8: 15, 6: 16, 5: 25, 16: 30, 12: 30, 7: 35, 9: 40, 10: 45, 24: 50, 32: 50}
_CLUTTER |= dict.fromkeys((14, 20, 28, 48), 60)
"""The ways to divide a cell, plainest first, and the error in hundredths of a beat that each must save."""
_FINEST = QUARTER // 48
_COLLISION = QUARTER // 8
"""The cost of drawing two notes that follow each other as one chord."""
_BREATH = QUARTER // 16
"""A gap this short is never a rest, even where closing it takes a tie."""
_EXACT_SHARE = 0.95


class Placed(NamedTuple):
    """`end` is where the note is written to end. It was `moved` by so many divisions."""

    start: int
    end: int
    pitch: int
    velocity: int
    staccato: bool = False
    moved: int = 0
    slur: Literal["", "start", "stop"] = ""
    kind: FigureKind = "note"
    graces: tuple[int, ...] = ()


def is_exact(notes: Sequence[Note]) -> bool:
    """True of notes that were written, not played: they stay where they are if notation allows it."""
    notatable = sum(note.start.denominator in _CLUTTER for note in notes) >= _EXACT_SHARE * len(notes)
    return notatable and (all(note.written for note in notes) or is_one_line(notes))


class Grid:
    """Remembers how finely each cell is divided, so that one cell never mixes tuplets."""

    def __init__(self, cells: Sequence[Span], notes: Sequence[Note], exact: bool) -> None:
        self._cells = cells
        self._cell_starts = [cell.start for cell in cells]
        self._counts: dict[Span, int] = {}
        starts = [divisions(note.start) for note in notes]
        self.exact = exact
        rounded: dict[int, int] = {}
        for cell, group in groupby(sorted(set(starts)), self._cell_at):
            rounded |= self._round(cell, list(group))
        self.starts = [rounded[start] for start in starts]

    def place(self, note: Note, start: int, onsets: Sequence[int]) -> Placed:
        """The note at its rounded `start`, on a staff whose notes start at `onsets`."""
        moved = start - divisions(note.start)
        sounding = max(divisions(note.length), 1)
        if note.written:
            end = self._nearest(start + divisions(note.written), start)
            staccato = note.length <= STACCATO_SHARE * note.written
        else:
            end = self._written_end(start, start + sounding, onsets)
            gap = end - start - sounding
            staccato = gap > QUARTER // 24 and gap * (3 if self.exact else 1) >= sounding
        return Placed(start, end, note.pitch, note.velocity, staccato, abs(moved))

    def strike(self, note: Note, start: int, onsets: Sequence[int]) -> Placed:
        """A drum has no length: it is written up to the next hit or the end of its beat."""
        following = bisect_right(onsets, start)
        end = min([self._cell_at(start).end, *onsets[following : following + 1]])
        return Placed(start, end, note.pitch, note.velocity, moved=abs(start - divisions(note.start)))

    def _cell_at(self, time: int) -> Span:
        return self._cells[bisect_right(self._cell_starts, time) - 1]

    def _round(self, cell: Span, starts: list[int]) -> dict[int, int]:
        def snapped(count: int) -> list[int]:
            step = cell.length // count
            return [cell.start + (start - cell.start + step // 2) // step * step for start in starts]

        def cost(count: int) -> int:
            points = snapped(count)
            error = sum(abs(point - start) for point, start in zip(points, starts, strict=True))
            clutter = _CLUTTER[count] * QUARTER * QUARTER // cell.length // 100
            return error + _COLLISION * (len(points) - len(set(points))) + clutter

        counts = list(_counts(cell))
        perfect = (count for count in counts if self.exact and snapped(count) == starts)
        self._counts[cell] = count = next(perfect, None) or min(counts, key=cost)
        return dict(zip(starts, snapped(count), strict=True))

    def _points(self, low: int, high: int, new_tuplets: bool) -> Iterator[tuple[int, int]]:
        """Points from `low` to `high` in the cell of `low`, plainest first, with the cell's new count."""
        cell = self._cell_at(low)
        present = self._counts.get(cell, 1)
        for count in _counts(cell):
            finer = count % present == 0 and (new_tuplets or (count // present).bit_count() == 1)
            if finer or present % count == 0:
                step = cell.length // count
                for point in range(low + (cell.start - low) % step, min(high, cell.end) + 1, step):
                    yield point, lcm(count, present)

    def _claim(self, low: int, high: int, new_tuplets: bool = False) -> int | None:
        """The plainest point from `low` to `high`, which its cell must keep from now on."""
        for point, count in self._points(low, high, new_tuplets):
            self._counts[self._cell_at(low)] = count
            return point
        return None

    def _nearest(self, end: int, start: int) -> int:
        """A written end stays if it can, or else goes to a plain point close by."""
        kept = self._claim(end, end, new_tuplets=True) if end > start and self.exact else None
        low = max(end - THIRTY_SECOND // 2, start + 1)
        return kept or self._claim(low, low + THIRTY_SECOND) or self._cell_at(low).end

    def _written_end(self, start: int, end: int, onsets: Sequence[int]) -> int:
        """A short gap after a note is its articulation, so the note is written across it."""
        length, cell = end - start, self._cell_at(end - 1)
        if self.exact or (end - cell.start) % SIXTEENTH == 0:
            low, reach = end, max(THIRTY_SECOND, min(length // 3, SIXTEENTH), length // 6)
        else:
            low, reach = end - min(length // 3, EIGHTH), max(SIXTEENTH, length // 2)
        high = min(max(end + reach, start + self._slot(start)), cell.end)
        near = onsets[bisect_left(onsets, low) : bisect_right(onsets, max(high, end + _BREATH))]
        if near:
            return min(near, key=lambda onset: abs(onset - end))
        if low <= cell.start:
            return cell.start if end - cell.start < cell.end - end or high < cell.end else cell.end
        return self._claim(low, high) or cell.end

    def _slot(self, start: int) -> int:
        """The longest value, up to an eighth, that lies naturally at `start`."""
        cell = self._cell_at(start)
        count = self._counts.get(cell, 1)
        step = cell.length // (count // (count & -count))
        while step % 2 == 0 and (step > EIGHTH or (start - cell.start) % step):
            step //= 2
        return step


def _counts(cell: Span) -> Iterator[int]:
    return (count for count in _CLUTTER if cell.length % count == 0 and cell.length // count >= _FINEST)
