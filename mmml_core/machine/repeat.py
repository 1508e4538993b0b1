"""A song whose intro plays once. In standard μMML each of its channels is `intro [255 body ]`."""

from __future__ import annotations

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
