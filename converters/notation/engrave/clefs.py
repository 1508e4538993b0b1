"""Chooses the clefs of a staff, so that ledger lines stay few and changes rare."""

from bisect import bisect_right
from collections.abc import Sequence

from converters.notation.engrave.bars import Bar
from converters.notation.engrave.sheet import Clef, Symbol
from mmml_core.analysis.viterbi import steady_choices

PERCUSSION_CLEF = Clef("percussion", None)
_MIDDLE_LINES = {
    Clef("G", 2): 34,
    Clef("F", 4): 22,
    Clef("G", 2, 1): 41,
    Clef("G", 2, -1): 27,
    Clef("F", 4, -1): 15,
    Clef("G", 2, 2): 48,
}
_LEDGER_COSTS = (0, 1, 3, 18, 70, 150, 250)
"""For a note with so many ledger lines."""
_OCTAVE_CLEF_COST = 2
_CHANGE_COST, _MID_BAR_CHANGE_COST = 45, 70

Voices = dict[int, list[Symbol]]


def choose_clefs(bars: Sequence[Bar], staff: Sequence[Voices], is_keyboard: bool) -> dict[int, Clef]:
    """Each change of clef by its time, from the opening clef on. A pianist reads no clef an octave down."""
    times, change_costs = [], []
    lines: list[list[tuple[int, int]]] = []
    for bar, voices in zip(bars, staff, strict=True):
        places = _places(bar, voices)
        spans: list[list[tuple[int, int]]] = [[] for _ in places]
        for symbol in (symbol for voice in voices.values() for symbol in voice if symbol.heads):
            heads = [head.spelling.line for head in (*symbol.graces, *symbol.heads)]
            spans[bisect_right(places, symbol.value.start) - 1].append((min(heads), max(heads)))
        times += places
        lines += spans
        change_costs += [_CHANGE_COST, *[_MID_BAR_CHANGE_COST] * (len(places) - 1)]
    clefs = [clef for clef in _MIDDLE_LINES if clef.octave >= 0 or not is_keyboard]
    choices = steady_choices(([_cost(spans, clef) for clef in clefs] for spans in lines), change_costs)
    changes = zip(times, choices, [None, *choices], strict=False)
    return {time: clefs[choice] for time, choice, before in changes if choice != before}


def _places(bar: Bar, voices: Voices) -> list[int]:
    """A clef may change at the bar line, and in one voice before a note that opens a beam or has none."""
    places = [bar.span.start]
    for value, heads, beams, *_ in next(iter(voices.values()))[1:] if len(voices) == 1 else ():
        is_struck = value.chord is not None and value.chord.start == value.start
        opens = (not beams or beams[0] == "begin") and (not value.tuplet or value.tuplet.start == value.start)
        if heads and is_struck and opens:
            places.append(value.start)
    return places


def _cost(spans: Sequence[tuple[int, int]], clef: Clef) -> int:
    middle, cost = _MIDDLE_LINES[clef], _OCTAVE_CLEF_COST * clef.octave**2 * len(spans)
    for low, high in spans:
        ledgers = max(max(high - middle, middle - low) // 2 - 2, 0)
        cost += _LEDGER_COSTS[ledgers] if ledgers < len(_LEDGER_COSTS) else 50 * ledgers
    return cost
