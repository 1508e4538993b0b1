"""Makes other music of a song, in the same bars: thinner, in a pianist's figures, or for a chip."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from numpy.random import Generator

from benchmarks.beats.songs import (
    COUNT,
    END,
    IS_COMPOUND,
    IS_DRUM,
    PART,
    PITCH,
    SIZE,
    START,
    TIME,
    VELOCITY,
    Song,
    Table,
)

FIGURED = {"lieder": 0.2, "quartets": 0.2, "chorales": 0.5}
"""How often each kind of song is given running figures."""


def excerpt(song: Song, dice: Generator, onsets: int) -> Song:
    """About so many onsets. Openings are drawn often, so that the network learns how songs start."""
    starts = np.unique(np.round(song.notes[:, START] * 20)) / 20
    first = 0 if dice.random() < 0.2 else dice.integers(max(len(starts) - onsets, 0) + 1)
    opening, closing = starts[first] - 0.025, starts[min(first + onsets, len(starts) - 1)] + 0.025
    low, high = np.searchsorted(song.notes[:, START], [opening, closing])
    before, after = np.searchsorted(song.beats[:, TIME], [opening, closing])
    beats = song.beats[max(before - 2, 0) : after + 2]
    return song._replace(notes=song.notes[low:high].copy(), beats=beats.copy())


def varied(song: Song, kind: str, dice: Generator) -> Song:
    if dice.random() < 0.4:
        song = _thinned(song, dice)
    if dice.random() < FIGURED.get(kind, 0):
        song = _figured(song, dice)
    if kind not in ("pop909", "hymns") and dice.random() < 0.12:
        song = _with_cut_bars(song, dice)
    song.notes[:, PITCH] += dice.integers(-7, 8) * (1 - song.notes[:, IS_DRUM])
    return song._replace(notes=in_order(song.notes))


def in_order(notes: Table) -> Table:
    return notes[np.argsort(notes[:, START], kind="stable")]


def _keeping(song: Song, kept: Table) -> Song:
    return song._replace(notes=song.notes[kept > 0]) if kept.sum() >= 24 else song


def _thinned(song: Song, dice: Generator) -> Song:
    parts = song.notes[:, PART].astype(int)
    return _keeping(song, (dice.random(parts.max() + 1) < dice.uniform(0.4, 0.8))[parts] * 1.0)


def for_a_chip(song: Song, dice: Generator) -> Song:
    """One to three voices and one drum at a time. A note ends when the next one of its voice starts."""
    notes = song.notes[np.lexsort((-song.notes[:, PITCH], np.round(song.notes[:, START] * 25)))]
    drums, notes = notes[notes[:, IS_DRUM] > 0][::-1], notes[notes[:, IS_DRUM] == 0]
    if len(notes) < 24:
        return song
    lines = [drums[np.unique(np.round(drums[:, START] * 25), return_index=True)[1]]]
    for sign in (1, -1, 1)[: dice.choice([1, 2, 3], p=[0.15, 0.1, 0.75])]:
        taken: list[int] = []
        free_at, last = -1.0, 0.0
        order = np.lexsort((-sign * notes[:, PITCH], np.round(notes[:, START] * 25)))
        for index, (start, end, pitch) in zip(order, notes[order, :3].tolist(), strict=True):
            if start >= free_at or (sign * (pitch - last) >= 0 and start > notes[taken[-1], START] + 0.04):
                taken.append(index)
                free_at, last = max(end - 0.06, start + 0.04), pitch
        line, notes = notes[taken], np.delete(notes, taken, axis=0)
        line[:-1, END] = np.minimum(line[:-1, END], line[1:, START])
        line[:, VELOCITY] = dice.choice([63, 95, 127])
        lines.append(line)
    return song._replace(notes=in_order(np.concatenate(lines)), lifts=np.array([]))


def _figured(song: Song, dice: Generator) -> Song:
    """The outer voices stay, or only the bass. Between or above them, a figure runs through each chord."""
    notes, beats = song.notes, song.beats
    is_compound = beats[len(beats) // 2, IS_COMPOUND]
    choices = np.array([3, 6, 6, 12] if is_compound else [2, 3, 4, 4, 4, 6, 8])
    lengths = np.median(np.diff(beats[:, TIME])) / choices
    per_beat = dice.choice(choices[lengths >= min(0.085, lengths[0])])
    floor, is_scale, added = dice.integers(40, 72), dice.random() < 0.35, []
    rests_on_beat = dice.random() < 0.15
    in_key = np.bincount(notes[:, PITCH].astype(int) % 12, minlength=12).argsort().argsort() >= 5
    figure, degree = np.zeros(1, int), 0
    for (start, size, count, _), (end, *_) in pairwise(beats[:130].tolist()):
        chord = notes[(notes[:, START] < (start + end) / 2 - 0.01) & (notes[:, END] > start + 0.05), PITCH]
        if len(figure) == 1 or (count == 0 and dice.random() < 0.15):
            span = per_beat * int(dice.choice([1, 1, 2 if size % 2 == 0 else 1, max(size, 1)]))
            turns = np.cumprod(np.where(dice.random(span) < dice.uniform(0.1, 0.7), -1, 1))
            figure = np.cumsum(turns * dice.choice([1, 1, 1, 2], span))
            figure -= figure[0] if is_scale else figure.min()
        if not len(chord):
            continue
        keys = np.arange(floor, floor + 36)
        in_chord = np.bincount(chord.astype(int) % 12, minlength=12)[keys % 12] > 0
        ladder = keys[in_chord]
        steps = figure.take(range(int(count) * per_beat, int(count + 1) * per_beat), mode="wrap")
        if is_scale:
            scale = keys[in_key[keys % 12] | in_chord]
            roots = np.searchsorted(scale, ladder)
            ladder, steps = scale, steps - steps[0] + roots[abs(roots - degree).argmin()]
            degree = np.clip(steps[-1] + dice.choice([-1, 1]), 3, len(scale) - 4)
        step = (end - start) / per_beat
        for at, pitch in [*enumerate(ladder.take(steps, mode="clip"))][rests_on_beat:]:
            added.append((start + at * step, start + (at + 1) * step, pitch, 60, 20, 0))
    notes = notes[notes[:, START] < beats[:130][-1, TIME]]
    same_start = np.unique(np.round(notes[:, START] * 25), return_inverse=True)[1]
    low, high = np.full(len(notes), 128.0), np.zeros(len(notes))
    np.minimum.at(low, same_start, notes[:, PITCH])
    np.maximum.at(high, same_start, notes[:, PITCH])
    is_bass = (notes[:, PITCH] == low[same_start]) & (notes[:, PITCH] < 58)
    is_tune = (notes[:, PITCH] == high[same_start]) & (notes[:, PITCH] > 62)
    kept = is_bass | is_tune if floor < 58 else is_bass | (notes[:, PITCH] < floor) * (dice.random() < 0.5)
    return song._replace(notes=np.concatenate([notes[kept], added])) if len(added) > 24 else song


def _with_cut_bars(song: Song, dice: Generator) -> Song:
    """Cuts beats from a few bars, or from all of them to make a metre of five or seven."""
    notes, beats = song.notes, song.beats
    lines = np.flatnonzero((beats[1:, COUNT] == 0) & (beats[:-1, SIZE] > 2)) + 1
    kept = np.ones(len(beats), bool)
    if dice.random() < 0.7 or len(lines) < 4 or len(set(beats[:, SIZE])) > 1:
        for line in lines[(dice.random(len(lines)) < 0.08) & (lines > 4)]:
            size = int(beats[line - 1, SIZE])
            kept[line - size // 2 : line] = False
            beats[line - size : line, SIZE] = size - size // 2
        cuts = np.column_stack([beats[:-1, TIME], beats[1:, TIME]])[~kept[:-1]]
    elif beats[0, SIZE] == 4 and dice.random() < 0.5:
        cuts = np.column_stack([(beats[lines - 1, TIME] + beats[lines, TIME]) / 2, beats[lines, TIME]])
        beats[:, SIZE] = 7
    else:
        kept[lines[::2] - 1] = False
        cuts = np.column_stack([beats[lines[::2] - 1, TIME], beats[lines[::2], TIME]])
        beats[lines[1::2], COUNT] = 1
        beats[:, SIZE] = 2 * beats[0, SIZE] - 1
    if not len(cuts):
        return song
    removed = np.repeat(np.cumsum([0, *(cuts[:, 1] - cuts[:, 0])]), 2)[1:-1]
    notes = notes[np.searchsorted(cuts.ravel(), notes[:, START] + 0.02) % 2 == 0]
    notes[:, :2] -= np.interp(notes[:, :2], cuts.ravel(), removed)
    beats[:, TIME] -= np.interp(beats[:, TIME], cuts.ravel(), removed)
    return Song(song.name, notes, beats[kept], np.array([])) if len(notes) else song
