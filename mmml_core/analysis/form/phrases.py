"""Cuts the tune into phrases, where a singer would breathe."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from math import fsum, log2
from typing import NamedTuple

from mmml_core.analysis.form.line import Line, best_cuts
from mmml_core.analysis.form.repeats import echoes_of, motifs_of
from mmml_core.analysis.form.words import Lyrics

MOST_WAIT, REST = 3.0, 1.5
"""A breath gains 1 for each doubling of the usual wait between notes, up to `MOST_WAIT`. A rest of half a
bar adds `REST`."""
NEW_LINE, NEW_PLAYER, AFTER_STRONG_BEAT, LEAP = 3.0, 1.0, 0.8, 0.3
"""It gains these at a new line of the lyrics or a marker, where another part takes the tune, after a note on
a strong beat, and before a leap."""
PHRASE_COST, SQUARE, WHOLE_BARS, TOO_SHORT, TOO_LONG = 2.0, 0.8, 0.4, 2.5, 1.0
"""A phrase costs `SQUARE` less if it has about two, four or eight bars, and `WHOLE_BARS` less if they are
whole. It pays the last two for each bar by which it is too short or too long."""
FEWEST_BARS, MOST_BARS = 1.7, 4.4


class Phrase(NamedTuple):
    """It lasts from its first note, which may be a pickup, to the end of its last.

    `breath` says how plainly it stands apart from the phrase before, where 2 is usual. It `leads` unless it
    only fills an interlude. Its `echoes` are the distances, in half bars, at which it is heard again. It
    `is_refrain` if its words come again too.
    """

    ticks: range
    per_beat: int
    pitches: list[int]
    breath: float
    leads: bool
    echoes: set[int]
    is_refrain: bool
    opens_section: bool = False

    @property
    def start(self) -> Fraction:
        return Fraction(self.ticks.start, self.per_beat)

    @property
    def middle_tick(self) -> int:
        return (self.ticks.start + self.ticks.stop) // 2


def find_phrases(
    line: Line, bar_lines: Collection[int], lyrics: Lyrics, marks: Collection[int]
) -> list[Phrase]:
    """A phrase starts near each tick that the file `marks`."""
    breaths, motifs = [MOST_WAIT + REST, *_breaths(line, {*bar_lines})], motifs_of(line)
    lines = {*lyrics.lines}
    for tick in marks:
        near = range(*(bisect_left(line.starts, tick + reach * line.bar) for reach in (-3 / 4, 1 / 2)))
        lines.update(sorted(near, key=breaths.__getitem__)[-1:])
    # Half of a breath comes from all places with the same notes, so that like passages are cut alike.
    kinds = [*zip([(), (), *motifs], motifs, (start % line.per_beat for start in line.starts), strict=False)]
    alike = defaultdict(list)
    for kind, breath in zip(kinds, breaths, strict=True):
        alike[kind].append(breath)
    means = {kind: fsum(found) / len(found) for kind, found in alike.items()}
    breaths = [(breaths[at] + means[kind]) / 2 + NEW_LINE * (at in lines) for at, kind in enumerate(kinds)]
    spans = _spans(line, breaths)

    def phrase(span: range, echoes: set[int]) -> Phrase:
        notes = line.notes[span.start : span.stop]
        return Phrase(
            range(notes[0].start, min([notes[-1].end, *line.starts[span.stop : span.stop + 1]])),
            line.per_beat,
            [note.pitch for note in notes],
            breaths[span.start],
            leads=2 * sum(line.leads[span.start : span.stop]) >= len(span),
            echoes=echoes,
            is_refrain=2 * len(lyrics.refrains.intersection(span)) >= len(span),
        )

    return [*map(phrase, spans, echoes_of(line, motifs, spans))]


def _breaths(line: Line, bar_lines: Collection[int]) -> Iterator[float]:
    """How strongly each note after the first opens a phrase."""
    waits, half_bar = [after - before for before, after in pairwise(line.starts)], line.bar / 2
    for index, (before, note) in enumerate(pairwise(line.notes)):
        near = sorted(waits[max(index - 8, 0) : index + 9])
        usual = near[len(near) // 2]
        rest = note.start - before.end - usual / 2
        yield (
            min(round(1000 * log2(waits[index] / usual)) / 1000, MOST_WAIT)
            + (REST * min(rest / half_bar, 1) if rest > 0 else 0)
            + NEW_PLAYER * ((line.leads[index] != line.leads[index + 1]) + (note.part != before.part) / 2)
            + AFTER_STRONG_BEAT * (before.start in bar_lines or before.start - half_bar in bar_lines)
            + LEAP * (abs(note.pitch - before.pitch) > 2)
        )


def _spans(line: Line, breaths: Sequence[float]) -> list[range]:
    """The indexes of each phrase's notes."""
    places = [index for index, breath in enumerate(breaths) if breath > LEAP or not index]
    starts = [line.starts[index] for index in places]
    # A long rest after a phrase is no part of its length.
    ends = [line.notes[index - 1].end for index in (*places[1:], 0)]
    stops = [*map(min, starts[1:], (end + line.bar for end in ends)), ends[-1]]

    def cost(ticks: int) -> float:
        bars = ticks / line.bar
        is_square = FEWEST_BARS <= bars < 2.3 or 3.6 < bars < 4.4 or 7.6 < bars < 8.4
        off = TOO_SHORT * max(FEWEST_BARS - bars, 0) + TOO_LONG * max(bars - MOST_BARS, 0)
        return PHRASE_COST - SQUARE * is_square - WHOLE_BARS * (ticks % line.bar == 0) + off

    cuts = best_cuts([breaths[index] for index in places], starts, stops, cost)
    return [range(*pair) for pair in pairwise([*(places[at] for at in cuts), len(breaths)])]
