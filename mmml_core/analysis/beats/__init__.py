"""Finding the beats and bars.

`choice` keeps the file's if they pass the tests in `stated`. Otherwise the `model` judges each onset, and
`search` joins its answers, for `free` playing or a `steady` tempo. `placing` moves a score onto the `grid`.
"""

from mmml_core.analysis.beats.choice import find_grid
from mmml_core.analysis.beats.grid import Counting, Grid

__all__ = ["Counting", "Grid", "find_grid"]
