"""The Program: μMML's commands, one for one with source and bytecode."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from mmml_core.forms.header import Header
from mmml_core.forms.opcodes import CHUNK_OVERHEAD, LENGTHS, NOTE_NAMES, OPCODES, REST, Op

CHANNELS = 4


class Command(NamedTuple):
    """`value` is the number as source writes it (`o4`, `v8`, `m1`, `K-1`).

    A note's value is 0 for a rest or 1 to 12 for c to b, and its `ticks` is a key of `LENGTHS`.
    """

    op: Op
    value: int = 0
    ticks: int = 0

    def __str__(self) -> str:
        """The command as source writes it."""
        if self.op is Op.NOTE:
            return NOTE_NAMES[self.value] + LENGTHS[self.ticks].name
        opcode = OPCODES[self.op]
        return f"{opcode.symbol}{self.value}" if opcode.values else opcode.symbol


Chunk = tuple[Command, ...]


@dataclass(frozen=True)
class Program:
    """Loops balance within each chunk, and only channels call macros. The last channel is the drums.

    There are four channels, except on wavexe. A program is `wavexe` if it was written for that
    player, where length `0` takes no time and only `&` joins two notes.
    """

    channels: tuple[Chunk, ...]
    macros: tuple[Chunk, ...] = ()
    header: Header = field(default_factory=Header)
    wavexe: bool = False

    @cached_property
    def size(self) -> int:
        """Bytes of bytecode."""
        return sum(map(chunk_size, self.channels + self.macros))

    @cached_property
    def is_album(self) -> bool:
        return any(command.op is Op.MARK for chunk in self.channels + self.macros for command in chunk)

    def channel_ticks(self) -> list[list[int]]:
        """`walk` for each channel."""
        macro_ticks = [walk(macro, wavexe=self.wavexe)[-1] for macro in self.macros]
        return [walk(channel, macro_ticks, self.wavexe) for channel in self.channels]


def chunk_size(chunk: Chunk) -> int:
    return CHUNK_OVERHEAD + sum(OPCODES[command.op].size for command in chunk)


def closing_rests(chunk: Sequence[Command]) -> int:
    """The index after the last command that may sound."""
    sounds = (at for at, (op, value, _) in enumerate(chunk) if op in (Op.NOTE, Op.CALL) and value != REST)
    return max(sounds, default=-1) + 1


def channel_name(index: int, channels: int = CHANNELS) -> str:
    return "ABCD"[index] if channels == CHANNELS else str(index + 1)


def walk(chunk: Chunk, macro_ticks: Sequence[int] = (), wavexe: bool = False) -> list[int]:
    """The tick at which each command is first reached, then the chunk's length. Loops are not unrolled."""
    ticks, now = [], 0
    loops: list[tuple[int, int]] = []
    for command in chunk:
        ticks.append(now)
        if command.op is Op.NOTE:
            now += command.ticks or int(not wavexe)
        elif command.op is Op.CALL:
            now += macro_ticks[command.value - 1]
        elif command.op is Op.LOOP:
            loops.append((now, command.value))
        elif command.op is Op.END_LOOP:
            start, passes = loops.pop()
            now = start + (now - start) * passes
    return [*ticks, now]
