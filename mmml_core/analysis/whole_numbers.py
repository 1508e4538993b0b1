"""The layers of the trained networks, worked out so that every machine gets the same answer.

Weights are bytes and values are whole numbers, small enough for every sum to be exact in a 32-bit float.
"""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Weights = Mapping[str, NDArray[Any]]
"""Each layer's matrix by name. Under NAME.scale are its biases and the divisors of its columns."""


@cache
def read_weights(path: Path) -> Weights:
    with np.load(path) as file:
        return {name: values.astype(np.float32) for name, values in file.items()}


def dense(weights: Weights, name: str, values: NDArray[np.float32]) -> NDArray[np.float32]:
    """The named layer, applied along the last axis."""
    bias, divisor = weights[name + ".scale"]
    result: NDArray[np.float32] = values.reshape(-1, values.shape[-1]) @ weights[name]
    result += bias
    result /= divisor
    return np.rint(result, out=result).reshape(*values.shape[:-1], len(bias))
