"""Finding the melody.

`prediction` asks the trained `model` about each note, which is the costly step. `claims` weighs its answer
against the top line and the `hints` in names and lyrics. `leading_part` follows the tune from part to part,
and `tune` picks its notes and fills the interludes. `steadying` keeps each phrase on one line.
"""

from mmml_core.analysis.melody.hints import hints_of
from mmml_core.analysis.melody.of_score import melody_of
from mmml_core.analysis.melody.prediction import Prediction, predict_melody
from mmml_core.analysis.melody.tune import LIKELY, Melody, choose_melody

__all__ = ["LIKELY", "Melody", "Prediction", "choose_melody", "hints_of", "melody_of", "predict_melody"]
