"""Finding the beat grid: the file's own, the same one moved along, or one tapped from the notes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from mmml_core.analysis.beats.tapping import Onset, track
from mmml_core.forms.score import Key, Metre, Score, Tempo
from mmml_core.theory.timeline import Clock

FEWEST_ONSETS = 24
"""Fewer onsets than this are too few to show a grid."""
PHASES = 96
"""A beat is divided into this many steps to count its onsets."""
GOOD_FIT = 0.5
CLEAR_GAIN = 0.2
"""Another grid must fit better than the file's by this much."""
DIVISIONS, TUPLETS = (2, 3, 4, 6, 8, 12), (4, 5, 6, 7)
OPENING_BONUS = 1.15
"""Music more often starts on a downbeat than not."""

Accents = dict[float, float]
"""How strongly each moment is marked, by its beat, in order."""


@dataclass(frozen=True)
class Grid:
    """`place` turns a beat of the source into a beat of the grid, in which all else here is counted."""

    place: Callable[[float], float]
    tempos: tuple[Tempo, ...]
    metres: tuple[Metre, ...]
    keys: tuple[Key, ...]
    pickup: Fraction
    is_own: bool = False
    is_free: bool = False


class Counting(NamedTuple):
    """What the user says of the beat: the metre, the quarter notes before bar 1, and the beats a minute."""

    metre: Metre | None = None
    pickup: Fraction | None = None
    bpm: float | None = None


def find_grid(score: Score, counting: Counting | None = None) -> Grid:
    if score.barring in ("counted", "tracked"):
        is_free = score.barring == "tracked"
        return Grid(float, score.tempos, score.metres, score.keys, score.pickup, True, is_free=is_free)
    grid, (metre, pickup, _) = _found(score), counting or Counting()
    return replace(
        grid, metres=(metre,) if metre else grid.metres, pickup=grid.pickup if pickup is None else pickup
    )


def _found(score: Score) -> Grid:
    own = Grid(float, score.tempos, score.metres, score.keys, score.pickup, is_own=True)
    accents = _accents(score)
    if len(accents) < FEWEST_ONSETS:
        return own
    counts = _phase_counts(list(accents))
    own_fit = _fit(counts, 0)
    lag = _lag(accents)
    phase = round(lag * PHASES)
    if _fit(counts, phase) > GOOD_FIT:
        gain = _on_plain_places(counts, phase) - _on_plain_places(counts, 0)
        return _shifted(score, accents, lag) if gain > CLEAR_GAIN else own
    tuplets = sum(any(abs(beat * n - round(beat * n)) < 1e-6 for n in TUPLETS) for beat in accents)
    if max(own_fit, tuplets / len(accents)) > GOOD_FIT or (tapped := _tapped(score, accents)) is None:
        return own
    tapped_fit = _fit(_phase_counts([tapped.place(beat) for beat in accents]), 0)
    return tapped if tapped_fit > own_fit + CLEAR_GAIN else own


def _accents(score: Score) -> Accents:
    """Full chords, long notes and low notes mark a beat."""
    accents: Accents = {}
    for part in score.parts:
        for start, length, pitch, _, _ in part.notes:
            beat = start.numerator / start.denominator
            weight = 0.5 if part.drums else 0.5 + min(length.numerator / length.denominator, 2.0)
            accents[beat] = accents.get(beat, 0.0) + weight * (2 if pitch < 48 else 1)
    return dict(sorted(accents.items()))


def _phase_counts(beats: Sequence[float]) -> list[int]:
    counts = Counter(round(beat * PHASES) % PHASES for beat in beats)
    return [counts[phase] for phase in range(PHASES)]


def _share_near(counts: Sequence[int], phase: int, division: int) -> tuple[float, float]:
    """The share of onsets near a division of the beat, and the share that chance would put there."""
    step = PHASES // division
    reach = min(step // 6, 4)
    near = [
        (at + off) % PHASES for at in range(phase, phase + PHASES, step) for off in range(-reach, reach + 1)
    ]
    return sum(counts[at] for at in near) / sum(counts), len(near) / PHASES


def _fit(counts: Sequence[int], phase: int) -> float:
    """1 if every onset is on some division of the beat, and 0 if no more are than by chance."""
    shares = (_share_near(counts, phase, division) for division in DIVISIONS)
    return max((share - chance) / (1 - chance) for share, chance in shares)


def _on_plain_places(counts: Sequence[int], phase: int) -> float:
    """The share of onsets on sixteenths or triplets. One that is a little off counts for less."""
    places = {phase + at for division in (3, 4) for at in range(0, PHASES, PHASES // division)}
    near = sum(counts[(at + off) % PHASES] * (3 - abs(off)) for at in places for off in range(-2, 3))
    return near / (3 * sum(counts))


def _lag(accents: Accents) -> float:
    """How far the most strongly marked moment of the beat lies from the file's own beat."""
    weights = [0.0] * PHASES
    for beat, accent in accents.items():
        for offset in (-2, -1, 0, 1, 2):
            weights[(round(beat * PHASES) + offset) % PHASES] += accent * (3 - abs(offset))
    peak = weights.index(max(weights)) / PHASES
    offsets = ((beat - peak + 0.5) % 1 - 0.5 for beat in accents)
    near = sorted(offset for offset in offsets if abs(offset) < 4 / PHASES)
    return peak + near[len(near) // 2]


def _shifted(score: Score, accents: Accents, lag: float) -> Grid:
    if lag > 0.5 or next(iter(accents)) < lag - 1 / 10:
        lag -= 1
    shift = Fraction(lag).limit_denominator(3840)
    tempos = {max(start - shift, Fraction(0)) if start else start: bpm for start, bpm in score.tempos}
    moved = tuple(Tempo(*tempo) for tempo in tempos.items())
    if any(metre.bar_length not in (1, 2, 3, 4) or metre.denominator != 4 for metre in score.metres):
        return Grid(lambda beat: beat - lag, moved, score.metres, score.keys, score.pickup)
    return _barred(score, accents, lambda beat: beat - lag, moved)


def _tapped(score: Score, accents: Accents) -> Grid | None:
    clock = Clock(score.tempos)
    corners = track([Onset(clock.seconds(beat), accent) for beat, accent in accents.items()])
    if len(corners) < 2:
        return None
    periods = [(t1 - t0) / (b1 - b0) for (b0, t0), (b1, t1) in pairwise(corners)]
    first_beat, first_time = corners[0]
    silent_beats = max(round(first_time / periods[0] - first_beat), 0)
    lead = (silent_beats + first_beat) * periods[0] - first_time
    starts = [Fraction(0), *(silent_beats + Fraction(round(12 * beat), 12) for beat, _ in corners[1:-1])]
    tempos = [
        Tempo(start, Fraction(60 / period).limit_denominator(10_000))
        for start, period in zip(starts, periods, strict=True)
    ]
    tapped = Clock(tempos)
    grid = _barred(score, accents, lambda beat: tapped.beat(clock.seconds(beat) + lead), tempos)
    return replace(grid, is_free=True)


def _barred(score: Score, accents: Accents, place: Callable[[float], float], tempos: Sequence[Tempo]) -> Grid:
    """A file that misses its own beats misses its bars too, so those are found from the accents."""
    on_beats: Counter[int] = Counter()
    for beat, accent in accents.items():
        if abs(place(beat) - round(place(beat))) < 1 / 8:
            on_beats[round(place(beat))] += round(10 * accent)
    beats = range(ceil(place(next(reversed(accents)))) + 1)

    opening = round(place(next(iter(accents))))

    def strength(bar: tuple[int, int]) -> float:
        size, first = bar
        return (
            sum(on_beats[beat] for beat in beats[first::size])
            * size
            * (OPENING_BONUS if opening % size == first else 1)
        )

    size, pickup = max(((size, first) for size in (4, 3) for first in range(size)), key=strength)
    keys = {Fraction(max(round(place(float(key.start))), 0) if key.start else 0): key for key in score.keys}
    placed = tuple(key._replace(start=start) for start, key in keys.items())
    return Grid(place, tuple(tempos), (Metre(Fraction(0), size, 4),), placed, Fraction(pickup))
