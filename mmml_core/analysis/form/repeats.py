"""Where the tune comes again, in any key and with small changes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from mmml_core.analysis.form.line import Line

Repeat = list[tuple[int, int]]
"""Pairs of a note of the line and the later note that repeats it, in order."""

SEED_STEPS, SEEDS_TRIED = 3, 10
"""A repeat is looked for where so many steps of the tune recur, at so many of their latest places."""
MISS, GIVE_UP = 1.2, 5
"""A note that differs undoes so many that agree. A repeat is over when it has fallen this far back."""
FEWEST_NOTES, FEWEST_BARS = 6, 1.4
_SLOTS_PER_BEAT = 4


def find_repeats(line: Line) -> list[Repeat]:
    """Each seed is followed both ways for as long as the notes agree, so the work grows with the song."""
    slots = [round(start * _SLOTS_PER_BEAT / line.per_beat) for start in line.starts]
    pitches = [note.pitch for note in line.notes]
    # A singer may take a note half a beat early or late. The nearest note is entered last.
    near = {
        (slot + off, pitch % 12): index
        for off in (2, -2, 1, -1, 0)
        for index, (slot, pitch) in enumerate(zip(slots, pitches, strict=True))
    }

    def follow(indexes: Iterable[int], lag: int, shift: int) -> Repeat:
        pairs: Repeat = []
        score, best, kept = 0.0, 0.0, 0
        for index in indexes:
            twin = near.get((slots[index] - lag, (pitches[index] - shift) % 12))
            if twin is None:
                score -= MISS
                if score < best - GIVE_UP:
                    break
            else:
                pairs.append((twin, index))
                score += 1
                if score > best:
                    best, kept = score, len(pairs)
        return pairs[:kept]

    steps = [after - before for before, after in pairwise(pitches)]
    pulse = _SLOTS_PER_BEAT if line.bar % line.per_beat == 0 else _SLOTS_PER_BEAT // 2
    seeds: defaultdict[tuple[int, ...], list[int]] = defaultdict(list)
    reached: dict[tuple[int, int], int] = {}
    repeats = []
    for index in range(len(steps) - SEED_STEPS + 1):
        places = seeds[tuple(steps[index : index + SEED_STEPS])]
        for earlier in places[-SEEDS_TRIED:]:
            lag = round((slots[index] - slots[earlier]) / pulse) * pulse
            way = lag, (pitches[index] - pitches[earlier]) % 12
            done = reached.get(way, -1)
            if index > done and lag * line.per_beat >= FEWEST_BARS * line.bar * _SLOTS_PER_BEAT:
                pairs = follow(range(index - 1, done, -1), *way)[::-1] + follow(
                    range(index, len(slots)), *way
                )
                reached[way] = max(pairs[-1][1], index) if pairs else index
                if len(pairs) >= FEWEST_NOTES and bars_of(pairs, line) >= FEWEST_BARS:
                    repeats.append(pairs)
        places.append(index)
    return repeats


def bars_of(repeat: Repeat, line: Line) -> float:
    return (line.notes[repeat[-1][1]].end - line.starts[repeat[0][1]]) / line.bar


def twins_of(repeats: Iterable[Repeat], count: int) -> Sequence[list[int]]:
    """For each of the line's notes, the others that it repeats or that repeat it."""
    twins: list[list[int]] = [[] for _ in range(count)]
    for repeat in repeats:
        for first, second in repeat:
            twins[first].append(second)
            twins[second].append(first)
    return twins
