"""Runs a sketch, and finds a melody in what it played."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from math import inf

from converters.dialects.buzzers.sketch.arrays import Melody
from converters.dialects.buzzers.sketch.board import MOST_STEPS, Board, Halt
from converters.dialects.buzzers.sketch.buzzer import Beep
from converters.dialects.buzzers.sketch.expressions import constant
from converters.dialects.buzzers.sketch.loops import Loop
from converters.dialects.buzzers.sketch.statements import Sketch
from converters.dialects.core.scanner import pitch_of

_MAIN = ("main", "setup", "loop")
_MOST_FUNCTIONS = 11


def sounding_runs(sketch: Sketch, is_basic: bool = False) -> Iterator[Board]:
    """The sketch as it starts, then with its inputs the other way, then each function that takes nothing."""
    others = [
        name for name, (last, *_) in sketch.functions.items() if not last.parameters and name not in _MAIN
    ]
    starts = [(_MAIN, False), *[(_MAIN, True)] * (not is_basic)]
    steps = 0
    for names, is_contrary in starts + [((name,), False) for name in others[:_MOST_FUNCTIONS]]:
        board = sketch.switched_on(is_basic, is_contrary)
        _run(board, names)
        pitches = {round(pitch_of(beep.hertz)) for beep in board.buzzer.beeps if beep.hertz > 1}
        # One beep is no tune, and a pin that switches at one rate may drive a motor.
        if notes_in(board) > 1 and (len(pitches) > 1 or not board.buzzer.cycles):
            yield board
        if (steps := steps + board.steps) > 2 * MOST_STEPS:
            return


def _run(board: Board, names: Sequence[str]) -> None:
    with suppress(Halt):
        for name in names:
            if name == "loop" and not board.is_basic:
                Loop(constant(1), lambda _: board.call("loop", []), constant(None)).run(board)
            else:
                board.call(name, [])
    beeps = board.buzzer.beeps
    if beeps and beeps[-1].end == inf:
        beeps[-1].end = board.clock
    beeps[:] = [beep for beep in beeps if beep.end > beep.start or not beep.hertz]


def notes_in(board: Board) -> int:
    return sum(beep.hertz > 1 for beep in board.buzzer.beeps)


def _intervals(frequencies: list[float]) -> str:
    pitches = [round(pitch_of(hertz)) for hertz in frequencies]
    return "".join(chr(1000 + min(max(high - low, -999), 999)) for low, high in pairwise(pitches))


def passage_of(board: Board, melody: Melody) -> tuple[list[Beep], float] | None:
    """The part of a run that is this melody, in any key, and the time at which it ends."""
    beeps = board.buzzer.beeps
    wanted = [hertz for hertz in melody.hertz if hertz and hertz > 1]
    sounding = [index for index, beep in enumerate(beeps) if beep.hertz > 1]
    at = _intervals([beeps[index].hertz for index in sounding]).find(_intervals(wanted))
    if at < 0 or len(sounding) < len(wanted):
        return None
    first = sounding[at - 1] + 1 if at else 0
    following = sounding[at + len(wanted) :]
    if following:
        return beeps[first : following[0]], beeps[following[0]].start
    return beeps[first:], board.clock
