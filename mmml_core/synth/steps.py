"""Turns edges into samples, with no aliasing and no DC.

Sums are of whole numbers, and the rest is plain arithmetic in a fixed order, so that every machine
gives the same samples.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

SAMPLE_RATE = 44_100
BLOCK = 16_384

_CUTOFF_HZ = 18_500
_KAISER_BETA = 8
_DC_CUTOFF_HZ = 5
_TAPS = 32
_PHASES = 2048
"""Places for an edge between two samples. The narrowest pulse of `o5 b` is 357 of them wide."""
_UNIT = 2**20


@cache
def _kernels() -> Floats:
    """For each phase, what a band-limited step of `_UNIT` adds from each sample to the next."""
    times = np.arange(_TAPS * _PHASES) / _PHASES - _TAPS / 2
    impulse = np.sinc(2 * _CUTOFF_HZ / SAMPLE_RATE * times) * np.kaiser(len(times), _KAISER_BETA)
    step = np.rint(_UNIT * np.cumsum(impulse) / impulse.sum())
    places = np.arange(_TAPS + 2) * _PHASES - np.arange(_PHASES)[:, None]
    kernels: Floats = np.diff(step[places.clip(0, len(step) - 1)], prepend=0)
    return kernels


class StepFilter:
    """Takes the edges of one block after another. The sound comes `_TAPS / 2` samples late."""

    def __init__(self, step_height: float, start: int = 0) -> None:
        self._scale = step_height / _UNIT
        self._start = start
        self._changes = np.zeros(BLOCK + 1 + _kernels().shape[1])
        self._level = 0.0
        self._decay = np.cumprod(np.full(BLOCK, 1 - 2 * np.pi * _DC_CUTOFF_HZ / SAMPLE_RATE))

    def add(self, seconds: Floats, direction: int) -> None:
        # Rounding before the block's start is taken off lets the halves of a cut pulse join exactly.
        places = np.rint(seconds * (SAMPLE_RATE * _PHASES)).astype(np.int64) - self._start * _PHASES
        samples, phases = np.divmod(places, _PHASES)
        kernels = _kernels()[phases]
        targets = samples[:, None] + np.arange(kernels.shape[1])
        self._changes += direction * np.bincount(targets.ravel(), kernels.ravel(), len(self._changes))

    def next_block(self) -> Floats:
        """Sums the changes with a leak, as a coupling capacitor does: that is what takes out the DC."""
        levels: Floats = (self._level + np.cumsum(self._changes[:BLOCK] / self._decay)) * self._decay
        self._level = levels[-1]
        self._changes = np.concatenate([self._changes[BLOCK:], np.zeros(BLOCK)])
        self._start += BLOCK
        return np.rint(levels * self._scale)
