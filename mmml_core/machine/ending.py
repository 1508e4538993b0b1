"""Makes μMML stop or loop, and leaves the rest of it as its author wrote it."""

from dataclasses import replace

from mmml_core.forms.opcodes import MAX_LOOP_COUNT, MAX_OFFSET, REST, Op
from mmml_core.forms.program import Chunk, Command, Program, closing_rests
from mmml_core.machine.lengths import split
from mmml_core.machine.player import play
from mmml_core.machine.repeat import FOR_EVER, looped, with_passes
from mmml_core.messages.report import Report

LASTING_SILENCE = (FOR_EVER, Command(Op.NOTE, REST, 128), Command(Op.END_LOOP))


def with_ending(program: Program, stops: bool) -> Program | None:
    """Returns None if notes would be lost or added."""
    before = play(program, Report())
    if stops:
        program = with_passes(program, 1) if before.intro else program
    timed = zip(program.channels, program.channel_ticks(), strict=True)
    ended = _stopping if stops else _looping
    changed = replace(program, channels=tuple(ended(*each, before.length) for each in timed))
    if changed.size > MAX_OFFSET or not all(ticks[-1] for ticks in changed.channel_ticks()):
        return None
    after = play(changed, Report())
    return changed if (after.stops, after.length) == (stops, before.length) else None


def _stopping(channel: Chunk, ticks: list[int], length: int) -> Chunk:
    """A short channel repeats for as long as a whole pass fits, and then rests until the others end."""
    passes = min(max(length // ticks[-1], 1), MAX_LOOP_COUNT) if ticks[-1] else 1
    # Loops nest only so deep, so a channel that has some is copied.
    is_flat = passes < MAX_LOOP_COUNT and not any(command.op in (Op.LOOP, Op.CALL) for command in channel)
    music = looped(channel, passes) if is_flat else channel * passes
    return music + _rests(length - passes * ticks[-1]) + LASTING_SILENCE


def _looping(channel: Chunk, ticks: list[int], length: int) -> Chunk:
    """Takes off the rests that pass the song's end, and makes all channels equally long."""
    stop, depth = len(channel), 0
    while stop > closing_rests(channel) and (depth or ticks[stop] > length):
        stop -= 1
        depth += (channel[stop].op is Op.END_LOOP) - (channel[stop].op is Op.LOOP)
    return channel if depth else channel[:stop] + _rests(length - ticks[stop])


def _rests(ticks: int) -> Chunk:
    return tuple(Command(Op.NOTE, REST, piece) for piece in split(max(ticks, 0)))
