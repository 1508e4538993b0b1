"""Pulse widths: the melody in front, and each channel following its parts' loud and soft passages."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby
from statistics import median_high

from mmml_core.analysis.melody.tune import LIKELY
from mmml_core.arrange.assign.candidates import Candidate, Role
from mmml_core.forms.arrangement import LOUDEST

ROLE_VOLUMES = {Role.MELODY: LOUDEST, Role.BASS: LOUDEST - 1, Role.INNER: LOUDEST - 2}
SOFTER = (0.7, 0.45, 0.25)
"""Each share of its usual level that a part falls under takes a step off its volume."""
LEADING_SHARE = 0.3
"""A channel with one volume is in front if this share of its notes are melody."""
DOUBT, SURE = 0.02, 0.8
"""With these probabilities of being the tune, the leading channel stays in front and another comes there."""
STICKINESS = 1.12
"""A channel keeps its volume until the level is past one of those shares by this factor."""
ACCENT, NEIGHBOURS = 1.3, 4
"""A note stands out if it is this many times louder or softer than so many notes on each side."""


def usual_levels(candidates: Iterable[Candidate]) -> dict[bool, int]:
    """The level of a full-voiced note, in the melody (True) and behind it."""
    levels: defaultdict[bool, list[int]] = defaultdict(list)
    for note in candidates:
        levels[note.role == Role.MELODY].append(note.level)
    return {leading: max(sorted(found)[len(found) * 3 // 4], 1) for leading, found in levels.items()}


def one_volume(voice: Sequence[Candidate]) -> list[int]:
    return [ROLE_VOLUMES[Role.MELODY if _leads(voice) else _backing(voice)]] * len(voice)


def volumes(voice: Sequence[Candidate], usual: dict[bool, int], window: int) -> list[int]:
    """Loudness is followed in windows of this many ticks."""
    front, behind = ROLE_VOLUMES[Role.MELODY], ROLE_VOLUMES[_backing(voice)]
    found, leading = [], False
    enter, stay = (LIKELY, DOUBT) if _leads(voice) else (SURE, LIKELY)
    for note in voice:
        # A note that may or may not be the tune stays with the one before it.
        leading = note.probability >= (stay if leading else enter)
        found.append(front if leading else behind)
    steps: list[int] = []
    step = 0
    for _, group in groupby(voice, key=lambda note: note.start // window):
        shares = [note.level / usual[note.role == Role.MELODY] for note in group]
        share = median_high(shares)
        step = min(max(step, steps_down(share * STICKINESS)), steps_down(share / STICKINESS))
        steps += [step] * len(shares)
    return [volume - step for volume, step in zip(found, steps, strict=True)]


def behind_tune(
    voices: Sequence[Sequence[Candidate]], found: Sequence[list[int]], lead: int
) -> list[list[int]]:
    """The same volumes, with the tune raised to `lead` widths over the accompaniment."""
    raised = [list(volumes) for volumes in found]
    starts = [[note.start for note in voice] for voice in voices]
    for channel, voice in enumerate(voices):
        floor = 0
        for index, note in enumerate(voice):
            if note.role != Role.MELODY:
                continue
            for other, backing in enumerate(voices):
                at = bisect_right(starts[other], note.start) - 1
                sounds = other != channel and at >= 0 and backing[at].pedal_end > note.start
                if sounds and backing[at].role != Role.MELODY:
                    floor = max(floor, found[other][at] + lead)
            raised[channel][index] = min(max(found[channel][index], floor), LOUDEST)
            if found[channel][index + 1 : index + 2] != [found[channel][index]]:
                floor = 0
    return raised


def accents(voice: Sequence[Candidate]) -> list[int]:
    """1 for each note that stands out from those around it, -1 for each that is played under them, else 0.

    The tune has no wider pulse left, so its notes are measured against its louder ones. Notes in like places
    take one value, so that a passage sounds the same each time and is stored once.
    """
    places: list[tuple[int, ...]] = []
    votes: defaultdict[tuple[int, ...], list[int]] = defaultdict(list)
    for index, note in enumerate(voice):
        near = voice[max(index - NEIGHBOURS, 0) : index + NEIGHBOURS + 1]
        levels = sorted(other.level for other in near if other.part == note.part)
        usual = levels[-2:][0] if note.role == Role.MELODY else sum(levels) / len(levels)
        following = voice[min(index + 1, len(voice) - 1)]
        places.append((note.part, note.pitch, following.pitch, following.start - note.start))
        votes[places[-1]].append((note.level > ACCENT * usual) - (ACCENT * note.level < usual))
    agreed = {place: round(sum(found) / len(found)) for place, found in votes.items()}
    return [agreed[place] for place in places]


def _leads(voice: Sequence[Candidate]) -> bool:
    return sum(note.role == Role.MELODY for note in voice) >= LEADING_SHARE * len(voice)


def _backing(voice: Sequence[Candidate]) -> Role:
    roles = Counter(note.role for note in voice)
    return Role.BASS if roles[Role.BASS] > roles[Role.INNER] else Role.INNER


def steps_down(share: float) -> int:
    return sum(share < threshold for threshold in SOFTER)
