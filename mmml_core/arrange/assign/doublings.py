"""A tune that is played in octaves keeps to one of them.

Its notes may come now from the upper line and now from the lower, which would put leaps into it.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from mmml_core.analysis.viterbi import cheapest_path
from mmml_core.arrange.assign.candidates import Candidate
from mmml_core.arrange.assign.phrases import breathes

WIDEST_STEP = 6
"""A smaller interval, or one across a breath, is never taken for a slip between octaves."""
OTHER_OCTAVE = 0.02
"""A note pays this for taking the pitch of its doubling. A leap that no part plays costs 1."""


def in_one_octave(
    tune: Sequence[Candidate], source: Sequence[Candidate], written: Sequence[int]
) -> list[int]:
    """The pitch for each note of the tune: its own, or that of a note which doubles it."""
    own = [written[note.source_index] for note in tune]
    classes = {note.start: pitch % 12 for note, pitch in zip(tune, own, strict=True)}
    doublings: defaultdict[int, defaultdict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for note in source:
        if classes.get(note.start) == (pitch := written[note.source_index]) % 12:
            doublings[note.start][note.part].append(pitch)

    def leap_cost(at: int, last: int, pitch: int) -> float:
        before, note = tune[at - 1 : at + 1]
        if breathes(before, note) or (
            abs(step := pitch - last) <= WIDEST_STEP and step == own[at] - own[at - 1]
        ):
            return 0.0
        lines = (
            (edge(pitches), edge(doublings[note.start][part]))
            for part, pitches in doublings[before.start].items()
            if part in doublings[note.start]
            for edge in (max, min)
        )
        return float((last, pitch) not in lines)

    if not any(leap_cost(at, *step) for at, step in enumerate(pairwise(own), 1)):
        return own
    costs = (
        {
            other: OTHER_OCTAVE * (other != pitch)
            for pitches in doublings[note.start].values()
            for other in pitches
            if abs(other - pitch) <= 24
        }
        for note, pitch in zip(tune, own, strict=True)
    )
    return cheapest_path(costs, leap_cost)
