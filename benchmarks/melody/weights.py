"""The model's weights as real numbers, and as the bytes that ship."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mmml_core.analysis.melody.model.features import UNIT
from mmml_core.analysis.whole_numbers import Weights

Layers = Mapping[str, tuple[NDArray[Any], NDArray[Any]]]
"""Each layer's matrix and biases, by name."""


def in_bytes(layers: Layers) -> Weights:
    """Each column is scaled to fill a byte, but never so far that a 32-bit float would round a sum."""
    weights = {}
    for name, (weight, bias) in layers.items():
        size = np.abs(weight)
        divisor = np.floor(np.minimum(127 / size.max(axis=0), 30_000 / (size.sum(axis=0) + np.abs(bias))))
        weights[name] = np.rint(weight * divisor).astype(np.int8)
        weights[name + ".scale"] = np.rint([bias * divisor * UNIT, divisor]).astype(np.int32)
    return weights


def in_numbers(weights: Weights) -> Layers:
    scales = {name: weights[name + ".scale"] for name in weights if not name.endswith(".scale")}
    return {name: (weights[name] / size, bias / size / UNIT) for name, (bias, size) in scales.items()}


def blended(first: Weights, second: Weights, share: float) -> Weights:
    """The weights that lie this share of the way from the first to the second."""
    layers, others = {}, in_numbers(second)
    for name, (weight, bias) in in_numbers(first).items():
        other_weight, other_bias = others[name]
        layers[name] = weight + share * (other_weight - weight), bias + share * (other_bias - bias)
    return in_bytes(layers)
