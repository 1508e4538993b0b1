"""Runs the network, three LSTM layers that read both ways, in whole numbers."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mmml_core.analysis.beats.model.features import UNIT, describe
from mmml_core.analysis.beats.model.onsets import OCTAVE, Column, Onsets, hear
from mmml_core.analysis.whole_numbers import Weights, dense, read_weights
from mmml_core.forms.score import Score

WEIGHTS_FILE = Path(__file__).with_name("weights.npz")
LAYERS, WIDTH = 3, 128
WINDOW = 192
"""The network reads this many onsets at a time."""
PHASES = 12
SHORTEST_PERIOD, PERIOD_STEP, PERIODS = 15 * OCTAVE // 2, OCTAVE // 8, 32
"""Beats last from 0.18 to 2.7 seconds. These are logarithms of milliseconds."""
COUNTS = {2: 0, 3: 2, 4: 5}
"""The column of `Guess.count` for the first beat of a bar of so many beats. Its other beats follow."""
ODD_COUNT = 9
"""This column stands for any beat of any other bar."""
OUTPUTS = (1, 1, 1, PHASES, PERIODS, ODD_COUNT + 1)

_HEARINGS = ((100, 0), (77, -3), (130, 3))
"""The song is stretched to each percentage, which moves the beat's length by so many columns."""
_REACH = 8 * UNIT
_ODDS = np.cumprod([1.0, *[1.0078430972064479] * 2 * _REACH])
"""The exponential is made by multiplying, which every machine rounds alike."""
_SIGMOID = np.rint(4 * UNIT * _ODDS / (_ODDS + _ODDS[_REACH])).astype(np.int32)
_TANH = np.rint(UNIT * (_ODDS * _ODDS - _ODDS[-1]) / (_ODDS * _ODDS + _ODDS[-1])).astype(np.int32)

_Values = NDArray[Any]


class Guess(NamedTuple):
    """Log odds in `UNIT`s, with a row for each onset. `times` are its start, and `held` its notes' length.

    `beat`, `downbeat` and `compound` (a metre such as 6/8) have one value each. The others have a column for
    each twelfth of the beat, for each length of the beat, and for each beat of a bar.
    """

    times: Column
    held: Column
    beat: Column
    downbeat: Column
    compound: Column
    phase: Column
    period: Column
    count: Column  # type: ignore[assignment]

    @property
    def is_dotted(self) -> bool:
        return bool(self.compound.sum() > 0)


def listen(score: Score, twice_more: bool) -> Guess:
    """The answers are surer if it listens `twice_more`, a little faster and a little slower."""
    notes, answers = hear(score), []
    onsets = Onsets(notes)
    times = onsets.times
    for percent, steps in _HEARINGS[: 3 if twice_more else 1]:
        start, end, lifts, onsets.times = (each * percent // 100 for each in (*notes[:2], notes.lifts, times))
        features = describe(notes._replace(start=start, end=end, lifts=lifts), onsets)
        *heads, period, count = np.split(predict(features), np.cumsum(OUTPUTS[:-1]), axis=1)
        answers.append([*heads, period.take(np.arange(PERIODS) + steps, axis=1, mode="clip"), count])
    means = (np.sum(heads, axis=0) // len(heads) for heads in zip(*answers, strict=True))
    held = onsets.sum((notes.end - notes.start).clip(max=2000) + 60)
    return Guess(times, held, *(head[:, 0] if head.shape[1] == 1 else head for head in means))


def predict(features: _Values) -> Column:
    """Windows overlap by half, and an onset's answer counts for more in the middle of its window."""
    layers = read_weights(WEIGHTS_FILE)
    length, last = len(features), max(len(features) - WINDOW, 0)
    rows = np.arange(WINDOW)[:, None] + [*range(0, last, WINDOW // 2), last]
    padded = np.pad(features, ((0, last + WINDOW - length), (0, 0)))
    state = np.clip(dense(layers, "in", padded), 0, UNIT)[rows]
    for layer in range(LAYERS):
        state += _both_ways(layers, layer, state)
    shares = np.minimum(np.arange(WINDOW) + 1, WINDOW - np.arange(WINDOW))[:, None]
    sums, totals = np.zeros((len(padded), sum(OUTPUTS)), np.int64), np.zeros((len(padded), 1), np.int64)
    for window, answer in zip(rows.T, dense(layers, "out", state).swapaxes(0, 1), strict=True):
        sums[window] += shares * answer.astype(np.int64)
        totals[window] += shares
    return (sums // totals)[:length]


def _both_ways(layers: Weights, layer: int, state: _Values) -> _Values:
    """`state` has an axis for the steps and one for the windows. Both directions take each step together."""
    names = f"{layer}.forward", f"{layer}.backward"
    inputs = np.stack([dense(layers, names[0], state), dense(layers, names[1], state[::-1])], axis=1)
    inputs += _REACH
    memory = np.stack([layers[name + ".memory"] for name in names])
    divisors = np.stack([layers[name + ".memory.scale"][1:] for name in names])
    half = WIDTH // 2
    outputs = np.zeros((WINDOW + 1, 2, state.shape[1], half), np.float32)
    cell = np.zeros(outputs.shape[1:], np.int32)
    for step in range(WINDOW):
        gates = (np.rint(outputs[step] @ memory / divisors) + inputs[step]).astype(np.intp)
        opened = _SIGMOID.take(gates, mode="clip")
        news = _TANH.take(gates[..., 2 * half : 3 * half], mode="clip")
        cell = _gated(opened[..., half : 2 * half] * cell + opened[..., :half] * news)
        outputs[step + 1] = _gated(opened[..., 3 * half :] * _TANH.take(cell + _REACH, mode="clip"))
    return np.concatenate([outputs[1:, 0], outputs[:0:-1, 1]], axis=2)


def _gated(product: _Values) -> _Values:
    """A gate that is wide open multiplies by four `UNIT`s."""
    return np.asarray((product + 2 * UNIT) // (4 * UNIT))
