"""Which part of a song people know, and where else a song may end."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import accumulate, pairwise
from math import log2
from typing import NamedTuple

from mmml_core.analysis import Analysis
from mmml_core.analysis.form import Phrase
from mmml_core.arrange.excerpts.closes import Passage
from mmml_core.arrange.excerpts.plan import Excerpt
from mmml_core.messages.report import Report
from mmml_core.recipe import Recipe

SHORTEST, LONGEST = 0.62, 1.24
"""An excerpt lasts between these shares of the seconds that are asked for."""
OFF_LENGTH, OUT_OF_RANGE = 3.0, 100.0
"""An excerpt loses the first for each share by which it is longer or shorter, and the second out of range."""
SECTION, BREATH, MOST_BREATH, MID_PHRASE = 1.0, 0.5, 4.5, -5.0
"""A place to start or stop gains these at the edge of a section, for its breath, and within a phrase."""
HEARD, REFRAIN, NAMED, HIGHER, INTERLUDE = 2.0, 2.0, 6.0, 0.3, -4.0
"""A phrase is better known by these: for each doubling of the times that it is heard, if its words come
again, if the file calls it a chorus, for each semitone above the tune's mean, and if it is not the tune."""
OPENING_OF_SONG, OPENING_OF_PIECE = 0.5, 4.0
"""The tune's first phrase gains these. A song is known by its chorus, and other music by its opening."""
CHORUS_NAMES = ("chorus", "refrain", "hook", "theme", "サビ")


class _Way(NamedTuple):
    merit: float
    opening: int
    last: int


def choose_excerpt(analysis: Analysis, recipe: Recipe, stops: bool, report: Report) -> Excerpt:
    """About `recipe.excerpt` seconds of the best-known part. It gets an ending if it `stops`."""
    passage, wanted = Passage(analysis, recipe, stops), recipe.excerpt
    assert wanted is not None
    available = passage.seconds(passage.span.stop) - passage.seconds(passage.span.start)
    if passage.has_all and available <= LONGEST * wanted:
        report.note("excerpt", f"the song lasts only {available:.0f} seconds, so it stays whole")
        return passage.whole()
    ways = sorted(_ways(passage, min(wanted, available)), key=lambda way: (-round(way.merit, 6), way.opening))
    taken = passage.take(*ways[0][1:])
    text = f"took {_described(taken)}"
    apart = [
        way
        for way in ways
        if way.opening >= taken.until * passage.per_beat or passage.starts[way.last] < ways[0].opening
    ]
    others = [way for way in apart if _section(passage, way) != _section(passage, ways[0])] or apart
    if others and others[0].merit > -OUT_OF_RANGE / 2:
        text += "; for the next best, add --bars {}-{}".format(*passage.take(*others[0][1:]).bars)
    report.note("excerpt", text)
    return taken


def earlier_endings(
    analysis: Analysis, recipe: Recipe, opening: Fraction, closing: Fraction
) -> list[Excerpt]:
    """The ways to end sooner than `closing`, from the shortest on. Only the first phrase is ever broken."""
    passage = Passage(analysis, recipe, bool(recipe.stop))
    first = passage.tick(opening)
    notes = range(bisect_left(passage.starts, first), bisect_left(passage.starts, passage.tick(closing)) - 1)
    after = _edges(passage)[1]
    closes = [last for last in after if last in notes]
    merits = [_edge_merit(after[last]) + passage.harmony(last) for last in closes]
    # A weak close is not worth its bytes just after a strong one.
    kept = [last for at, last in enumerate(closes) if at < 4 or merits[at] + SECTION > merits[at - 1]]
    broken = notes[: kept[0] - notes.start : 2] if kept else notes[:: len(notes) // 256 + 1]
    return [passage.take(first, last) for last in (*broken, *kept)]


def _described(taken: Excerpt) -> str:
    (first, last), times = taken.bars, (divmod(round(time), 60) for time in (taken.start, taken.end))
    bars = f"bars {first}-{last}" if last > first else f"bar {first}"
    return f"{bars} ({' to '.join(f'{minutes}:{seconds:02}' for minutes, seconds in times)})"


def _section(passage: Passage, way: _Way) -> str:
    middle = passage.beat((way.opening + passage.starts[way.last]) // 2)
    return next(one.name for one in reversed(passage.form.sections) if one.start <= middle)


def _edges(passage: Passage) -> tuple[dict[int, Phrase], dict[int, Phrase | None]]:
    """The notes that open a phrase, and those that close one, each with the phrase that comes after it."""
    index = {start: at for at, start in enumerate(passage.starts)}
    phrases = passage.form.phrases
    opens = {index[tick]: one for one in phrases if (tick := passage.tick(one.start)) in index}
    pairs = pairwise([*phrases, None])
    return opens, {
        index[tick]: after for one, after in pairs if one and (tick := passage.tick(one.last_note)) in index
    }


def _edge_merit(phrase: Phrase | None) -> float:
    if phrase is None:
        return SECTION + BREATH * MOST_BREATH
    return SECTION * phrase.opens_section + BREATH * min(phrase.breath, MOST_BREATH)


def _ways(passage: Passage, wanted: float) -> Iterator[_Way]:
    """The best way to go on from each phrase."""
    opens, closes = _edges(passage)
    times = [*map(passage.seconds, passage.starts)]
    known = _fame(passage, opens)
    # A long rest counts as an interlude.
    waits = [after - time for time, after in pairwise(times)]
    sums = [
        0.0,
        *accumulate(
            min(wait, 4) * fame + max(wait - 4, 0) * INTERLUDE
            for wait, fame in zip(waits, known, strict=False)
        ),
    ]

    @cache
    def close_merit(last: int) -> float:
        if last in closes:
            return _edge_merit(closes[last]) + passage.harmony(last)
        return MID_PHRASE + min(waits[last] if last < len(waits) else 1, 1) * 2

    leading = next((first for first, phrase in opens.items() if phrase.leads), 0)
    for first in sorted({0, *opens}):
        opening, start = passage.opening(first), times[first]
        merit = _edge_merit(opens[first]) if first in opens else MID_PHRASE
        merit += (first == leading) * (OPENING_OF_SONG if passage.form.has_verses else OPENING_OF_PIECE)
        reach = range(first, bisect_right(times, start + LONGEST * wanted))
        for lasts in ([last for last in reach if last in closes], reach[-64:]):
            found = []
            for last in lasts:
                share = (passage.seconds(passage.closing(opening, last)) - passage.seconds(opening)) / wanted
                least = (times[last] - start) / wanted if passage.stops else share
                off = OFF_LENGTH * abs(share - 1) + OUT_OF_RANGE * (least < SHORTEST or share > LONGEST)
                mean = (sums[last] - sums[first]) / (times[last] - start) if last > first else known[first]
                found.append(
                    _Way(merit + (known[first] + 2 * mean) / 3 + close_merit(last) - off, opening, last)
                )
            if found:
                yield max(found)
                if max(found).merit > -OUT_OF_RANGE / 2:
                    break


def _fame(passage: Passage, opens: dict[int, Phrase]) -> list[float]:
    """How well each note's phrase is known."""
    form, found, fame = passage.form, [], 0.0
    heights = [phrase.height for phrase in form.phrases if phrase.leads] or [0]
    mean = sum(map(round, heights)) / len(heights)
    for index in range(len(passage.starts)):
        if phrase := opens.get(index):
            name = next(one.name for one in reversed(form.sections) if one.start <= phrase.last_note).lower()
            fame = HEARD * round(log2(min(phrase.heard, 8)), 3) + REFRAIN * phrase.is_refrain
            fame += NAMED * (
                any(word in name for word in CHORUS_NAMES) and not name.startswith(("pre", "post"))
            )
            fame += (
                HIGHER * min(max(phrase.height - mean, -4), 4) * form.has_verses
                if phrase.leads
                else INTERLUDE
            )
        found.append(fame)
    return found
