"""The octave in which each line is played: within μMML's five, and with the tune on top.

A line changes octave only where that does least harm, such as in a rest, so that its figures stay whole.
"""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, pairwise
from math import fsum

from mmml_core.analysis.viterbi import steady_choices
from mmml_core.arrange.assign.candidates import PROTECTED, Candidate, Role
from mmml_core.arrange.assign.doublings import in_one_octave
from mmml_core.forms.arrangement import HIGHEST_PITCH, LOWEST_PITCH
from mmml_core.theory.pitches import folded

# Costs are counted in notes of the tune that lie under another channel.
OUT_OF_RANGE = {Role.MELODY: 400.0, Role.BASS: 30.0, Role.INNER: 8.0}
"""This is the cost of a note that must leave its line's octave, since the chip cannot play it there."""
NEW_OCTAVE_IN_TUNE, NEW_OCTAVE_BEHIND, BREATH_SECONDS = 60.0, 4.0, 0.15
"""These are the costs of changing octave within a phrase. A rest of `BREATH_SECONDS` halves them."""
TORN, RECALL_SECONDS = 3.0, 2.0
"""A change costs this much more for each pitch that is played on both sides of it, within these seconds."""
TUNE_MOVED = {0: 0.0, 12: 0.2, 24: 0.28}
"""A note of the tune pays this for a shift, and 1 for each octave of any other."""
UNUSUAL = 3.0
"""In a section, a note of the tune pays this for another octave than it has without the section."""
HIGHER_DOUBLING = -0.02
"""An octave in which another part plays the same note is free, and the higher is a little better."""
MOVED = {Role.MELODY: 0.2, Role.INNER: 0.15, Role.BASS: 0.5}
COMFORTABLE_PITCH, EASILY_CLEARED = 67, 0.35
"""Above this pitch a covered note of the tune costs less, since there is room to lower what covers it."""
MUDDY_PITCH, MUDDY = 50, 0.12
"""A note that is lowered pays for each semitone by which it sinks under this pitch."""
MOST_COVERED = 4
FILL_SECONDS = 0.3
"""A note may be held on through a rest that is this short."""
MOSTLY_COVERED = 0.75
"""A song of three voices keeps its own octaves, unless this share of its tune is covered."""
OFTEN_COVERED = 0.4
"""In a song of one part, a high note may be the true tune, so a lift needs this share to be covered."""

_SHIFTS = sorted(range(-120, 121, 12), key=abs)

Voices = Sequence[Sequence[Candidate]]


def fold(pitch: int) -> int:
    return folded(pitch, LOWEST_PITCH, HIGHEST_PITCH)


class TuneLine:
    """The notes of the tune's channel that belong to the tune, and the ticks at which each is most heard."""

    def __init__(self, voices: Voices) -> None:
        self.channel = max(range(len(voices)), key=lambda at: fsum(n.probability for n in voices[at]))
        voice, part = voices[self.channel], None
        self.notes: list[Candidate] = []
        self.middles: list[float] = []
        for note, end in zip(voice, _ends(voice, 0.0), strict=True):
            if note.role == Role.MELODY or (note.near_tune and (note.probability or note.part == part)):
                self.notes.append(note)
                self.middles.append((note.start + end) / 2)
                part = note.part

    def beside(self, voice: Sequence[Candidate]) -> list[list[int]]:
        """For each note of another channel, the pitches of the tune that it sounds with.

        A note that may itself be the tune gets none, so that it is not lowered.
        """
        pitches = [note.pitch for note in self.notes]
        return [
            pitches[bisect_left(self.middles, note.start) : bisect_right(self.middles, end)]
            if note.probability < PROTECTED
            else []
            for note, end in zip(voice, _ends(voice, FILL_SECONDS), strict=True)
        ]


def _ends(voice: Sequence[Candidate], fill_seconds: float) -> Iterator[int]:
    for note, following in pairwise(voice):
        is_filled = (following.start - note.pedal_end) * note.seconds_per_tick <= fill_seconds
        yield following.start if is_filled else note.pedal_end
    yield from (note.pedal_end for note in voice[-1:])


def covers(pitch: int, tune_pitches: Sequence[int]) -> int:
    return min(sum([pitch > other for other in tune_pitches]), MOST_COVERED)


def choose_octaves(
    voices: Voices,
    source: Sequence[Candidate],
    written: Sequence[int],
    may_lift: bool,
    is_sparse: bool,
    usual_tune: Sequence[Candidate],
) -> list[list[Candidate]]:
    """`written` has the pitch of each note by its source index. `source` has the unplayed notes too.

    The tune keeps to the octaves of `usual_tune`, where the two are the same.
    """
    usual = {(note.start, note.pitch % 12): note.pitch for note in usual_tune}
    tune = TuneLine(voices)
    doublings = {(note.start, written[note.source_index]) for note in source}
    is_solo = len({note.part for note in source}) == 1
    if not (is_sparse or is_solo):
        written = list(written)
        for note, pitch in zip(tune.notes, in_one_octave(tune.notes, source, written), strict=True):
            written[note.source_index] = pitch
    ceilings = _ceilings(tune, voices) if may_lift else [0] * len(tune.notes)
    covered = sum(top > note.pitch for top, note in zip(ceilings, tune.notes, strict=True))
    if covered < (MOSTLY_COVERED if is_sparse else OFTEN_COVERED * is_solo) * len(ceilings):
        ceilings = [0] * len(ceilings)

    def is_doubled(at: int, shift: int) -> bool:
        """A chord doubles single notes by accident, so the neighbours must be doubled too."""
        run = tune.notes[max(at - 1, 0) : at + 2]
        return all((note.start, written[note.source_index] + shift) in doublings for note in run)

    def tune_cost(at: int, pitch: int, shift: int) -> float:
        cost = (EASILY_CLEARED if pitch >= COMFORTABLE_PITCH else 1.0) * (ceilings[at] > pitch)
        cost += UNUSUAL * (usual.get((tune.notes[at].start, pitch % 12), pitch) != pitch)
        if shift and not is_sparse and is_doubled(at, shift):
            return cost + HIGHER_DOUBLING * shift / 12
        return cost + TUNE_MOVED.get(shift, abs(shift) / 12)

    lift = max(TUNE_MOVED) if usual or any(ceilings) else 0
    pitches = _pitches(
        tune.notes, written, tune_cost, NEW_OCTAVE_IN_TUNE, range(-lift * bool(usual), lift + 1)
    )
    tune.notes = [_at_pitch(note, pitches) for note in tune.notes]
    placed = []
    for channel, voice in enumerate(voices):
        beside = [[]] * len(voice) if is_sparse or channel == tune.channel else tune.beside(voice)
        lines: defaultdict[int, list[tuple[Candidate, list[int]]]] = defaultdict(list)
        for note, tune_pitches in zip(voice, beside, strict=True):
            if note.source_index not in pitches:
                lines[note.part].append((note, tune_pitches))
        for line in lines.values():
            pitches |= _behind_tune(line, written)
        placed.append([_at_pitch(note, pitches) for note in voice])
    return placed


def _at_pitch(note: Candidate, pitches: dict[int, int]) -> Candidate:
    pitch = pitches[note.source_index]
    return note if pitch == note.pitch else note._replace(pitch=pitch)


def _ceilings(tune: TuneLine, voices: Voices) -> list[int]:
    """For each note of the tune, the highest pitch that another channel plays with it."""
    ceilings = [0] * len(tune.notes)
    for voice in (*voices[: tune.channel], *voices[tune.channel + 1 :]):
        for note, end in zip(voice, _ends(voice, FILL_SECONDS), strict=True):
            for at in range(bisect_left(tune.middles, note.start), bisect_right(tune.middles, end)):
                ceilings[at] = max(ceilings[at], note.pitch)
    return ceilings


def _behind_tune(line: Sequence[tuple[Candidate, list[int]]], written: Sequence[int]) -> dict[int, int]:
    def cost(at: int, pitch: int, shift: int) -> float:
        note, tune_pitches = line[at]
        muddy = MUDDY * max(MUDDY_PITCH - pitch, 0) * (shift < 0)
        return covers(pitch, tune_pitches) + MOVED[note.role] * abs(shift) / 12 + muddy

    overhang = max(written[note.source_index] - min(tune, default=HIGHEST_PITCH) for note, tune in line)
    lowering = range(-min(overhang + 11, 24), 1)
    return _pitches([note for note, _ in line], written, cost, NEW_OCTAVE_BEHIND, lowering)


def _pitches(
    line: Sequence[Candidate],
    written: Sequence[int],
    cost: Callable[[int, int, int], float],
    new_octave: float,
    wanted: range,
) -> dict[int, int]:
    """The pitch for each source index. `cost` takes a note's place in the line, its pitch and its shift.

    The shifts that are tried are the `wanted` ones, and those that bring any note into range.
    """
    pitches = [written[note.source_index] for note in line]
    down, up = (fold(edge) - edge for edge in (max(pitches, default=60), min(pitches, default=60)))
    shifts = [shift for shift in _SHIFTS if shift in wanted or min(down, 0) <= shift <= max(up, 0)]
    chosen = [0] * len(line)
    if shifts[1:]:
        costs = (
            [
                cost(at, pitch + shift, shift)
                if LOWEST_PITCH <= pitch + shift <= HIGHEST_PITCH
                else OUT_OF_RANGE[note.role]
                for shift in shifts
            ]
            for at, (note, pitch) in enumerate(zip(line, pitches, strict=True))
        )
        chosen = [shifts[at] for at in steady_choices(costs, _change_costs(line, pitches, new_octave))]
    return {
        n.source_index: fold(pitch + shift) for n, pitch, shift in zip(line, pitches, chosen, strict=True)
    }


def _change_costs(line: Sequence[Candidate], pitches: Sequence[int], new_octave: float) -> list[float]:
    """What it costs to change octave before each note."""
    torn = [0] * (len(line) + 1)
    for chain in recurrences(line, pitches):
        torn[chain[0] + 1] += 1
        torn[chain[-1] + 1] -= 1
    costs = [0.0]
    for (last, note), count in zip(pairwise(line), accumulate(torn[1:]), strict=False):
        # The second half of a long note is as good as a rest.
        held = min(last.end, note.start) - last.start
        rest = (note.start - last.start - held) * note.seconds_per_tick
        rest += max(held * note.seconds_per_tick - 1, 0) / 2 + BREATH_SECONDS * (last.part != note.part)
        costs.append(new_octave * BREATH_SECONDS / (BREATH_SECONDS + rest) + TORN * count)
    return costs


def recurrences(line: Sequence[Candidate], pitches: Sequence[int]) -> list[list[int]]:
    """The places in the line, in groups that play one pitch of one part again and again."""
    chains: list[list[int]] = []
    latest: dict[tuple[int, int], list[int]] = {}
    for at, (note, pitch) in enumerate(zip(line, pitches, strict=True)):
        chain = latest.get((note.part, pitch))
        if not chain or (note.start - line[chain[-1]].start) * note.seconds_per_tick > RECALL_SECONDS:
            chains.append(chain := [])
            latest[note.part, pitch] = chain
        chain.append(at)
    return chains


def close_voicing(voice: Sequence[Candidate]) -> list[Candidate]:
    """The notes behind the tune moved into the octave that most of them are in, which saves commands."""
    movable = [note.probability < PROTECTED for note in voice]
    octaves = Counter(note.pitch // 12 for note, moves in zip(voice, movable, strict=True) if moves)
    if not octaves:
        return list(voice)
    lowest = 12 * octaves.most_common(1)[0][0]
    return [
        note._replace(pitch=lowest + note.pitch % 12) if moves else note
        for note, moves in zip(voice, movable, strict=True)
    ]
