"""The styles, as tables: an envelope for each family of instruments, and the effects that each style adds.

Rates and depths stay within those of the songs by μMML's author. `docs/styles.md` compares them.
"""

from enum import IntEnum, auto
from typing import NamedTuple

from mmml_core.machine.effects import LONGEST_ATTACK
from mmml_core.recipe.recipe import Envelope, StyleName


class Effect(IntEnum):
    """In the order in which fitting gives them up."""

    BLIPS = 0
    ECHOES = auto()
    BACKING_NUANCES = auto()  # accents, swells and bends
    INNER_ENVELOPES = auto()
    BASS_ENVELOPES = auto()
    ARPEGGIOS = auto()
    SLIDES = auto()
    TUNE_NUANCES = auto()  # these and vibrato
    TUNE_ENVELOPES = auto()


NO_EFFECTS = len(Effect)
"""With so many effects given up, every style is plain."""


class Shape(NamedTuple):
    """An envelope. A note has its full width for the `attack`, and then `falls` by so many widths.

    A fall holds until the next multiple of `step`, counted from the note's start, and the last one stays.
    The falls never shrink, so a note that widens is a new note. A long note ends with a `release` that is
    so many widths down. With `vibrato`, a very long note wavers for its last step before that. Times are
    the most seconds allowed, since each is rounded down to a division of the beat.
    """

    falls: tuple[int, ...]
    release: int = 0
    vibrato: bool = False
    attack: float = LONGEST_ATTACK
    step: float = 0.47


class Voicing(NamedTuple):
    """A family's envelope in the tune, which must stay in front, and behind it."""

    tune: Shape
    backing: Shape


# Organs, ensembles, pads, basses, and parts with no instrument.
STEADY = Voicing(Shape((1,), release=3, attack=0.17), Shape((1,), release=2))
# Pianos, guitars and harps.
_STRUCK = Voicing(Shape((1, 1, 2, 2, 2, 3), attack=0.17), Shape((1, 2, 3, 4, 5)))
# Short sounds, such as marimba and pizzicato.
_DRY = Voicing(Shape((1, 2, 2, 3), attack=0.17), Shape((2, 3, 4, 5), attack=0.17))
# Winds, solo strings and voices.
_SOLO = Voicing(STEADY.tune._replace(vibrato=True), STEADY.backing)
VOICINGS: dict[int | None, Voicing] = {
    **dict.fromkeys((*range(12), 14, 15, *range(24, 28), 46, 47, 98, 104, 107, 112, 114), _STRUCK),
    **dict.fromkeys((12, 13, 28, 45, 55, 105, 106, 108, 113, *range(115, 119)), _DRY),
    **dict.fromkeys((22, 29, 30, *range(40, 43), 53, 54, 56, 57, 59, *range(64, 88), 110, 111), _SOLO),
}
"""The General MIDI programs that are not `STEADY`."""
_IDIOM = {Effect.BLIPS, Effect.ECHOES, Effect.ARPEGGIOS, Effect.SLIDES}

STYLES: dict[StyleName, frozenset[Effect]] = {
    "plain": frozenset(),
    "natural": frozenset(Effect) - _IDIOM,
    "chiptune": frozenset(Effect),
}
ENVELOPES: dict[Envelope, Shape] = {
    "plucked": Shape((1, 1, 2, 2, 3), attack=0.1, step=0.1),
    "sustained": Shape((1,), release=2, attack=0.1, step=0.2),
}
"""What `--envelope` gives every note, in place of the style's shapes."""
