"""A note as the arranger weighs it. Importance is counted in notes: an ordinary one is worth about 1."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

PITCH_CLASS_IMPORTANCE = 1.0
"""Notes that strike one pitch class together earn this only once, so a doubling adds little."""
MELODY_IMPORTANCE, BASS_IMPORTANCE = 10.0, 0.9
PROTECTED = 0.05
"""A note with this probability of being the tune is not trimmed or moved to save bytes."""


class Role(IntEnum):
    MELODY = 0
    INNER = 1
    BASS = 2


class Candidate(NamedTuple):
    """A note that asks for a channel. Times are in ticks, and `pitch` is within the chip's range."""

    start: int
    end: int
    pedal_end: int
    """The pedal lets it sound until this tick. Without pedal, it is `end`."""
    pitch: int
    part: int
    role: Role
    importance: float
    cut_cost: float
    """The importance that is lost for each tick that is taken off before `end`."""
    pedal_cut_cost: float
    """The same for each tick before `pedal_end`."""
    audible_ticks: int
    """It must sound for this long to be heard."""
    probability: float
    """How probable it is that the note belongs to the tune."""
    seconds_per_tick: float
    level: int
    source_index: int
    """Its place among the timed notes."""
    line: int = -1
    """Its part, or one strand of a part that plays several lines."""
    previous_onset: int = -1
    """The start of the chord before it in its line."""
    part_has_chords: bool = False
    near_tune: bool = False
    is_second_tune: bool = False
    is_echo: bool = False

    def ended_by(self, tick: int) -> Candidate:
        return self if self.pedal_end <= tick else self._replace(end=min(self.end, tick), pedal_end=tick)


def bare_candidate(start: int, pitch: int) -> Candidate:
    """A note of one tick that belongs to no part and is worth nothing."""
    return Candidate(start, start + 1, start + 1, pitch, -1, Role.INNER, 0.0, 0.0, 0.0, 0, 0.0, 0.0, 0, -1)
