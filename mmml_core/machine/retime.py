"""Makes μMML faster or slower by changing only its `t` commands."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from mmml_core.forms.arrangement import DEFAULT_TEMPO, tick_seconds
from mmml_core.forms.opcodes import Op
from mmml_core.forms.program import Chunk, Command, Program
from mmml_core.machine.tempo_command import FASTEST, SLOWEST, exact_tempo, nearest_tempo


def bpm_of(tempo: int, ticks_per_beat: int) -> Fraction:
    return 60 / (ticks_per_beat * tick_seconds(tempo))


def tempo_for(bpm: float | Fraction, ticks_per_beat: int) -> int | None:
    """The number for `t`, or None if no `t` is that fast or slow."""
    exact = exact_tempo(60 / (float(bpm) * ticks_per_beat))
    return nearest_tempo(exact) if FASTEST - 0.5 <= exact <= SLOWEST + 0.5 else None


def opening_tempo(program: Program) -> int:
    return next(reversed([DEFAULT_TEMPO, *_opening_tempos(program)]))


def _opening_tempos(program: Program) -> Iterator[int]:
    """The `t` commands that come before their channel's first note. The players obey the last."""
    for channel in program.channels:
        for command in (inner for outer in channel for inner in _called(outer, program)):
            if command.op is Op.NOTE:
                break
            if command.op is Op.TEMPO:
                yield command.value


def _called(command: Command, program: Program) -> Chunk:
    return program.macros[command.value - 1] if command.op is Op.CALL else (command,)


def at_speed(program: Program, speed: Fraction) -> Program | None:
    """None if one of its tempos would be beyond `t`."""
    channels = program.channels
    if next(_opening_tempos(program), None) is None:
        at = int(channels[0][0].op is Op.MARK)
        first = (*channels[0][:at], Command(Op.TEMPO, DEFAULT_TEMPO), *channels[0][at:])
        channels = (first, *channels[1:])
    used = {command for chunk in channels + program.macros for command in chunk if command.op is Op.TEMPO}
    tempos = {command: tempo_for(bpm_of(command.value, 1) * speed, 1) for command in used}
    if None in tempos.values():
        return None

    def retimed(chunk: Chunk) -> Chunk:
        return tuple(Command(Op.TEMPO, new) if (new := tempos.get(each)) else each for each in chunk)

    return replace(
        program, channels=tuple(map(retimed, channels)), macros=tuple(map(retimed, program.macros))
    )
