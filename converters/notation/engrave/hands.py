"""Shares a keyboard part between two hands, by a beam search for the way that is easiest to play."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

from mmml_core.forms.score import Note, Part
from mmml_core.theory.timeline import Clock

_BELOW_TREBLE, _ABOVE_BASS, _MIDDLE_C = 53, 62, 60
_HAND_SHARE = 0.08
_ONE_STAFF_PROGRAMS = {*range(24, 46), *range(56, 88)}
"""General MIDI's guitars, basses, solo strings, winds and leads."""
_STAFF_RANGE = 31
"""The semitones that a staff holds with two ledger lines each way."""
_TOGETHER, _LEGATO = 0.05, 0.1
"""Notes within the first seconds are a chord, and a key may stay down for the second as a hand moves on."""
_OCTAVE, _BEAM = 12, 6
_STRETCH, _HELD_STRETCH, _GAP, _LEAP, _SIDE, _CROSSING = 10.0, 1.6, 0.25, 0.75, 0.3, 0.5
"""What a semitone costs: past an octave in a chord, or with the held keys; past a fourth between two
keys; in a leap; on the other hand's side of middle C; and past the other hand."""
_RESTED, _MEMORY, _IDLE = 1.0, 0.5, 2.0
"""A leap costs half after the first seconds. A hand's place keeps the second share of the one before.
The third is paid for giving a whole chord to one hand."""


class _Hand(NamedTuple):
    """Where its thumb is, when it last played, and the pitch and release of each key that it struck."""

    place: float
    time: float
    keys: Sequence[tuple[int, float]] = ()


def staves_of(part: Part, clock: Clock) -> list[Part]:
    """The part itself, or its right hand and its left."""
    if part.drums or not _needs_two_staves(part.notes, part.program):
        return [part]
    chords: list[tuple[float, list[tuple[int, float, int]]]] = []
    for index, note in enumerate(part.notes):
        time = clock.seconds(note.start)
        if not chords or time > chords[-1][0] + _TOGETHER:
            chords.append((time, []))
        chords[-1][1].append((note.pitch, clock.seconds(note.end), index))
    splits = _splits([(time, sorted(key[:2] for key in keys)) for time, keys in chords])
    left = {key[2] for (_, keys), split in zip(chords, splits, strict=True) for key in sorted(keys)[:split]}
    return [
        replace(part, notes=tuple(note for at, note in enumerate(part.notes) if (at in left) == is_left))
        for is_left in (False, True)
    ]


def _needs_two_staves(notes: Sequence[Note], program: int | None) -> bool:
    """True of chords that often lie on both sides of middle C or are too wide for one hand."""
    few = _HAND_SHARE * len(notes)
    if notes and program in _ONE_STAFF_PROGRAMS:
        pitches = sorted(note.pitch for note in notes)
        if pitches[-1 - int(few)] - pitches[int(few)] <= _STAFF_RANGE:
            return False
    low = sum(note.pitch < _BELOW_TREBLE for note in notes)
    high = sum(note.pitch > _ABOVE_BASS for note in notes)
    widths = [abs(b.pitch - a.pitch) for a, b in pairwise(notes) if b.start < a.start + a.length / 2]
    return min(low, high, len(widths)) > few or sum(width > _OCTAVE + 2 for width in widths) > few


def _splits(chords: Sequence[tuple[float, Sequence[tuple[int, float]]]]) -> Iterator[int]:
    """How many keys of each chord, from the lowest up, the left hand takes."""
    beam = [(0.0, _Hand(_MIDDLE_C - 8, -9.0), _Hand(_MIDDLE_C + 8, -9.0), 0, 0)]
    steps: list[list[tuple[int, int]]] = []
    for time, keys in chords:
        ways: dict[tuple[int, int], tuple[float, _Hand, _Hand, int, int]] = {}
        for before, (total, left, right, _, last) in enumerate(beam):
            for split in range(
                max(min(len(keys) - 6, len(keys) // 2), 0), min(len(keys), max(6, len(keys) // 2)) + 1
            ):
                low_cost, low = _played(left, keys[:split], time, 1)
                high_cost, high = _played(right, keys[split:], time, -1)
                cost = total + low_cost + high_cost + _CROSSING * max(low.place - high.place + 4, 0)
                cost += _IDLE * (len(keys) > 1 and split in (0, len(keys)))
                if (last, split) not in ways or cost < ways[last, split][0]:
                    ways[last, split] = cost, low, high, before, split
        beam = sorted(ways.values(), key=itemgetter(0))[:_BEAM]
        steps.append([way[3:] for way in beam])
    splits: list[int] = []
    at = 0
    for step in reversed(steps):
        at, split = step[at]
        splits.append(split)
    return reversed(splits)


def _played(hand: _Hand, keys: Sequence[tuple[int, float]], time: float, side: int) -> tuple[float, _Hand]:
    """The cost of these keys, and the hand afterwards. `side` is 1 for the left hand and -1 for the right."""
    if not keys:
        return 0.0, hand
    low, high = keys[0][0], keys[-1][0]
    down = [key for key in hand.keys[-8:] if key[1] > time + _LEGATO] + [*keys]
    thumb, reach = high if side > 0 else low, max(down)[0] - min(down)[0]
    gap = max((after[0] - key[0] for key, after in pairwise(keys)), default=0)
    cost = _STRETCH * max(high - low - _OCTAVE, 0) + _HELD_STRETCH * max(reach - _OCTAVE, 0)
    cost += _GAP * max(gap - 5, 0) * (gap != _OCTAVE) + _SIDE * max(side * (thumb - _MIDDLE_C), 0)
    cost += _LEAP * abs(thumb - hand.place) / (1 + (time - hand.time) / _RESTED)
    return cost, _Hand(thumb + _MEMORY * (hand.place - thumb), time, down)
