"""The numbers that keep the player in tune and in time on a given clock."""

from functools import cache
from typing import NamedTuple

from mmml_core.forms.arrangement import HIGHEST_PITCH, LOOPS_PER_SECOND
from mmml_core.machine.chips import FRAME_RATE, LOWEST_CHIP_PITCH
from mmml_core.machine.drums import FRAMES_PER_BIT
from mmml_core.theory.tuning import frequency

FRAME_STEPS = 16
"""A period is counted in so many steps a frame: as many as leave the lowest note's within 16 bits."""
_FRAME_CYCLES = range(93, 257)
"""From what the mixer and the sequencer need to what the timer can count."""
_MIXER_CYCLES = 66
"""Of a frame of the fewest cycles."""
_LOOPS_PER_PART = 16
_PER_FRAME = range(5, 64)
"""The lower, the further the player can fall behind and still catch up."""
_TEMPO_TOLERANCE = 0.0005


class Timing(NamedTuple):
    """A frame shows each channel on the pin once, for a slot.

    The player's clock loses `per_frame` each frame. A tick at tempo t adds `per_loop`, and t × `per_part`.
    """

    hertz: int
    frame_cycles: int
    per_frame: int

    @property
    def frame_rate(self) -> float:
        return self.hertz / self.frame_cycles

    @property
    def slot_cycles(self) -> int:
        return self.frame_cycles // 4

    @property
    def half_way_cycle(self) -> int:
        """Two slots, and the jump that the first half's vector takes and the second's does not."""
        return 2 * self.slot_cycles + 2 - 1

    @property
    def free_cycles(self) -> float:
        """A second's cycles that the mixer leaves. It is busy for two whole slots."""
        return self.frame_rate * (self.frame_cycles - _MIXER_CYCLES - 2 * (self.slot_cycles - 23))

    @property
    def per_loop(self) -> int:
        return round(self._exact_loop)

    @property
    def per_part(self) -> int:
        return round(_LOOPS_PER_PART * self._exact_loop)

    @property
    def _exact_loop(self) -> float:
        return self.per_frame * self.frame_rate / LOOPS_PER_SECOND

    def tempo_error(self, tempo: int) -> float:
        exact = (_LOOPS_PER_PART * tempo + 1) * self._exact_loop
        return abs((tempo * self.per_part + self.per_loop) / exact - 1)

    def periods(self) -> list[int]:
        return [self._period(LOWEST_CHIP_PITCH + note) for note in range(12)]

    def _period(self, pitch: int) -> int:
        """The player halves this for each octave and drops the remainder: take the one that suffers least."""
        exact = FRAME_STEPS * self.frame_rate / frequency(pitch)
        octaves = (HIGHEST_PITCH - pitch) // 12 + 1

        def worst_error(steps: int) -> float:
            return max(abs((steps >> octave << octave) - exact) for octave in range(octaves))

        return min(range(int(exact) - 2**octaves, int(exact) + 2**octaves), key=worst_error)

    def hold_frames(self, bits: int) -> int:
        """The frames that so many bits of a drum last. It is even, since an ATtiny13 keeps half of it."""
        return 2 * round(bits * FRAMES_PER_BIT * self.frame_rate / FRAME_RATE / 2)


@cache
def timing_for(hertz: int) -> Timing:
    """The frame nearest to FRAME_RATE, give or take two cycles, with which every tempo is near enough."""
    nearest = max(round(hertz / FRAME_RATE), _FRAME_CYCLES[0])
    frames = [nearest + step for step in (0, -1, 1, -2, 2) if nearest + step in _FRAME_CYCLES]
    timings = (Timing(hertz, frame, per_frame) for per_frame in _PER_FRAME for frame in frames)
    return next(one for one in timings if max(map(one.tempo_error, (1, 255))) < _TEMPO_TOLERANCE)
