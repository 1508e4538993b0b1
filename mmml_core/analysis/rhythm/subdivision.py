"""Choosing the ticks per beat, and snapping beats to them."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Container, Sequence
from functools import cache
from math import gcd, inf

from mmml_core.forms.header import PLAIN_TICKS_PER_BEAT

TRIPLET_TICKS, FINE_TICKS, MIXED_TICKS = 24, 48, 96
"""A song with a few triplet bars is measured in `MIXED_TICKS`, which both kinds of bar divide."""
PLACE_COSTS = {1: 0.0, 2: 0.2, 4: 0.5, 3: 0.6, 6: 1.4, 8: 1.4, 12: 2.2, 16: 2.5}
"""How unusual a place in the beat is, by its denominator. Plain places pack better."""
ODD_PLACE_COST = 3.0
TIMING = 0.021
"""Moving an onset by this many seconds costs 1, and twice as far costs 4."""
RARE = 0.005
"""Very short notes with a smaller share of the onsets do not decide the ticks."""
RUN_GAPS = (0.03, 0.155)
"""A note that is so many beats from the next is part of a run, which passes the triplets by chance."""
MOSTLY_TRIPLETS = 0.4
"""A song with triplets in this share of its bars is counted in triplets throughout."""


def is_whole(ticks: float) -> bool:
    return abs(ticks - round(ticks)) < 1e-6


def snap(phase: float, ticks_per_beat: int, beat_seconds: float) -> tuple[float, int]:
    """The cost and the number of the plainest tick that is near a place within the beat, from 0 to 1."""
    exact, scale = phase * ticks_per_beat, beat_seconds / ticks_per_beat / TIMING
    if any(abs(phase * size - round(phase * size)) < 1e-3 for size in (5, 7)) and 0.1 < phase < 0.9:
        return ODD_PLACE_COST, round(exact)  # Quintuplets and septuplets stay even.
    reach = 1 + int(2 / scale)
    ticks = range(max(int(exact) - reach, 0), min(int(exact) + reach + 1, ticks_per_beat) + 1)
    oddness = {t: PLACE_COSTS.get(ticks_per_beat // gcd(t, ticks_per_beat), ODD_PLACE_COST) for t in ticks}
    return min((oddness[tick] + (tick - exact) * (tick - exact) * scale * scale, tick) for tick in ticks)


def choose_ticks(
    beats: Sequence[float], given: Container[float], bar_lines: Sequence[float], beat_seconds: float
) -> tuple[int, frozenset[int]]:
    """The ticks of a beat, and the bars that are to be written apart, as indexes into `bar_lines`.

    One triplet that the source has `given` exactly makes a triplet bar, but a rounded one among the `beats`
    may be a slip. Straight music gets 32 ticks. Swing gets 24, or 48 with very short notes.
    """
    kind = cache(_kind)
    found: Counter[tuple[int, str]] = Counter()
    for before, beat, after in zip([-inf, *beats], beats, [*beats[1:], inf], strict=False):
        name = kind(round(beat % 1, 8), beat in given, beat_seconds)
        if name == "near" and RUN_GAPS[0] < min(beat - before, after - beat) < RUN_GAPS[1]:
            name = "stray"
        found[bisect_right(bar_lines, beat + 1e-6) - 1, name] += 1
    bars = {bar for bar, _ in found}
    likely = [bar for bar in bars if 2 * found[bar, "triplet"] + found[bar, "near"] > found[bar, "stray"]]
    if len(likely) >= MOSTLY_TRIPLETS * len(bars):
        fine, strays = (sum(found[bar, each] for bar in bars) for each in ("fine", "stray"))
        return FINE_TICKS if fine > max(RARE * len(beats), strays) else TRIPLET_TICKS, frozenset()
    sure = frozenset(bar for bar in likely if found[bar, "triplet"] or found[bar, "near"] > 1)
    return MIXED_TICKS if sure else PLAIN_TICKS_PER_BEAT, sure


def _kind(phase: float, is_given: bool, beat_seconds: float) -> str:
    """A "near" onset is no sure triplet, but it is much closer to one than to any straight place."""
    if is_whole(6 * phase) and not is_whole(2 * phase):
        return "triplet" if is_given else "near"
    straight = snap(phase, PLAIN_TICKS_PER_BEAT, beat_seconds)[0]
    cost, tick = snap(phase, TRIPLET_TICKS, beat_seconds)
    if tick % 3 and ((is_given and is_whole(phase * TRIPLET_TICKS)) or straight - cost > 1):
        return "near"
    if not is_whole(phase * TRIPLET_TICKS) and is_whole(phase * FINE_TICKS):
        return "fine"
    return "stray" if cost > PLACE_COSTS[8] + 0.1 else "plain"
