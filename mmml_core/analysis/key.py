"""Finds the key of music that names none."""

from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby
from statistics import correlation

from mmml_core.analysis.viterbi import steady_choices
from mmml_core.forms.score import Key, Note
from mmml_core.theory.timeline import Bars

_SIGNATURES = (0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5, -6)
_BEAT = 96
"""The weight of a note that lasts a beat."""
_CHANGE_COST = 30 * _BEAT
"""The key changes only if that removes the accidentals from this much music."""
_ACCIDENTAL_WEIGHT = 3.0
_SIGNATURE_WEIGHT = 0.02
_FINAL_WEIGHT = 0.1
_MAJOR = (0.748, 0.060, 0.488, 0.082, 0.670, 0.460, 0.096, 0.715, 0.104, 0.366, 0.057, 0.400)
_MINOR = (0.712, 0.084, 0.474, 0.618, 0.049, 0.460, 0.105, 0.747, 0.404, 0.067, 0.133, 0.330)
"""How often each semitone above the tonic occurs: David Temperley's count in the Kostka-Payne corpus."""


def guess_keys(notes: Sequence[Note], bars: Bars) -> tuple[Key, ...]:
    """One key for each long stretch that keeps to one scale."""
    numbers = {0, *map(bars.number_at, {note.start for note in notes})}
    starts = sorted({*map(bars.start_of, numbers)})
    places = [float(start) for start in starts]
    weights = [[0] * 12 for _ in starts]
    for note in notes:
        weight = round(min(float(note.written or note.length), 2) * _BEAT)
        weights[bisect_right(places, float(note.start)) - 1][note.pitch % 12] += weight
    costs = ([_outside(bar, sharps) for sharps in _SIGNATURES] for bar in weights)
    choices = steady_choices(costs, _CHANGE_COST)
    closing_bass = max(notes, key=lambda note: (round(note.end), note.start, -note.pitch), default=None)
    keys: list[Key] = []
    for _, run in groupby(range(len(starts)), choices.__getitem__):
        indexes = list(run)
        totals = [sum(weights[index][pitch] for index in indexes) for pitch in range(12)]
        final = closing_bass.pitch if closing_bass and indexes[-1] == len(starts) - 1 else None
        key = _best_key(totals, final)._replace(start=starts[indexes[0]])
        if not keys or key.sharps != keys[-1].sharps:
            keys.append(key)
    return tuple(keys)


def in_scale(pitch: int, sharps: int) -> bool:
    return (7 * pitch - sharps + 1) % 12 < 7


def _outside(weights: Sequence[int], sharps: int) -> int:
    return sum(weight for pitch, weight in enumerate(weights) if not in_scale(pitch, sharps))


def _best_key(weights: Sequence[int], final: int | None) -> Key:
    """The key whose profile the pitches match best. Few accidentals count too, and ending on the tonic."""
    if len(set(weights)) == 1:
        return Key(Fraction(0), 0)

    def fit(key: Key) -> float:
        tonic = 7 * (key.sharps + 3 * key.minor) % 12
        profile = _MINOR if key.minor else _MAJOR
        match = correlation([weights[(tonic + step) % 12] for step in range(12)], profile)
        outside = _outside(weights, key.sharps) - key.minor * weights[tonic - 1] // 2
        clutter = _ACCIDENTAL_WEIGHT * outside / sum(weights) + _SIGNATURE_WEIGHT * abs(key.sharps)
        return round(match - clutter + _FINAL_WEIGHT * (final is not None and final % 12 == tonic), 6)

    keys = (Key(Fraction(0), sharps, minor) for sharps in _SIGNATURES for minor in (False, True))
    return max(keys, key=fit)
