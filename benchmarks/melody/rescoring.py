"""Rescores a labelled song for other players, to stand in for solo piano, guitar and small ensembles."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from benchmarks.melody.labels import BACKING, TUNE, UNKNOWN, Labelled, far_from_tune
from mmml_core.analysis.melody.model import NoteTable
from mmml_core.analysis.melody.model.table import BEAT, Mask, highest_held, together, top_line

PHRASE = 16 * BEAT
_FIGURES = (
    (0, 1, 2, 1),
    (0, 2, 1, 2),
    (0, 1, 2, 3),
    (3, 2, 1, 0),
    (0, 1, 2),
    (2, 1, 0),
    (0, 2),
    (2, 0, 1, 0),
)
"""Broken chords, as places in the chord."""


def for_keyboard(song: Labelled, dice: Generator) -> Labelled:
    """A reduction for two hands. The tune is nearly always on top, and the top line takes its interludes."""
    song = _few_parts(song, dice, int(dice.integers(1, 5)))
    notes, roles = song
    tune = roles == TUNE
    if not tune.any():
        return song
    starts, pitches = notes.start[tune], notes.pitch[tune] + 12 * (notes.pitch[tune].mean() < 64)
    now = np.maximum(np.searchsorted(starts, notes.start, "right") - 1, 0)
    then = np.maximum(np.searchsorted(starts, notes.end - BEAT // 8) - 1, now)
    ceiling = np.minimum(np.minimum(pitches[now], pitches[then]), pitches[(now + then + 1) // 2])
    alone = far_from_tune(song, 2)
    covered = dice.random(notes.start[-1] // PHRASE + 1)[notes.start // PHRASE] < dice.choice([0, 0, 0.15])
    octaves = np.maximum((notes.pitch - ceiling) // 12 + 1, 0) * ~(tune | alone | covered)
    pitch = np.where(tune, 0, notes.pitch - 12 * octaves)
    pitch[tune] = pitches
    song = song.with_columns(pitch=pitch, part=1 * ~tune)._replace(roles=np.where(alone, UNKNOWN, roles))
    song = song.where(tune | ((pitch >= 28) & ((octaves == 0) | (dice.random() < 0.5)))).in_order()
    song = song.where((song.roles == TUNE) | _thinned(song.notes, int(dice.integers(1, 5))))
    lead = top_line(song.notes, 0) & (song.notes.pitch >= 58)
    roles = np.where(song.roles == UNKNOWN, lead * TUNE, (song.roles == TUNE) * TUNE)
    left = (roles != TUNE) & (song.notes.pitch < np.median(song.notes.pitch) + dice.integers(-4, 5))
    song = song.with_columns(part=1 * left, program=0 * roles)._replace(roles=roles)
    if dice.random() < 0.25:
        song = _harmonised(song, dice, 0)
    return song


def _thinned(notes: NoteTable, most: int) -> Mask:
    """The lowest few notes of each chord, without unisons."""
    is_new = np.zeros(len(notes.start), bool)
    is_new[together(notes.start, notes.pitch).firsts] = True
    taken = np.cumsum(is_new)
    kept: Mask = is_new & (together(notes.start, 0).max(taken) - taken < most)
    return kept


def accompaniment_alone(song: Labelled) -> Labelled:
    """A piano part without its singer. The top line of its upper staff is the tune."""
    rest = song.where(song.roles != TUNE)
    if not len(rest.roles):
        return song
    notes = rest.notes
    upper = notes.part == notes.part.min()
    lead = upper & top_line(notes, 1 * upper) & (notes.pitch >= highest_held(notes, 0, notes.pitch))
    return rest._replace(roles=TUNE * lead)


def _few_parts(song: Labelled, dice: Generator, count: int) -> Labelled:
    """The tune, the lowest part, and some others."""
    part = song.notes.part
    sizes = np.bincount(part)
    lowest = np.argmin(
        np.where(sizes > len(part) // 30, np.bincount(part, song.notes.pitch), np.inf) / (sizes + 1e-9)
    )
    others = np.unique(part[(song.roles != TUNE) & (part != lowest)])
    return song.where((song.roles == TUNE) | np.isin(part, [lowest, *dice.permutation(others)[: count - 1]]))


def for_ensemble(song: Labelled, dice: Generator) -> Labelled:
    """For a few players, who mostly have one note each, with the doublings and echoes of game music."""
    song = _few_parts(song, dice, int(dice.integers(2, 5)))
    notes, roles = song
    if dice.random() < 0.6:
        chords = together(notes.start, notes.part)
        depth = np.empty_like(roles)
        depth[chords.order] = np.arange(len(roles)) - np.repeat(chords.opens, chords.sizes)
        is_bass = (notes.pitch < np.quantile(notes.pitch, 0.22)) & (roles != TUNE)
        song = song.with_columns(part=3 * notes.part + np.where(is_bass, 2, np.minimum(depth, 1)))
    if dice.random() < 0.35:
        song = _harmonised(song, dice, song.notes.part.max() + 1)
    if dice.random() < 0.3:
        song = echoed(song, dice, [BEAT // 4, BEAT // 2, 3 * BEAT // 4])
    song = handed_over(song, dice) if dice.random() < 0.4 else song
    balance = dice.integers(-8, 9, song.notes.part.max() + 1)
    return song.with_columns(level=song.notes.level + balance[song.notes.part])


def echoed(song: Labelled, dice: Generator, delays: list[int]) -> Labelled:
    echo = song.where(song.roles == TUNE)
    start, end, _, level, part, *_ = echo.notes
    late = dice.choice(delays)
    echo = echo.with_columns(
        start=start + late,
        end=end + late,
        level=level * dice.integers(50, 90) // 100,
        part=0 * part + song.notes.part.max() + 1,
    )
    return song.joined(echo._replace(roles=0 * part + BACKING))


def _harmonised(song: Labelled, dice: Generator, part: int) -> Labelled:
    """With a line in thirds, sixths or octaves under the tune, in some of its phrases."""
    phrase = song.notes.start // PHRASE
    line = song.where((song.roles == TUNE) & (dice.random(phrase.max() + 1)[phrase] < dice.choice([0.4, 1])))
    below = dice.choice([3, 3, 8, 12])
    pitch, usage = line.notes.pitch - below, np.bincount(song.notes.pitch % 12, minlength=12)
    pitch = pitch - ((below != 12) & (usage[(pitch - 1) % 12] > usage[pitch % 12]))
    return song.joined(
        line.with_columns(pitch=pitch, part=0 * pitch + part)._replace(roles=0 * pitch + BACKING)
    )


def handed_over(song: Labelled, dice: Generator) -> Labelled:
    """Two players change places in every other passage, or a new player takes the tune there."""
    notes, roles = song
    if TUNE not in roles:
        return song
    own, other = np.bincount(notes.part[roles == TUNE]).argmax(), dice.integers(notes.part.max() + 2)
    swap = np.arange(notes.part.max() + 2)
    swap[[own, other]] = other, own
    part = np.where(notes.start // (PHRASE * dice.integers(1, 5)) % 2, swap[notes.part], notes.part)
    programs = dice.integers(0, 112, len(swap))
    programs[notes.part] = notes.program
    return song.with_columns(part=part, program=programs[part], channel=part)


def covered(song: Labelled, dice: Generator) -> Labelled:
    """With broken, repeated or held chords above the tune, perhaps in place of the inner parts."""
    notes, roles = song
    if TUNE not in roles:
        return song
    span, step = BEAT * dice.choice([2, 2, 3, 4]), BEAT // dice.choice([1, 2, 2, 3, 4, 4])
    usage = np.zeros((notes.start[-1] // span + 1, 12))
    np.add.at(usage, (notes.start // span, notes.pitch % 12), np.minimum(notes.end - notes.start, span))
    floor = int(np.quantile(notes.pitch[roles == TUNE], 0.8)) + dice.integers(-2, 9)
    chords = np.sort((np.argsort(usage, axis=1, kind="stable")[:, -3:] - floor) % 12 + floor, axis=1)
    if is_broken := dice.random() < 0.6:
        start = np.arange(notes.start[0] // span * span, notes.start[-1] + 1, step)
        figure = np.array(_FIGURES[dice.integers(len(_FIGURES))])
        degree = figure[start % span // step % len(figure)]
    else:
        step, voices = dice.choice([BEAT // 2, BEAT, BEAT, span]), dice.integers(1, 4)
        start = np.repeat(np.arange(notes.start[0] // span * span, notes.start[-1] + 1, step), voices)
        degree = np.arange(len(start)) % voices
    sounds = (usage.sum(axis=1) > 0)[start // span] & (dice.random(len(usage))[start // (8 * span)] < 0.8)
    if step < span and dice.random() < (0.15 if is_broken else 0.5):
        sounds &= start % span > 0
    cover = song.where(np.minimum(np.searchsorted(notes.start, start), len(roles) - 1)).with_columns(
        start=start,
        end=start + step * dice.choice([50, 90, 100, 100]) // 100,
        pitch=chords[start // span, degree % 3] + 12 * (degree // 3),
        level=np.full_like(start, np.median(notes.level) * dice.uniform(0.7, 1.05)),
        part=np.full_like(start, notes.part.max() + 1),
        program=np.full_like(start, dice.integers(112)),
    )
    if dice.random() < 0.5:
        song = song.where((roles == TUNE) | (notes.pitch <= np.quantile(notes.pitch, 0.3)))
    return song.joined(cover._replace(roles=0 * start + BACKING).where(sounds))


def ornamented(song: Labelled, dice: Generator) -> Labelled:
    """Some notes of the tune become runs, trills or broken chords, as an instrument would play them."""
    notes, roles = song
    step, bar = BEAT // dice.choice([2, 3, 4, 4, 8]), notes.start // (4 * BEAT)
    chosen = (roles == TUNE) & (dice.random(bar.max() + 1)[bar] < dice.uniform(0.2, 0.8))
    pieces = np.where(chosen, np.clip((notes.end - notes.start + step // 2) // step, 1, 16), 1)
    source = np.repeat(np.arange(len(roles)), pieces)
    place = np.arange(len(source)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    shapes = np.array(
        [[0, 1, 0, 1], [0, 1, 0, -1], [0, 1, 2, 3], [0, -1, -2, -3], [0, 2, 4, 2], [0, 4, 7, 4]]
    )
    degrees = shapes[dice.integers(len(shapes), size=bar.max() + 1)[bar[source]], place % 4]
    scale = np.flatnonzero(
        np.isin(np.arange(144) % 12, np.argsort(np.bincount(notes.pitch % 12, minlength=12))[5:])
    )
    song = song.where(source)
    start, end, pitch, *_ = song.notes
    moved = scale.take(np.searchsorted(scale, pitch) + degrees, mode="clip")
    return song.with_columns(
        start=start + step * place,
        end=np.where(pieces[source] > 1, start + step * (place + 1), end),
        pitch=np.where(degrees, moved, pitch),
    ).in_order()
