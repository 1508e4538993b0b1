"""Variants of a labelled song, in the many layouts in which people hold music.

They keep the model from leaning on any one sign.
"""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from benchmarks.melody.labels import DOUBLE, TUNE, Labelled
from benchmarks.melody.rescoring import (
    accompaniment_alone,
    covered,
    for_ensemble,
    for_keyboard,
    handed_over,
    ornamented,
)
from mmml_core.analysis.melody.model.table import BEAT, NONE, Column, Mask, together

_AS_IT_IS, _MERGED, _KEYBOARD, _ENSEMBLE, _ACCOMPANIMENT = range(5)
_LAYOUTS = {
    "pop909": (0.07, 0.73, 0.09, 0.11, 0.00),
    "lieder": (0.09, 0.54, 0.17, 0.10, 0.10),
    "bands": (0.62, 0.12, 0.12, 0.14, 0.00),
    "games": (0.55, 0.15, 0.15, 0.15, 0.00),
    "more-games": (0.70, 0.10, 0.10, 0.10, 0.00),
    "orchestra": (0.45, 0.08, 0.32, 0.15, 0.00),
    "hymns": (0.20, 0.65, 0.05, 0.10, 0.00),
}
"""How often a song of each kind is given each of these layouts."""


def merged(song: Labelled) -> Labelled:
    return _as_file(song.with_columns(part=0 * song.roles, program=0 * song.roles))


def flattened(song: Labelled) -> Labelled:
    return song.with_columns(level=np.full_like(song.roles, 64))


def varied(song: Labelled, kind: str, dice: Generator) -> Labelled:
    layout = dice.choice(5, p=_LAYOUTS[kind])
    if layout == _ACCOMPANIMENT:
        song = accompaniment_alone(song)
    elif dice.random() < 0.12 and (tune := song.roles == TUNE).any():
        octave = 12 if song.notes.pitch[tune].mean() < 70 else -12
        song = song.with_columns(pitch=song.notes.pitch + octave * tune)
    if layout == _KEYBOARD:
        song = for_keyboard(ornamented(song, dice) if dice.random() < 0.3 else song, dice)
    elif layout == _ENSEMBLE:
        song = for_ensemble(song, dice)
    elif layout == _AS_IT_IS and dice.random() < 0.25:
        song = handed_over(song, dice)
    if layout in (_AS_IT_IS, _MERGED, _ENSEMBLE) and dice.random() < (0.06 if kind == "pop909" else 0.16):
        song = covered(song, dice)
    is_written = layout in (_KEYBOARD, _ACCOMPANIMENT) or kind == "hymns"
    song = _played_otherwise(song, dice, is_written)
    if dice.random() < (0.6 if is_written else 0.25):
        song = flattened(song)
    if layout == _MERGED or (layout in (_KEYBOARD, _ACCOMPANIMENT) and dice.random() < 0.8):
        return merged(song)
    return _as_file(_reseated(song, dice, 0.8 if kind in ("pop909", "lieder") else 0.4))


def _played_otherwise(song: Labelled, dice: Generator, is_written: bool) -> Labelled:
    """In another key, tempo and touch, and perhaps in other note values."""
    start, end, pitch, level, _, beat_milliseconds, *_ = song.notes
    pitch = pitch + (dice.integers(-14, 9) if dice.random() < 0.15 else dice.integers(-5, 6))
    level = level * dice.integers(70, 131) // 100
    if dice.random() < 0.2:
        level = level + dice.integers(-5, 6, len(level)) + dice.integers(-6, 4) * (song.roles == TUNE)
    if dice.random() < (0.5 if is_written else 0.2):
        sixteenths = (end - start + BEAT // 8) // (BEAT // 4)
        end = np.where(end - start > BEAT // 6, start + sixteenths * (BEAT // 4), end)
        if dice.random() < 0.3:
            end = start + (end - start) * dice.integers(75, 100) // 100
    beat_milliseconds = beat_milliseconds * dice.integers(75, 134) // 100
    if dice.random() < (0.3 if is_written else 0.1):
        halves = dice.choice([1, 4])
        start, end, beat_milliseconds = (
            start * halves // 2,
            end * halves // 2,
            beat_milliseconds * 2 // halves,
        )
    return song.with_columns(
        start=start,
        end=np.maximum(end, start + 1),
        pitch=np.clip(pitch, 1, 127),
        level=np.maximum(level, 1),
        beat_milliseconds=beat_milliseconds,
    )


def _reseated(song: Labelled, dice: Generator, shuffled: float) -> Labelled:
    """With the parts in another order, and with other instruments or none."""
    _, _, _, _, part, _, program, channel = song.notes
    count, instruments = part.max() + 1, dice.random()
    if instruments < 0.2:
        program = np.full_like(part, NONE)
    elif instruments < 0.35:
        program = dice.integers(0, 112, count)[part]
    elif instruments < 0.5:
        program = np.where(dice.random(count)[part] < 0.3, dice.integers(0, 112, count)[part], program)
    if dice.random() < shuffled:
        channel = part = dice.permutation(count)[part]
    return song.with_columns(part=part, program=program, channel=channel)


def _as_file(song: Labelled) -> Labelled:
    """As a MIDI file would give it: a release ends the oldest note on its key, and unisons look alike."""
    start, end, pitch, _, part, *_ = song.notes
    released = end.copy()
    released[np.lexsort((start, pitch, part))] = end[np.lexsort((end, pitch, part))]
    is_tune = together(start, part * 128 + pitch).max(1 * (song.roles == TUNE)) > 0
    song = song.with_columns(end=released)._replace(roles=np.where(is_tune, TUNE, song.roles)).in_order()
    return song._replace(roles=np.where(_doubles(song), DOUBLE, song.roles))


def _doubles(song: Labelled) -> Mask:
    """The other notes that follow the tune for a while, in unison or in octaves."""
    notes, roles = song
    starts, firsts = np.unique(notes.start[roles == TUNE], return_index=True)
    if not len(starts):
        return np.zeros(len(roles), bool)
    at = np.minimum(np.searchsorted(starts, notes.start), len(starts) - 1)
    interval = notes.pitch - notes.pitch[roles == TUNE][firsts][at]
    matches = (starts[at] == notes.start) & (interval % 12 == 0) & (roles != TUNE)
    keys: Column = (notes.part * 256 + interval) * (len(starts) + 4) + at
    neighbours = sum(np.isin(keys + offset, keys[matches]) for offset in (-2, -1, 1, 2))
    doubles: Mask = matches & (neighbours >= 2)
    return doubles
