"""Picks a way at a branch that depends on input, or stops if the input decides the music."""

from functools import cache, reduce
from operator import xor

from converters.dialects.basic.flow import Outlook, look_ahead
from converters.dialects.basic.program import Compiled
from converters.dialects.basic.speaker import Speaker
from converters.dialects.basic.values import Halt
from mmml_core.messages.report import failure

WAITS = "the music from here on depends on input, so reading stops here"


class Chooser:
    """A menu that comes before any music is answered with its first piece, or with the one `tune` names.

    A menu may only set a variable, and pick the piece by it later. With `defers`, what a choice sets is
    `unknown` from then on, so that the later branch becomes the menu.
    """

    def __init__(self, program: Compiled, speaker: Speaker, tune: int | None, defers: bool) -> None:
        self.defers, self.has_chosen, self._is_reached = defers, False, False
        self.unknown: dict[int, str] = {}  # This holds the variable that each such instruction sets.
        self.warnings: list[tuple[str, int]] = []
        self._program = program
        self._speaker = speaker
        self._tune = tune
        self._look_ahead = cache(lambda position: look_ahead(program, position))
        self._goal: int | None = None
        self._notes_at_menu = 0
        self.work = 0

    def choose(self, index: int, ways: tuple[int, int], stack: tuple[int, ...]) -> int:
        outlooks = {way: self._look_ahead((way, stack)) for way in ways}
        self.work = sum(len(outlook.passed) for outlook in outlooks.values())
        pieces = sorted({piece for outlook in outlooks.values() for piece in outlook.music})
        if not pieces:
            raise Halt
        self.has_chosen = True
        if self.defers:
            passed = (outlook.passed for outlook in outlooks.values())
            for at in {*range(min(ways), max(ways))} | reduce(xor, passed):
                if (item := self._program.instructions[at]).kind == "let" and not item.targets[0].indices:
                    self.unknown[at] = item.targets[0].name
        steering = self._goal in pieces and self._speaker.draft.notes == self._notes_at_menu
        if not steering and self._matters(index, *outlooks.values()):
            self._answer_menu(index, pieces)
            steering = True
        goal = self._goal if steering and self._goal is not None else pieces[0]
        leading = (way for way in sorted(ways) if goal in outlooks[way].music)
        return min(leading, key=lambda way: outlooks[way].music[goal])

    def misses(self, index: int) -> bool:
        """Whether the first music would be another piece than the one that was asked for."""
        self._is_reached |= index == self._goal or bool(self._speaker.draft.notes)
        is_asked = self._tune is not None and self._goal is not None and not self.defers
        return is_asked and not self._is_reached and self._program.instructions[index].text != "BEEP"

    def _matters(self, index: int, *outlooks: Outlook) -> bool:
        """A choice is harmless if both ways reach the same music, and one asks again or neither assigns."""
        first, second = outlooks[0], outlooks[-1]
        if first.music.keys() != second.music.keys():
            return True
        if self.defers or index in first.passed or index in second.passed:
            return False
        differences = (self._program.instructions[at] for at in first.passed ^ second.passed)
        return any(item.kind in ("let", "read", "restore") for item in differences)

    def _answer_menu(self, index: int, pieces: list[int]) -> None:
        notes = self._speaker.draft.notes
        if notes and (self._tune is None or self._goal is not None):
            hint = "; to go on, pick one of its pieces with --tune" * (len(pieces) > 1 and self._goal is None)
            raise Halt("basic-input", WAITS + hint)
        wanted = self._tune if self._tune is not None and self._goal is None else 1
        source, offset = self._speaker.draft.source, self._program.instructions[index].offset
        if not 1 <= wanted <= len(pieces):
            text = f"there is no piece {wanted}; give --tune 1 to {len(pieces)}"
            raise failure("no-such-tune", text, source.place(offset))
        self._goal, self._notes_at_menu = pieces[wanted - 1], notes
        line = source.place(self._program.instructions[self._goal].offset).line
        others = f", piece {wanted} of {len(pieces)}; pick another with --tune" * (len(pieces) > 1)
        text = f"input decides what is played; took the way to the music on line {line} of the file{others}"
        self.warnings.append((text, offset))
