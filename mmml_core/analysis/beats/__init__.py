"""Finding the beat.

`grid` chooses among the file's own beats, shifted ones and those from `tapping`. `subdivision` picks the
ticks of a beat, `ruler` puts notes on them, and `regrid` moves a whole score there.
"""

from mmml_core.analysis.beats.grid import Counting, Grid, find_grid
from mmml_core.analysis.beats.regrid import regrid
from mmml_core.analysis.beats.ruler import Ruler
from mmml_core.analysis.beats.subdivision import is_whole
from mmml_core.analysis.beats.tempo_curve import simplify

__all__ = ["Counting", "Grid", "Ruler", "find_grid", "is_whole", "regrid", "simplify"]
