"""Where the tune breathes."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from math import fsum, log2
from statistics import median_high
from typing import NamedTuple

from mmml_core.analysis.form.line import Line, best_cuts
from mmml_core.analysis.form.repeats import Repeat, bars_of

MOST_WAIT, REST = 3.0, 1.5
"""A breath gains 1 for each doubling of the usual wait between notes, up to the first number. A rest of
half a bar adds the second."""
NEW_LINE, NEW_PLAYER, REPEATED, DOWNBEAT = 3.0, 1.0, 1.0, 0.3
"""A note gains these if it opens a line of the lyrics, another part's turn, a long repeat, or a bar."""
PHRASE_COST, SQUARE, TOO_SHORT, TOO_LONG = 2.0, 0.8, 4.0, 1.0
"""A phrase costs the first, less the second if it has two, four or eight bars. The last two are for each
bar by which it is outside `USUAL_BARS`."""
USUAL_BARS = (1.7, 4.4)
LONG_REPEAT_BARS = 3
_REACH = 24


class Phrase(NamedTuple):
    """From the beat of its first note, which may be a pickup, to that of its last note's end.

    `breath` says how plainly it stands apart from the phrase before, where 2 is usual. It `leads` unless it
    only fills an interlude. Its tune is `heard` so many times in the song, and `is_refrain` if its words
    come again too. `height` is its mean MIDI pitch.
    """

    start: Fraction
    last_note: Fraction
    end: Fraction
    breath: float
    leads: bool
    heard: int
    is_refrain: bool
    height: float
    opens_section: bool = False


def find_breaths(
    line: Line, repeats: Sequence[Repeat], twins: Sequence[list[int]], lines: Collection[int]
) -> list[float]:
    """How strongly each note opens a phrase. Like notes share their strength, so like passages part alike."""
    own = [MOST_WAIT + REST, *_pauses(line)]
    for index in {at for repeat in repeats if bars_of(repeat, line) >= LONG_REPEAT_BARS for at in repeat[0]}:
        own[index] += REPEATED
    for index in lines:
        own[index] += NEW_LINE
    return [
        (strength + fsum(own[twin] for twin in others) / len(others)) / 2 if others else strength
        for strength, others in zip(own, twins, strict=True)
    ]


def _pauses(line: Line) -> Iterator[float]:
    waits = [after - before for before, after in pairwise(line.starts)]
    first_bar, last_bar = (line.bars.number_at(line.beat(line.starts[at])) for at in (0, -1))
    downbeats = {round(line.bars.start_of(bar) * line.per_beat) for bar in range(first_bar, last_bar + 1)}
    for index, (before, note) in enumerate(pairwise(line.notes)):
        usual = median_high(waits[max(index - 8, 0) : index + 9])
        rest = min(max(note.start - before.end - usual / 2, 0) / (line.bar / 2), 1)
        is_new = line.leads[index] != line.leads[index + 1]
        yield (
            min(round(log2(waits[index] / usual), 3), MOST_WAIT)
            + REST * rest
            + NEW_PLAYER * (is_new + (note.part != before.part) / 2)
            + DOWNBEAT * (note.start in downbeats)
        )


def phrase_openings(line: Line, breaths: Sequence[float]) -> list[int]:
    """The first note of each phrase."""
    places = [index for index, breath in enumerate(breaths) if breath > 0 or not index]
    starts = [line.starts[index] / line.bar for index in places]
    # A long rest after a phrase is no part of its length.
    ends = [line.notes[index - 1].end / line.bar for index in (*places[1:], 0)]
    stops = [*map(min, starts[1:], (end + 1 for end in ends)), ends[-1]]
    fewest, most = USUAL_BARS

    def cost(first: int, after: int) -> float:
        bars = stops[after - 1] - starts[first]
        if bars < fewest:
            return PHRASE_COST + TOO_SHORT * (fewest - bars)
        is_square = bars < 2.3 or 3.6 < bars < 4.4 or 7.6 < bars < 8.4
        return PHRASE_COST - SQUARE * is_square + (TOO_LONG * (bars - most) if bars > most else 0)

    return [places[at] for at in best_cuts([breaths[index] for index in places], cost, _REACH)]


def phrase_of(
    line: Line, notes: range, breath: float, twins: Sequence[list[int]], refrains: Collection[int]
) -> Phrase:
    last = line.notes[notes[-1]]
    end = min(last.end, line.starts[notes.stop]) if notes.stop < len(line.starts) else last.end
    return Phrase(
        *map(line.beat, (line.starts[notes.start], last.start, end)),
        breath,
        leads=2 * sum(line.leads[index] for index in notes) >= len(notes),
        heard=1 + median_high(len(set(twins[index])) for index in notes),
        is_refrain=2 * sum(index in refrains for index in notes) >= len(notes),
        height=sum(line.notes[index].pitch for index in notes) / len(notes),
    )
