"""Finding the beat.

`grid` chooses among the file's own beats, shifted ones and those from `tapping`.
"""

from mmml_core.analysis.beats.grid import Counting, Grid, find_grid
from mmml_core.analysis.beats.ruler import Ruler

__all__ = ["Counting", "Grid", "Ruler", "find_grid"]
