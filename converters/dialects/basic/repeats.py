"""Watches a program's backward jumps, to tell an endless repeat from a loop that ends."""

from collections.abc import Hashable
from dataclasses import dataclass

from converters.dialects.basic.speaker import Mark, Speaker
from converters.dialects.basic.values import Halt
from converters.dialects.core.timed import SECOND

ENDLESS = "the music repeats for ever from here; it was read once"
COUNTLESS = 500
"""A FOR that has this many passes to go after `_LONG_ENOUGH` is meant to go on for ever."""
_LONG_ENOUGH = 10 * 60 * SECOND
_FEWEST_PASSES = 3


@dataclass
class _Loop:
    offset: int
    first_pass: Mark
    chances: int
    passes: int = 0


class Repeats:
    def __init__(self, speaker: Speaker) -> None:
        self._speaker = speaker
        self._states: dict[Hashable, Mark] = {}
        self._loops: dict[int, _Loop] = {}
        # The keys are the loops' variables, with the most recent loop last.
        self._countless: dict[str, _Loop] = {}

    def is_stuck(self, state: Hashable, offset: int, chances: int) -> bool:
        """Whether the program was in this state before, and has been silent since.

        If it has played since, it will play the same for ever, and this halts it. `chances` counts the
        times that the program has consulted RND, the clock or the keyboard.
        """
        mark = self._speaker.mark()
        if offset not in self._loops:
            self._loops[offset] = _Loop(offset, mark, chances)
        self._loops[offset].passes += 1
        earlier = self._states.get(state)
        if earlier and earlier != mark:
            # It ends at the first jump after which nothing new was heard.
            last_new = self._speaker.last_new_note(earlier)
            jumps = (each.time for each in self._states.values() if each.time > last_new)
            self._speaker.cut(min(jumps, default=mark.time))
            raise Halt("basic-endless", ENDLESS)
        self._states[state] = mark
        return earlier is not None

    def cut_open_ended_loop(self, chances: int) -> int | None:
        """At a limit: keeps one pass of the outermost loop, if chance drives it. Returns its offset."""
        loops = [loop for loop in self._loops.values() if loop.passes > 1]
        if not loops or loops[-1].chances == chances or not any(loops[-1].first_pass.counts):
            return None
        self._speaker.cut(loops[-1].first_pass.time)
        return loops[-1].offset

    def restart(self, variable: str) -> None:
        self._countless.pop(variable, None)

    def count_pass(self, variable: str, offset: int) -> None:
        """Counts a pass of a FOR that is far from its end, and halts it once it has played long enough."""
        loop = self._countless.pop(variable, None) or _Loop(offset, self._speaker.mark(), 0)
        self._countless[variable] = loop
        loop.passes += 1
        is_long = self._speaker.draft.end - loop.first_pass.time > _LONG_ENOUGH
        if is_long and self.cut_countless_loop() is not None:
            raise Halt("basic-endless", ENDLESS)

    def cut_countless_loop(self) -> int | None:
        """Keeps one pass of the latest such FOR, if it has gone on playing. Returns its offset."""
        loop = next(reversed(self._countless.values()), None)
        if not loop or loop.passes < _FEWEST_PASSES or loop.first_pass == self._speaker.mark():
            return None
        if not any(loop.first_pass.counts):
            return None
        self._speaker.cut(loop.first_pass.time)
        return loop.offset
