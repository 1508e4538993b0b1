"""Finds the beats of music that was played without a metronome."""

from fractions import Fraction
from itertools import accumulate, pairwise

import numpy as np

from mmml_core.analysis.beats.grid import Counting, Grid, beat_length
from mmml_core.analysis.beats.model.features import UNIT
from mmml_core.analysis.beats.model.network import PERIOD_STEP, SHORTEST_PERIOD, Guess
from mmml_core.analysis.beats.model.onsets import OCTAVE, TOGETHER, logarithm
from mmml_core.analysis.beats.search import MOST_POINTS, Beat, Lattice, metres_of, search
from mmml_core.analysis.viterbi import steady_choices
from mmml_core.forms.score import Score, Tempo
from mmml_core.theory.timeline import Clock

CELLS, LENGTHS = 16, np.arange(7, 41)
"""The usual beat lasts `CELLS` points of the lattice, and any beat one of these `LENGTHS`."""
STIFFNESS, JUMP_COST = 2, 8 * UNIT
"""A change of tempo by x octaves costs `STIFFNESS` times x + 2x², but no more than `JUMP_COST`."""
GUIDED = 6
"""A beat pays these log odds for each octave from the tempo that the user gave."""
SLOW = int(logarithm(np.array(1200)))
"""A beat that is longer than this counts as two, unless it has notes shorter than half of it."""
CUT_COST, DOTTED_COST = 14 * UNIT, 100 * UNIT
"""The price of an irregular bar, and of a change between plain beats and dotted ones."""
JITTER = 10
"""Smoothing moves a beat that has a note by no more milliseconds than this."""
ON_CLICK, NEAR = 0.8, 0.1
"""The player followed the file after all if this share of the beats lie `NEAR` its eighth notes."""


def followed(score: Score, guess: Guess, counting: Counting) -> Grid | None:
    """The grid starts at the first note, however long the player waited. None means the file is right."""
    own, (metre, pickup, _) = Clock(score.tempos), counting
    times, beats, scale = _beats(guess, counting)
    if sum(abs((own.beat(time) + 0.25) % 0.5 - 0.25) < NEAR for time in times) > ON_CLICK * len(times):
        return None
    units = (
        [beat_length(metre)] * len(beats) if metre else [scale * unit for unit in _units(guess, times, beats)]
    )
    lengths = [unit * beat.share for unit, beat in zip(units, beats, strict=True)]
    seconds = [end - start for start, end in pairwise(times)]
    rates = [60 * length / time for length, time in zip(lengths, seconds, strict=True)]
    starts = [*accumulate(lengths, initial=Fraction(0))]
    first = (guess.times[0] / 1000 - times[0]) * rates[0] / 60
    origin = Fraction(int(2 * first + 0.4), 2)
    if pickup is not None:
        origin = min((start - pickup for start in starts), key=lambda start: abs(start - first))
    starts = [start - origin for start in starts]
    tempo_starts = [Fraction(0), *(max(start, Fraction(0)) for start in starts[1:])]
    rate_at = dict(zip(tempo_starts, rates, strict=False))
    tempos = tuple(Tempo(start, Fraction(round(100 * rate), 100)) for start, rate in rate_at.items())
    clock = Clock(tempos)
    lead = clock.seconds(starts[1]) - times[1]

    def place(beat: float) -> float:
        return clock.beat(own.seconds(beat) + lead)

    keys = {key.start and max(round(place(float(key.start))), 0): key for key in score.keys}
    moved = tuple(key._replace(start=Fraction(start)) for start, key in keys.items())
    metres, pickup = metres_of(beats, starts, metre)
    grid = Grid(place, tempos, metres, moved, pickup, is_free=True)
    bpm = round(sorted(rate * scale / unit for rate, unit in zip(rates, units, strict=True))[len(rates) // 2])
    text = f"the notes do not follow the file's beats, so the beat is a guess: about {bpm} a minute"
    return grid.remarking("grid", f"{text}; --beat changes that")


def _beats(guess: Guess, counting: Counting) -> tuple[list[float], list[Beat], Fraction]:
    """The times of the beats in seconds, and the beats. The user may count each as two, or as half of one."""
    onsets, octaves = guess.times, 0
    usual = SHORTEST_PERIOD + PERIOD_STEP * int(np.sort(guess.period.argmax(axis=1))[len(onsets) // 2])
    felt = int(logarithm(np.array(round(60_000 / counting.bpm)))) if counting.bpm else 0
    is_sparse = np.median(logarithm(np.diff(onsets, prepend=0))) > usual - 3 * OCTAVE // 2
    if not felt and usual > SLOW and is_sparse and not guess.is_dotted:
        felt = usual - OCTAVE
    if felt:
        octaves = 0 if counting.metre else max(-1, min(round((usual - felt) / OCTAVE), 1))
        usual = felt + OCTAVE * octaves
    # Each cell of time has one point: its likeliest onset, or else its middle.
    period = int(np.searchsorted(logarithm(np.arange(1 << 13)), usual))
    cell = max(period // CELLS, int(onsets[-1] - onsets[0]) // MOST_POINTS)
    margin = (LENGTHS[-1] + 4) * cell + TOGETHER
    times = np.arange(onsets[0] - margin, onsets[-1] + margin, cell)
    cells = (onsets - times[0] + cell // 2) // cell
    order = np.lexsort((-guess.beat, cells))
    struck, likeliest = np.unique(cells[order], return_index=True)
    times[struck] = onsets[order[likeliest]]
    sizes = logarithm(LENGTHS * cell)
    ratios = abs(sizes[:, None] - sizes)
    change = np.minimum(STIFFNESS * (ratios + 2 * ratios * ratios // OCTAVE), JUMP_COST)
    bias = np.broadcast_to(-abs(sizes - usual) * GUIDED * bool(felt), (len(times), len(sizes)))
    lattice = Lattice(times, LENGTHS, change[None], np.zeros_like(times), bias, 0 * sizes)
    points, beats = search(guess, lattice, counting.metre, (4, 3) if octaves < 0 else (4, 3, 2), CUT_COST)
    found = smooth = times[points]
    reach = np.minimum(np.where(np.isin(points, struck), JITTER, cell), cell)[1:-1]
    for _ in range(4):
        between = (smooth[:-2] + 2 * smooth[1:-1] + smooth[2:]) // 4
        smooth = found + np.pad((between - found[1:-1]).clip(-reach, reach), 1)
    return (smooth / 1000).tolist(), beats, Fraction(2) ** octaves


def _units(guess: Guess, times: list[float], beats: list[Beat]) -> list[Fraction]:
    """Each beat is a quarter note, or a dotted one as in 6/8. That can change only at a bar line."""
    firsts = np.searchsorted(guess.times, 1000 * np.array(times))
    bars = [*pairwise([0, *(at for at, beat in enumerate(beats) if at and not beat.number), len(beats)])]
    costs = ((int(guess.compound[firsts[first] : firsts[stop]].sum()), 0) for first, stop in bars)
    dots = steady_choices(costs, DOTTED_COST)
    return [Fraction(2 + dot, 2) for dot, bar in zip(dots, bars, strict=True) for _ in range(*bar)]
