"""Rounding a song's rhythm, once its beats are known.

`moments` joins the notes that were struck together, and `likes` rounds equal figures alike. `subdivision`
picks the ticks of a beat, `ruler` puts notes on them, and `regrid` moves a whole score there.
`tempo_curve` finds the few tempos that a listener hears.
"""

from mmml_core.analysis.rhythm.on_ticks import OnTicks, on_ticks
from mmml_core.analysis.rhythm.regrid import Timing, at_one_tempo, regrid, rounded, tidied
from mmml_core.analysis.rhythm.ruler import Ruler
from mmml_core.analysis.rhythm.tempo_curve import simplify, steady_stretches

__all__ = [
    "OnTicks",
    "Ruler",
    "Timing",
    "at_one_tempo",
    "on_ticks",
    "regrid",
    "rounded",
    "simplify",
    "steady_stretches",
    "tidied",
]
