"""Joins runs of events into single notes, each of which follows a shape."""

from collections import defaultdict
from collections.abc import Sequence

from mmml_core.dense.events import Event
from mmml_core.dense.shapes import Shape
from mmml_core.dense.tokens import MOST_TICKS

NOTE_BITS, CHANGE_BITS = 11, 8
"""About what a note takes with its share of the volume steps, and what a change of shape takes."""
Run = tuple[int, int, int]
"""A start, an end and a shape's number: the events between are one note, which follows that shape."""


def ends_of(shape: Shape, events: Sequence[Event], start: int) -> list[int]:
    """The places at which a note that opens at `start` can end, if it follows the shape."""
    steps, loop, release = shape
    shortest, release_ticks, release_volume = release or (MOST_TICKS + 1, 0, 0)
    _, first_pitch, first_volume, _ = events[start]
    released = (first_pitch, first_volume + release_volume)
    ends, total, number, is_cut = [], 0, 0, False
    for at in range(start, len(events)):
        ticks, pitch, volume, _ = events[at]
        total += ticks
        if not (ticks and volume) or total > MOST_TICKS:
            break
        most, semitones, louder = steps[number]
        is_step = not is_cut and pitch == first_pitch + semitones and volume == first_volume + louder
        if total < shortest:
            if is_step and ticks <= most:
                ends.append(at + 1)
        elif (pitch, volume) == released and 0 <= ticks - release_ticks <= most * is_step:
            ends.append(at + 1)  # A release that sounds like the step before it is one event with it.
        if not is_step or ticks > most:
            break
        is_cut = ticks < most
        number = number + 1 if number + 1 < len(steps) else loop or 0
    return ends


class Joiner:
    """Finds the cheapest way to spell events with some shapes, of which the first must be FLAT."""

    def __init__(self, shapes: Sequence[Shape]) -> None:
        self._shapes = shapes
        self._by_opening: defaultdict[tuple[int, int, int], list[int]] = defaultdict(list)
        for number, (steps, _, release) in enumerate(shapes):
            if len(steps) > 1:
                self._by_opening[steps[0][0], steps[1][1], steps[1][2]].append(number)
            elif release:
                self._by_opening[0, 0, release.volume].append(number)

    def runs(self, events: Sequence[Event]) -> list[Run]:
        """A shortest path. Each place keeps its best way for each shape that is worth staying with."""
        shapes, openings, count = self._shapes, self._by_opening, len(events)
        ways: list[dict[int, tuple[int, int, int]]] = [{} for _ in range(count + 1)]
        ways[0][0] = (0, 0, 0)
        furthest = furthest_bits = 0
        for at, (ticks, pitch, volume, _) in enumerate(events):
            if not (here := ways[at]):
                continue
            best = min(here, key=here.__getitem__)
            least = here[best][0]
            if at < furthest and least > furthest_bits:
                continue
            changed = least + CHANGE_BITS
            kept = [number for number, way in here.items() if way[0] < changed]
            if not (ticks and volume):
                ways[at + 1] = {number: (here[number][0], at, number) for number in kept}
                continue
            _, next_pitch, next_volume, _ = events[at + 1 if at + 1 < count else at]
            move = (next_pitch - pitch, next_volume - volume)
            for number in {0, *kept, *openings.get((ticks, *move), ()), *openings.get((0, *move), ())}:
                bits, before = (here[number][0], number) if number in kept else (changed, best)
                way = (bits + NOTE_BITS, at, before)
                for end in ends_of(shapes[number], events, at)[-2:] if number else (at + 1,):
                    if number not in ways[end] or way < ways[end][number]:
                        ways[end][number] = way
                    if (end, -way[0]) > (furthest, -furthest_bits):
                        furthest, furthest_bits = end, way[0]
        runs, end = [], count
        number = min(ways[end], key=ways[end].__getitem__)
        while end:
            _, start, before = ways[end][number]
            runs.append((start, end, number))
            end, number = start, before
        return runs[::-1]
