"""The moves of the search: estimate many changes, try the likely ones exactly, and keep what pays."""

from collections.abc import Callable, Iterable, Sequence
from random import Random

from mmml_core.forms.opcodes import MAX_CHUNKS, MAX_MACROS
from mmml_core.pack.search.candidates import displaced, edits, loop_bodies
from mmml_core.pack.search.estimates import Prices
from mmml_core.pack.search.folds import Fold
from mmml_core.pack.search.macros import Catalogue, Macro, Outline
from mmml_core.pack.search.optimal_parse import Parser
from mmml_core.pack.search.repeats import Repeat, repeats
from mmml_core.pack.search.solution import Change, Solution
from mmml_core.pack.unroll.costs import macro_profit

BATCH = 0.2
"""A round ends once the estimates fall below this share of its best gain."""
ESTIMATE_ERROR = 4
"""An estimate may be wrong by this many bytes."""


class LocalSearch:
    """Improves a solution. At a `temperature`, it chooses at random and may lose up to so many bytes.

    `checkpoint` is called between moves, when the solution is whole, and may raise to end the search.
    """

    parser_type: type[Parser] = Parser
    catalogue_type: type[Catalogue] = Catalogue
    hopeless: int | None = None
    """A repeat whose estimate is no higher than this is dropped."""

    def __init__(self, solution: Solution, checkpoint: Callable[[], None]) -> None:
        self.solution, self.checkpoint = solution, checkpoint
        self.catalogue = self.catalogue_type(solution.parser)
        self.temperature = 0.0
        self._most = min(MAX_MACROS, MAX_CHUNKS - len(solution.tape.channels))
        self._random = Random(0).random  # Only this method gives the same numbers in every Python.
        self._repeats: list[Repeat] = []
        self._tried: dict[int | Outline, float] = {}
        self._losses: dict[int, int] = {}

    def survey(self) -> None:
        """Finds the repeats in what is now written."""
        self._reprice()
        self._repeats = []
        for repeat in repeats(self.solution.parser, self._prices.starts, self.solution.regions):
            self._repeats.append(repeat)
            self.checkpoint()

    def round(self) -> bool:
        """Tries the best part of each repeat. Returns True if another round is worth making."""
        self._reprice()
        ranked = [(*self._estimate(repeat), repeat) for repeat in self._repeats if not self._skips()]
        if self.hopeless is not None and not self.temperature:
            self._repeats = [repeat for gain, _, repeat in ranked if gain > self.hopeless]
        ranked.sort(key=lambda entry: -entry[0] * (self._random() if self.temperature else 1))
        solution, size = self.solution, self.solution.size
        floor, left = -ESTIMATE_ERROR if self.temperature else -1.0, 0.0
        if len(solution.macros) == self._most:
            floor = self._loss_without(self._least_useful())
        for gain, outline, repeat in ranked:
            if gain <= floor or self._is_stale(outline, repeat):
                left = max(left, gain)
            elif self._deserves_try(outline, gain):
                before = solution.size
                self._consider(outline)
                if solution.size < before and not self.temperature:
                    del self._tried[outline]
                    floor = max(floor, BATCH * (before - solution.size) - ESTIMATE_ERROR)
        return left > ESTIMATE_ERROR / 2 and solution.size < size

    def sweep(self) -> None:
        """Tries what the solution itself suggests, and then each macro dropped and edited."""
        solution = self.solution
        for macro in self._macros(loop_bodies(solution)):
            if macro.is_scattered and self._deserves_try(macro.number, -ESTIMATE_ERROR):
                self._offer(macro, solution.shown(macro))
        for macro in list(solution.macros.values()):
            if macro.number in solution.macros and not self._skips():
                self._attempt([], [macro])
        self._reprice()
        for macro in list(solution.macros.values()):
            if macro.number in solution.macros:
                self._edit(macro)

    def _reprice(self) -> None:
        weights = {number: 2 * self._random() for number in self.solution.macros} if self.temperature else {}
        self._prices = Prices(self.solution, weights)
        self._stale = bytearray(len(self.solution.tape))

    def _estimate(self, repeat: Repeat) -> tuple[float, Outline]:
        return self._prices.of_repeat(repeat)

    def _skips(self) -> bool:
        return bool(self.temperature) and self._random() < 0.5

    def _macros(self, outlines: Iterable[Outline]) -> Iterable[Macro]:
        for outline in outlines:
            self.checkpoint()
            if not self._skips() and (macro := self.catalogue.macro(outline)):
                yield macro

    def _is_stale(self, outline: Outline, repeat: Repeat) -> bool:
        """Whether a quarter of the places that an estimate counted on have changed since."""
        low, high = outline.start - repeat.starts[0], outline.end - repeat.starts[0]
        changed = sum(self._stale.find(1, start + low, start + high) >= 0 for start in repeat.starts)
        return 4 * changed > len(repeat.starts)

    def _deserves_try(self, idea: int | Outline, gain: float) -> bool:
        """An idea that has been tried is only worth another try when it promises more."""
        if not self.temperature and idea in self._tried and gain <= self._tried[idea] + 1:
            return False
        self._tried[idea] = gain
        return True

    def _consider(self, outline: Outline) -> None:
        if macro := self.catalogue.macro(outline):
            macro, gain, calls = self._refined(macro)
            if gain > (-ESTIMATE_ERROR if self.temperature else 0) and self._deserves_try(macro.number, gain):
                self._offer(macro, calls)

    def _edit(self, macro: Macro) -> None:
        if self._skips():
            outlines = list(edits(self.solution.tape, macro, self._prices.of_macro(macro)[1]))
            if edited := self.catalogue.macro(outlines[int(self._random() * len(outlines))]):
                self._attempt([edited], [macro])
            return
        edited, gain, calls = self._refined(macro)
        is_promising = edited is not macro and self._deserves_try(edited.number, gain)
        if is_promising and not self._attempt([edited], [macro]):
            self._offer(edited, calls)

    def _refined(self, macro: Macro) -> tuple[Macro, float, list[Fold]]:
        """Edits a macro while its estimated gain grows. Gives the macro, its gain and its calls."""
        gain, calls = self._prices.of_macro(macro)
        seen, previous = {macro.number}, None
        while macro is not previous:
            self.checkpoint()
            previous = macro
            for edited in map(self.catalogue.macro, edits(self.solution.tape, previous, calls)):
                if edited and edited.number not in seen:
                    seen.add(edited.number)
                    estimate, taken = self._prices.of_macro(edited)
                    if estimate > gain:
                        macro, gain, calls = edited, estimate, taken
        return macro, gain, calls

    def _offer(self, macro: Macro, calls: list[Fold]) -> None:
        """Tries a macro in place of those that it displaces, or else beside them."""
        dropped, outlines = displaced(self.solution, macro, calls)
        pieces = filter(None, map(self.catalogue.macro, outlines))
        has_replaced = dropped and self._attempt([macro, *pieces], dropped)
        if not has_replaced and macro.number not in self.solution.macros:
            self._attempt([macro], [])

    def _attempt(self, added: Iterable[Macro], dropped: Sequence[Macro]) -> bool:
        """Makes a change, drops the macros that then no longer pay, and undoes it all if the song grew."""
        self.checkpoint()
        solution, size = self.solution, self.solution.size
        new = list({macro.number: macro for macro in added if macro.number not in solution.macros}.values())
        changes = [solution.change(new, dropped)]
        while weak := self._weak(changes[-1]):
            changes.append(solution.change([], weak))
        if solution.size <= size + self.temperature * self._random() * self._random():
            for macro in new:
                for start, end, *_ in solution.shown(macro):
                    self._stale[start:end] = b"\1" * (end - start)
            return True
        if not new and len(dropped) == 1:
            self._losses[dropped[0].number] = solution.size - size
        for change in reversed(changes):
            solution.undo(change)
        return False

    def _weak(self, change: Change) -> list[Macro]:
        """Finds the macros that no longer save bytes, or else the least useful ones if there are too many."""
        macros = self.solution.macros
        numbers = {macro.number for macro in change.added} | set(-change.uses)
        weak = [macros[n] for n in sorted(numbers) if n in macros and self._profit(macros[n]) <= 0]
        return [self._least_useful()] if not weak and len(macros) > self._most else weak

    def _least_useful(self) -> Macro:
        self.solution.parser.steps += self._most
        return min(self.solution.macros.values(), key=self._loss_without)

    def _loss_without(self, macro: Macro) -> int:
        """The bytes lost when the search last tried to drop this macro, but at most its profit."""
        profit = self._profit(macro)
        return min(profit, self._losses.get(macro.number, profit))

    def _profit(self, macro: Macro) -> int:
        return macro_profit(macro.size, self.solution.uses[macro.number])
