"""What the model is told about each note: its own traits, and how it stands to some others."""

from collections.abc import Iterator, Sequence
from math import isqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from mmml_core.analysis.melody.model.table import (
    BEAT,
    NONE,
    Column,
    Groups,
    NoteTable,
    around,
    highest_held,
    together,
    top_line,
)

UNIT = 32
"""A feature of this size is a usual one."""
_REACH = 16
"""Neighbours are looked for among this many notes on either side."""
_SLACK = BEAT // 8
_FAR = 30_000
_SCALE = np.array([isqrt(isqrt(2**step)) + step for step in range(64)])
_SQUASHED = np.searchsorted(_SCALE, np.arange(_SCALE[-1] + 2))
_FAMILIES = np.array(
    [0, 8, 16, 22, 24, 29, 32, 40, 41, 42, 44, 48, 52, 56, 57, 64, 68, 70, 71, 80, 88, 104, 112]
)
"""The first General MIDI program of each group of instruments that the model tells apart."""
_KARAOKE_CHANNEL = 3
"""Backing tracks and karaoke files keep the voice on MIDI channel 4."""


class View(NamedTuple):
    """A row for each note: its features, and the indexes of the notes that it listens to."""

    features: NDArray[np.float32]
    links: Column


def view(columns: Sequence[NDArray[Any]], links: Sequence[Column]) -> View:
    features = np.array(columns, np.float32)
    return View(np.clip(features, -4 * UNIT, 4 * UNIT, out=features).T, np.stack(links, axis=1))


def squash(values: Column) -> Column:
    """Grows like a logarithm, and keeps the sign."""
    squashed: Column = np.sign(values) * _SQUASHED.take(np.abs(values), mode="clip")
    return squashed


def describe(notes: NoteTable) -> View:
    in_part = [*_next_in_group(notes, notes.part)]
    links = [*_neighbours(notes), *in_part, *_next_in_group(notes, notes.pitch)]
    relations = [column for link in links for column in relation(notes, link)]
    traits = [*_own_traits(notes), *_place_in_texture(notes), *_instrument(notes)]
    return view([*traits, *_part_traits(notes, in_part[0]), *relations], links)


def relation(notes: NoteTable, other: Column) -> Iterator[Column]:
    """How each note stands to another, in pitch, loudness and time."""
    start, end, pitch, level, part, *_ = notes
    found, other_start, other_end = other != NONE, start[other], end[other]
    step, louder = (pitch[other] - pitch) * found, (level[other] - level) * found
    yield UNIT * found
    yield 4 * squash(step)
    yield UNIT * (found & (step // 12 * 12 == step))
    yield 3 * squash(louder)
    yield UNIT * (found & (louder == 0))
    yield UNIT * (found & (part[other] == part))
    yield 2 * squash(other_start - start) * found
    yield 2 * squash(other_end - end) * found
    yield 2 * squash(np.maximum(other_start - end, start - other_end)) * found


def _own_traits(notes: NoteTable) -> Iterator[NDArray[Any]]:
    start, end, pitch, level, _, beat_milliseconds, *_ = notes
    length, song, chord = squash(end - start), Groups(0 * start), together(start, 0)
    everyone, top = np.ones_like(start), np.diff(start, prepend=-1) > 0
    yield 3 * (pitch - 66)
    yield 3 * squash((start - start[0]) // BEAT) - 2 * UNIT
    yield 3 * squash((start[-1] - start) // BEAT) - 2 * UNIT
    yield 4 * (length - 20)
    yield 4 * (squash((end - start) * beat_milliseconds // BEAT) - 32)
    yield 8 * (squash(beat_milliseconds) - 36)
    for division in (1, 2, 3, 4):
        yield UNIT * (start % (BEAT // division) == 0)
    yield 2 * squash((end + _SLACK) % (2 * _SLACK) - _SLACK)
    yield 8 * UNIT * Groups(pitch % 12).count // len(start)
    yield song.mean(np.abs(song.excess(level, everyone)))
    for span in (song, around(start, 0, 8), near := around(start, 0, 2), chord):
        yield span.excess(pitch, top * everyone)
        yield 2 * squash(span.excess(level, everyone))
        yield span.excess(length, everyone)
    yield 4 * near.sum(top * everyone) - UNIT


def _place_in_texture(notes: NoteTable) -> Iterator[NDArray[Any]]:
    """Whether the note is at the top or the bottom of what sounds, and what doubles it."""
    start, _, pitch, _, part, *_ = notes
    for group in (0, part):
        chord, held = together(start, group), highest_held(notes, group, pitch)
        yield 6 * squash(chord.count - 1)
        yield 4 * squash(np.maximum(chord.max(pitch), held) - pitch)
        yield 4 * squash(pitch - held) * (held > 0)
        yield UNIT * top_line(notes, group)
    depth = 128 - pitch
    yield 4 * squash(np.maximum(together(start, 0).max(depth), highest_held(notes, 0, depth)) - depth)
    yield 8 * squash(np.arange(len(start)) - np.searchsorted(start, start))
    octaves = together(start, pitch % 12)
    yield 16 * squash(together(start, pitch).count - 1)
    yield 12 * squash(octaves.count - 1)
    yield 2 * (octaves.max(pitch) - pitch)


def _instrument(notes: NoteTable) -> Iterator[NDArray[Any]]:
    """A part's instrument and its place in the file mean something only beside those of other parts."""
    parts = Groups(notes.part)
    family = np.searchsorted(_FAMILIES, notes.program, "right") * (np.ptp(notes.program) > 0)
    yield from np.eye(len(_FAMILIES) + 1, dtype=np.float32)[1:, family] * UNIT
    yield UNIT * (parts.number == 0)
    yield UNIT * parts.number // len(parts.sizes)
    yield UNIT * ((notes.channel == _KARAOKE_CHANNEL) & (len(parts.sizes) > 1))
    yield 8 * squash(np.full_like(family, len(parts.sizes) - 1))


def _part_traits(notes: NoteTable, before: Column) -> Iterator[NDArray[Any]]:
    """`before` is the top note of the part's last chord."""
    start, end, pitch, level, part, *_ = notes
    step, gap = pitch - pitch[before], start - start[before]
    whole, leap = Groups(part), np.abs(step)
    move = (step % 64) * 64 + np.minimum((gap + _SLACK) // (2 * _SLACK), 63)
    figures = Groups((part * 4096 + move) * 4096 + move[before])
    yield 4 * squash(figures.count - 1)
    traits = (
        together(start, part).count > 1,
        (before != NONE) & (end[before] - start > 2 * _SLACK),
        gap != gap[before],
        leap == 0,
        leap <= 2,
        leap > 7,
    )
    shares = [*(2 * UNIT * trait for trait in traits), 2 * UNIT // figures.count]
    for own, everyone in ((whole, Groups(0 * part)), (around(start, part, 8), around(start, 0, 8))):
        yield 2 * UNIT * own.count // everyone.count
        yield from map(own.mean, shares)
        for values in (3 * pitch, 2 * level, 6 * squash(end - start)):
            yield own.mean(values) - everyone.mean(values)
        yield own.mean(4 * np.abs(pitch - own.mean(pitch)))
    yield 2 * around(start, part, 4).count - UNIT


def _next_in_group(notes: NoteTable, group: Column) -> Iterator[Column]:
    """The top note of the group's chord before each note, and of the one after it."""
    order = np.argsort(group, kind="stable")
    opens = (np.diff(group[order], prepend=-1) != 0) | (np.diff(notes.start[order], prepend=-1) != 0)
    tops = np.concatenate([[NONE], order[opens], [NONE]])
    chord = np.empty_like(order)
    chord[order] = np.cumsum(opens)
    for other in (tops[chord - 1], tops[chord + 1]):
        yield np.where(group[other] == group, other, NONE)


def _neighbours(notes: NoteTable) -> Iterator[Column]:
    """The notes nearby that could share a chord or a line with each."""
    index = np.arange(len(notes.start))

    def window(values: Column, origin: Column) -> NDArray[np.int32]:
        padded = np.pad(values.astype(np.int32), _REACH, constant_values=-(1 << 24))
        return sliding_window_view(padded, 2 * _REACH + 1) - origin.astype(np.int32)[:, None]

    def nearest(fits: NDArray[np.bool_], distance: NDArray[Any]) -> Column:
        best = np.where(fits, np.minimum(distance, _FAR - 1), _FAR).argmin(axis=1)
        return np.where(fits[index, best], index + best - _REACH, NONE)

    offset = np.arange(-_REACH, _REACH + 1, dtype=np.int32)
    later, rise = window(notes.start, notes.start), window(notes.pitch, notes.pitch)
    rest_before, rest_after = -window(notes.end, notes.start), window(notes.start, notes.end)
    leap, uneven = 8 * np.abs(rise), 4 * np.abs(window(notes.level, notes.level))
    earlier, following = (later < 0) & (rise > -128), later > 0
    yield nearest((later == 0) & (offset < 0), -offset)
    yield nearest((later == 0) & (offset > 0), offset)
    yield nearest(earlier & (rest_before < -_SLACK), -rise)
    yield nearest(earlier, leap - 16 * later)
    yield nearest(following, leap + 16 * later)
    yield nearest(earlier, leap + uneven + np.abs(rest_before) - later // 4)
    yield nearest(following, leap + uneven + np.abs(rest_after) + later // 4)
