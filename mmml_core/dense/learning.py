"""Finds the shapes that a song's notes follow, from the notes alone."""

from collections.abc import Sequence
from itertools import pairwise

from mmml_core.dense.candidates import candidates, is_one_note
from mmml_core.dense.events import Channel, Event
from mmml_core.dense.joining import CHANGE_BITS, NOTE_BITS, Joiner, Run
from mmml_core.dense.shapes import FLAT, MOST_PLACES, Shape, table_of

_CONTEXT = 16
"""A stretch of so many events that has come before will be a call, so it teaches nothing."""
_BRIEF = 4
"""Such a stretch is not left among events of so few ticks, for they may be the vibrato of a new note."""
_MOST_SAVED = 2
"""A note of many events saves no more than so many notes take, since without shapes it would be a call."""
_PAIR_BITS = 80
"""Five times what a pair of the table takes. It allows for the repeats that a needless shape breaks."""
_LEAST_PERCENT = 20
"""A song is searched for shapes only if this share of its events may be part of the note before."""
_BREAK: Event = (0, 0, 0, 0)


def learn(channels: Sequence[Channel]) -> tuple[list[Shape], int]:
    """The shapes that pay for their room, with FLAT first, and about how many bits they save."""
    pairs = [is_one_note(*pair) for channel in channels for pair in pairwise(channel.opening)]
    if 100 * sum(pairs) < _LEAST_PERCENT * len(pairs):
        return [FLAT], 0
    events = _new_material(channels)
    shapes = [FLAT, *dict.fromkeys(candidates(events))]
    while True:
        savings = _savings(shapes, Joiner(shapes).runs(events))
        kept, size = [FLAT], FLAT.pairs + 1
        for number in sorted(range(1, len(shapes)), key=lambda number: -savings[number]):
            if savings[number] > 0 and size + shapes[number].pairs <= MOST_PLACES:
                kept.append(shapes[number])
                size += shapes[number].pairs
        if len(kept) in (1, len(shapes)):
            return kept, sum(savings) if len(kept) > 1 else 0
        shapes = kept


def _new_material(channels: Sequence[Channel]) -> list[Event]:
    """The events of the voices, less long stretches that have come before."""
    material: list[Event] = []
    seen: set[tuple[Event, ...]] = set()
    for channel in channels:
        events, new_until = channel.opening, 0
        for at, event in enumerate(events):
            if (stretch := tuple(events[at : at + _CONTEXT])) not in seen:
                seen.add(stretch)
                new_until = at + _CONTEXT
            elif at == new_until - 1 and event[0] <= _BRIEF and event[2]:
                new_until += 1
            if at < new_until:
                material.append(event)
            elif at == new_until:
                material.append(_BREAK)
        material.append(_BREAK)
    return material


def _savings(shapes: Sequence[Shape], runs: Sequence[Run]) -> list[int]:
    savings, last = [-_PAIR_BITS * shape.pairs for shape in shapes], 0
    for start, end, number in runs:
        savings[number] += NOTE_BITS * min(end - start - 1, _MOST_SAVED)
        if number != last:
            savings[number or last] -= CHANGE_BITS
        last = number
    return savings


def shaped(channels: Sequence[Channel], shapes: Sequence[Shape]) -> tuple[list[Channel], bytes]:
    """The voices with their runs joined into notes, and the table of the shapes that those follow."""
    joiner = Joiner(shapes)
    halves = [_halves(channel) for channel in channels]
    runs = [[joiner.runs(events) for events in half] for half in halves]
    notes = (
        number
        for half, found in zip(halves, runs, strict=True)
        for events, some in zip(half, found, strict=True)
        for start, _, number in some
        if events[start][0] and events[start][2]
    )
    used = list(dict.fromkeys(notes))
    table, places = table_of([shapes[number] for number in used])
    place_of = dict(zip(used, places, strict=True))

    def joined(events: list[Event], runs: list[Run]) -> list[Event]:
        return [
            (sum(event[0] for event in events[start:end]), *events[start][1:3], place_of.get(number, 0))
            for start, end, number in runs
        ]

    result = []
    for channel, half, found in zip(channels, halves, runs, strict=True):
        opening, repeated = map(joined, half, found)
        ends_alike = len(half[0]) < len(channel.opening)
        result.append(Channel(opening + repeated if ends_alike else opening, repeated))
    return result, table


def _halves(channel: Channel) -> tuple[list[Event], list[Event]]:
    """An opening that ends with the repeated part is cut before it, so that this is joined only once."""
    opening, repeated = channel
    ends_alike = repeated and opening[-len(repeated) :] == repeated
    return opening[: -len(repeated)] if ends_alike else opening, repeated
