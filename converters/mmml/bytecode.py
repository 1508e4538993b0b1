"""The assembler and disassembler, and the `data` format that is their bytes."""

from itertools import accumulate

from converters.mmml.header import Opening
from converters.mmml.structure import build_program
from converters.settings import Settings
from converters.target import Target
from mmml_core.forms.header import Header
from mmml_core.forms.opcodes import CHUNK_END, LENGTHS, MAX_CHUNKS, MAX_OFFSET, NOTE_NAMES, OPCODES, Op
from mmml_core.forms.program import Command, Program, chunk_size
from mmml_core.messages import limits
from mmml_core.messages.report import ConversionError, Place, Report, failure

VOLUME_NIBBLES = {
    "data": (0, 8, 7, 6, 5, 4, 3, 2, 1),
    "avr": (0, 8, 7, 6, 5, 4, 3, 2, 1),
    "gb": (0, 1, 2, 3, 4, 6, 8, 0xA, 0xD),
    "wavexe": (0, 1, 2, 3, 4, 5, 6, 7, 8),
}
_COUNTED_FROM_ZERO = (Op.OCTAVE, Op.CALL)
_NO_OPENING = Opening(Header(), None, False)


def read(data: bytes, settings: Settings, report: Report) -> Program:
    return disassemble(data, "data", settings, report)


def write(program: Program, settings: Settings, report: Report) -> bytes:
    return assemble(program)


def require_addressable(program: Program) -> None:
    last_start = program.size - chunk_size((program.channels + program.macros)[-1]) + 2
    if last_start > MAX_OFFSET:
        text = f"the song takes {program.size:,} bytes, over μMML's limit of {MAX_OFFSET:,}; try --optimize"
        raise failure("too-large", text)


def assemble(program: Program, target: str = "data") -> bytes:
    require_addressable(program)
    chunks = [
        b"".join(_encode(command, target) for command in chunk) + bytes([CHUNK_END])
        for chunk in program.channels + program.macros
    ]
    offsets = accumulate(map(len, chunks[:-1]), initial=2 * len(chunks))
    return b"".join([*(offset.to_bytes(2, "big") for offset in offsets), *chunks])


def _encode(command: Command, target: str) -> bytes:
    op, value, ticks = command
    if op is Op.NOTE:
        return bytes([value << 4 | LENGTHS[ticks].nibble])
    operand = VOLUME_NIBBLES[target][value] if op is Op.VOLUME else value - (op in _COUNTED_FROM_ZERO)
    opcode = OPCODES[op]
    return bytes([opcode.byte, operand & 0xFF] if opcode.size == 2 else [opcode.byte | operand])


def _decodings(target: str) -> dict[bytes, Command]:
    notes = [Command(Op.NOTE, note, ticks) for note in range(len(NOTE_NAMES)) for ticks in LENGTHS]
    others = [
        Command(op, value)
        for op, opcode in OPCODES.items()
        for value in opcode.values or [0]
        if op is not Op.NOTE
    ]
    # No source spells length nibble E, but the players give it two ticks.
    unspelt = {bytes([note << 4 | 0xE]): Command(Op.NOTE, note, 2) for note in range(len(NOTE_NAMES))}
    return {_encode(command, target): command for command in notes + others} | unspelt


def chunk_offsets(data: bytes) -> list[int] | None:
    """The table that opens bytecode, or None if these bytes do not open with one."""
    size = int.from_bytes(data[:2], "big")
    if size % 2 or not 2 <= size <= min(2 * MAX_CHUNKS, len(data) - 1):
        return None
    offsets = [int.from_bytes(data[at : at + 2], "big") for at in range(0, size, 2)]
    return offsets if min(offsets) == size else None


def disassemble(
    data: bytes, target: str, settings: Settings, report: Report, opening: Opening = _NO_OPENING
) -> Program:
    starts = chunk_offsets(data)
    if starts is None:
        raise _not_bytecode("it does not open with a table of chunk offsets", 0)
    decodings = _decodings(target)
    chunks: list[dict[int, Command]] = []
    for start in starts:
        chunks.append(_read_chunk(data, start, decodings))
        limits.EXPANSION.check(sum(map(len, chunks)))
    end = max([*starts, *(at + OPCODES[c.op].size for chunk in chunks for at, c in chunk.items())]) + 1
    if data[end:].strip(b"\0\xff"):
        report.warn("trailing-bytes", "the bytes after the last chunk are ignored", Place(byte=end))

    def locate(chunk: int, index: int | None) -> Place:
        return Place(byte=starts[chunk] if index is None else list(chunks[chunk])[index])

    return build_program([tuple(chunk.values()) for chunk in chunks], opening, settings, locate, report)


def _read_chunk(data: bytes, at: int, decodings: dict[bytes, Command]) -> dict[int, Command]:
    commands: dict[int, Command] = {}
    while at < len(data) and data[at] != CHUNK_END:
        command = decodings.get(data[at : at + 1]) or decodings.get(data[at : at + 2])
        if command is None:
            raise _not_bytecode(f"there is no command {data[at : at + 2].hex(' ').upper()}", at)
        if len(commands) > 2 * MAX_OFFSET:
            raise _not_bytecode(f"a chunk is far over the format's limit of {MAX_OFFSET:,} bytes", at)
        commands[at] = command
        at += OPCODES[command.op].size
    if at >= len(data):
        raise _not_bytecode("it is cut off before the end of a chunk", len(data))
    return commands


def _not_bytecode(cause: str, at: int) -> ConversionError:
    return failure("bad-bytecode", f"not valid μMML bytecode: {cause}", Place(byte=at))


BYTECODE = Target(write, "program", player="original", is_binary=True)
