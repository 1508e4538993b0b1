"""A song's notes as columns of whole numbers, and sums over them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mmml_core.analysis.timed_note import TimedNote
from mmml_core.forms.score import Part

Column = NDArray[np.int64]
Mask = NDArray[np.bool_]
BEAT = 96
"""Time is counted in these steps of a beat."""
NONE = -1
"""No program, no channel, or a link to no note."""
GROUP_SPAN = 1 << 32
"""No song has this many steps, so a group's number and a step can share one key."""
_LONGEST_HOLD = 32
"""A held note is followed through this many later chords."""


class NoteTable(NamedTuple):
    """Notes are in order of start, and then from the top. `program` and `channel` are those of the part."""

    start: Column
    end: Column
    pitch: Column
    level: Column
    part: Column
    beat_milliseconds: Column
    program: Column
    channel: Column


def tabulate(notes: Sequence[TimedNote], parts: Sequence[Part], ticks_per_beat: int) -> NoteTable:
    start, end, _, pitch, level, part, seconds_per_tick, *_ = zip(*notes, strict=True)
    starts, ends = np.array([start, end], np.int64) * BEAT // ticks_per_beat
    milliseconds = np.rint(np.array(seconds_per_tick) * (1000 * ticks_per_beat)).astype(np.int64)
    pitches, levels, indexes = np.array([pitch, level, part], np.int64)
    settings = [[NONE if value is None else value for value in (one.program, one.channel)] for one in parts]
    programs, channels = np.array(settings, np.int64)[indexes].T
    ends = np.maximum(ends, starts + 1)
    return NoteTable(starts, ends, pitches, levels, indexes, milliseconds, programs, channels)


class _Sums(ABC):
    """Each note has some others over which values are summed. `count` is how many."""

    count: Column

    @abstractmethod
    def sum(self, values: Column) -> Column: ...

    def mean(self, values: Column) -> Column:
        return self.sum(values) // np.maximum(self.count, 1)

    def excess(self, values: Column, weights: Column) -> Column:
        """How far each value lies above the weighted mean, in quarters."""
        weight = self.sum(weights)
        above: Column = 4 * (values * weight - self.sum(values * weights)) // np.maximum(weight, 1)
        return above


class Spans(_Sums):
    """For each note, those of its group that start from `before` steps before it to `after` steps after.

    They are `order[first:last]`.
    """

    def __init__(self, start: Column, group: Column | int, before: int, after: int) -> None:
        keys = group * GROUP_SPAN + start
        self.order = np.argsort(keys, kind="stable")
        ordered = keys[self.order]
        self.first, self.last = np.empty((2, len(keys)), np.int64)
        self.first[self.order] = np.searchsorted(ordered, ordered - before, "left")
        self.last[self.order] = np.searchsorted(ordered, ordered + after, "right")
        self.count = self.last - self.first

    def sum(self, values: Column) -> Column:
        sums = np.zeros(len(values) + 1, np.int64)
        np.cumsum(values[self.order], out=sums[1:])
        total: Column = sums[self.last] - sums[self.first]
        return total


class Groups(_Sums):
    """For each note, all those that have its key.

    The groups are numbered in order of key, and `number` is each note's. In `order` they begin at `opens`.
    """

    def __init__(self, keys: Column) -> None:
        self.order = np.argsort(keys, kind="stable")
        ordered = keys[self.order]
        is_first = np.concatenate([[True], ordered[1:] != ordered[:-1]])
        self.opens = np.flatnonzero(is_first)
        self.number = np.empty(len(keys), np.int64)
        self.number[self.order] = np.cumsum(is_first) - 1
        self.sizes = np.bincount(self.number)
        self.count = self.sizes[self.number]
        self.firsts = self.order[self.opens]

    def sum(self, values: Column) -> Column:
        total: Column = np.add.reduceat(values[self.order], self.opens, dtype=np.int64)[self.number]
        return total

    def max(self, values: Column) -> Column:
        most: Column = np.maximum.reduceat(values[self.order], self.opens)[self.number]
        return most


def around(start: Column, group: Column | int, beats: int) -> Spans:
    return Spans(start, group, beats * BEAT, beats * BEAT)


def together(start: Column, group: Column | int) -> Groups:
    """The notes of a group that are struck at once."""
    return Groups(group * GROUP_SPAN + start)


def highest_held(notes: NoteTable, group: Column | int, pitch: Column) -> Column:
    """At each note's start, the highest `pitch` that its group still holds from earlier, or else 0.

    Legato playing overlaps a little, so the very end of a note does not count.
    """
    chords, offset = together(notes.start, group), group * GROUP_SPAN
    released = notes.end - np.minimum((notes.end - notes.start) // 3, BEAT // 4)
    later = np.searchsorted((offset + notes.start)[chords.firsts], offset + released) - chords.number - 1
    later = np.clip(later, 0, _LONGEST_HOLD)
    covered = np.arange(later.sum()) + np.repeat(chords.number + 1 + later - np.cumsum(later), later)
    highest = np.zeros(len(chords.firsts), np.int64)
    np.maximum.at(highest, covered, np.repeat(pitch, later))
    return highest[chords.number]


def top_line(notes: NoteTable, group: Column | int) -> Mask:
    """The highest note of each of a group's chords, unless a higher one is still held."""
    is_top = np.zeros(len(notes.start), bool)
    is_top[together(notes.start, group).firsts] = True
    return is_top & (notes.pitch >= highest_held(notes, group, notes.pitch))
