"""Which part of a song people know, and where else a song may end."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import pairwise
from math import log2
from statistics import fmean
from typing import NamedTuple

from mmml_core.analysis.form.phrases import Phrase
from mmml_core.analysis.song import Analysis
from mmml_core.arrange.excerpts.passage import Passage
from mmml_core.arrange.excerpts.plan import Excerpt
from mmml_core.messages.report import Report
from mmml_core.recipe.recipe import Recipe
from mmml_core.theory.timeline import minutes

SHORTEST, LONGEST, OFF_LENGTH = 0.62, 1.24, 2.0
"""An excerpt lasts between these shares of the seconds that are asked for. It loses `OFF_LENGTH` times
the share by which it is longer or shorter."""
SECTION, BREATH, MOST_BREATH, MID_PHRASE = 1.5, 0.9, 4.5, -5.0
"""A place to start or stop gains these at the edge of a section, for its breath, and within a phrase."""
HEARD, REFRAIN, NAMED, HIGHER, INTERLUDE = 2.0, 4.0, 6.0, 0.3, -4.0
"""A phrase is better known by these: for each doubling of the times that it is heard, if its words come
again, if the file calls it a chorus, for each semitone above the tune's mean, and if it is not the tune."""
OPENING, MOST_HEARD = 3.5, 8
"""A song is known by its chorus. Other music is known by its opening, which gains `OPENING`, or twice that
if it comes again."""
SOLO = -3.0
"""In a song, a part that seldom has the tune is playing a solo, and loses up to this."""
CHORUS_NAMES = ("chorus", "refrain", "hook", "theme", "サビ")
LONGEST_WAIT = 6
"""An excerpt loses 1 for each second by which its tune waits longer than this."""


class _Way(NamedTuple):
    """A possible excerpt, from one note of the tune to another."""

    is_in_range: bool
    merit: float
    first: int
    last: int


def choose_excerpt(analysis: Analysis, recipe: Recipe, stops: bool, report: Report) -> Excerpt:
    """About `recipe.excerpt` seconds of the best-known part. It gets an ending if it `stops`."""
    passage, wanted = Passage(analysis, recipe, stops), recipe.excerpt or 0
    first, stop = passage.span.start, passage.span.stop
    available = passage.seconds(stop) - passage.seconds(first)
    if not recipe.bar_range and available <= LONGEST * wanted:
        report.note("excerpt", f"the song lasts only {available:.0f} seconds, so it stays whole")
        return passage.stretch(first, stop, stop)._replace(whole=True)
    ways = sorted(_ways(passage, min(wanted, available)), key=lambda way: way[:2], reverse=True)
    best, starts = ways[0], passage.starts

    def section(way: _Way) -> str:
        return passage.form.name_at(passage.beat((starts[way.first] + starts[way.last]) // 2))

    apart = [way for way in ways if way.is_in_range and (way.first > best.last or way.last < best.first)]
    apart.sort(key=lambda way: section(way) == section(best))
    taken, *others = (passage.take(passage.opening(way.first), way.last) for way in (best, *apart[:1]))
    text = f"took bars {taken.bars}, from {minutes(taken.start)} to {minutes(taken.end)}"
    if others:
        taken = taken._replace(next_bars=others[0].bars)
        text += f"; the next choice is --bars {taken.next_bars}"
    report.note("excerpt", text)
    return taken


def earlier_endings(
    analysis: Analysis, recipe: Recipe, stops: bool, opening: Fraction, until: Fraction
) -> list[Excerpt]:
    """The ways to end before the beat `until`, from the shortest on. Only the first phrase is ever broken."""
    passage = Passage(analysis, recipe, stops)
    first, after = (bisect_left(passage.starts, passage.tick(beat)) for beat in (opening, until))
    closes = [last for last in passage.closes if first <= last < after]
    merits = [_edge_merit(passage.closes[last]) + passage.harmony(last) for last in closes]
    # A weak close is not worth its bytes just after a strong one.
    kept = [last for at, last in enumerate(closes) if at < 3 or merits[at] + SECTION > merits[at - 1]]
    broken = range(first, kept[0] if kept else after)
    lasts = (*broken[:: len(broken) // 32 + 1], *kept)
    endings = (passage.take(passage.tick(opening), last) for last in lasts)
    return [ending for ending in endings if ending.until < until]


def _edge_merit(phrase: Phrase | None) -> float:
    """How good it is to start or stop before this phrase. None stands for the song's end."""
    if phrase is None:
        return SECTION + BREATH * MOST_BREATH
    return SECTION * phrase.opens_section + BREATH * min(phrase.breath, MOST_BREATH)


def _ways(passage: Passage, wanted: float) -> Iterator[_Way]:
    """The best way to go on from each phrase. It breaks a phrase only if it has no other way to fit."""
    opens, closes, harmony = passage.opens, passage.closes, cache(passage.harmony)
    times, known = [*map(passage.seconds, passage.starts)], [*_fame(passage)]
    waits = [*(after - time for time, after in pairwise(times)), 1]
    leading = next((first for first, phrase in opens.items() if phrase.leads), 0)

    opens_again = leading in opens and bool(opens[leading].echoes)

    def way(first: int, last: int) -> _Way:
        opening, sung = passage.opening(first), times[last] - times[first]
        closing = passage.closing(opening, last)
        share = (passage.seconds(closing) - passage.seconds(opening)) / wanted
        merit = (
            (_edge_merit(opens[first]) if first in opens else MID_PHRASE)
            + (_edge_merit(closes[last]) if last in closes else MID_PHRASE + 2 * min(waits[last], 1))
            + (harmony(last) if passage.stops else passage.evenness(opening, closing))
            + OPENING * (first == leading and not passage.is_song) * (1 + opens_again)
            + (known[first] + 2 * fmean(known[first : last + 1])) / 3
            - max(max(waits[first:last], default=0) - LONGEST_WAIT, 0)
            - OFF_LENGTH * abs(share - 1)
        )
        is_in_range = share <= LONGEST and (sung / wanted if passage.stops else share) >= SHORTEST
        return _Way(is_in_range, round(merit, 6), first, last)

    for first in sorted({0, *opens}):
        reach = range(first, bisect_right(times, times[first] + LONGEST * wanted))
        best = max((way(first, last) for last in reach if last in closes), default=way(first, first))
        yield best if best.is_in_range else max(best, *(way(first, last) for last in reach[-32:]))


def _fame(passage: Passage) -> Iterator[float]:
    """How well each note's phrase is known."""
    form, fame = passage.form, 0.0
    mean = fmean([pitch for phrase in form.phrases if phrase.leads for pitch in phrase.pitches] or [0])
    notes = Counter(note.part for note in passage.tune)
    for index, note in enumerate(passage.tune):
        if phrase := passage.opens.get(index):
            name = form.name_at(passage.beat(phrase.middle_tick)).lower()
            is_named = any(word in name for word in CHORUS_NAMES) and not name.startswith(("pre", "post"))
            height = min(max(fmean(phrase.pitches) - mean, -4), 4) * passage.is_song
            times_heard = min(1 + len(phrase.echoes), MOST_HEARD)
            fame = HEARD * round(log2(times_heard), 3) + REFRAIN * phrase.is_refrain
            fame += NAMED * is_named + (HIGHER * height if phrase.leads else INTERLUDE)
        yield fame + SOLO * (1 - notes[note.part] / max(notes.values())) * passage.is_song
