"""Lowers the key of a song whose tune passes the chip's top note.

The other way to bring such a tune into range is to drop it an octave, into its accompaniment. Of the keys
that are low enough, one with few sharps is taken, since it is easier to read and to edit.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from math import ceil

from mmml_core.analysis.timed_note import TimedNote
from mmml_core.arrange.assign.candidates import Role
from mmml_core.arrange.assign.phrases import breathes
from mmml_core.forms.arrangement import HIGHEST_PITCH, LOWEST_PITCH

# Costs are counted in notes of the tune that drop into the accompaniment.
NEW_KEY, NEAR_SEMITONE, FAR_SEMITONE, NEAR = 0.02, 0.004, 0.05, 6
"""A new key costs these for each note of the tune. Past `NEAR` semitones, the accompaniment grows muddy."""
STILL_ON_TOP, LOWEST_CLEAR_PITCH = 0.15, 60
"""A note costs only this if it stays above the accompaniment and above this pitch."""
LIFTED_BASS = 0.05
"""A low note costs this if the new key takes it under the chip's range."""
ALL_SHARPS, BLACK_KEYS = 0.12, (1, 3, 6, 8, 10)
"""A new key would cost this for each note of the tune if the whole song lay on the black keys."""


def choose_key(notes: Sequence[TimedNote], roles: Sequence[Role]) -> int:
    """The semitones by which to move the song: 0, or down by less than an octave."""
    tune = [note for note, role in zip(notes, roles, strict=True) if role == Role.MELODY]
    breaths = [at for at, step in enumerate(pairwise(tune), 1) if breathes(*step)]
    phrases = (tune[first:stop] for first, stop in pairwise([0, *breaths, len(tune)]))
    high = [phrase for phrase in phrases if any(note.pitch > HIGHEST_PITCH for note in phrase)]
    if not high:
        return 0
    backing = [note for note, role in zip(notes, roles, strict=True) if role != Role.MELODY]
    doublings = {(note.start, note.pitch) for note in backing}
    struck = {(note.start, note.pitch % 12) for note in tune}
    chords = [note for note in backing if (note.start, note.pitch % 12) not in struck]
    drops = [(max(note.pitch for note in phrase), _drop_costs(phrase, chords, doublings)) for phrase in high]
    low = [note.pitch for note in backing if note.pitch < LOWEST_PITCH + 12]

    def cost(down: int) -> float:
        key = NEW_KEY * bool(down) + NEAR_SEMITONE * down + FAR_SEMITONE * max(down - NEAR, 0)
        dropped = sum(costs[max(ceil((peak - down - HIGHEST_PITCH) / 12), 0)] for peak, costs in drops)
        return key * len(tune) + dropped + LIFTED_BASS * sum(pitch - down < LOWEST_PITCH for pitch in low)

    pitch_classes = Counter(note.pitch % 12 for note in notes)

    def cost_with_sharps(down: int) -> float:
        sharps = sum(pitch_classes[(key + down) % 12] for key in BLACK_KEYS)
        return cost(down) + ALL_SHARPS * len(tune) * sharps / len(notes)

    least = min(range(12), key=cost)
    return -min(range(least, 12), key=cost_with_sharps) if least else 0


def _drop_costs(
    phrase: Sequence[TimedNote], chords: Sequence[TimedNote], doublings: set[tuple[int, int]]
) -> list[float]:
    """What it costs to play the phrase lower, by the number of octaves.

    It costs nothing if the tune is alone, or if another part already plays it in that octave.
    """
    beside = chords[bisect_left(chords, (phrase[0].start,)) : bisect_left(chords, (phrase[-1].end,))]
    octaves = range(1, ceil((max(note.pitch for note in phrase) - HIGHEST_PITCH) / 12) + 1)
    if not beside:
        return [0.0] * (len(octaves) + 1)
    top = max(sorted(note.pitch for note in beside)[len(beside) * 9 // 10], LOWEST_CLEAR_PITCH)

    def cost(start: int, pitch: int) -> float:
        return 0.0 if (start, pitch) in doublings else STILL_ON_TOP if pitch > top else 1.0

    return [0.0, *(sum(cost(note.start, note.pitch - 12 * count) for note in phrase) for count in octaves)]
