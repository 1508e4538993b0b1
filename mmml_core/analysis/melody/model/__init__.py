"""The trained model that tells the tune from its accompaniment. It needs numpy, so import it where used.

`table` holds the notes as columns, and `features` describes each among its neighbours. `network` passes over
them three times, each time with the `context` of its last guess, and `inference` does its arithmetic.
`benchmarks/melody/train.py` makes the weights.
"""

from mmml_core.analysis.melody.model.context import CERTAIN
from mmml_core.analysis.melody.model.features import UNIT
from mmml_core.analysis.melody.model.inference import WEIGHTS_FILE, predict
from mmml_core.analysis.melody.model.network import Guess
from mmml_core.analysis.melody.model.table import NoteTable, tabulate, top_line

__all__ = [
    "CERTAIN",
    "UNIT",
    "WEIGHTS_FILE",
    "Guess",
    "NoteTable",
    "predict",
    "tabulate",
    "top_line",
]
