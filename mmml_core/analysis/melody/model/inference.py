"""Runs the network in whole numbers, so that every machine gets the same answer."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mmml_core.analysis.melody.model.context import CERTAIN
from mmml_core.analysis.melody.model.features import UNIT
from mmml_core.analysis.melody.model.network import Guess, log_odds
from mmml_core.analysis.melody.model.table import Column, Groups, NoteTable, Spans
from mmml_core.analysis.whole_numbers import Weights, dense, read_weights

WEIGHTS_FILE = Path(__file__).with_name("weights.npz")
LARGEST = 16 * UNIT - 1
_ODDS = np.cumprod([1.0, *[1 + 1 / UNIT + 1 / (2 * UNIT * UNIT)] * 2 * LARGEST])
"""The exponential is made by multiplying, which every machine rounds alike."""

_Values = NDArray[np.float32]


class _WholeNumbers:
    def __init__(self, weights: Weights) -> None:
        self.weights = {name: np.asarray(values, np.float32) for name, values in weights.items()}

    def load(self, features: _Values) -> _Values:
        return features

    def dense(self, name: str, inputs: Sequence[_Values], width: int, rectified: bool = False) -> _Values:
        result = dense(self.weights, name, np.concatenate(inputs, axis=1) if inputs[1:] else inputs[0])
        return np.clip(result, 0 if rectified else -LARGEST, LARGEST, out=result)

    def add(self, state: _Values, change: _Values) -> _Values:
        change += state
        return np.clip(change, -LARGEST, LARGEST, out=change)

    def take(self, values: _Values, rows: Column) -> _Values:
        padded = np.concatenate([values, np.zeros_like(values[:1])])
        return padded.take(rows, axis=0).reshape(len(rows), -1)

    def group_mean(self, values: _Values, groups: Groups) -> _Values:
        return _mean(values[groups.order], groups.opens, groups.opens + groups.sizes)

    def group_max(self, values: _Values, groups: Groups) -> _Values:
        return np.maximum.reduceat(values[groups.order], groups.opens)

    def span_mean(self, values: _Values, spans: Spans) -> _Values:
        return _mean(values[spans.order], spans.first, spans.last)

    def guess(self, log_odds: _Values) -> Guess:
        odds = _ODDS[log_odds.T.astype(np.int64) + LARGEST]
        return Guess(*np.rint(CERTAIN * odds / sum(odds)).astype(np.int64))


def _mean(values: _Values, first: Column, last: Column) -> _Values:
    sums = np.zeros((len(values) + 1, values.shape[1]))
    np.cumsum(values, axis=0, dtype=np.float64, out=sums[1:])
    mean: _Values = np.rint((sums[last] - sums[first]) / (last - first)[:, None]).astype(np.float32)
    return mean


def predict(notes: NoteTable, weights: Weights | None = None) -> Guess:
    use = _WholeNumbers(weights or read_weights(WEIGHTS_FILE))
    *_, answer = log_odds(use, notes)
    return use.guess(answer)
