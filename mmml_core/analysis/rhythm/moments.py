"""The moments of loose playing: which notes were meant to be struck together, and when."""

from collections.abc import Callable, Mapping, Sequence
from math import fsum, inf
from statistics import median
from typing import NamedTuple

from mmml_core.analysis.rhythm.subdivision import FINE_TICKS, is_whole
from mmml_core.forms.header import PLAIN_TICKS_PER_BEAT

SEQUENCED_SHARE = 0.7
LEAST_SPREAD_SECONDS, MOST_SPREAD_SECONDS = 0.004, 0.03
WIDEST_GAP, WIDEST_MOMENT = 3.0, 5.0
"""The notes of one moment follow each other, and lie in all, within so many spreads."""
STEP_LEGATO, LEAP_LEGATO = 0.3, 0.6
"""The next note of a line comes after this share of the one before. Steps overlap more than leaps do."""
SWUNG = (0.55, 0.72)
"""An offbeat between these shares of the beat is swung."""
SWING_REACH = 0.04
"""Swing that is within these seconds of a triplet is written as one."""


class Struck(NamedTuple):
    """A note or a drum stroke, in beats."""

    start: float
    end: float
    pitch: int
    is_drum: bool


class Moment(NamedTuple):
    """`notes` are the indexes of its notes, by part. `beat` is their mean."""

    beat: float
    notes: dict[int, list[int]]
    size: int


def is_loose(starts: Sequence[float]) -> bool:
    """A part was played loosely unless most of its onsets are on note values, or all are on μMML's ticks."""
    starts = starts[:: len(starts) // 200 + 1]
    if any(all(is_whole(start * ticks) for start in starts) for ticks in (PLAIN_TICKS_PER_BEAT, FINE_TICKS)):
        return False
    exact = sum(any(is_whole(start * count) for count in (24, 16, 5, 7)) for start in starts)
    return exact < SEQUENCED_SHARE * len(starts)


def spread_of(parts: Mapping[int, Sequence[Struck]], beat_seconds: Callable[[float], float]) -> float:
    """By how many seconds the players usually miss an eighth: the standard deviation, without outliers."""
    starts = [note.start for notes in parts.values() for note in notes[:: len(notes) // 200 + 1]]
    misses = [(abs(start - round(2 * start) / 2), start) for start in starts]
    near = [miss * beat_seconds(start) for miss, start in misses if miss < 1 / 9]
    return min(max(1.48 * median(near or [0]), LEAST_SPREAD_SECONDS), MOST_SPREAD_SECONDS)


def find_moments(
    parts: Mapping[int, Sequence[Struck]], beat_seconds: Callable[[float], float], spread: float
) -> list[Moment]:
    """Notes that follow each other in one part are never one moment, however close they are."""
    groups: list[tuple[list[float], dict[int, list[int]]]] = []
    latest, last, unit = -inf, -inf, 0.0
    for start, part, index in sorted(
        (note.start, part, index) for part, notes in parts.items() for index, note in enumerate(notes)
    ):
        notes = parts[part]
        if (
            start > latest
            or start - last > WIDEST_GAP * unit
            or any(follows(notes[index], notes[other]) for other in groups[-1][1].get(part, ()))
        ):
            groups.append(([], {}))
            unit = min(spread / beat_seconds(start), 1 / 24)
            latest = start + WIDEST_MOMENT * unit
        groups[-1][0].append(start)
        groups[-1][1].setdefault(part, []).append(index)
        last = start
    return [Moment(fsum(starts) / len(starts), notes, len(starts)) for starts, notes in groups]


def follows(note: Struck, before: Struck) -> bool:
    """Whether the note is the next of a line, and not part of a chord with the one before."""
    interval, gap = abs(note.pitch - before.pitch), note.start - before.start
    if note.is_drum or not 0 < interval <= 12:
        return gap > 0 and not interval
    return gap > (before.end - before.start) * (STEP_LEGATO if interval <= 2 else LEAP_LEGATO)


def swing_of(moments: Sequence[Moment], beat_seconds: float) -> float | None:
    """Where in the beat the offbeats fall, if most of them are swung by about a triplet."""
    offbeats = [phase for moment in moments if 0.15 < (phase := moment.beat % 1) < 0.85]
    swung = [phase for phase in offbeats if SWUNG[0] < phase < SWUNG[1]]
    if len(swung) < max(0.6 * len(offbeats), 8):
        return None
    return usual if abs((usual := median(swung)) - 2 / 3) * beat_seconds < SWING_REACH else None
