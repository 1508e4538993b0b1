"""Plays out loops and macros. In a song whose intro plays once, each channel is `intro [255 body ]`."""

from collections.abc import Sequence
from dataclasses import replace

from mmml_core.forms.opcodes import MAX_LOOP_COUNT, Op
from mmml_core.forms.program import Chunk, Command, Program

FOR_EVER = Command(Op.LOOP, MAX_LOOP_COUNT)


def looped(body: Sequence[Command], passes: int) -> Chunk:
    """The body so many times, up to 255."""
    return (Command(Op.LOOP, passes), *body, Command(Op.END_LOOP)) if passes > 1 else tuple(body) * passes


def split_intros(program: Program) -> list[tuple[Chunk, Chunk]] | None:
    """Each channel's intro and body, if every channel ends in such a loop."""
    halves = []
    for channel in program.channels:
        at = _last_loop(channel)
        if at is None or channel[at] != FOR_EVER:
            return None
        halves.append((channel[:at], channel[at + 1 : -1]))
    return halves


def with_passes(program: Program, passes: int) -> Program:
    """The intro, and the body so many times."""
    halves = split_intros(program) or []
    return replace(program, channels=tuple(intro + body * passes for intro, body in halves))


def _last_loop(channel: Chunk) -> int | None:
    depth = 0
    for at in reversed(range(len(channel))):
        depth += (channel[at].op is Op.END_LOOP) - (channel[at].op is Op.LOOP)
        if not depth:
            return at if channel[at].op is Op.LOOP else None
    return None


def expand(program: Program) -> list[list[Command]]:
    """Each channel's commands with its loops and macros played out."""
    macros = [_expand(macro, []) for macro in program.macros]
    return [_expand(channel, macros) for channel in program.channels]


def played_length(program: Program) -> int:
    """The commands in one pass through the channels, counted without playing them."""
    macros = [_length(macro, []) for macro in program.macros]
    return sum(_length(channel, macros) for channel in program.channels)


def _length(chunk: Chunk, macros: list[int]) -> int:
    total, passes = 0, [1]
    for op, value, _ in chunk:
        if op is Op.LOOP:
            passes.append(passes[-1] * value)
        elif op is Op.END_LOOP:
            passes.pop()
        total += passes[-1] * (1 + macros[value - 1] if op is Op.CALL else 1)
    return total


def _expand(chunk: Chunk, macros: list[list[Command]]) -> list[Command]:
    played: list[Command] = []
    loops: list[tuple[int, int]] = []
    for command in chunk:
        if command.op is Op.LOOP:
            loops.append((len(played), command.value))
        elif command.op is Op.END_LOOP:
            start, count = loops.pop()
            played += played[start:] * (count - 1)
        elif command.op is Op.CALL:
            played += macros[command.value - 1]
        else:
            played.append(command)
    return played
