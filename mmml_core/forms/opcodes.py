"""The one table of μMML's commands, and the format's fixed numbers."""

from enum import IntEnum
from typing import NamedTuple


class Op(IntEnum):
    NOTE = 0
    OCTAVE = 1
    VOLUME = 2
    LOOP = 3
    END_LOOP = 4
    CALL = 5
    TEMPO = 6
    TRANSPOSE = 7
    INSTRUMENT = 8
    TIE = 9
    PAN = 10
    MARK = 11


class Opcode(NamedTuple):
    """`values` are the numbers that source may write after `symbol`. A size of 2 is an operand byte."""

    name: str
    symbol: str
    byte: int
    size: int
    values: range | None = None


MAX_MACROS = 251
MAX_CHUNKS = 255
MAX_CHANNELS = 31
MAX_LOOP_DEPTH = 5
MAX_LOOP_COUNT = 255
MAX_OFFSET = 65_535
CHUNK_END = 0xFF
CHUNK_OVERHEAD = 3
"""A chunk's two bytes of offset and its end mark."""

OPCODES = {
    Op.NOTE: Opcode("note", "", 0x00, 1),
    Op.OCTAVE: Opcode("octave", "o", 0xD0, 1, range(1, 7)),
    Op.VOLUME: Opcode("volume", "v", 0xE0, 1, range(9)),
    Op.LOOP: Opcode("loop count", "[", 0xF0, 2, range(2, MAX_LOOP_COUNT + 1)),
    Op.END_LOOP: Opcode("loop end", "]", 0xF1, 1),
    Op.CALL: Opcode("macro number", "m", 0xF2, 2, range(1, 256)),
    Op.TEMPO: Opcode("tempo", "t", 0xF3, 2, range(1, 256)),
    Op.TRANSPOSE: Opcode("transposition", "K", 0xF4, 2, range(-99, 100)),
    Op.INSTRUMENT: Opcode("instrument", "i", 0xF5, 2, range(256)),
    Op.TIE: Opcode("tie", "&", 0xF6, 1),
    Op.PAN: Opcode("pan", "p", 0xF7, 2, range(-100, 101)),
    Op.MARK: Opcode("track mark", ";", 0xFE, 1),
}

REST = 0
NOTE_NAMES = ("r", "c", "c+", "d", "d+", "e", "f", "f+", "g", "g+", "a", "a+", "b")


class Length(NamedTuple):
    name: str
    nibble: int


LENGTHS = {
    **{128 >> n: Length(str(1 << n), n) for n in range(8)},
    **{192 >> n: Length(f"{1 << n}.", 7 + n) for n in range(1, 7)},
    0: Length("0", 0xF),
}
"""By ticks. Length `0` takes no time on wavexe and one tick on the other players."""
