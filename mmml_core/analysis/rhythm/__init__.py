"""Rounding a song's rhythm, once its beats are known.

`moments` joins the notes that were struck together, and `likes` rounds equal figures alike. `subdivision`
picks the ticks of a beat, `ruler` puts notes on them, and `regrid` moves a whole score to plain places.
`tempo_curve` finds the few tempos that a listener hears.
"""

from mmml_core.analysis.rhythm.regrid import Timing, regrid, tidied
from mmml_core.analysis.rhythm.ruler import OnTicks, Ruler, on_ticks
from mmml_core.analysis.rhythm.tempo_curve import simplify

__all__ = ["OnTicks", "Ruler", "Timing", "on_ticks", "regrid", "simplify", "tidied"]
