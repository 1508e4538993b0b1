"""Groups phrases into sections, and gives like sections the same letter."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from itertools import count, pairwise, product
from string import ascii_uppercase
from typing import NamedTuple

from mmml_core.analysis.form.line import Line, best_cuts
from mmml_core.analysis.form.phrases import LONG_REPEAT_BARS, Phrase
from mmml_core.analysis.form.repeats import Repeat, bars_of
from mmml_core.analysis.form.words import nearest_bar
from mmml_core.analysis.timed_note import TimedNote

BREATH, ENTRY, NEW_VERSE, NEW_BAND, REPEAT_START, REPEAT_END = 0.3, 3.0, 1.5, 2.0, 2.0, 1.0
"""A phrase is likelier to open a section by these: for its breath, if the tune enters or leaves, if a verse
of the lyrics starts, if other parts play, and if a repeat of eight bars starts or has just ended."""
SECTION_COST, SQUARE, TOO_SHORT, TOO_LONG = 2.6, 0.8, 0.4, 0.3
"""A section costs the first, less the second if it has four, eight or sixteen bars. The last two are for
each bar under or over `USUAL_BARS`."""
USUAL_BARS = 8
LIKE = 0.5
"""Two sections are alike if this share of the longer one's notes are the other's."""
INTRO, ENDING = "Intro", "Ending"
_REACH = 12


class Section(NamedTuple):
    """From the bar line at `start` to the next section, in beats. The first also has the song's pickup."""

    start: Fraction
    end: Fraction
    name: str


def section_bars(
    line: Line,
    openings: Sequence[int],
    phrases: Sequence[Phrase],
    gains: Sequence[float],
) -> list[int]:
    """The bars in which sections start."""
    downbeats = [_first_bar(phrase, before, line) for before, phrase in pairwise([None, *phrases])]
    starts = [line.starts[index] / line.bar for index in openings]
    stops = [*starts[1:], line.notes[-1].end / line.bar]

    def cost(first: int, after: int) -> float:
        bars = stops[after - 1] - starts[first]
        is_square = min(abs(bars - 4), abs(bars - 8), abs(bars - 16)) < 0.6
        size = (
            TOO_LONG * (bars - USUAL_BARS) if bars > USUAL_BARS else TOO_SHORT * (USUAL_BARS - bars) ** 2 / 8
        )
        return SECTION_COST - SQUARE * is_square + size + 2 * max(3.4 - bars, 0)

    return [downbeats[at] for at in best_cuts(gains, cost, _REACH)]


def _first_bar(phrase: Phrase, before: Phrase | None, line: Line) -> int:
    """A phrase opens with a pickup if it starts late in a bar, or in the bar where the last one closes."""
    bar = line.bars.number_at(phrase.start)
    if before and before.last_note >= line.bars.start_of(bar) and phrase.start - line.bars.start_of(bar) > 1:
        return bar + 1
    return nearest_bar(phrase.start, line.bars)


def section_gains(
    line: Line,
    openings: Sequence[int],
    phrases: Sequence[Phrase],
    repeats: Sequence[Repeat],
    verses: Collection[int],
    band: Sequence[TimedNote],
) -> list[float]:
    """How likely each phrase is to open a section."""
    ticks = [line.starts[index] for index in openings]
    starting, ending = [0.0] * (len(ticks) + 1), [0.0] * (len(ticks) + 1)
    for repeat in repeats:
        if (bars := bars_of(repeat, line)) >= LONG_REPEAT_BARS:
            weight = min(bars / USUAL_BARS, 1)
            for first, last in zip(repeat[0], repeat[-1], strict=True):
                # A repeat may begin with the close of the phrase before, and leave before its own close.
                at = bisect_left(ticks, line.starts[first] - line.bar)
                starting[at] = max(starting[at], weight)
                at = bisect_right(ticks, line.starts[last] - line.bar // 2)
                ending[at] = max(ending[at], weight)
    playing: list[Counter[int]] = [Counter() for _ in range(len(ticks) + 1)]
    for note in band:
        playing[bisect_right(ticks, note.start)][note.part] += 1
    gains = []
    for at, (before, phrase) in enumerate(pairwise([phrases[0], *phrases])):
        is_entry = phrase.leads != before.leads or (phrase.start - before.end) * line.per_beat > 2 * line.bar
        old, new = ({part for part, notes in one.items() if notes > 2} for one in playing[at : at + 2])
        gains.append(
            BREATH * phrase.breath
            + ENTRY * is_entry
            + NEW_VERSE * (openings[at] in verses)
            + NEW_BAND * len(old ^ new) / (len(old | new) or 1)
            + REPEAT_START * starting[at]
            + REPEAT_END * ending[at]
        )
    return gains


def lettered(
    line: Line, edges: Sequence[Fraction], twins: Sequence[list[int]], taken: Collection[str]
) -> list[str]:
    """A name for the section between each two edges. Only one without the tune is an intro or an ending."""
    firsts = [bisect_left(line.starts, edge * line.per_beat) for edge in edges]
    spans = [range(first, after) for first, after in pairwise(firsts)]
    letters = (letter for letter in _letters() if letter not in taken)
    names: list[str] = []
    for at, span in enumerate(spans):
        shared = Counter(
            other for index in span for other in {bisect_right(firsts, twin) - 1 for twin in twins[index]}
        )
        likeness = {
            other: notes / max(len(span), len(spans[other]))
            for other, notes in sorted(shared.items())
            if other < at and names[other] != INTRO
        }
        like = max(likeness, key=likeness.__getitem__, default=None)
        has_tune = sum(line.leads[index] for index in span) > max(len(span) / 2, 3)
        if at in (0, len(spans) - 1) and len(spans) > 1 and not has_tune and len(line.notes) > 2 * len(span):
            names.append(ENDING if at else INTRO)
        else:
            names.append(names[like] if like is not None and likeness[like] >= LIKE else next(letters))
    return names


def _letters() -> Iterator[str]:
    for size in count(1):
        yield from map("".join, product(ascii_uppercase, repeat=size))
