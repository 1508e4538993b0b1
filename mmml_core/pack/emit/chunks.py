"""Writes a tree as the chunks of a Program."""

from mmml_core.forms.opcodes import MAX_LOOP_COUNT, REST, Op
from mmml_core.forms.program import Chunk, Command
from mmml_core.machine.lengths import factor, hold, split
from mmml_core.pack.emit.syntax_tree import Block, Call, Leaf, SyntaxTree
from mmml_core.pack.unroll.costs import hit_length
from mmml_core.pack.unroll.events import Event, Kind

MAX_DEPTH_IN_MACRO = 4
"""The original manual promises no deeper loops within a macro."""


def write_chunks(tree: SyntaxTree, depth: int) -> tuple[tuple[Chunk, ...], tuple[Chunk, ...]]:
    """The channels and the macros. `room` is how many more loops may open; one with no room is unrolled."""
    numbers = {macro: number for number, macro in enumerate(tree.macros, 1)}
    rooms = dict.fromkeys(tree.macros, MAX_DEPTH_IN_MACRO)

    def body(block: Block, room: int) -> list[Command]:
        commands: list[Command] = []
        for node in block.nodes:
            commands += node.before
            if isinstance(node, Leaf):
                commands += _event(node.event, room)
            elif isinstance(node, Call):
                commands.append(Command(Op.CALL, numbers[node.macro]))
                rooms[node.macro] = min(rooms[node.macro], room)
            else:
                commands += _repeated(body(node, max(room - _levels(node.count), 0)), node.count, room)
        return commands + block.after

    channels = tuple(tuple(body(channel, depth)) for channel in tree.channels)
    return channels, tuple(tuple(body(macro, rooms[macro])) for macro in tree.macros)


def _event(event: Event, room: int) -> list[Command]:
    if event.kind is Kind.ENDING:
        return []
    if event.kind is Kind.HIT:
        length = hit_length(event.ticks)
        return [Command(Op.NOTE, event.value, length), *_held(REST, event.ticks - length, room)]
    if event.kind in (Kind.REST, Kind.TONE):
        return _held(event.value, event.ticks, room)
    return [Command(event.op, event.value, event.ticks)]


def _held(note: int, ticks: int, room: int) -> list[Command]:
    _, count, piece, remainder = hold(ticks)
    loop = _repeated([Command(Op.NOTE, note, piece)], count, room)
    return loop + [Command(Op.NOTE, note, length) for length in split(remainder)]


def _levels(count: int) -> int:
    return 1 if count <= MAX_LOOP_COUNT else 1 + _levels(factor(count)[0])


def _repeated(body: list[Command], count: int, room: int) -> list[Command]:
    if count < 2 or not room:
        return body * count
    if count <= MAX_LOOP_COUNT:
        return [Command(Op.LOOP, count), *body, Command(Op.END_LOOP)]
    outer, inner, left_over = factor(count)
    return _repeated(_repeated(body, inner, room), outer, room - 1) + _repeated(body, left_over, room)
