"""Each note's claim to be the tune: the model's probability, moved by the top line and by hints."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import compress
from math import fsum

from mmml_core.analysis.melody.prediction import Prediction

DOUBLE = 0.8
"""A note that doubles the tune counts for this much of it."""
CHORDAL_STANDING = 0.25
"""A part with chords gains no more than this, or its top line would beat a tune inside those chords."""
TRUSTED, DOUBT = 0.9, 1.2
"""If the model is less sure of its tune than `TRUSTED`, the top line gains `DOUBT` times the gap."""
SOLO_TRUSTED, SOLO_DOUBT = 0.8, 3.0
"""The same for a song of one part, where the model is seldom as sure."""
ON_TOP, AGREED, MOST_LEAN = 0.55, 1.5, 0.3
"""If the model takes over `ON_TOP` of a lone part's top line for the tune, that line gains `AGREED` times
the excess, up to `MOST_LEAN`."""


def claims(prediction: Prediction, bonuses: Mapping[int, float]) -> list[float]:
    """A part's bonus goes to its top line, and its penalty to all its notes."""
    lean = _lean_to_top(prediction, is_solo=len(bonuses) == 1)
    found = [
        tune + DOUBLE * double + lean * on_top
        for tune, double, on_top in zip(prediction.tune, prediction.double, prediction.on_top, strict=True)
    ]
    if len(bonuses) > 1:
        standing = _standing(prediction)
        for index, note in enumerate(prediction.notes):
            if prediction.leads_part[index]:
                found[index] += bonuses[note.part] + standing[note.part]
            elif bonuses[note.part] < 0:
                found[index] += bonuses[note.part]
    return found


def _standing(prediction: Prediction) -> dict[int, float]:
    """A part that has the tune for most of the song probably keeps it where others play above it."""
    weights = defaultdict[int, float](float)
    for note, tune in zip(prediction.notes, prediction.tune, strict=True):
        weights[note.part] += tune
    total = fsum(weights.values()) or 1
    return {
        part: min((weight / total) ** 2, 1.0 if part in prediction.single_lines else CHORDAL_STANDING)
        for part, weight in weights.items()
    }


def _lean_to_top(prediction: Prediction, is_solo: bool) -> float:
    """Music of a kind that the model never saw is better served by its top line than by a weak guess."""
    tune, double, on_top = prediction.tune, prediction.double, prediction.on_top
    weight = fsum(tune) or 1
    sureness = fsum(first * (first + copy) for first, copy in zip(tune, double, strict=True)) / weight
    if not is_solo:
        return DOUBT * max(TRUSTED - sureness, 0)
    agreement = fsum(compress(tune, on_top)) / sum(on_top)
    return min(max(AGREED * (agreement - ON_TOP), SOLO_DOUBT * (SOLO_TRUSTED - sureness), 0), MOST_LEAN)
