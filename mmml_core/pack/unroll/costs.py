"""The cost model: what each way of writing events takes, in bytes of bytecode."""

from mmml_core.forms.opcodes import CHUNK_OVERHEAD, OPCODES, Op
from mmml_core.machine.lengths import PIECES, hold
from mmml_core.pack.unroll.events import Event, Kind

CALL_BYTES = OPCODES[Op.CALL].size
MACRO_BYTES = CHUNK_OVERHEAD

OCTAVE, VOLUME = 1, 2
"""The two parts of a channel's state, as bits of a mask."""
STATE_BYTES = (0, 1, 1, 2)
"""The bytes needed to set nothing, the octave, the volume, or both."""


def event_size(event: Event) -> int:
    """The bytes of an event written out, without its octave and volume."""
    if event.kind is Kind.COMMAND:
        return OPCODES[event.op].size
    if event.kind is Kind.HIT:
        return 1 + hold(event.ticks - hit_length(event.ticks)).size
    return 1 if event.kind is Kind.STRUCK else hold(event.ticks).size


def hit_length(ticks: int) -> int:
    """The length to give a drum so that the rests after it are shortest."""
    return min((piece for piece in PIECES if piece <= ticks), key=lambda piece: hold(ticks - piece).size)


def cut_size(event: Event, part: Event) -> int | None:
    """The bytes that `event` still needs once `part` is played in its place; None if it cannot be."""
    if event.kind is not part.kind or event.value != part.value or event.op is not part.op:
        return None
    if event.ticks < part.ticks or (event.kind is Kind.STRUCK and event.ticks != part.ticks):
        return None
    return hold(event.ticks - part.ticks).size


def macro_profit(size: int, uses: int) -> int:
    """What a macro with a body of `size` bytes saves, against writing the body at each use."""
    return uses * (size - CALL_BYTES) - size - MACRO_BYTES


def differences(one: Event, other: Event) -> int:
    """The mask of the state in which two notes differ."""
    return (one.octave != other.octave) * OCTAVE | (one.volume != other.volume) * VOLUME
