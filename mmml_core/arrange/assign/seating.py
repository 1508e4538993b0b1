"""Which channel each role has, once the pinned parts have theirs."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from math import fsum
from typing import NamedTuple

from mmml_core.arrange.assign.candidates import Candidate, Role
from mmml_core.forms.arrangement import VOICES

MINOR_SHARE = 0.3
"""A role keeps no channel for itself if the unpinned parts have less than this share of it."""


class Seating(NamedTuple):
    """`pins` gives parts a channel, and `homes` the other channels a role.

    A song is `sparse` if it never has more than three notes at once. A `band` has more parts than channels.
    """

    pins: Mapping[int, int]
    homes: Mapping[int, Role]
    sparse: bool
    band: bool = False


def seat(notes: Sequence[Candidate], pins: Mapping[int, int], keeps_order: bool) -> Seating:
    """The tune is on A and the bass on C, unless the song is for the chip already and so `keeps_order`."""
    free = [channel for channel in range(VOICES) if channel not in pins.values()]
    loose: defaultdict[int, list[Candidate]] = defaultdict(list)
    for note in notes:
        if note.part not in pins:
            loose[note.part].append(note)
    sparse = _most_at_once(notes) <= VOICES
    if len(loose) <= len(free) and all(_most_at_once(line) == 1 for line in loose.values()):
        seats = zip(sorted(loose), free, strict=False) if keeps_order else _by_role(loose, free)
        return Seating({**pins, **dict(seats)}, {}, sparse)
    everyone = Counter(note.role for note in notes)
    unpinned = Counter(note.role for line in loose.values() for note in line)
    homes = dict.fromkeys(free, Role.INNER)
    for role, place in ((Role.BASS, -1), (Role.MELODY, 0)):
        if free and unpinned[role] >= MINOR_SHARE * everyone[role]:
            homes[free[place]] = role
    return Seating(pins, homes, sparse, band=len(loose) > max(len(free), VOICES))


def _by_role(lines: Mapping[int, Sequence[Candidate]], free: Sequence[int]) -> Iterable[tuple[int, int]]:
    """Single lines each keep a channel: the one with most of the tune first, and a bass last."""

    def tune(part: int) -> float:
        return fsum(note.probability for note in lines[part])

    order = sorted(lines, key=lambda part: -sum(note.pitch for note in lines[part]) / len(lines[part]))
    if order and tune(leader := max(order, key=tune)) > 0:
        order.sort(key=lambda part: part != leader)
    seats = dict(zip(order, free, strict=False))
    if order and 2 * sum(note.role == Role.BASS for note in lines[order[-1]]) > len(lines[order[-1]]):
        seats[order[-1]] = free[-1]
    return seats.items()


def _most_at_once(notes: Iterable[Candidate]) -> int:
    changes: defaultdict[int, int] = defaultdict(int)
    for note in notes:
        changes[note.start] += 1
        changes[note.pedal_end] -= 1
    return max(accumulate(changes[tick] for tick in sorted(changes)), default=0)
