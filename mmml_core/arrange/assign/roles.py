"""Telling melody, bass and inner notes apart."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from mmml_core.analysis.melody.tune import LIKELY
from mmml_core.analysis.timed_note import AUDIBLE, TimedNote
from mmml_core.analysis.viterbi import steady_choices
from mmml_core.arrange.assign.candidates import Role
from mmml_core.forms.score import Part
from mmml_core.theory.instruments import BASS_PROGRAMS

HIGHEST_BASS = 59
BASS_STEP = 4
"""A note within this many semitones above a ringing bass note carries the bass on."""
MOSTLY = 0.7
INSTRUMENT_CLAIM, LONGEST_CLAIM, HANDOVER = 2, 1000, 1200
"""Each low note adds its milliseconds, up to `LONGEST_CLAIM`, to its part's claim on the bass. A bass
instrument adds `INSTRUMENT_CLAIM` times more. Handing the bass to another part costs `HANDOVER`."""


def find_roles(
    notes: Sequence[TimedNote], probabilities: Sequence[float], parts: Sequence[Part], phrases: Sequence[int]
) -> list[Role]:
    """In each phrase one part has the bass: a bass instrument, or else the one that is most often lowest."""
    roles = [Role.MELODY if probability >= LIKELY else Role.INNER for probability in probabilities]
    backing = [index for index, role in enumerate(roles) if role == Role.INNER]
    bottoms = {(notes[index].part, notes[index].start): index for index in backing}
    sizes = Counter(part for part, _ in bottoms)
    in_reach = Counter(part for (part, _), index in bottoms.items() if notes[index].pitch <= HIGHEST_BASS)
    instruments = {
        part for part in sizes if is_bass_instrument(parts[part]) and 2 * in_reach[part] > sizes[part]
    }
    lowest = set(_lowest(notes, backing))
    lows = Counter(notes[index].part for index in lowest)
    throughout = instruments | {part for part, count in lows.items() if count > MOSTLY * sizes[part]}
    under = {*lowest}
    lowest |= {index for (part, _), index in bottoms.items() if part in throughout}
    claimants = sorted({notes[index].part for index in lowest})
    claims = [dict.fromkeys(claimants, 0) for _ in phrases]
    for index in lowest:
        start, end, _, _, _, part, seconds_per_tick, *_ = notes[index]
        claim = min(round(1000 * (end - start) * seconds_per_tick), LONGEST_CLAIM)
        claims[bisect_right(phrases, start) - 1][part] -= claim * (
            (index in under) + INSTRUMENT_CLAIM * (part in instruments)
        )
    chosen = steady_choices(([*claim.values()] for claim in claims), HANDOVER) if claimants else []
    for index in lowest:
        note = notes[index]
        if note.part == claimants[chosen[bisect_right(phrases, note.start) - 1]]:
            roles[index] = Role.BASS
    return roles


def is_bass_instrument(part: Part) -> bool:
    return part.program in BASS_PROGRAMS


def _lowest(notes: Sequence[TimedNote], indexes: Sequence[int]) -> Iterator[int]:
    """The low notes that have nothing sounding under them."""
    floor_pitch, floor_end = 0, 0
    for start, group in groupby(indexes, key=lambda index: notes[index].start):
        chord = list(group)
        note = notes[chord[-1]]
        free = (floor_end - start) * note.seconds_per_tick < AUDIBLE or note.pitch <= floor_pitch + BASS_STEP
        if free and note.pitch <= HIGHEST_BASS:
            floor_pitch, floor_end = note.pitch, note.pedal_end
            yield from (index for index in chord if notes[index].pitch == note.pitch)
