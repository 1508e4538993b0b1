"""A small graph network, written once for the trainer's real numbers and the product's whole ones.

Each note hears short messages from the notes that it links to and from its chord. Between two such layers,
the notes of each part are pooled, so that a note also learns how its whole part compares with the others.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol

from mmml_core.analysis.melody.model.context import Context
from mmml_core.analysis.melody.model.features import describe
from mmml_core.analysis.melody.model.table import BEAT, GROUP_SPAN, Column, Groups, NoteTable, Spans, around

STAGES = 3
WIDTH, MESSAGE, POOLED = 64, 12, 24
"""The numbers in a note's state, in its message to other notes, and in its message to the pool."""
_CELL = 2 * BEAT

Values = Any
"""A matrix of numpy or of torch, with a row for each note or cell."""


class Guess(NamedTuple):
    """Each note's probabilities, out of `CERTAIN`. A `double` plays along with the tune, in any octave."""

    backing: Column
    tune: Column
    second: Column
    double: Column


class Arithmetic(Protocol):
    def load(self, features: Any) -> Values: ...

    def dense(self, name: str, inputs: Sequence[Values], width: int, rectified: bool = False) -> Values:
        """The named layer, applied to the inputs side by side."""

    def add(self, state: Values, change: Values) -> Values: ...

    def take(self, values: Values, rows: Column) -> Values:
        """Each row of `rows` picks values to stand side by side. `NONE` picks zeros."""

    def group_mean(self, values: Values, groups: Groups) -> Values:
        """The result has a row for each group, as has that of `group_max`."""

    def group_max(self, values: Values, groups: Groups) -> Values: ...

    def span_mean(self, values: Values, spans: Spans) -> Values: ...

    def guess(self, log_odds: Values) -> Guess: ...


class _Pool:
    """A cell holds the notes of one part in two beats."""

    def __init__(self, notes: NoteTable) -> None:
        self.cells = Groups(notes.part * GROUP_SPAN + notes.start // _CELL)
        part, start = notes.part[self.cells.firsts], notes.start[self.cells.firsts] // _CELL * _CELL
        self.stretches = [around(start, part, beats) for beats in (2, 12, GROUP_SPAN // (4 * BEAT))]
        self.rivals = [Groups(start), Groups(0 * start)]

    def __call__(self, use: Arithmetic, name: str, state: Values) -> Values:
        cell = use.group_mean(use.dense(f"{name}.send", [state], POOLED, rectified=True), self.cells)
        stretches = [use.span_mean(cell, stretch) for stretch in self.stretches]
        claim = use.dense(f"{name}.claim", [cell, *stretches], 2 * POOLED, rectified=True)
        now, ever = self.rivals
        rivals = [
            use.take(use.group_max(claim, now), now.number),
            use.take(use.group_mean(claim, ever), ever.number),
        ]
        heard = use.dense(f"{name}.hear", [claim, *rivals], WIDTH, rectified=True)
        return use.take(use.dense(f"{name}.out", [heard], WIDTH), self.cells.number)


def log_odds(use: Arithmetic, notes: NoteTable) -> Iterator[Values]:
    """Each stage's answer, in the order of `Guess`. A later stage also sees the last one's guess."""

    def listen(name: str, state: Values, *links: Column) -> Values:
        messages = use.dense(f"{name}.send", [state], MESSAGE)
        chord = use.take(use.group_max(messages, context.chord), context.chord.number)
        heard = [state, chord, *(use.take(messages, rows) for rows in links)]
        return use.dense(f"{name}.out", [use.dense(f"{name}.hear", heard, WIDTH, rectified=True)], WIDTH)

    context, pool, (features, fixed) = Context(notes), _Pool(notes), describe(notes)
    state, links = use.dense("0.in", [use.load(features)], WIDTH), [fixed]
    for stage in range(STAGES):
        state = use.add(state, listen(f"{stage}.first", state, *links))
        state = use.add(state, pool(use, f"{stage}.pool", state))
        state = use.add(state, listen(f"{stage}.second", state, *links))
        yield (answer := use.dense(f"{stage}.guess", [state], len(Guess._fields)))
        if stage + 1 < STAGES:
            guess = use.guess(answer)
            features, along_tune = context.view(guess.tune + guess.double // 2, guess.second)
            state = use.add(state, use.dense(f"{stage + 1}.in", [use.load(features)], WIDTH))
            links = [fixed, along_tune]
