"""Groups phrases into sections, and gives like sections the same letter."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import accumulate, count, pairwise, product
from operator import and_
from string import ascii_uppercase

from mmml_core.analysis.form.line import Line, best_cuts
from mmml_core.analysis.form.phrases import Phrase

BREATH, ENTRY, REPEATED, OFF_BAR = 0.45, 3.0, 1.5, 1.0
"""A phrase is likelier to open a section after a breath, where the tune enters or leaves, and where a long
repeat starts. It loses `OFF_BAR` for each bar between its first note and the section's bar line."""
SECTION_COST, SQUARE, TOO_SHORT, TOO_LONG = 3.0, 1.0, 5.0, 0.3
"""A section costs `SQUARE` less if it has four, eight or sixteen bars. It pays up to `TOO_SHORT` if it has
fewer than `USUAL_BARS`, and `TOO_LONG` for each bar more."""
USUAL_BARS, SHORT_TUNE_BARS, FEWEST_BARS = 8, 20, 2
"""A tune of under `SHORT_TUNE_BARS`, such as a hymn, has sections of half the usual length."""
LIKE = 0.55
"""Two sections are alike if more than this share of their notes agree."""
INTRO, ENDING = "Intro", "Ending"


def find_sections(
    line: Line, phrases: Sequence[Phrase], bar_lines: Sequence[int], marks: Mapping[int, str]
) -> dict[int, str]:
    """The name of each section, by the tick of its first bar line. The file's own `marks` win."""
    if not phrases:
        return {bar_lines[0]: "A", **marks}
    usual = USUAL_BARS / (1 + (line.starts[-1] - line.starts[0] < SHORT_TUNE_BARS * line.bar))
    starts = _starts(line, phrases, bar_lines, usual)
    if marks:
        before_marks = (at for at in starts if at + FEWEST_BARS * line.bar <= min(marks))
        starts = sorted({starts[0], *marks, *before_marks})
    names, sections = _names(line, starts, phrases, marks.values()), {}
    for at, (start, stop) in enumerate(pairwise([*starts, bar_lines[-1]])):
        # A short figure that repeats is one section.
        if start in marks or not at or names[at] != names[at - 1] or stop - start >= 0.7 * usual * line.bar:
            sections[start] = marks.get(start, names[at])
    return sections


def _starts(line: Line, phrases: Sequence[Phrase], bar_lines: Sequence[int], usual: float) -> list[int]:
    """A phrase that starts within a bar may be a pickup to the next."""
    gains = {bisect_left(bar_lines, phrases[-1].ticks.stop): ENTRY}
    for phrase, gain in zip(phrases, _gains(line, phrases), strict=True):
        bar = max(bisect_right(bar_lines, phrase.ticks.start) - 1, 0)
        late = (phrase.ticks.start - bar_lines[bar]) / max(bar_lines[bar + 1] - bar_lines[bar], 1)
        for at, off in ((bar, late), (bar + 1, 1 - late))[: 1 + (late > 0.2)]:
            gains[at] = max(gains.get(at, -OFF_BAR), gain - OFF_BAR * off)
    bars = [0, *sorted(at for at in gains if FEWEST_BARS <= at < len(bar_lines) - FEWEST_BARS)]
    starts = [bar_lines[at] for at in bars]

    def cost(ticks: int) -> float:
        length = ticks / line.bar
        size = TOO_LONG * (length - usual) if length > usual else TOO_SHORT * (1 - length / usual) ** 2
        return SECTION_COST - SQUARE * (length in (4, 8, 16)) + size + 2 * ENTRY * (length < FEWEST_BARS)

    cuts = best_cuts([gains.get(at, 0) for at in bars], starts, [*starts[1:], bar_lines[-1]], cost)
    return [starts[at] for at in cuts]


def _gains(line: Line, phrases: Sequence[Phrase]) -> Iterator[float]:
    """How likely each phrase is to open a section."""
    yield ENTRY + BREATH * phrases[0].breath
    for at, (before, phrase) in enumerate(pairwise(phrases), 1):
        # A repeat starts here if the next phrases come again without the one before.
        runs = accumulate((one.echoes for one in phrases[at : at + 6]), and_)
        last = phrases[at + sum(bool(distances - before.echoes) for distances in runs) - 1]
        bars = (last.ticks.stop - phrase.ticks.start) / line.bar
        is_entry = phrase.leads != before.leads or phrase.ticks.start - before.ticks.stop > 2 * line.bar
        yield BREATH * phrase.breath + ENTRY * is_entry + REPEATED * min(bars / USUAL_BARS, 1) * (bars > 3)


def _names(line: Line, starts: Sequence[int], phrases: Sequence[Phrase], taken: Collection[str]) -> list[str]:
    """Only a section without the tune is an intro or an ending."""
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
