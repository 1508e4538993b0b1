"""A note as it is played, on whole ticks."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

from mmml_core.analysis.performance import Manner

AUDIBLE = 0.1
"""A note must sound for this many seconds, or half its length, to be heard as that note."""


class TimedNote(NamedTuple):
    """A `Played` note, with its times in ticks."""

    start: int
    end: int
    pedal_end: int
    pitch: int
    level: int
    part: int
    seconds_per_tick: float
    source_pitch: int | None
    manner: Manner = Manner()


def starting(notes: Sequence[TimedNote], first: int, stop: int) -> range:
    """The indexes of the notes that start from one tick up to another. The notes are in order."""
    return range(bisect_left(notes, (first,)), bisect_left(notes, (stop,)))
