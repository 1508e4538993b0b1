"""What the model makes of each note. This is the costly step, and no choice of the user's changes it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from mmml_core.analysis.timed_note import TimedNote
from mmml_core.forms.score import Part

if TYPE_CHECKING:
    from mmml_core.analysis.whole_numbers import Weights

CHORDAL = 0.1
"""A part with a greater share of notes that sound together is more than one line."""
RINGING = 0.8
"""A part in which this share of the notes ring over the next, as a harp's do, is one line."""
SLURRED = 5
"""In a single line, a note within these semitones of the last carries it on, however they overlap."""


class Prediction(NamedTuple):
    """The lists have an entry for each note.

    `tune`, `second` and `double` are its probabilities of being the tune, a second tune, or a doubling of the
    tune. It may be `on_top` of the song, and `leads_part` if it is in its own part's top line or only line.
    """

    notes: Sequence[TimedNote]
    ticks_per_beat: int
    tune: list[float]
    second: list[float]
    double: list[float]
    on_top: list[bool]
    leads_part: list[bool]
    single_lines: frozenset[int]


def predict_melody(
    notes: Sequence[TimedNote], parts: Sequence[Part], ticks_per_beat: int, weights: Weights | None = None
) -> Prediction:
    """Notes are in order of start, and then from the top. `weights` replace the model's own."""
    members: defaultdict[int, list[TimedNote]] = defaultdict(list)
    for note in notes:
        members[note.part].append(note)
    lines = {part: iter(line) for part, own in members.items() if (line := _single_line(own))}
    if len(lines) == len(members) <= 1:
        line, never = [next(lines[note.part]) for note in notes], [0.0] * len(notes)
        return Prediction(
            notes, ticks_per_beat, [*map(float, line)], never, never, line, line, frozenset(lines)
        )

    from mmml_core.analysis.melody.model import CERTAIN, predict, tabulate, top_line

    table = tabulate(notes, parts, ticks_per_beat)
    _, tune, second, double = ((column / CERTAIN).tolist() for column in predict(table, weights))
    leads_part = [
        next(lines[note.part]) if note.part in lines else is_top
        for note, is_top in zip(notes, top_line(table, table.part).tolist(), strict=True)
    ]
    on_top = top_line(table, 0).tolist()
    return Prediction(notes, ticks_per_beat, tune, second, double, on_top, leads_part, frozenset(lines))


def _single_line(notes: Sequence[TimedNote]) -> list[bool]:
    """Whether each note of a part belongs to its one line. Empty if the part is more than one."""
    ringing = sum(a.start < b.start and 2 * b.start < a.start + a.end for a, b in pairwise(notes))
    if ringing > RINGING * len(notes):
        return [True] * len(notes)
    # Legato playing overlaps a little, so only a note that starts in another's first half counts.
    alone, busy_until = [], 0
    for note in notes:
        alone.append(2 * note.start >= busy_until)
        busy_until = max(busy_until, note.start + note.end)
    if alone.count(False) > CHORDAL * len(notes):
        return []
    steps = (a.start < b.start and abs(a.pitch - b.pitch) <= SLURRED for a, b in pairwise(notes))
    return [single or step for single, step in zip(alone, [False, *steps], strict=True)]
