"""A song as the network hears it: notes in milliseconds, and the moments at which some are struck."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mmml_core.analysis.figures import find_figures
from mmml_core.analysis.performance import PEDAL_DOWN
from mmml_core.forms.score import SUSTAIN, Part, Score
from mmml_core.theory.timeline import Clock

Column = NDArray[np.int64]

TOGETHER = 40
"""Notes that start within this many milliseconds are one onset."""
OCTAVE = 128
"""`logarithm` rises by this much when a time doubles."""
_POWERS = np.cumprod([1.0, *[1.0054299011128027] * 16 * OCTAVE])
"""The powers of two are made by multiplying, which every machine rounds alike."""


class Notes(NamedTuple):
    """Columns in order of start. Times are in milliseconds, and so are the `lifts` of the pedal."""

    start: Column
    end: Column
    pitch: Column
    velocity: Column
    is_drum: Column
    lifts: Column


def hear(score: Score) -> Notes:
    clock = Clock(score.tempos)
    rows = sorted(row for part in score.parts for row in _rows(part, clock, score.from_chip))
    lifts = []
    for part in score.parts:
        pedal = [each for each in part.controls if each.number == SUSTAIN and each.kind == "control"]
        lifts += [up.start for down, up in pairwise(pedal) if down.value >= PEDAL_DOWN > up.value]
    milliseconds = sorted(round(1000 * clock.seconds(lift)) for lift in lifts)
    start, end, pitch, velocity, is_drum = np.array(rows, np.int64).T
    return Notes(start, end, pitch, velocity, is_drum, np.array(milliseconds, np.int64))


def _rows(part: Part, clock: Clock, from_chip: bool) -> Iterator[tuple[int, ...]]:
    """A chip fakes chords and slides with quick notes. Each such figure is heard as one sound."""
    notes = part.notes
    if from_chip:
        notes = tuple(
            last._replace(start=played[0].start, length=last.end - played[0].start, pitch=pitch)
            for _, played, pitches, _ in find_figures(part, clock)
            for last in played[-1:]
            for pitch in pitches
        )
    for start, length, pitch, velocity, _ in notes:
        beat = start.numerator / start.denominator
        end = beat + length.numerator / length.denominator
        yield round(1000 * clock.seconds(beat)), round(1000 * clock.seconds(end)), pitch, velocity, part.drums


class Onsets:
    """`firsts` has each onset's first note, `number` each note's onset, and `times` their mean start."""

    def __init__(self, notes: Notes) -> None:
        firsts, opened = [], -TOGETHER - 1 + int(notes.start[0])
        for index, start in enumerate(notes.start.tolist()):
            if start - opened > TOGETHER:
                firsts.append(index)
                opened = start
        self.firsts: Column = np.array(firsts)
        self.sizes: Column = np.diff(self.firsts, append=len(notes.start))
        self.number: Column = np.repeat(np.arange(len(firsts)), self.sizes)
        self.times: Column = self.sum(notes.start) // self.sizes

    def sum(self, values: Column) -> Column:
        return np.add.reduceat(values, self.firsts)

    def max(self, values: Column) -> Column:
        return np.maximum.reduceat(values, self.firsts)


def logarithm(values: Column) -> Column:
    """The logarithm of whole numbers up to 65,536. It rises by `OCTAVE` when a number doubles."""
    return _LOGARITHMS[np.clip(values, 1, len(_LOGARITHMS) - 1)]


_LOGARITHMS = np.searchsorted(_POWERS, np.arange(1 << 16))
