"""Which choices hold at each tick, where a recipe has other choices for some bars."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from mmml_core.arrange.parts import ChosenParts, with_section
from mmml_core.arrange.time.quantize import Timed
from mmml_core.forms.score import Score
from mmml_core.messages.report import ConversionError, Message, Report
from mmml_core.recipe.recipe import Recipe, StyleName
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
        first, last = section.bar_range or (0, None)
        edges |= {tick(bar): tick(bar + 1) for bar in ([first] if last is None else [first, last + 1])}
        spans.append(range(tick(first), timed.length if last is None else tick(last + 1)))
    passages = [Passage(range(a, b), edges[a], whole, recipe.style) for a, b in pairwise(sorted(edges))]
    for index, (span, section) in enumerate(zip(spans, recipe.sections, strict=True)):
        if not span:
            text = f"the section for bars {section.bars} lies outside the bars that are played"
            report.add(Message("warning", "section", text, choice=("section", index, "bars")))
        try:
            with_section(score, whole, section)  # A wrong name is an error in any bars.
            for at, (ticks, second_bar, parts, style) in enumerate(passages):
                if ticks.start in span:
                    parts = with_section(score, parts, section)
                    passages[at] = Passage(ticks, second_bar, parts, section.style or style)
        except ConversionError as error:
            causes = (replace(one, choice=("section", index, *one.choice)) for one in error.messages)
            raise ConversionError(*causes) from None
    return passages
