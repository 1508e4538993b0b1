"""Made-up players. Each performance draws its own habits, from a steady band to a very free pianist."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from benchmarks.beats.songs import COUNT, END, IS_DRUM, PART, PITCH, SIZE, START, TIME, VELOCITY, Song, Table
from benchmarks.beats.variants import in_order

_STEPS = 24
"""The tempo may change this many times in a beat."""


def at_any_tempo(song: Song, dice: Generator, is_marked: bool) -> Song:
    """Near the song's own tempo if it `is_marked`, and otherwise at any that a player could take."""
    gaps = np.diff(song.notes[:, START])
    gap = np.quantile(gaps[gaps > 0.04], 0.3) if (gaps > 0.04).any() else 0.2
    beat = np.median(np.diff(song.beats[:, TIME]))
    stretch = np.exp(dice.normal(0, 0.2))
    if not is_marked:
        stretch *= np.sqrt(0.62 / beat * 0.15 / gap) * np.exp(dice.normal(0, 0.15))
    stretch = np.clip(max(stretch, min(0.065 / gap, 1)), 0.21 / beat, 2.3 / beat)
    notes, beats = song.notes.copy(), song.beats.copy()
    notes[:, :2] *= stretch
    beats[:, TIME] *= stretch
    return Song(song.name, notes, beats, song.lifts * stretch)


def performed(song: Song, dice: Generator, freedom: float) -> Song:
    """`freedom` is about 0.3 for a band without a click, and 1 for a pianist in romantic music."""
    song = _with_rubato(song, dice, freedom)
    notes = _ornamented(song.notes, dice) if dice.random() < 0.5 * freedom else song.notes
    chord = np.cumsum(np.diff(notes[:, START], prepend=-1e9) > 0.02) - 1
    firsts = np.flatnonzero(np.diff(chord, prepend=-1))
    is_top = notes[:, PITCH] == np.maximum.reduceat(notes[:, PITCH], firsts)[chord]
    height = notes[:, PITCH] - np.minimum.reduceat(notes[:, PITCH], firsts)[chord]
    lifts = _pedalled(song, notes, dice)
    _touch(notes, song.beats, is_top, dice)
    late = dice.normal(0, dice.uniform(0.002, 0.02), len(notes))
    late += dice.normal(0, dice.uniform(0, 0.012), len(firsts))[chord]
    late += dice.normal(0, dice.uniform(0, 0.008), 32)[notes[:, PART].astype(int) % 32]
    lead = dice.uniform(0, 0.03) + dice.normal(0, dice.uniform(0, 0.025), len(firsts))[chord]
    late -= min(freedom, 1) * lead * is_top * (height > 0)
    rolled = (dice.random(len(firsts)) < freedom * dice.exponential(0.04)) * dice.uniform(
        0.04, 0.2, len(firsts)
    )
    share = height / np.maximum(np.maximum.reduceat(height, firsts), 1)[chord]
    late += rolled[chord] * (share - dice.random())
    notes[:, :2] += late[:, None]
    notes = notes[dice.random(len(notes)) > dice.uniform(0, 0.03)]
    return Song(song.name, in_order(notes), song.beats, lifts) if len(notes) else song


def _wave(places: Table, beats: float, dice: Generator) -> Table:
    """Wanders about zero, and takes a new turn every so many beats."""
    knots = np.arange(-dice.random() * beats, places[-1] + beats, beats)
    return np.asarray(np.interp(places, knots, dice.normal(size=len(knots))))


def _with_rubato(song: Song, dice: Generator, freedom: float) -> Song:
    notes, beats = song.notes.copy(), song.beats.copy()
    places = np.arange(_STEPS * (len(beats) - 1) + 1) / _STEPS
    times = np.interp(places, np.arange(len(beats)), beats[:, TIME])
    beat, phase = places.astype(int), places % 1
    bar = np.cumsum(beats[:, COUNT] == 0)[beat]
    in_bar = np.minimum((beats[beat, COUNT] + phase) / np.maximum(beats[beat, SIZE], 1), 1)
    onset = np.searchsorted(notes[:, START], times + 0.01)

    def habit(size: float) -> float:
        return float(size * dice.exponential() * (dice.random() < 0.7))

    slowness = sum(habit(0.08) * _wave(places, span, dice) for span in (40, 12, 4, 1.3))
    bars = dice.choice([2, 4, 4, 8])
    in_phrase = ((bar + dice.integers(bars)) % bars + in_bar) / bars
    depth = dice.exponential(size=bar[-1] + 9)[((bar + 8 - in_phrase * bars + in_bar) + 0.01).astype(int)]
    slowness += depth * (habit(0.12) * (2 * in_phrase - 1) ** 2 + habit(0.25) * in_phrase**10)
    slowness += (
        habit(0.07) * (2 * in_bar - 1) ** 2
        + habit(0.04) * dice.normal(size=8)[beats[beat, COUNT].astype(int) % 8]
    )
    slowness += habit(0.06) * np.cos(2 * np.pi * (phase - dice.uniform(-0.1, 0.25)))
    slowness += dice.uniform(0.02, 0.11) * dice.normal(size=len(notes) + 1)[onset]
    # Players hurry through long notes and rests, or linger on them.
    gap = np.log(np.clip(np.diff(notes[:, START], prepend=notes[0, START], append=times[-1])[onset], 0.05, 2))
    slowness += dice.normal(-0.02, 0.05) * (gap - gap.mean())
    for _ in range(dice.poisson(len(beats) / 60)):
        end, span = dice.choice(places[in_bar == in_bar.min()]), dice.uniform(1.5, 8)
        slowness += dice.uniform(-0.2, 0.7) * np.clip(1 - (end - places) / span, 0, 1) ** 2 * (places < end)
    for _ in range(dice.poisson(len(beats) / 300)):
        slowness += dice.normal(0, 0.25) * (bar > dice.integers(bar[-1] + 1))
    is_long = gap > np.quantile(gap, 0.85)
    slowness += (
        is_long * ((dice.random(len(notes) + 1) < 0.06) * dice.uniform(0.2, 0.9, len(notes) + 1))[onset]
    )
    slowness = np.clip(freedom * (slowness - np.median(slowness)), -0.6, 1.1)
    played = np.cumsum([0, *(np.diff(times) * np.exp(slowness[:-1]))])
    notes[:, :2], beats[:, TIME] = np.interp(notes[:, :2], times, played), played[::_STEPS]
    return Song(song.name, notes, beats, np.interp(song.lifts, times, played))


def _ornamented(notes: Table, dice: Generator) -> Table:
    """Grace notes come before some notes, and some long ones are trilled."""
    lengths, added = notes[:, END] - notes[:, START], []
    chosen = (dice.random(len(notes)) < dice.uniform(0, 0.08)) & (notes[:, PITCH] > 62) & (lengths > 0.2)
    for index in np.flatnonzero(chosen & (notes[:, IS_DRUM] == 0)):
        start, end, pitch, *rest = notes[index]
        step, above = dice.uniform(0.055, 0.095), dice.choice([1, 2])
        if dice.random() < 0.5:
            turns = range(-dice.choice([1, 1, 2, 3]), 0)
        else:
            turns = range(1, int(min(end - start, dice.choice([0.3, 2])) / step))
            notes[index, END] = start + step
        added += [(start + n * step, start + (n + 1) * step, pitch + n % 2 * above, *rest) for n in turns]
    return in_order(np.concatenate([notes, added])) if added else notes


def _pedalled(song: Song, notes: Table, dice: Generator) -> Table:
    """When the pedal is lifted. It changes most often after a bass note and at a bar line."""
    if len(song.lifts) and dice.random() < 0.5:
        return song.lifts
    if dice.random() < 0.5:
        return np.array([])
    beats, bass = song.beats, notes[notes[:, PITCH] <= np.quantile(notes[:, PITCH], 0.2), START]
    moments = (beats[beats[:, COUNT] == 0, TIME], beats[:, TIME], np.unique(bass), notes[:, START])
    shares = dice.random(4) * [0.9, 0.5, 0.7, 0.08]
    lifts = np.concatenate(
        [at[dice.random(len(at)) < share] for at, share in zip(moments, shares, strict=True)]
    )
    return np.sort(lifts + dice.normal(dice.uniform(-0.03, 0.1), dice.uniform(0.02, 0.09), len(lifts)))


def _touch(notes: Table, beats: Table, is_top: Table, dice: Generator) -> None:
    """Sets how long and how hard each key is pressed. Under the pedal, a hand leaves long notes early."""
    size, places = len(notes), np.interp(notes[:, START], beats[:, TIME], np.arange(len(beats)))
    lengths = notes[:, END] - notes[:, START]
    if dice.random() < 0.7:
        detached = np.clip(dice.normal(0.2, 0.3) + 0.4 * _wave(places, 10, dice), 0, 1)
        detached *= np.where(is_top, dice.uniform(0.4, 1), 1)
        lengths *= np.minimum(dice.uniform(0.06, 0.25) / np.maximum(lengths, 0.01), 1) ** detached
        lengths = lengths * np.exp(dice.normal(-0.05, dice.uniform(0.05, 0.35), size)) + dice.uniform(
            -0.02, 0.04
        )
    if dice.random() < 0.6:
        nearest = np.rint(places).astype(int)
        stress = (abs(places - nearest) < 0.05) * (1 + (beats[nearest, COUNT] == 0) * dice.random())
        loudness = 64 + 10 * _wave(places, 12, dice) + dice.uniform(0, 7) * _wave(places, 2, dice)
        loudness += dice.uniform(0, 14) * is_top + dice.uniform(0, 0.5) * (notes[:, PITCH] - 60)
        loudness += dice.uniform(-1, 5) * stress + dice.uniform(0, 5) * np.log(
            notes[:, END] - notes[:, START] + 0.05
        )
        notes[:, VELOCITY] = loudness + dice.normal(0, dice.uniform(3, 9), size)
    elif dice.random() < 0.25:
        notes[:, VELOCITY] = 80
    notes[:, END] = notes[:, START] + np.maximum(lengths, 0.03)
