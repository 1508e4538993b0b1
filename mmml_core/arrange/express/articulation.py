"""How long each note of a channel sounds, and how a repeated pitch is struck again."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from mmml_core.arrange.assign.candidates import PROTECTED, Candidate, Role
from mmml_core.arrange.express.envelopes import TimedShape
from mmml_core.forms.arrangement import Tone
from mmml_core.machine.lengths import PIECES, SLIVER, pieces, split

SHORTENING = {Role.MELODY: 50.0, Role.BASS: 70.0, Role.INNER: 1.0}
"""What it costs to take a second off a note, against 1 for adding a second."""
REPEAT_GAP, FREE_GAP = 0.012, 0.03
"""The seconds of silence that let a note be heard again, and the most that still sound legato."""
RELEASE_STEPS, RELEASE_BYTES, RELEASE_SHARE = 2, 2, 0.1
"""In place of a gap, a note may end this many volumes softer. That takes these bytes, and does this share
of the harm."""
RAGGED_BYTES = 3.0
"""A note that is spelled with a sliver is priced as so many bytes more."""
LEAST_SHARE = {Role.MELODY: 0.8, Role.BASS: 0.8, Role.INNER: 0.4}
"""How much of its length a note must keep to agree with its like."""
FIGURE, LEAST_NOVELTY = 4, 0.5


class Touch(NamedTuple):
    """What a byte is worth in seconds of articulation, and the longest rests that may be filled."""

    byte_price: float
    tune_fill: float
    backing_fill: float
    releases: bool = False


AS_WRITTEN = Touch(0.0, 0.0, 0.0)
CAREFUL = Touch(0.3, 0.1, 0.1)
USUAL = Touch(1.6, 0.2, 0.4, releases=True)
LEGATO = Touch(8.0, 1.0, 1.0)


def phrase(
    voice: Sequence[Candidate],
    volumes: Sequence[int],
    end: int,
    intro: int | None,
    touch: Touch,
    shapes: Sequence[TimedShape | None],
) -> list[list[Tone]]:
    """For each note its tone, and a softer one if it ends so. Notes are stretched or trimmed to save bytes.

    A repeated pitch needs a gap before it unless it is louder, as it is after a note whose shape has fallen.
    The song starts again at tick `intro`, or stops if that is None.
    """
    if not voice:
        return []
    again = None if intro is None else next((note for note in voice if note.end > intro), None)
    returns_at = end + max(again.start - (intro or 0), 0) if again else end + 1
    nexts = [*voice[1:], (again or voice[0])._replace(start=returns_at)]
    spaces = [min(following.start, end) - note.start for note, following in zip(voice, nexts, strict=True)]
    lengths = [min(note.pedal_end - note.start, space) for note, space in zip(voice, spaces, strict=True)]
    if touch.byte_price:
        lengths = _agree(voice, nexts, spaces, lengths, touch)
    novelty = _novelty(voice, spaces)
    tones = []
    for index, (note, following, space, length) in enumerate(zip(voice, nexts, spaces, lengths, strict=True)):
        shape = shapes[index]
        last_volume = volumes[index] - bool(shape and shape.has_faded(space, volumes[index]))
        touches = following.pitch == note.pitch and following.start == note.start + space
        repeats = touches and volumes[(index + 1) % len(voice)] <= last_volume
        volume, release = volumes[index], 0
        if touch.byte_price or (repeats and length == space):
            price = (touch.byte_price or CAREFUL.byte_price) * novelty[note.part]
            bounds = min(note.audible_ticks, length), min(length + _fill(note, touch), space)
            may_release = (
                touch.releases
                and not shape
                and volume > RELEASE_STEPS
                and volumes[(index + 1) % len(voice)] > volume - RELEASE_STEPS
            )
            length, release = _choose(
                length, *bounds, space, repeats, may_release, _role(note), note.seconds_per_tick, price
            )
        tones.append([Tone(note.start, length, note.pitch, volume)])
        if release:
            tones[-1].append(Tone(note.start + length, release, note.pitch, volume - RELEASE_STEPS))
    return tones


def _role(note: Candidate) -> Role:
    return Role.MELODY if note.probability >= PROTECTED else note.role


def _fill(note: Candidate, touch: Touch) -> int:
    return int((touch.tune_fill if note.role == Role.MELODY else touch.backing_fill) / note.seconds_per_tick)


def _novelty(voice: Sequence[Candidate], spaces: Sequence[int]) -> dict[int, float]:
    """What a byte of each part costs after packing. A riff is written once, so its rests come cheap."""
    tokens = [(note.pitch, space) for note, space in zip(voice, spaces, strict=True)]
    figures: defaultdict[int, list[tuple[tuple[int, int], ...]]] = defaultdict(list)
    for index, note in enumerate(voice):
        figures[note.part].append(tuple(tokens[index : index + FIGURE]))
    return {part: round(LEAST_NOVELTY + len(set(found)) / len(found), 1) for part, found in figures.items()}


def _agree(
    voice: Sequence[Candidate],
    nexts: Sequence[Candidate],
    spaces: Sequence[int],
    lengths: Sequence[int],
    touch: Touch,
) -> list[int]:
    """Notes in like places take one length, so that a phrase played twice is written once."""
    places = [
        (note.pitch, space, after.pitch) for note, after, space in zip(voice, nexts, spaces, strict=True)
    ]
    votes: defaultdict[tuple[int, int, int], list[int]] = defaultdict(list)
    for place, length in zip(places, lengths, strict=True):
        votes[place].append(length)
    usual = {place: sorted(found)[len(found) * 3 // 4] for place, found in votes.items()}
    agreed = []
    for note, place, length in zip(voice, places, lengths, strict=True):
        near = LEAST_SHARE[_role(note)] * length <= usual[place] <= length + 2 * _fill(note, touch)
        agreed.append(usual[place] if near else length)
    return agreed


@cache
def _is_ragged(ticks: int) -> bool:
    return pieces(ticks) > 1 and split(ticks)[-1] <= SLIVER


@lru_cache(maxsize=1 << 14)
def _choose(
    length: int,
    least: int,
    most: int,
    space: int,
    repeats: bool,
    may_release: bool,
    role: Role,
    seconds_per_tick: float,
    byte_price: float,
) -> tuple[int, int]:
    """The ticks of the note and of its release that best trade bytes against its written length.

    There are `space` ticks to the next note.
    """
    may_release = may_release and repeats and most == space
    if repeats:
        gap = max(round(REPEAT_GAP / seconds_per_tick), 1)
        most = max(min(most, space - gap), min(least, space - 1), 1)
    least = min(max(least, length * 2 // 3), most)
    free = FREE_GAP if repeats and length == space and role != Role.BASS else 0.0

    def harm(ticks: int) -> float:
        added = (ticks - length) * seconds_per_tick
        return (
            added + (ticks - length) / space if added > 0 else max(-added, (-added - free) * SHORTENING[role])
        )

    def size(ticks: int) -> float:
        return pieces(ticks) + RAGGED_BYTES * _is_ragged(ticks)

    edges = {
        length,
        most,
        *PIECES,
        *(space - piece for piece in PIECES),
        *(length - length % n for n in (2, 4, 8)),
    }
    tried = sorted(ticks for ticks in edges if least <= ticks <= most)
    ways = [(harm(ticks) + byte_price * (size(ticks) + pieces(space - ticks)), ticks, 0) for ticks in tried]
    for ticks in tried if may_release else ():
        spelling = size(ticks) + size(space - ticks) + RELEASE_BYTES
        ways.append((harm(space) + RELEASE_SHARE * harm(ticks) + byte_price * spelling, ticks, space - ticks))
    return min(ways)[1:]
