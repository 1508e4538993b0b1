"""Which choices hold at each tick, where a recipe has other choices for some bars."""

from __future__ import annotations

from fractions import Fraction
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from mmml_core.arrange.parts import ChosenParts, with_section
from mmml_core.arrange.time import Timed
from mmml_core.forms.score import Score
from mmml_core.messages.report import Report
from mmml_core.recipe import Recipe, StyleName
from mmml_core.theory.timeline import source_bars

ANTICIPATION = Fraction(1, 8)
"""A note that is this share of a beat early, or less, belongs to the bar that it leads into."""


class Passage(NamedTuple):
    """Bars that share their choices. The first of them ends at the tick `second_bar`."""

    ticks: range
    second_bar: int
    parts: ChosenParts
    style: StyleName | None


def find_passages(
    score: Score, recipe: Recipe, whole: ChosenParts, timed: Timed, report: Report
) -> list[Passage]:
    """The song cut at the edges of its sections. Where sections overlap, the later one decides."""
    bars, per_beat = source_bars(timed.header), timed.header.ticks_per_beat

    def tick(bar: int) -> int:
        beat = bars.start_of(bar) - ANTICIPATION * (not timed.exact)
        return min(max(ceil(beat * per_beat), 0), timed.length)

    spans, edges = [], {0: 0, timed.length: timed.length}
    for section in recipe.sections:
        with_section(score, whole, section)  # A wrong name is an error in any bars.
        first, last = section.bar_range or (0, None)
        edges |= {tick(bar): tick(bar + 1) for bar in ([first] if last is None else [first, last + 1])}
        spans.append(range(tick(first), timed.length if last is None else tick(last + 1)))
        if not spans[-1]:
            text = f"the section for bars {section.bars} lies outside the bars that are played"
            report.warn("section", text)
    passages = []
    for start, stop in pairwise(sorted(edges)):
        parts, style = whole, recipe.style
        for span, section in zip(spans, recipe.sections, strict=True):
            if start in span:
                parts, style = with_section(score, parts, section), section.style or style
        passages.append(Passage(range(start, stop), edges[start], parts, style))
    return passages
