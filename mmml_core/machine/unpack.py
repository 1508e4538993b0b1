"""Writes out μMML's loops and macros, so that changing one bar changes no other."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from mmml_core.forms.opcodes import MAX_OFFSET, REST, Op
from mmml_core.forms.program import Chunk, Command, Program, chunk_size, closing_rests, walk
from mmml_core.machine.bar_ticks import BarTicks
from mmml_core.machine.lengths import split
from mmml_core.machine.player import STOP_TICKS
from mmml_core.machine.repeat import FOR_EVER, expand, played_length, split_intros
from mmml_core.messages.report import failure

_END_LOOP = Command(Op.END_LOOP)


def unpack(program: Program) -> Program:
    """It sounds the same. Two loops stay: the silence of a song that stops, and the part after an intro."""
    channels = [_joined(_inlined(channel, program.macros)) for channel in program.channels]
    halves = split_intros(replace(program, channels=tuple(channels)))
    endings = list(map(_without_closing_silence, channels))
    unpacked = []
    for index, (music, silence) in enumerate(endings):
        bars = _BarLines(program, is_drums=index == len(channels) - 1)
        if halves and not all(silence for _, silence in endings):
            intro, body = (bars.cut(_unrolled(half)) for half in halves[index])
            unpacked.append((*intro, FOR_EVER, *body, _END_LOOP))
        else:
            unpacked.append((*bars.cut(_unrolled(music)), *silence))
    flat = replace(program, channels=tuple(unpacked), macros=())
    _check_size(flat.size - chunk_size(flat.channels[-1]))
    return flat


def _check_size(least_bytes: int) -> None:
    if least_bytes > MAX_OFFSET:
        text = f"unpacked, the song is over μMML's {MAX_OFFSET:,} bytes; take a part of it with --bars"
        raise failure("too-large", text)


def _inlined(channel: Chunk, macros: Sequence[Chunk]) -> Iterator[Chunk]:
    return (macros[each.value - 1] if each.op is Op.CALL else (each,) for each in channel)


def _joined(pieces: Iterable[Chunk]) -> Chunk:
    commands: list[Command] = []
    for piece in pieces:
        commands += piece
        _check_size(len(commands))
    return tuple(commands)


def _without_closing_silence(channel: Chunk) -> tuple[Chunk, Chunk]:
    """The silence starts at the first loop after the last note that lasts over a hundred bars."""
    silence, ticks, depth, opened = closing_rests(channel), walk(channel), 0, 0
    for at, command in enumerate(channel):
        opened = at if command.op is Op.LOOP and not depth else opened
        depth += (command.op is Op.LOOP) - (command.op is Op.END_LOOP)
        is_silent = command.op is Op.END_LOOP and not depth and opened >= silence
        if is_silent and ticks[at + 1] - ticks[opened] >= STOP_TICKS // 2:
            return channel[:opened], channel[opened:]
    return channel, ()


def _unrolled(chunk: Chunk) -> list[Command]:
    alone = Program((chunk,))
    _check_size(played_length(alone) // 8)  # Even in deep loops, one command in eight is no bracket.
    return expand(alone)[0]


class _BarLines:
    """Cuts one channel's notes at the bar lines. Equal notes that touch sound as one, so nothing is heard."""

    def __init__(self, program: Program, is_drums: bool) -> None:
        self._bars, self._wavexe, self._is_drums = BarTicks(program.header), program.wavexe, is_drums
        self._now = 0

    def cut(self, commands: Iterable[Command]) -> Chunk:
        return _joined(self._pieces(commands))

    def _pieces(self, commands: Iterable[Command]) -> Iterator[Chunk]:
        """Also leaves out each octave and volume that is in force already."""
        in_force: dict[Op, int] = {}
        for is_rest, run in groupby(commands, lambda each: each[:2] == (Op.NOTE, REST) and each.ticks > 0):
            for command in [Command(Op.NOTE, REST, sum(each.ticks for each in run))] if is_rest else run:
                if command.op is Op.NOTE and command.ticks:
                    yield from self._note(command.value, command.ticks)
                elif in_force.get(command.op) != command.value:
                    self._now += command.op is Op.NOTE and not self._wavexe
                    yield (command,)
                if command.op in (Op.OCTAVE, Op.VOLUME):
                    in_force[command.op] = command.value
                elif command.op is Op.MARK:  # A button can start the player here.
                    in_force.clear()

    def _note(self, note: int, ticks: int) -> Iterator[Chunk]:
        start, end = self._now, self._now + ticks
        while self._now < end:
            next_bar = self._bars.start_of(self._bars.at(self._now) + 1)
            # On wavexe a note that is cut would need a tie, which is a command that was not there.
            until = end if self._wavexe and note != REST else min(next_bar, end)
            for piece in split(until - self._now):
                is_struck = self._now == start or not self._is_drums
                yield (Command(Op.NOTE, note if is_struck else REST, piece),)
                self._now += piece
