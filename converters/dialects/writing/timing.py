"""Puts lines on the times and tempos that PLAY can spell: exactly if possible, or else on a grid."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from math import ceil, floor
from typing import NamedTuple

from converters.dialects.core.play import ARTICULATIONS, TEMPOS
from converters.dialects.core.timed import LEGATO
from converters.dialects.writing.lines import MonophonicLine
from converters.dialects.writing.values import single, spell
from mmml_core.forms.score import DEFAULT_BPM, Note, Score, Tempo
from mmml_core.theory.stretch import Stretch
from mmml_core.theory.timeline import Bars, Clock

_DETACHED = (ARTICULATIONS["N"], ARTICULATIONS["S"])
# These are steps to a beat. Bar lines and tempos go on the first grid, which all share.
_GRIDS = (4, 8, 12, 16)
_NEAR = Fraction(1, 2 * _GRIDS[-1])
_LATEST = 4 * _NEAR  # A note is delayed by at most this many beats, to keep it apart from the one before.
_WIDEST_GAP = Fraction(1, 2)  # A gap of up to this many beats is articulation, and not a rest.


class PlayNote(NamedTuple):
    """`end` is as written. The last value sounds for `eighths`; `tail`, if any, is that value's length."""

    start: Fraction
    end: Fraction
    pitch: int
    eighths: int = LEGATO
    tail: Fraction = Fraction(0)


class Timing(NamedTuple):
    """`is_scaled` if note values were doubled or halved to bring a tempo into range."""

    lines: list[list[PlayNote]]
    tempos: dict[Fraction, Fraction]
    bar_lines: list[Fraction]
    end: Fraction
    is_scaled: bool


class _Scale(Stretch):
    """Doubles or halves the beats of each passage whose tempo PLAY does not reach."""

    def __init__(self, score: Score) -> None:
        end = score.end
        given = {Fraction(0): DEFAULT_BPM} | {start: bpm for start, bpm in score.tempos if start < end}
        spans = [(start, stop, _factor(given[start])) for start, stop in pairwise([*given, end])]
        super().__init__(spans)
        self.is_needed = any(factor != 1 for *_, factor in spans)
        self.tempos = {self.beat(start): given[start] * factor for start, _, factor in spans}

    def note(self, note: Note) -> Note:
        if not self.is_needed:
            return note
        start = self.beat(note.start)
        written = note.written and self.beat(note.start + note.written) - start
        return note._replace(start=start, length=self.beat(note.end) - start, written=written)


def _factor(bpm: Fraction) -> Fraction:
    factor = Fraction(1)
    while round(bpm * factor) < TEMPOS[0]:
        factor *= 2
    while round(bpm * factor) > TEMPOS[1]:
        factor /= 2
    return factor


def _bar_lines(score: Score) -> Iterator[Fraction]:
    bars = Bars(score.metres, score.pickup)
    end = score.end
    starts = (bars.start_of(number) for number in range(1, bars.number_at(end) + 1))
    return (start for start in starts if 0 < start < end)


def _with_limits(line: MonophonicLine, scale: _Scale, end: Fraction) -> Iterator[tuple[Note, Fraction]]:
    """Each note, and the time by which it must be over."""
    notes = [scale.note(note) for note in line]
    return zip(notes, [*(note.start for note in notes[1:]), end], strict=True)


def exact_timing(score: Score, lines: list[MonophonicLine], with_bars: bool) -> Timing:
    scale = _Scale(score)
    end = scale.beat(score.end)
    bar_lines = [scale.beat(at) for at in _bar_lines(score)] if with_bars else []
    cuts = sorted({*bar_lines, *scale.tempos})
    tones = [[_exact_tone(*pair, cuts) for pair in _with_limits(line, scale, end)] for line in lines]
    return Timing(tones, scale.tempos, bar_lines, end, scale.is_needed)


def _exact_tone(note: Note, limit: Fraction, cuts: list[Fraction]) -> PlayNote:
    """Spells a note with MN or MS if that gives its exact silence, or else as legato and a rest."""
    slots = [note.written] if note.written else []
    if not single(note.length) or (note.end < limit and not spell(limit - note.end)):
        slots += [note.length * 8 / _DETACHED[0], limit - note.start]
    for slot in slots:
        for eighths in _DETACHED if note.length < slot <= limit - note.start else ():
            end, tail = note.start + slot, (slot - note.length) * 8 / (8 - eighths)
            if tail <= slot and single(tail) and bisect_right(cuts, end - tail) == bisect_left(cuts, end):
                return PlayNote(note.start, end, note.pitch, eighths, tail)
    return PlayNote(note.start, min(note.end, limit), note.pitch)


def rounded_timing(score: Score, lines: list[MonophonicLine]) -> Timing:
    scale = _Scale(score)
    # A very short last note still needs a step after its start has been put off.
    latest = max([scale.beat(score.end), *(scale.beat(line[-1].start) + _LATEST for line in lines if line)])
    end = Fraction(ceil(latest * _GRIDS[0]), _GRIDS[0])
    tones = [_on_grid([_near_tone(*pair) for pair in _with_limits(line, scale, end)], end) for line in lines]
    # Changes of tempo that fall together are averaged, so that what follows is still on time.
    clock = Clock([Tempo(*item) for item in scale.tempos.items()])
    changes = sorted({_snap(start, _GRIDS[0]) for start in scale.tempos} | {end})
    tempos = {
        start: Fraction(60 * float(stop - start) / (clock.seconds(stop) - clock.seconds(start)))
        for start, stop in pairwise(changes)
    }
    bar_lines = sorted({_snap(scale.beat(at), _GRIDS[0]) for at in _bar_lines(score)} - {0, end})
    return Timing(tones, tempos, bar_lines, end, scale.is_needed)


def _near_tone(note: Note, limit: Fraction) -> PlayNote:
    end = min(note.start + note.written, limit) if note.written else limit
    eighths = min(round(8 * note.length / (end - note.start)), LEGATO)
    if eighths < min(_DETACHED) or end - note.end > _WIDEST_GAP:
        return PlayNote(note.start, min(note.end, limit), note.pitch)
    return PlayNote(note.start, end, note.pitch, eighths)


def _snap(beat: Fraction, grid: int) -> Fraction:
    return Fraction(round(beat * grid), grid)


def _on_grid(tones: list[PlayNote], end: Fraction) -> list[PlayNote]:
    """Each beat takes the coarsest grid that fits it and keeps its notes apart."""
    times: dict[int, list[tuple[Fraction, Fraction]]] = defaultdict(list)
    for tone in tones:
        times[floor(tone.start)].append((tone.start, _NEAR))
        times[floor(tone.end)].append((tone.end, max(_NEAR, min((tone.end - tone.start) / 8, 4 * _NEAR))))
    grids = defaultdict(lambda: _GRIDS[0], {beat: _grid_for(within) for beat, within in times.items()})
    for first, second in pairwise(tones):
        if second.start - first.start <= 2 * _NEAR:
            grids[floor(first.start)] = grids[floor(second.start)] = _GRIDS[-1]
    placed = _by_start(tones, grids)
    starts = [start for start in placed if start < end]
    snapped = []
    for start, limit in pairwise([*starts, end]):
        tone = placed[start]
        stop = max(_snap(tone.end, grids[floor(tone.end)]), start + Fraction(1, grids[floor(start)]))
        snapped.append(tone._replace(start=start, end=min(stop, limit)))
    return snapped


def _by_start(tones: list[PlayNote], grids: dict[int, int]) -> dict[Fraction, PlayNote]:
    """If two notes round to one step, the second takes the next step if near, or replaces the first."""
    placed: dict[Fraction, PlayNote] = {}
    last = Fraction(-1)
    for tone in tones:
        start = _snap(tone.start, grids[floor(tone.start)])
        if start <= last:
            following = last + Fraction(1, grids[floor(last)])
            start = following if following - tone.start <= _LATEST else last
        placed[start], last = tone, start
    return placed


def _grid_for(times: list[tuple[Fraction, Fraction]]) -> int:
    """Each of the times is paired with how far it may move."""
    exact = (grid for grid in _GRIDS if all(grid % time.denominator == 0 for time, _ in times))
    near = (grid for grid in _GRIDS if all(abs(_snap(time, grid) - time) <= slack for time, slack in times))
    return next(exact, None) or next(near)
