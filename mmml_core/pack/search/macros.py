"""Spans of the tape as macros: what each costs, and everywhere that it could be called."""

from collections.abc import Iterable, Iterator
from itertools import count, pairwise
from typing import NamedTuple

from mmml_core.pack.search.folds import Fold, Parse
from mmml_core.pack.search.optimal_parse import Parser
from mmml_core.pack.unroll.costs import CALL_BYTES, OCTAVE, STATE_BYTES, VOLUME, cut_size, differences
from mmml_core.pack.unroll.events import Kind
from mmml_core.pack.unroll.tape import BORDER

CALLS_KEPT = 400_000
"""The catalogue keeps no more calls than this, to limit its memory."""


class Outline(NamedTuple):
    """A span as a macro. `sets` is the state that it sets for its first note; the caller sets the rest."""

    start: int
    end: int
    sets: int = 0


class Macro(NamedTuple):
    """`size` is that of its body, and `calls` are all the places where it could be called, in order."""

    number: int
    outline: Outline
    size: int
    body: Parse
    calls: list[Fold]

    @property
    def is_scattered(self) -> bool:
        """Says whether the macro recurs anywhere other than straight after itself."""
        return any(one.end < other.start for one, other in pairwise(self.calls))


class Catalogue:
    """Every macro that the search has considered. Outlines that are written alike share one."""

    def __init__(self, parser: Parser) -> None:
        self.parser = parser
        self.tape = parser.tape
        self._numbers = count()
        self._by_outline: dict[Outline, Macro | None] = {}
        self._by_content: dict[tuple[object, ...], Macro] = {}

    def macro(self, outline: Outline) -> Macro | None:
        """Returns None if the span is too short to be a macro, or does not recur."""
        if outline not in self._by_outline:
            self._by_outline[outline] = self._macro(outline)
        return self._by_outline[outline]

    def tidy(self, keep: Iterable[Macro]) -> None:
        """Forgets the other macros, if there are many."""
        if sum(len(macro.calls) + 10 for macro in self._by_content.values()) > CALLS_KEPT:
            numbers = {macro.number for macro in keep}
            self._by_content = {
                key: macro for key, macro in self._by_content.items() if macro.number in numbers
            }
            self._by_outline.clear()

    def _macro(self, outline: Outline) -> Macro | None:
        tape, (start, end, sets) = self.tape, outline
        note = tape.next_note[start]
        if note >= end or end - start < 2 or tape.offsets[end] - tape.offsets[start] < CALL_BYTES:
            return None
        first = tape.events[note]
        body = self.parser.parse_alike(start, end, [])
        sets = (sets | body.sets) & differences(first, BORDER)
        fixed = sets
        if body.folds:
            # A loop may set, on its first pass, a state that would else have come from the caller.
            for change in set(tape.changes[note + 1 : end]):
                fixed |= change
        state = (fixed & OCTAVE and first.octave, fixed & VOLUME and first.volume)
        key = (tape.shapes[start : note + 1], tape.written[note + 1 : end], sets, state)
        if (macro := self._by_content.get(key)) is None:
            size = tape.offsets[end] - tape.offsets[start] - body.saving
            size += STATE_BYTES[sets & ~body.sets] - STATE_BYTES[tape.changes[note] & ~body.sets]
            number, outline = next(self._numbers), Outline(start, end, sets)
            macro = Macro(number, outline, size, body, list(self._calls(number, outline, fixed)))
            self._by_content[key] = macro
        return macro if len(macro.calls) > 1 else None

    def _calls(self, number: int, outline: Outline, fixed: int) -> Iterator[Fold]:
        """Its first and last events may be parts of longer ones. `fixed` is the state that may not differ."""
        tape, (start, end, sets) = self.tape, outline
        events, offsets, changes = tape.events, tape.offsets, tape.changes
        length, lead = end - start, tape.next_note[start] - start
        loose_head = events[start].kind in (Kind.REST, Kind.TONE) and length > 2
        for place in self._places(start + loose_head, start + lead, end - 1):
            at = place - loose_head
            size, own = CALL_BYTES, sets
            if fixed and differences(events[at + lead], events[start + lead]) & fixed:
                continue
            if tape.shapes[at] != tape.shapes[start]:
                if (left := cut_size(events[at], events[start])) is None:
                    continue
                size, own = size + left, sets if lead else 0
            if tape.written[at + length - 1] != tape.written[end - 1]:
                if (left := tape.cut_size(at + length - 1, end - 1)) is None:
                    continue
                size += left
            size += STATE_BYTES[changes[at + lead] & ~own]
            if (saving := offsets[at + length] - offsets[at] - size) > 0:
                yield Fold(at, at + length, saving, number, own)

    def _places(self, start: int, note: int, end: int) -> Iterator[int]:
        """Finds where the span is written alike, apart from the octave and volume of its first note."""
        shapes, written = self.tape.shapes, self.tape.written
        opening, inner = shapes[start : note + 1], written[note + 1 : end]
        text, pattern, lead = (written, inner, len(opening)) if inner else (shapes, opening, 0)
        self.parser.steps += 20 + len(text) // 500
        at = text.find(pattern, lead + 1)
        while 0 <= at < len(text) - len(pattern):
            self.parser.steps += 2
            if shapes.startswith(opening, at - lead):
                yield at - lead
            at = text.find(pattern, at + 1)
