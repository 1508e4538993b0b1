"""The course of the search for the best set of macros, within a budget.

Work is counted in steps, so the bytes are the same on every machine.
"""

from contextlib import suppress
from itertools import cycle
from typing import NamedTuple

from mmml_core.messages.report import Progress
from mmml_core.pack.search.macros import Macro
from mmml_core.pack.search.moves import LocalSearch
from mmml_core.pack.search.phrases import PhraseSearch
from mmml_core.pack.search.solution import Solution
from mmml_core.pack.unroll.barring import BarredTape
from mmml_core.pack.unroll.tape import Tape
from mmml_core.recipe.recipe import Effort

TEMPERATURE = 3
"""Annealing starts by accepting losses of up to one byte more than this."""
ANNEALING_SHARE = 0.9
"""Annealing may use this share of the steps that are left when it starts."""
BUDGETED_EVENTS = 250_000
"""A longer song gets no more steps."""
PROGRESS_GRAIN = 0.01


class Budget(NamedTuple):
    """Cold sweeps take only gains, and stop after `idle_sweeps` in a row that find none. Warm sweeps also
    take losses. `steps` and `steps_per_event` limit the work.

    A loop is held fixed if its body has as many events as the next of `long_loops`. Each sweep takes another
    number, to find other macros.
    """

    cold_sweeps: int
    idle_sweeps: int
    warm_sweeps: int
    steps: int
    steps_per_event: int
    long_loops: tuple[int, ...] = (16, 48, 8, 100)


BUDGETS: dict[Effort, Budget] = {
    "fast": Budget(0, 0, 0, 50_000, 50),
    "normal": Budget(4, 1, 0, 150_000, 90),
    "max": Budget(6, 2, 100, 8_000_000, 400),
}
PHRASE_BUDGETS = BUDGETS | {"normal": BUDGETS["normal"]._replace(cold_sweeps=1, long_loops=(1000,))}
"""Bars leave fewer choices, so a second sweep finds almost nothing. Sections keep loops short."""


class _OutOfSteps(Exception):
    pass


def search(tape: Tape, effort: Effort, progress: Progress | None) -> Solution:
    """A solution whose `parses` write the song with its `macros`."""
    return _Search(tape, effort, progress).run()


class _Search:
    def __init__(self, tape: Tape, effort: Effort, progress: Progress | None) -> None:
        moves = PhraseSearch if isinstance(tape, BarredTape) else LocalSearch
        budgets = PHRASE_BUDGETS if moves is PhraseSearch else BUDGETS
        self.budget, self.progress = budgets[effort], progress
        self.parser = moves.parser_type(tape)
        self.long_loops = cycle(self.budget.long_loops)
        self.solution = Solution(self.parser, next(self.long_loops))
        self.parser.steps = 0  # The first parse is needed whatever it takes.
        self.steps = self.budget.steps + self.budget.steps_per_event * min(len(tape), BUDGETED_EVENTS)
        self.local_search = moves(self.solution, self._checkpoint)
        self.best_size = self.solution.size
        self.best_macros: list[Macro] = []
        self.told = 0.0

    def run(self) -> Solution:
        with suppress(_OutOfSteps):
            self._fill()
            self._cool()
            if self.budget.warm_sweeps:
                self._anneal()
                self._fill()
                self._cool()
        self._reparse()
        self._return_to_best()
        return self.solution

    def _fill(self) -> None:
        """Adds macros from the repeats, in rounds from the greatest gains to the least."""
        self.local_search.survey()
        while self.local_search.round():
            pass

    def _cool(self) -> None:
        """Takes gains until enough sweeps in a row find none."""
        idle = 0
        for _ in range(self.budget.cold_sweeps):
            size = self.solution.size
            self.local_search.sweep()
            self._reparse()
            self._fill()
            idle = idle + 1 if self.solution.size >= size else 0
            if idle == self.budget.idle_sweeps:
                break

    def _anneal(self) -> None:
        """Takes small losses too, fewer as the work goes on, to get out of a dead end."""
        sweeps, first = self.budget.warm_sweeps, self.parser.steps
        allowed = max((self.steps - first) * ANNEALING_SHARE, 1)
        for sweep in range(sweeps):
            self._reparse()
            if (done := max(sweep / sweeps, (self.parser.steps - first) / allowed)) >= 1:
                break
            self._tell(done * ANNEALING_SHARE)
            self.local_search.temperature = 1 + TEMPERATURE * (1 - done)
            self.local_search.survey()
            self.local_search.round()
            self.local_search.sweep()
        self.local_search.temperature = 0
        self._reparse()
        self._return_to_best()

    def _reparse(self) -> None:
        solution = self.solution
        solution.reparse(solution.macros.values(), next(self.long_loops))
        if solution.size < self.best_size:
            self.best_size, self.best_macros = solution.size, list(solution.macros.values())
        self.local_search.catalogue.tidy([*solution.macros.values(), *self.best_macros])

    def _return_to_best(self) -> None:
        if self.solution.size > self.best_size:
            self.solution.reparse(self.best_macros, self.budget.long_loops[0])

    def _checkpoint(self) -> None:
        if self.parser.steps > self.steps:
            raise _OutOfSteps
        self._tell(self.parser.steps / self.steps)

    def _tell(self, done: float) -> None:
        if self.progress and done >= self.told + PROGRESS_GRAIN:
            self.told = done
            self.progress(done)
