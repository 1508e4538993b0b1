"""Runs a sketch's loops: stops one that repeats for ever, and skips through one that waits or sounds."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from math import inf, isclose
from typing import NamedTuple

from converters.dialects.buzzers.sketch.board import Action, Board, Halt, Leave
from converters.dialects.buzzers.sketch.buzzer import Beep
from converters.dialects.buzzers.sketch.values import Value

_MOST_SILENT_PASSES = 5_000
_PASSES_BEFORE_WAITING = 3  # A sketch may need a pass or two to get from one note to the next.
_INSTANT, _LONGEST_NOTE = 1e-9, 60_000  # These are milliseconds.


class Loop(NamedTuple):
    """`watched` are the names in the condition. A loop `is_straight` if its body has no branches."""

    condition: Action
    body: Action
    after: Action
    watched: Sequence[str] = ()
    can_leave: bool = False
    is_straight: bool = False

    def run(self, board: Board) -> None:
        passes = _Passes(board)
        try:
            self._repeat(board, passes)
        except Halt:
            if board.is_cut_short:
                passes.keep_one_period()
            raise

    def _repeat(self, board: Board, passes: _Passes) -> None:
        buzzer, last_cycle, may_skip = board.buzzer, None, self.is_straight
        while True:
            before, cycles = [board.load(name) for name in self.watched], buzzer.cycles
            holds = self.condition(board)
            if not (board.buttons.is_contrary if holds is None else holds) or not self._run_body(board):
                break
            if buzzer.cycles == cycles + 1:
                if last_cycle and may_skip:
                    self._skip_cycles(board, last_cycle)
                    may_skip = False
                last_cycle = _Moment.of(board) if may_skip or not last_cycle else last_cycle
            board.buttons.are_open &= bool(self.watched) or self.can_leave
            if before == [board.load(name) for name in self.watched] and passes.have_nothing_new():
                if holds is None or self.can_leave:
                    break
                raise Halt
        if last_cycle:
            buzzer.end_wave()

    def _run_body(self, board: Board) -> bool:
        """Whether the loop goes on."""
        board.step()
        if once(self.body)(board) == "break":
            return False
        self.after(board)
        return True

    def _skip_cycles(self, board: Board, earlier: _Moment) -> None:
        """Each cycle of a note changes the variables alike, so a search finds the last one."""
        now, wave = _Moment.of(board), board.buzzer.wave
        if not wave or not wave.beep or not isclose(now.clock - earlier.clock, wave.period, rel_tol=1e-6):
            return
        changes = [
            (scope, name, value, value - old[name])
            for scope, old, new in zip(_in_reach(board), earlier.scopes, now.scopes, strict=True)
            for name, value in new.items()
            if isinstance(value, int | float)
            and isinstance(old.get(name), int | float)
            and value != old[name]
        ]

        def go(cycles: int) -> None:
            board.clock = now.clock + cycles * wave.period
            for scope, name, value, change in changes:
                scope[name] = value + cycles * change

        def holds(cycles: int) -> Value:
            go(cycles)
            return self.condition(board)

        low, high = 0, int(_LONGEST_NOTE / wave.period)
        if not holds(high):
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (middle, high) if holds(middle) else (low, middle)
        go(low)
        wave.last_rise += low * wave.period
        wave.beep.end += low * wave.period


def once(body: Action) -> Action:
    """Runs one pass of a loop, and returns any `break` or `continue` that ended it."""

    def run(board: Board) -> object:
        try:
            body(board)
        except Leave as leave:
            if leave.args[0] == "return":
                raise
            return leave.args[0]
        return None

    return run


def _in_reach(board: Board) -> tuple[dict[str, Value], ...]:
    return board.scopes[0], board.scopes[-1]


class _Moment(NamedTuple):
    clock: float
    scopes: list[dict[str, Value]]

    @staticmethod
    def of(board: Board) -> _Moment:
        return _Moment(board.clock, [dict(scope) for scope in _in_reach(board)])


class _Pass(NamedTuple):
    start: float
    first_beep: int
    hertz: tuple[float, ...]
    last_end: float = inf


def _hertz(beeps: Sequence[Beep]) -> tuple[float, ...]:
    return tuple(round(beep.hertz, 1) for beep in beeps)


class _Passes:
    """Follows the passes of a loop whose condition stays as it is, such as the one that calls `loop()`."""

    def __init__(self, board: Board) -> None:
        self._board = board
        self._start = self._sounded_until = board.clock
        self._beeps_before = self._beeps = len(board.buzzer.beeps)
        self._cycles = board.buzzer.cycles
        self._sounding: list[_Pass] = []
        self._states: dict[Hashable, int] = {}
        self._silent_states: set[Hashable] = set()
        self._silent = self._still = 0

    def have_nothing_new(self) -> bool:
        """Ends a pass. If the music now only repeats, or has stopped, the run is cut back to its end."""
        board, start, first = self._board, self._start, self._beeps
        beeps, is_waiting = board.buzzer.beeps, board.next_deadline is not None
        self._still = self._still + 1 if board.clock == start and len(beeps) == first else 0
        if board.next_deadline is not None and self._still >= _PASSES_BEFORE_WAITING:
            deadline = board.clock + 1 if board.next_deadline == inf else board.next_deadline
            board.clock, self._still = max(deadline, board.clock + _INSTANT), 0
        self._start, self._beeps, board.next_deadline = board.clock, len(beeps), None
        if len(beeps) > first or board.buzzer.cycles > self._cycles:
            self._silent, self._cycles, self._sounded_until = 0, board.buzzer.cycles, board.clock
        if len(beeps) == first:
            return self._has_stopped(is_waiting)
        self._sounding.append(_Pass(start, first, _hertz(beeps[first:]), beeps[-1].end))
        self._silent_states.clear()
        repeats_from = self._states.setdefault(board.state(), len(self._sounding))
        if is_repeating := repeats_from < len(self._sounding):
            self._cut(len(self._sounding) - repeats_from)
        return is_repeating

    def _has_stopped(self, is_waiting: bool) -> bool:
        board, states = self._board, len(self._silent_states)
        self._silent += 1
        if not is_waiting:
            self._silent_states.add(board.state())
        if self._silent < _MOST_SILENT_PASSES and (is_waiting or len(self._silent_states) > states):
            return False
        ends = [beep.end for beep in board.buzzer.beeps[-1:] if beep.end < inf]
        board.clock = min(board.clock, max([self._sounded_until, *ends]))
        return True

    def keep_one_period(self) -> None:
        """A counter may keep the variables from ever repeating. The notes then show the period."""
        backwards = [each.hertz for each in reversed(self._sounding)]
        matched = [0] * len(backwards)  # This is the failure table of Knuth, Morris and Pratt.
        for at in range(1, len(backwards)):
            size = matched[at - 1]
            while size and backwards[at] != backwards[size]:
                size = matched[size - 1]
            matched[at] = size + (backwards[at] == backwards[size])
        repeated = max(matched, default=0)
        if repeated and 2 * repeated >= len(backwards):
            self._cut(matched.index(repeated) + 1 - repeated)
            self._board.is_cut_short = False

    def _cut(self, period: int) -> None:
        """Drops the last passes while they repeat earlier ones, or what was played before the loop."""
        beeps = self._board.buzzer.beeps
        passes = [_Pass(0, 0, _hertz(beeps[: self._beeps_before]))]
        passes += self._sounding
        while len(passes) > period and passes[-1].hertz == passes[-1 - period].hertz:
            self._board.clock, first, _, _ = passes.pop()
            del beeps[first:]
        if beeps and beeps[-1].end == beeps[-1].start:  # A pass that is now dropped cut this note off.
            beeps[-1].end = passes[-1].last_end
