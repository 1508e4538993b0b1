"""A whole score moved onto plain note values, or to one tempo."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from math import floor, inf
from statistics import median_low
from typing import NamedTuple

from mmml_core.analysis.beats.choice import find_grid
from mmml_core.analysis.beats.placing import placed
from mmml_core.analysis.rhythm.likes import round_loose_playing
from mmml_core.analysis.rhythm.moments import Struck, follows
from mmml_core.analysis.rhythm.subdivision import FINE_TICKS, snap
from mmml_core.analysis.rhythm.tempo_curve import beat_lengths
from mmml_core.forms.score import Note, Part, Score, Tempo
from mmml_core.theory.timeline import Bars, Clock

FINEST_DIVISION, NOTATABLE_SHARE = 32, 0.98
GRACE = Fraction(1, FINE_TICKS)
"""A note that is rounded onto the next one of its line gets this length, and stands just before it."""
TOUCHING = 1 / 12
"""A note that ends within so many beats of the next one's start is joined to it."""


class Timing(NamedTuple):
    """What the user asks of the rhythm. A steady tempo is the usual one of the `bars` that are played."""

    note_value: int | None
    is_steady: bool
    bars: tuple[int, int | None] | None


def tidied(score: Score, timing: Timing) -> Score:
    """The score must be in the beats and bars of its grid."""
    if timing.note_value:
        count, score = sum(len(part.notes) for part in score.parts), _rounded(score, timing.note_value)
        if lost := count - sum(len(part.notes) for part in score.parts):
            score = replace(
                score, unread=(*score.unread, f"notes that are too quick for the grid ({lost:,})")
            )
    if not timing.is_steady:
        return score
    clock, bars = Clock(score.tempos), Bars(score.metres, score.pickup)
    first, last = timing.bars or (0, None)
    beats = {floor(note.start) for part in score.parts for note in part.notes}
    opening, closing = bars.start_of(first), inf if last is None else bars.start_of(last + 1)
    chosen = [beat for beat in beats if opening <= beat < closing] or [0]
    seconds = median_low(clock.seconds(beat + 1) - clock.seconds(beat) for beat in chosen)
    return replace(score, tempos=(Tempo(Fraction(0), Fraction(60 / seconds).limit_denominator(1000)),))


def regrid(score: Score, rubato: float = 0.0) -> Score:
    """The same music, with every onset on the beat grid that its notes imply and tempos to match.

    A score that is on its grid already comes back as it is. Free playing may stray by the share `rubato`
    of a beat, which gives plainer rhythms that are less true to its timing.
    """
    starts = [note.start for part in score.parts for note in part.notes]
    grid = find_grid(score)
    notatable = sum(start.denominator <= FINEST_DIVISION for start in starts)
    if grid.is_own and notatable >= NOTATABLE_SHARE * len(starts):
        return score
    return _rounded(placed(score, grid), rubato=rubato if grid.is_free else 0.0)


def _rounded(score: Score, note_value: int | None = None, rubato: float = 0.0) -> Score:
    played = {
        index: [Struck(float(note.start), float(note.end), note.pitch, part.drums) for note in part.notes]
        for index, part in enumerate(score.parts)
    }
    beat_seconds = beat_lengths(score.tempos)
    meant = played | round_loose_playing(played, beat_seconds, score.metres, rubato)

    @cache
    def onset(beat: float) -> Fraction:
        if note_value:
            # A note halfway between two places takes the weaker one, which is less likely to be taken.
            steps = round(beat * note_value / 4, 6)
            return Fraction(4 * max(floor(steps) | 1 if steps % 1 == 0.5 else round(steps), 0), note_value)
        if abs((plain := Fraction(beat).limit_denominator(16)) - beat) < 1e-6:
            return max(plain, Fraction(0))
        return max(
            floor(beat) + GRACE * snap(round(beat % 1, 4), FINE_TICKS, beat_seconds(beat))[1], Fraction(0)
        )

    def moved(index: int, part: Part) -> Part:
        notes = _moved(part.notes, played[index], meant[index], onset, keeps_graces=not note_value)
        return replace(part, notes=tuple(sorted(notes, key=lambda note: note.start)))

    def mark(beat: Fraction) -> Fraction:
        return onset(float(beat))

    parts = tuple(moved(*each) for each in enumerate(score.parts))
    return replace(score, parts=parts, written_end=mark(score.written_end)).with_marks_moved(mark)


def _moved(
    notes: Sequence[Note],
    played: Sequence[Struck],
    meant: Sequence[Struck],
    onset: Callable[[float], Fraction],
    keeps_graces: bool,
) -> Iterator[Note]:
    """Each note keeps its length, but stays joined to the next one or apart from it, as it was played.

    Of the notes of a line that fall on one place, all but the last are graces, or only the nearest stays.
    """
    given, starts = [note.start for note in played], [onset(note.start) for note in meant]
    together: dict[Fraction, list[int]] = {}
    for index in sorted(
        range(len(notes)), key=lambda at: -at if keeps_graces else abs(given[at] - starts[at])
    ):
        together.setdefault(starts[index], []).append(index)
    for index, (note, start) in enumerate(zip(notes, starts, strict=True)):
        rivals = [played[other] for other in together[start][: together[start].index(index)][:16]]
        ahead = sum(follows(*sorted((played[index], other), reverse=True)) for other in rivals)
        if ahead and keeps_graces and start >= ahead * GRACE:
            yield Note(start - ahead * GRACE, GRACE, note.pitch, note.velocity)
            continue
        if (ahead and not keeps_graces) or any(other.pitch == note.pitch for other in rivals):
            continue
        length = GRACE * max(round((meant[index].end - meant[index].start) / GRACE), 2)
        after = bisect_left(given, played[index].end - TOUCHING, index + 1)
        if after < len(notes) and (space := starts[after] - start) > 0:
            length = space if given[after] < played[index].end + TOUCHING / 4 else min(length, space)
        written = note.written and (length if note.written == note.length else max(note.written, length))
        yield Note(start, length, note.pitch, note.velocity, written)
