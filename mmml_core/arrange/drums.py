"""General MIDI's percussion on μMML's five drums."""

from collections.abc import Sequence
from itertools import groupby

from mmml_core.analysis.timed_note import TimedNote
from mmml_core.forms.arrangement import Drum, Hit

FLOOR_TOMS, TOMS = (41, 43), (45, 47, 48, 50)
_KEYS = {
    # bass drums, floor toms and surdos
    Drum.KICK: (35, 36, *FLOOR_TOMS, 86, 87),
    # snares, claps and slaps, and the crashes, which need a long noise
    Drum.SNARE: (25, 28, 38, 39, 40, 49, 52, 55, 57),
    # toms, hand drums, sticks and wood blocks
    Drum.POP: (27, 31, 32, 33, 37, *TOMS, *range(60, 67), 75, 76, 77, 85),
    # bells, whistles, cuicas and triangles
    Drum.BEEP: (34, 53, 56, 67, 68, 71, 72, 78, 79, 80, 81, 84),
}
DRUM_OF_KEY = {key: drum for drum, keys in _KEYS.items() for key in keys}
"""All other keys are cymbals, shakers and scrapers, which the hi-hat plays."""
PRIORITY = {Drum.SNARE: 5, Drum.KICK: 4, Drum.POP: 3, Drum.BEEP: 2, Drum.HI_HAT: 1}
CRASHES = (49, 52, 55, 57)
GHOST = 0.5
"""A stroke under this share of the loudest one with it gives way, whatever its drum."""


def drum_of(stroke: TimedNote) -> Drum:
    return DRUM_OF_KEY.get(stroke.pitch, Drum.HI_HAT)


def play_drums(strokes: Sequence[TimedNote]) -> list[Hit]:
    """One hit for each moment that has a stroke."""
    hits = []
    for start, group in groupby(strokes, key=lambda stroke: stroke.start):
        together = list(group)
        chosen = together[0]
        if len(together) > 1:
            loudest = max(stroke.level for stroke in together)
            chosen = max((stroke for stroke in together if stroke.level >= GHOST * loudest), key=_priority)
        hits.append(Hit(start, drum_of(chosen)))
    return hits


def _priority(stroke: TimedNote) -> float:
    """A crash yields to the kick under it, which keeps the pattern."""
    return PRIORITY[Drum.KICK] - 0.5 if stroke.pitch in CRASHES else PRIORITY[drum_of(stroke)]
