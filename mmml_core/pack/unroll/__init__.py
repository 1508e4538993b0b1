"""The packer's first stage: a Program as one row of events, with no trace of how it was written.

events  plays out loops and macros
tempos  moves each tempo command to the channel where it breaks least
tape    joins the channels into strings that can be searched for repeats
barring cuts that tape at the bar lines, for the layout `phrases`
costs   the cost model: the bytes that each way of writing events takes
"""

from mmml_core.pack.unroll.barring import BarredTape
from mmml_core.pack.unroll.costs import (
    CALL_BYTES,
    MACRO_BYTES,
    OCTAVE,
    STATE_BYTES,
    VOLUME,
    cut_size,
    differences,
    hit_length,
    macro_profit,
)
from mmml_core.pack.unroll.events import UNSET, Event, Kind, expand, played_length, remainder, unroll
from mmml_core.pack.unroll.tape import BORDER, Tape, common_length
from mmml_core.pack.unroll.tempos import move_tempos

__all__ = [
    "BORDER",
    "CALL_BYTES",
    "MACRO_BYTES",
    "OCTAVE",
    "STATE_BYTES",
    "UNSET",
    "VOLUME",
    "BarredTape",
    "Event",
    "Kind",
    "Tape",
    "common_length",
    "cut_size",
    "differences",
    "expand",
    "hit_length",
    "macro_profit",
    "move_tempos",
    "played_length",
    "remainder",
    "unroll",
]
