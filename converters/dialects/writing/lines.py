"""Draws single lines from a score: all of them, or just the tune."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise

from mmml_core.analysis.melody.of_score import melody_of
from mmml_core.forms.score import Note, Score
from mmml_core.messages.report import failure
from mmml_core.recipe.recipe import PartName
from mmml_core.theory.part_names import find_parts

MonophonicLine = list[Note]
"""Notes with distinct starts, in order. One may still overlap the next, which then cuts it short."""

MOST_LINES_PER_PART = 8
_INTERLUDE = 4  # After this many beats without the tune, the top of the accompaniment is played.


def _top_down(notes: Iterable[Note]) -> list[Note]:
    return sorted(notes, key=lambda note: (note.start, -note.pitch))


def _gives_way(last: Note, note: Note) -> bool:
    """Legato playing overlaps a little: a note may lose its last eighth."""
    return last.end <= note.start or 8 * (last.end - note.start) <= min(last.length, Fraction(2))


def all_lines(score: Score) -> list[MonophonicLine]:
    """Each pitched part in as many lines as its chords need, the highest first."""
    return [line for part in score.parts if not part.drums for line in _split(part.notes)]


def _split(notes: Sequence[Note]) -> list[MonophonicLine]:
    lines: list[MonophonicLine] = []
    for note in _top_down(notes):
        free = next((line for line in lines if _gives_way(line[-1], note)), None)
        if free is None and len(lines) < MOST_LINES_PER_PART:
            lines.append(free := [])
        if free is None:
            free = min(lines, key=lambda line: line[-1].start)
        if not free or free[-1].start < note.start:
            free.append(note)
    return lines


def tune(score: Score, melody_part: PartName | None = None) -> list[MonophonicLine]:
    """One line: the part that is named, or else the melody and in its long rests the top of the others."""
    pitched = [note for part in score.parts if not part.drums for note in part.notes]
    notes = _top_down(pitched)
    if melody_part:
        named = [score.parts[index] for index in find_parts(score, melody_part, "--melody")]
        if all(part.drums or not part.notes for part in named):
            raise failure("part", f"part {melody_part} has no pitched notes; give --melody another")
        return [_skyline(note for part in named if not part.drums for note in part.notes)]
    if all(_gives_way(*pair) for pair in pairwise(notes)):
        return [notes] if notes else []
    melody = _skyline(melody_of(score))
    starts = [note.start for note in melody]

    def is_in_interlude(note: Note) -> bool:
        at = bisect_right(starts, note.start)
        begins = melody[at - 1].end if at else note.start - _INTERLUDE
        return begins <= note.start and (at == len(starts) or starts[at] - begins >= _INTERLUDE)

    return [_top_down(melody + _skyline(filter(is_in_interlude, notes), yields=False))]


def top_line(score: Score) -> MonophonicLine:
    return _skyline((note for part in score.parts if not part.drums for note in part.notes), yields=False)


def _skyline(notes: Iterable[Note], yields: bool = True) -> MonophonicLine:
    """The top note of each chord. Unless it `yields`, a held note is not cut short by a lower one."""
    line: MonophonicLine = []
    for note in _top_down(notes):
        last = line[-1] if line else None
        if not last or (
            last.start < note.start and (yields or note.pitch >= last.pitch or _gives_way(last, note))
        ):
            line.append(note)
    return line
