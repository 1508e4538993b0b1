"""Time: `quantize` takes the ticks that are played, `silence` trims dead air, `stretching` lengthens
the bars with fermatas or triplets, and `tempo` writes the `t` commands."""

from mmml_core.arrange.time.quantize import Timed, ended_after, put_on_ticks
from mmml_core.arrange.time.tempo import steadier

__all__ = ["Timed", "ended_after", "put_on_ticks", "steadier"]
