"""When a beat is heard in the file itself, whatever tempo or grid was asked for."""

from bisect import bisect_left
from fractions import Fraction

from mmml_core.analysis.song import Analysis


def source_seconds(analysis: Analysis, beat: Fraction) -> float:
    """The grid's beats need not be the file's, so the file's beat is found by halving."""
    origin, steps = analysis.origin, 4096
    found = bisect_left(range(1 << 40), float(beat), key=lambda step: origin.grid.place(step / steps))
    return round(origin.clock.seconds(found / steps), 3)
