"""Groups phrases into sections, and gives like sections the same letter."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import count, pairwise, product
from string import ascii_uppercase

from mmml_core.analysis.form.line import Line, best_cuts
from mmml_core.analysis.form.phrases import Phrase
from mmml_core.analysis.form.repeats import evened
from mmml_core.analysis.timed_note import TimedNote

BREATH, ENTRY, NEW_VERSE, NEW_BAND, REPEAT_START, REPEAT_END = 0.3, 3.0, 1.5, 2.0, 2.0, 1.0
"""A phrase is likelier to open a section by these: for its breath, if the tune enters or leaves, if a verse
of the lyrics starts, if other parts play, and if a long repeat starts or has just ended."""
SECTION_COST, SQUARE, TOO_SHORT, TOO_LONG, OFF_BAR = 2.6, 1.0, 3.2, 0.3, 2.0
"""A section costs the first, less the second if it has four, eight or sixteen bars. The third grows as it
falls short of `USUAL_BARS`, and the fourth is for each bar beyond them. The last is for each bar between its
first note and its first bar line."""
USUAL_BARS, SHORT_TUNE_BARS, FEWEST_BARS = 8, 20, 2
"""A tune of no more bars than the second number, such as a hymn's, has sections of half the usual length."""
LIKE = 0.55
"""Two sections are alike if more than this share of their notes agree."""
INTRO, ENDING = "Intro", "Ending"

Bands = Sequence[Sequence[TimedNote]]
"""The song's notes, and its drum strokes."""


def section_starts(
    line: Line, phrases: Sequence[Phrase], bar_lines: Sequence[int], verses: Collection[int], bands: Bands
) -> list[int]:
    """The bar lines at which sections start. A phrase that starts within a bar may lead into the next."""
    gains = evened([*_gains(line, phrases, verses, bands)], [tuple(one.pitches[:6]) for one in phrases])
    places = {bisect_left(bar_lines, phrases[-1].ticks.stop): ENTRY}
    for phrase, gain in zip(phrases, gains, strict=True):
        bar = max(bisect_right(bar_lines, phrase.ticks.start) - 1, 0)
        late = (phrase.ticks.start - bar_lines[bar]) / max(bar_lines[bar + 1] - bar_lines[bar], 1)
        for at, off in ((bar, late), (bar + 1, 1 - late))[: 1 + (late > 0.2)]:
            places[at] = max(places.get(at, -OFF_BAR), gain - OFF_BAR * off)
    bars = [0, *sorted(at for at in places if FEWEST_BARS <= at < len(bar_lines) - FEWEST_BARS)]
    starts = [bar_lines[at] for at in bars]
    usual = USUAL_BARS / (1 + (line.starts[-1] - line.starts[0] < SHORT_TUNE_BARS * line.bar))

    def cost(ticks: int) -> float:
        length = ticks / line.bar
        size = TOO_LONG * (length - usual) if length > usual else TOO_SHORT * (1 - length / usual) ** 2
        return SECTION_COST - SQUARE * (length in (4, 8, 16)) + size + 3 * max(FEWEST_BARS - length, 0)

    cuts = best_cuts([places.get(at, 0) for at in bars], starts, [*starts[1:], bar_lines[-1]], cost)
    return [starts[at] for at in cuts]


def _gains(line: Line, phrases: Sequence[Phrase], verses: Collection[int], bands: Bands) -> Iterator[float]:
    """How likely each phrase is to open a section."""

    def playing(start: int) -> set[int]:
        edges = (start,), (start + 2 * line.bar,)
        return {note.part for band in bands for note in band[slice(*(bisect_left(band, at) for at in edges))]}

    def repeated(run: Sequence[Phrase], outside: Phrase) -> float:
        """The share of a usual section for which these phrases come again without the one `outside`."""
        distances, ticks = run[0].echoes - outside.echoes, 0
        for one in run:
            if not (distances := distances & one.echoes):
                break
            ticks = max(one.ticks.stop - run[0].ticks.start, run[0].ticks.stop - one.ticks.start)
        return min(ticks / line.bar / USUAL_BARS, 1) * (ticks > 3 * line.bar)

    yield ENTRY + BREATH * phrases[0].breath
    for at, (before, phrase) in enumerate(pairwise(phrases), 1):
        start = phrase.ticks.start
        old, new = playing(start - 2 * line.bar), playing(start + line.bar // 2)
        yield (
            BREATH * phrase.breath
            + ENTRY * (phrase.leads != before.leads or start - before.ticks.stop > 2 * line.bar)
            + NEW_VERSE * (line.nearest(start) in verses)
            + NEW_BAND * len(old ^ new) / (len(old | new) or 1)
            + REPEAT_START * repeated(phrases[at : at + 6], before)
            + REPEAT_END * repeated(phrases[max(at - 6, 0) : at][::-1], phrase)
        )


def lettered(
    line: Line, starts: Sequence[int], phrases: Sequence[Phrase], taken: Collection[str]
) -> list[str]:
    """A name for each section. Only one without the tune is an intro or an ending."""
    sizes, led, shared = Counter[int](), Counter[int](), [Counter[int]() for _ in starts]
    for phrase in phrases:
        ticks = (phrase.middle_tick + distance * line.bar // 2 for distance in (0, *phrase.echoes))
        at, *others = (max(bisect_right(starts, tick) - 1, 0) for tick in ticks)
        sizes[at] += len(phrase.pitches)
        led[at] += len(phrase.pitches) * phrase.leads
        shared[at].update(dict.fromkeys(others, len(phrase.pitches)))
    letters = ("".join(name) for size in count(1) for name in product(ascii_uppercase, repeat=size))
    names: list[str] = []
    for at, own in enumerate(shared):
        earlier = (other for other in own if other < at and names[other] != INTRO)
        shares = (((own[one] + shared[one][at]) / (sizes[at] + sizes[one]), -one) for one in earlier)
        share, like = max(shares, default=(0, 0))
        if at in (0, len(starts) - 1) and 2 * led[at] <= sizes[at] < led.total():
            names.append(ENDING if at else INTRO)
        else:
            names.append(names[-like] if share > LIKE else next(one for one in letters if one not in taken))
    return names
