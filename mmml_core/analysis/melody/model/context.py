"""What a guess at the whole tune says about each note: how like the tune it is, there and in its repeats."""

from collections.abc import Iterator

import numpy as np

from mmml_core.analysis.melody.model.features import UNIT, View, relation, squash, view
from mmml_core.analysis.melody.model.table import (
    BEAT,
    NONE,
    Column,
    Groups,
    NoteTable,
    Spans,
    around,
    together,
)

CERTAIN = 256
"""The probability of a note that is surely the tune."""
_MOTIF = 4
"""This many notes of the tune, heard again, mark a repeat."""
_SIXTEENTH = BEAT // 4


class Context:
    """The sums that do not depend on the guess are prepared once."""

    def __init__(self, notes: NoteTable) -> None:
        start, end, pitch, level, part, *_ = self.notes = notes
        self.song, self.chord, self.near = Groups(0 * start), together(start, 0), around(start, 0, 4)
        self.sides = [Spans(start, 0, 6 * BEAT, -1), Spans(start, 0, -1, 6 * BEAT)]
        self.moments = [around(start, 0, 1), around(start, 0, 16), *self.sides]
        self.alike = [*map(Groups, (part, pitch, level, end - start))]
        self.alike_nearby = [around(start, part, 8), around(start, pitch, 16), around(start, level, 8)]

    def view(self, melody: Column, second: Column) -> View:
        """`melody` and `second` are each note's probabilities of being the tune and the second tune."""
        notes, line = self.notes, self._line(melody)
        padded = np.concatenate([[NONE, NONE], line, [NONE, NONE]])
        before = np.searchsorted(notes.start[line], notes.start, "left") + 1
        after = np.searchsorted(notes.start[line], notes.start, "right") + 2
        steps = [padded[before], padded[after], padded[before - 1], padded[after + 1]]
        columns = [*self._likeness(melody, second), *(c for step in steps for c in relation(notes, step))]
        twins = []
        for has_repeat, twin in _repeats(notes, line, padded[before + 1], padded[before]):
            found = twin != NONE
            columns += [UNIT * has_repeat, UNIT * found, found * melody[twin] // 4]
            twins.append(twin)
        return view(columns, [*steps[:2], *twins[:2]])

    def _line(self, melody: Column) -> Column:
        """The likeliest note of each chord, where that is probably the tune."""
        best = np.flatnonzero((melody == self.chord.max(melody)) & (melody > CERTAIN * 2 // 5))
        line: Column = best[np.diff(self.notes.start[best], prepend=-1) > 0]
        return line

    def _likeness(self, melody: Column, second: Column) -> Iterator[Column]:
        start, end, pitch, level, *_ = self.notes
        song, near = self.song, self.near
        yield (self.chord.sum(melody) - melody) // 4
        yield (self.chord.max(melody) - melody) // 4
        for moment in self.moments:
            yield squash(moment.sum(melody) // 32) * 3
            yield squash(moment.sum(second) // 32) * 3
        for alike in (*self.alike, *self.alike_nearby):
            for probability in (melody, second):
                yield (alike.sum(probability) - probability) // (4 * alike.count)
        for span in (song, near, *self.sides):
            yield span.excess(pitch, melody)
            yield 2 * squash(span.excess(level, melody))
        yield near.excess(pitch, second)
        yield 2 * squash(near.excess(level, second))
        for values in (pitch, level, squash(end - start)):
            yield song.sum(np.abs(song.excess(values, melody)) * melody) // (song.sum(melody) + 1)


def _repeats(
    notes: NoteTable, line: Column, following: Column, last: Column
) -> Iterator[tuple[Column, Column]]:
    """Whether the motifs after and before each note come again, and the note's twin there, if it has one."""
    places = (notes.start + _SIXTEENTH // 2) // _SIXTEENTH
    keys = places * 256 + notes.pitch
    order = np.argsort(keys, kind="stable")
    ordered = keys[order]
    pitches, gaps = notes.pitch[line], np.minimum(np.diff(places[line], append=0) % 64, 31)
    motifs = np.zeros_like(line)
    for ahead in range(_MOTIF):
        motifs = motifs * 8192 + np.roll(pitches * 32 + gaps * (ahead < _MOTIF - 1), -ahead)
    alike = np.argsort(motifs, kind="stable")
    for anchor, back in ((following, 0), (last, _MOTIF - 1)):
        for turn in (1, -1):
            other = np.empty_like(alike)
            other[alike] = np.roll(alike, turn)
            lags = np.zeros(len(keys) + 1, np.int64)
            lags[np.roll(line, -back)] = (places[line[other]] - places[line]) * (motifs[other] == motifs)
            lag = lags[anchor]
            twin = order[np.minimum(np.searchsorted(ordered, keys + 256 * lag), len(keys) - 1)]
            yield (
                (lag != 0).astype(np.int64),
                np.where((lag != 0) & (keys[twin] == keys + 256 * lag), twin, NONE),
            )
