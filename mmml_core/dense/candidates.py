"""Proposes shapes. Nothing marks where a note starts, so a common pair of events is taken for its opening."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from mmml_core.dense.events import Event
from mmml_core.dense.joining import NOTE_BITS, ends_of
from mmml_core.dense.shapes import FLAT, HOLD, SEMITONES, Release, Shape, Step

_MOST_OPENINGS = 16
_MOST_EXAMPLES = 24
_MOST_RELEASES = 2
_MOST_STEPS = 16
_LEAST_NOTES = 4
_LONGEST_FLICK = 6
"""In ticks, of a step of vibrato, a slide or an arpeggio."""
_MOST_LOOSE = 4
"""Events that follow no shape cost as much as so many notes at most, since calls repeat them."""
_PAIR_BITS = 20

_Note = tuple[Event, ...]
"""A note's events, with its first at pitch 0 and at a volume of `_BASE`, so that like notes are equal."""
_BASE = 16


def candidates(events: Sequence[Event]) -> Iterator[Shape]:
    """Finds shapes for the commonest opening, sets their notes aside, and goes on with the other events."""
    openings: defaultdict[Step, list[int]] = defaultdict(list)
    releases: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    for at, (one, other) in enumerate(pairwise(events)):
        if is_one_note(one, other) and other[1] - one[1] in SEMITONES:
            openings[one[0], other[1] - one[1], other[2] - one[2]].append(at)
            if one[1] == other[1] and one[2] != other[2]:
                releases[other[0], other[2] - one[2]].append(one[0])
    for (ticks, volume), before in sorted(releases.items(), key=lambda item: -len(item[1]))[:_MOST_RELEASES]:
        if ticks + min(before) <= HOLD:
            yield Shape(FLAT.steps, None, Release(ticks + min(before), ticks, volume))
    taken: set[int] = set()
    for _ in range(_MOST_OPENINGS):
        common = {step: starts for step, starts in openings.items() if len(starts) >= _LEAST_NOTES}
        if not common:
            return
        notes = _notes(events, common.pop(max(common, key=lambda step: len(common[step]))))
        shapes, matched = _cover(Counter(notes.values()))
        yield from shapes
        taken.update(
            at + piece for at, note in notes.items() if matched[note] > 1 for piece in range(matched[note])
        )
        left = {step: [at for at in starts if at not in taken] for step, starts in common.items()}
        openings = defaultdict(list, left)


def is_one_note(one: Event, other: Event) -> bool:
    """Whether two events can be parts of one note. Two slow pitches are two notes of a tune."""
    return bool(one[0] and one[2] and other[0] and other[2]) and (
        one[1] == other[1] or min(one[0], other[0]) <= _LONGEST_FLICK
    )


def _notes(events: Sequence[Event], starts: Sequence[int]) -> dict[int, _Note]:
    """Each note lasts to a rest or to the next opening. An arpeggio or a decay may repeat its own opening."""
    notes, openings, end = {}, set(starts), 0
    for start in starts:
        if start < end:
            continue
        total, first_pitch, first_volume, _ = events[start]
        _, second_pitch, second_volume, _ = events[end := start + 1]
        while True:
            ticks, pitch, volume, _ = events[end]
            total += ticks
            is_in_reach = total <= HOLD and pitch - first_pitch in SEMITONES
            if not (is_in_reach and is_one_note(*events[end - 1 : end + 1])):
                break
            if end in openings and end > start + 1:
                keeps_direction = (volume - first_volume) * (second_volume - first_volume) > 0
                if pitch != first_pitch or not (second_pitch != first_pitch or keeps_direction):
                    break
            end += 1
        notes[start] = tuple(
            (ticks, pitch - first_pitch, _BASE + volume - first_volume, 0)
            for ticks, pitch, volume, _ in events[start:end]
        )
    return notes


def _cover(notes: Counter[_Note]) -> tuple[list[Shape], dict[_Note, int]]:
    """Takes the shape that saves most until none pays. Also says how many events of each note they match."""
    examples = sorted(notes, key=lambda note: -notes[note] * len(note))[:_MOST_EXAMPLES]
    matches = {
        shape: [max(ends_of(shape, note, 0), default=1) for note in notes]
        for shape in dict.fromkeys(shape for example in examples for shape in _shapes_of(example, notes))
    }
    shapes, matched = [], [1] * len(notes)

    def saving(shape: Shape) -> int:
        saved = sum(
            count * (min(len(note) - old, _MOST_LOOSE) - min(len(note) - new, _MOST_LOOSE))
            for (note, count), old, new in zip(notes.items(), matched, matches[shape], strict=True)
            if new > old
        )
        return NOTE_BITS * saved - _PAIR_BITS * shape.pairs

    while matches and saving(best := max(matches, key=saving)) > 0:
        shapes.append(best)
        matched = list(map(max, matched, matches[best]))
    return shapes, dict(zip(notes, matched, strict=True))


def _shapes_of(example: _Note, notes: Counter[_Note]) -> Iterator[Shape]:
    """The example's last event may be a step that was cut off, or a release."""
    steps = [(ticks, semitones, volume - _BASE) for ticks, semitones, volume, _ in example]
    if len(steps) > 1:
        yield _shortest_shape(steps, None)
    ticks, semitones, volume = steps[-1]
    if len(steps) > 2 and volume and not semitones:
        shape = _shortest_shape(steps[:-1], Release(ticks + 1, ticks, volume))
        released = (
            note for note in notes if note[-1] == example[-1] and len(note) in ends_of(shape, note, 0)
        )
        if lengths := [sum(event[0] for event in note) for note in released]:
            yield shape._replace(release=Release(min(lengths), ticks, volume))


def _shortest_shape(steps: Sequence[Step], release: Release | None) -> Shape:
    """It loops if the steps start to repeat. The last was cut off, so its true length is not known."""
    last = len(steps) - 1
    for end in range(2, min(last, _MOST_STEPS) + 1):
        for loop in range(end - 1):
            again = steps[loop + (last - end) % (end - loop)]
            ends_alike = again[1:] == steps[last][1:] and again[0] >= steps[last][0]
            if ends_alike and steps[end:last] == steps[loop : loop + last - end]:
                return Shape(tuple(steps[:end]), loop, release)
    *whole, held = steps[:_MOST_STEPS]
    return Shape((*whole, (HOLD, *held[1:])), None, release)
