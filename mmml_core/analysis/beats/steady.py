"""Finds the bars of a song that keeps to its file's tempo, and the ticks in a beat of bytecode."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np

from mmml_core.analysis.beats.grid import Counting, Grid, beat_length, own_grid
from mmml_core.analysis.beats.model.features import UNIT
from mmml_core.analysis.beats.model.network import Guess
from mmml_core.analysis.beats.model.onsets import TOGETHER, Column, logarithm
from mmml_core.analysis.beats.search import MOST_POINTS, Beat, Lattice, full_lengths, metres_of, search
from mmml_core.forms.header import PLAIN_TICKS_PER_BEAT
from mmml_core.forms.score import DEFAULT_BPM, Score, Tempo
from mmml_core.theory.stretch import TRIPLET_FACTOR, Stretch
from mmml_core.theory.timeline import Bars, Clock

SIZES = (4, 3, 2, 5, 3.5, 7)
DEFAULT_METRES = ((4, 4), (2, 4))
"""Any other metre was chosen by someone, so only its pickup can be wrong."""
SIXTEENTHS, TICKS = np.array([2, 4, 6, 8]), np.array([16, 24, 32, 36, 48, 64, 72, 96])
"""A beat may last so many sixteenths, or in bytecode so many ticks."""
SHORTEST_BEAT = 0.24
"""Nobody counts eighth notes that last fewer seconds than this."""
QUARTERS = (12, 16, 24, 32, 48, 64, 96)
"""The ticks that a quarter note of bytecode may have."""
CUT_COST, CHANGE_COST = 28 * UNIT, 300 * UNIT
"""The price of an irregular bar, and of a beat that has another length than the one before."""
PLAIN_BONUS, OFFBEAT_COST, GUIDED = 16, 64, 8
"""A beat gains by being a quarter note, and pays for missing the file's beat or the user's tempo."""
STAY_COST, PLAIN_PRIOR = 12 * UNIT, 3 * UNIT
"""A beat pays for ignoring the change of tempo at a bar of triplets. A song gains by opening in quarters."""
LEAN_WEIGHT, FEWEST_BEATS = 10 * UNIT, 32
MARGIN, FEW_BARS = 3 * UNIT // 2, 8
"""Stated bar lines move only if their mean odds gain `MARGIN`, or twice that in a song of `FEW_BARS`."""
_TRIPLET_JUMP, _JUMP_ERROR = 75, 12
"""The `logarithm` of the change of tempo at a bar with triplets, and how far it may be off."""


def barred(score: Score, guess: Guess, counting: Counting, lag: Fraction, is_stated: bool) -> Grid | None:
    """Returns None if the file states its bars and they are not plainly wrong."""
    clock, (metre, pickup, bpm) = Clock(score.tempos), counting
    first, last = (clock.beat(time / 1000) for time in guess.times[[0, -1]].tolist())
    is_bytecode = _is_bare_bytecode(score) and not metre and pickup is None
    if is_stated and score.metres and score.metres[0][1:] not in DEFAULT_METRES:
        metre = metre or score.metres[0]
    origin, step, lengths = lag, Fraction(1, 4), SIXTEENTHS
    if metre:
        step, lengths = beat_length(metre) / 4, np.array([4])
    elif is_bytecode:
        ticks = [round(PLAIN_TICKS_PER_BEAT * clock.beat(time / 1000)) % 4 for time in guess.times.tolist()]
        origin = Fraction(int(np.bincount(ticks, guess.beat.clip(0)).argmax()), PLAIN_TICKS_PER_BEAT)
        step, lengths = Fraction(4, PLAIN_TICKS_PER_BEAT), TICKS // 4
    if last > first:
        step_seconds = float(step) * (clock.seconds(last) - clock.seconds(first)) / (last - first)
        is_countable = (lengths * step_seconds > SHORTEST_BEAT) | (lengths * float(step) >= 1)
        lengths = lengths if metre else lengths[is_countable]
    margin = int(lengths[-1]) + 8
    low, high = (int((beat - origin) / step) for beat in (first, last))
    steps = np.array(range(low - margin, high + margin)[:MOST_POINTS])
    places = (steps * float(step) + float(origin)).tolist()
    times = np.array([round(1000 * clock.seconds(beat)) for beat in places])
    is_plain = lengths * float(step) == 1
    bias = is_plain * (PLAIN_BONUS - OFFBEAT_COST * is_stated * (steps[:, None] % 4 > 0))
    if bpm and is_bytecode:
        periods = times[:, None] - times.take(np.arange(len(times))[:, None] - lengths, mode="clip")
        bias -= GUIDED * abs(logarithm(periods) - logarithm(np.array(round(60_000 / bpm))))
    # μMML writes a bar of triplets with more ticks under a faster `t`, so a beat may grow or shrink there.
    rates = logarithm(times[4:] - times[:-4])
    jumps = np.pad(rates[:-4] - rates[4:], 4) * is_bytecode
    tables = np.where(abs(abs(jumps) - _TRIPLET_JUMP) < _JUMP_ERROR, 1 + (jumps < 0), 0)
    stay = STAY_COST * np.eye(len(lengths), dtype=int)
    change, grows = CHANGE_COST * (lengths[:, None] != lengths), 3 * lengths[:, None] == 2 * lengths
    changes = np.array([change, change * ~grows + stay, change * ~grows.T + stay])
    lattice = Lattice(times, lengths, changes, tables, bias, PLAIN_PRIOR * is_plain)
    points, beats = search(guess, lattice, metre, SIZES, CUT_COST)
    lean = 0 if metre else _lean_to_threes(guess, times[points])
    if lean and (lean > 0) != (2 * sum(beat.size == 3 for beat in beats) > len(beats)):
        points, beats = search(guess, lattice, metre, SIZES, CUT_COST, lean)
    starts = [origin + step * int(steps[point]) - lag for point in points]
    grid = own_grid(score, lag)
    if is_bytecode:
        grid, starts = _rescaled(score, beats, starts, guess.is_dotted, bool(tables.any()))
    metres, pickup = metres_of(beats, starts, metre)
    if is_stated and not lag:
        lines = times[[point for point, beat in zip(points, beats, strict=False) if not beat.number]]
        stated = Bars((metre,) if metre else score.metres)
        numbers = range(1, stated.number_at(starts[-1]) + 1)
        stated_lines = np.array([1000 * clock.seconds(stated.start_of(number)) for number in numbers])
        if not _is_plainly_better(guess, lines, stated_lines):
            return None
    return replace(grid, metres=metres, pickup=pickup)


def _lean_to_threes(guess: Guess, times: Column) -> int:
    """How much better the rhythm repeats after three beats than after four, which the network can miss."""
    if len(times) < FEWEST_BEATS:
        return 0
    beat = np.searchsorted(times, guess.times, "right").clip(1, len(times) - 1) - 1
    sixteenth = 4 * beat + (8 * (guess.times - times[beat]) // np.diff(times).clip(1)[beat] + 1) // 2
    held = np.bincount(sixteenth.clip(0, 4 * len(times) - 1), guess.held, 4 * len(times))
    rhythm = np.sqrt(held).astype(np.int64).reshape(-1, 4)
    rhythm -= rhythm.sum(axis=0) // len(rhythm)

    def likeness(*lags: int) -> int:
        return sum(
            int((rhythm[lag:] * rhythm[: len(rhythm) - lag]).sum()) // (len(rhythm) - lag) for lag in lags
        )

    return LEAN_WEIGHT * (likeness(3, 6, 9) - likeness(4, 8, 16)) // (3 * likeness(0) + 1)


def _is_bare_bytecode(score: Score) -> bool:
    """A song with a header has its ticks per beat there, or keeps to 32. Its file's name is no header."""
    on_ticks = (note.start.denominator.bit_count() == 1 for part in score.parts for note in part.notes)
    return score.from_chip and dict(score.metadata).keys() <= {"title", "source"} and all(on_ticks)


def _rescaled(
    score: Score, beats: list[Beat], starts: list[Fraction], is_dotted: bool, has_triplet_bars: bool
) -> tuple[Grid, list[Fraction]]:
    """Bytecode is read at 32 ticks a beat. This gives its grid and its beats in real quarter notes."""
    lengths = full_lengths(beats, starts)
    usual = Counter(lengths).most_common(1)[0][0]
    plain, dotted = PLAIN_TICKS_PER_BEAT * usual, PLAIN_TICKS_PER_BEAT * usual / TRIPLET_FACTOR
    quarter = dotted if plain not in QUARTERS or (is_dotted and dotted in QUARTERS) else plain
    scale = PLAIN_TICKS_PER_BEAT / quarter
    stretch = Stretch(
        (max(start, Fraction(0)), end, usual / length)
        for (start, end), length in zip(pairwise(starts), lengths, strict=True)
        if has_triplet_bars and end > 0 and TRIPLET_FACTOR in (length / usual, usual / length)
    )
    if scale == 1 and len(stretch.edges) == 1:
        return own_grid(score), starts
    stated, bpm, tempos = dict(score.tempos), DEFAULT_BPM, []
    for start in sorted({*stated, *stretch.edges}):
        bpm = stated.get(start, bpm)
        tempos.append(Tempo(stretch.beat(start) * scale, bpm * stretch.factor(start) * scale))
    factor = float(scale)
    grid = Grid(lambda beat: stretch.near(beat)[0] * factor, tuple(tempos), (), (), Fraction(0))
    if scale != 1:
        grid = grid.remarking("beat-guessed", f"counted {quarter} ticks to the beat; --beat changes that")
    return grid, [stretch.beat(start) * scale for start in starts]


def _is_plainly_better(guess: Guess, found: Column, stated: Column) -> bool:
    """Bars that are twice or half as long as the stated ones do not make those wrong."""
    new, old = (
        np.searchsorted(lines, guess.times + TOGETHER) > np.searchsorted(lines, guess.times - TOGETHER)
        for lines in (found, stated)
    )
    moved = min((old & ~new).sum(), (new & ~old).sum())
    if 4 * moved <= (bars := min(old.sum(), new.sum())):
        return False
    gain = guess.downbeat[new].sum() // new.sum() - guess.downbeat[old].sum() // old.sum()
    return bool(gain * bars > MARGIN * (bars + FEW_BARS))
