"""Rescores a labelled song as game music is written, since few game songs are labelled.

A singer comes in late, rests often and keeps the tune. A game's tune starts at once and passes from player
to player, while other lines come and go above it.
"""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from benchmarks.melody.labels import SECOND, TUNE, Labelled
from benchmarks.melody.rescoring import PHRASE, echoed
from mmml_core.analysis.melody.model.table import BEAT

_LEADS = (80, 80, 81, 81, 48, 56, 60, 61, 62, 68, 71, 73, 29, 30, 11, 18)
"""The General MIDI programs that often play a game's tune, or a line beside it."""


def for_console(song: Labelled, dice: Generator) -> Labelled:
    if np.count_nonzero(song.roles == TUNE) < 8:
        return song
    for change, share in ((_without_interludes, 0.7), (_answered, 0.5), (_relayed, 0.35)):
        if dice.random() < share:
            song = change(song, dice)
    if dice.random() < 0.15:
        song = echoed(song, dice, [BEAT // 12, BEAT // 8, BEAT // 4, BEAT // 2])
    return song


def _without_interludes(song: Labelled, dice: Generator) -> Labelled:
    span = BEAT * dice.choice([4, 8])
    song = song.where(np.isin(song.notes.start // span, song.notes.start[song.roles == TUNE] // span))
    start, end, *_ = song.notes
    saved = (start // span - np.unique(start // span, return_inverse=True)[1]) * span
    return song.with_columns(start=start - saved, end=end - saved)


def _relayed(song: Labelled, dice: Generator) -> Labelled:
    """A few players take turns at the tune, each in its own octave, and rest in between."""
    notes, is_tune, count = song.notes, song.roles == TUNE, dice.integers(2, 5)
    passage = (notes.start + BEAT // 2) // (PHRASE * dice.choice([1, 2, 2, 4]))
    player = dice.integers(count, size=passage.max() + 1)[passage]
    part = np.where(is_tune, notes.part.max() + 1 + player, notes.part)
    return song.with_columns(
        pitch=notes.pitch + is_tune * dice.choice([-12, 0, 0, 0, 12], count)[player],
        level=notes.level + is_tune * dice.integers(-8, 9, count)[player],
        part=np.unique(np.where(is_tune, part - part.max() - 1, part), return_inverse=True)[1],
        program=np.where(is_tune, dice.choice(_LEADS, count)[player], notes.program),
        channel=np.where(is_tune, player, notes.channel),
    ).in_order()


def _answered(song: Labelled, dice: Generator) -> Labelled:
    """With a second line in some passages. It has the tune's shape from elsewhere, on the chords' notes."""
    notes, line = song.notes, song.where(song.roles == TUNE)
    first, count = notes.start[0] // PHRASE, notes.start[-1] // PHRASE - notes.start[0] // PHRASE + 1
    place = (line.notes.start + PHRASE * (dice.integers(count) - first)) % (PHRASE * count)
    step = dice.choice([BEAT // 2, BEAT, BEAT, 2 * BEAT, 4 * BEAT])
    start, chosen = np.unique((place + PHRASE * first) // step * step, return_index=True)
    passage = start // (PHRASE * dice.integers(1, 3))
    sounds = dice.random(passage.max() + 1)[passage] < 0.4
    usage = np.zeros(((first + count) * PHRASE // (2 * BEAT), 12))
    np.add.at(usage, (notes.start // (2 * BEAT), notes.pitch % 12), notes.end - notes.start)
    near = line.notes.pitch[chosen, None] + dice.choice([-7, 0, 5, 12]) + np.array([0, -1, 1, -2, 2])
    fitting = usage[start[:, None] // (2 * BEAT), near % 12].argmax(axis=1)
    line = line.where(chosen).with_columns(
        start=start,
        end=start + np.minimum(np.diff(start, append=start[-1] + step), 4 * step),
        pitch=near[np.arange(len(near)), fitting],
        level=line.notes.level[chosen] * dice.integers(70, 110) // 100,
        part=np.full_like(start, notes.part.max() + 1),
        program=np.full_like(start, dice.choice([dice.choice(_LEADS), dice.choice([9, 14, 49, 52, 88])])),
        channel=np.full_like(start, dice.integers(4, 16)),
    )
    return song.joined(line._replace(roles=np.full_like(start, SECOND)).where(sounds))
