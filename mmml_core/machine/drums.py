"""The five drum sounds. The synthesiser plays them, and the firmware's tables are made from them."""

from collections.abc import Sequence
from functools import cache
from typing import Literal, NamedTuple

from mmml_core.forms.arrangement import Drum
from mmml_core.machine.chips import FRAME_RATE

Kit = Literal["samples", "noise"]
DEFAULT_KIT: Kit = "samples"

FRAMES_PER_BIT = 4
DRUM_RATE = round(FRAME_RATE / FRAMES_PER_BIT)
"""Bits a second."""


class Sample(NamedTuple):
    """`wave` shows the pin's level, step by step. Each step lasts `hold` bits."""

    wave: str
    hold: int


class Noise(NamedTuple):
    """So many steps of the noise generator, of `hold` bits each."""

    steps: int
    hold: int


HIGH = "#"
_SWEEP = "#_##__###___####_____######_______########"
_TONE = "#_" * 10 + "#"
_THUMP = "######______#####_##__#___##"
_RATTLE = (
    "#_##_#__###_#___##_#_##__#_###__#_#__##_#___#_##__#_#__#"
    "_##___#_#__#___##_#____#__#_#___#____#_#_____#__#______#"
)

# A wave that is the end of another costs the chip no flash.
SAMPLES = {
    Drum.POP: Sample(_SWEEP, hold=4),
    Drum.BEEP: Sample(_TONE, hold=11),
    Drum.KICK: Sample(_SWEEP, hold=20),
    Drum.SNARE: Sample(_THUMP + _RATTLE, hold=6),
    Drum.HI_HAT: Sample(_RATTLE, hold=2),
}

NOISES = {
    Drum.POP: Noise(steps=16, hold=9),
    Drum.BEEP: Noise(steps=80, hold=4),
    Drum.KICK: Noise(steps=28, hold=30),
    Drum.SNARE: Noise(steps=172, hold=5),
    Drum.HI_HAT: Noise(steps=112, hold=2),
}
NOISE_SEED = 0x5B
NOISE_TAPS = 0xB8
"""Of an 8-bit Galois shift register with the longest period, 255 steps."""


@cache
def drum_bits(drum: Drum, kit: Kit | None = None) -> Sequence[int]:
    """The drum channel's level, 0 or 1, at `DRUM_RATE`. It is low afterwards."""
    if (kit or DEFAULT_KIT) == "noise":
        levels, hold = _noise(NOISES[drum].steps), NOISES[drum].hold
    else:
        levels, hold = [int(step == HIGH) for step in SAMPLES[drum].wave], SAMPLES[drum].hold
    return tuple(level for level in levels for _ in range(hold))


def _noise(steps: int) -> list[int]:
    levels, register = [], NOISE_SEED
    for _ in range(steps):
        register = register >> 1 ^ (NOISE_TAPS if register & 1 else 0)
        levels.append(register & 1)
    return levels
