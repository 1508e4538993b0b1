"""The packer's stages in order, and the check of their result."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from mmml_core.forms.opcodes import MAX_LOOP_DEPTH, Op
from mmml_core.forms.program import Command, Program
from mmml_core.machine.bar_ticks import BarTicks
from mmml_core.machine.ending import LASTING_SILENCE
from mmml_core.machine.player import intro_ticks, sound
from mmml_core.machine.repeat import FOR_EVER, played_length, split_intros, with_passes
from mmml_core.messages import limits
from mmml_core.messages.report import ConversionError, Progress, failure
from mmml_core.pack.emit import emit
from mmml_core.pack.search.schedule import search
from mmml_core.pack.unroll.barring import BarredTape
from mmml_core.pack.unroll.events import unroll
from mmml_core.pack.unroll.tape import Tape
from mmml_core.pack.unroll.tempos import move_tempos
from mmml_core.recipe.recipe import Effort, Layout

MOST_EVENTS = 2 * limits.NOTES.most
"""This allows for the most notes that a song may have, each with a rest."""
_Repack = Callable[[Program, int], Program]


def pack(
    program: Program, effort: Effort = "normal", progress: Progress | None = None, layout: Layout = "smallest"
) -> Program:
    """The same song in as few bytes as the effort finds. The layout `smallest` never has more than it had.

    A song that is too long to play out comes back as it is.
    """
    repack = partial(_repacked, effort=effort, progress=progress, layout=layout)
    if layout == "phrases" and _stops(program):
        packed = _repacked_with_silence(program, repack)
    elif _has_intro(program):
        packed = _repacked_with_intro(program, repack)
    else:
        packed = repack(program, MAX_LOOP_DEPTH)
    if progress:
        progress(1.0)
    is_better = packed != program if layout == "phrases" else packed.size < program.size
    return packed if is_better and _is_verified(packed, program) else program


def _stops(program: Program) -> bool:
    halves = split_intros(program) or [((), ())]
    return all(music and body == LASTING_SILENCE[1:-1] for music, body in halves)


def _repacked_with_silence(program: Program, repack: _Repack) -> Program:
    """The closing silence is not cut into bars, so that it still reads as the end."""
    music = repack(with_passes(program, 0), MAX_LOOP_DEPTH)
    return replace(music, channels=tuple(channel + LASTING_SILENCE for channel in music.channels))


def _has_intro(program: Program) -> bool:
    is_short = split_intros(program) and played_length(with_passes(program, 4)) <= limits.EXPANSION.most
    return bool(is_short and intro_ticks(program))


def _repacked_with_intro(program: Program, repack: _Repack) -> Program:
    """A track mark stands in for the loop's start, since nothing is carried across either."""
    mark = Command(Op.MARK)
    marked = tuple((*intro, mark, *body) for intro, body in split_intros(program) or ())
    packed = repack(replace(program, channels=marked), MAX_LOOP_DEPTH - 1)
    channels = (
        (*(FOR_EVER if command == mark else command for command in channel), Command(Op.END_LOOP))
        for channel in packed.channels
    )
    packed = replace(packed, channels=tuple(channels))
    return packed if _has_intro(packed) else program  # The repeat needs a tempo or state from the loop's end.


def _repacked(
    program: Program, depth: int, effort: Effort, progress: Progress | None, layout: Layout
) -> Program:
    events = unroll(program) if played_length(program) <= limits.EXPANSION.most else []
    if not events or sum(map(len, events)) > MOST_EVENTS:
        return program
    ticks = max(sum(event.ticks for event in channel) for channel in events)
    bars = BarTicks(program.header).at(ticks) - program.header.first_bar
    is_barred = layout == "phrases" and bars <= limits.BARS.most
    tape = BarredTape(events, program.header) if is_barred else Tape(move_tempos(events))
    channels, macros = emit(search(tape, effort, progress), depth)
    return replace(program, channels=channels, macros=macros)


def _is_verified(packed: Program, program: Program) -> bool:
    """Returns False if either program is too long for the player model. Raises an error if they differ."""
    try:
        is_same = sound(packed) == sound(program)
    except ConversionError:
        return False
    if not is_same:
        text = "packing changed the song, which is a fault in mmconv; --no-optimize writes it unpacked"
        raise failure("pack-mismatch", text)
    return True
