"""μMML source, with the place in it of each note that sounds."""

from collections.abc import Iterator
from itertools import cycle, islice

from converters.mmml.parser import note_places
from converters.target import Summary
from mmconv.studio.roll import milliseconds_of
from mmml_core.forms.arrangement import Arrangement
from mmml_core.forms.opcodes import REST, Op
from mmml_core.forms.program import Program

_MOST_STEPS = 200_000
"""A channel that takes more commands than this is marked only so far."""


def listing(text: str, program: Program, played: Arrangement) -> Summary:
    """`places` has a line, a column and a length for each note. `marks` says when each channel is at one."""
    chunks, at = program.channels + program.macros, milliseconds_of(played)
    notes = ((c, i) for c, chunk in enumerate(chunks) for i, one in enumerate(chunk) if one.op is Op.NOTE)
    numbers = {note: number for number, note in enumerate(notes)}

    def marks(channel: int) -> Iterator[tuple[int, int, int]]:
        now = 0
        for chunk, index in islice(cycle(_steps(program, channel)), _MOST_STEPS):
            op, value, ticks = chunks[chunk][index]
            if op is Op.NOTE:
                end = now + (ticks or 1)
                if value != REST:
                    yield at(now), at(end), numbers[chunk, index]
                now = end
            if now >= played.length:
                return

    return {
        "text": text,
        "places": note_places(text),
        "marks": [[*marks(channel)] for channel in range(len(program.channels))],
    }


def _steps(program: Program, chunk: int) -> Iterator[tuple[int, int]]:
    """The chunk and the index of each command, in the order of playing."""
    commands = (program.channels + program.macros)[chunk]
    loops: list[tuple[int, int]] = []
    index = 0
    while index < len(commands):
        op, value, _ = commands[index]
        yield chunk, index
        if op is Op.CALL:
            yield from _steps(program, len(program.channels) + value - 1)
        elif op is Op.LOOP:
            loops.append((index, value))
        elif op is Op.END_LOOP:
            start, passes = loops.pop()
            if passes > 1:
                loops.append((start, passes - 1))
                index = start
        index += 1
