"""Spelling an Arrangement as a Program, and packing a Program into loops and macros.

spelling   an Arrangement as a plain Program
album      several Arrangements as one Program
packing    runs the three stages, and checks that the song still sounds the same
  unroll/  plays the Program out as a tape of events, and prices them in bytes
  search/  finds the macros and loops that write the tape shortest, or along its phrases
  emit/    writes that solution as channels and macros
"""

from mmml_core.pack.packing import pack
from mmml_core.pack.spelling import spell

__all__ = ["pack", "spell"]
