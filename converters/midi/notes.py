"""Pairs the presses and releases of keys into notes."""

from collections import deque
from collections.abc import Iterable
from itertools import pairwise
from operator import itemgetter

TrackChannel = tuple[int, int]
"""A track and a channel."""
Press = tuple[int, int, int, bool]
"""Tick, sounding pitch, velocity, and whether it is a drum. A key going up has a velocity of 0."""
Span = tuple[int, int, int, bool, int]
"""A Press and the tick at which it ends. These are plain tuples since a song has so many."""

_SHORTEST_DRUM, _SHORTEST_NOTE = 8, 4
"""A drum or a note that is released as it is struck lasts this part of a beat."""


def pair_presses(keys: Iterable[list[Press]], track_end: int, one_beat: int) -> tuple[list[Span], list[int]]:
    """One channel's notes in order, and the ticks of those that are never released."""
    spans: list[Span] = []
    hanging: list[int] = []
    for presses in keys:
        paired = _pair_in_order(presses)
        if paired is None:
            end = track_end if track_end > presses[-1][0] else track_end + one_beat
            paired = _pair_with_next(presses, end, hanging)
        spans += paired
    spans.sort(key=itemgetter(0, 1))
    # A few notes of no length are left over from editing. Where most have none, they are the part.
    if 2 * sum(span[0] == span[4] and not span[3] for span in spans) > len(spans):
        spans = _plucked(spans, -(-one_beat // _SHORTEST_NOTE))
    return [
        _rung(span, one_beat) if span[3] else span for span in spans if span[3] or span[4] > span[0]
    ], hanging


def _plucked(spans: list[Span], ticks: int) -> list[Span]:
    """Each note of no length lasts for `ticks`, or until the next one starts."""
    starts = sorted({span[0] for span in spans})
    following = dict(pairwise([*starts, starts[-1] + ticks]))
    return [
        (start, key, velocity, drums, end if drums or end > start else min(start + ticks, following[start]))
        for start, key, velocity, drums, end in spans
    ]


def _rung(drum: Span, one_beat: int) -> Span:
    """A drum rings however soon or late it is released."""
    start, key, velocity, _, end = drum
    if start < end <= start + one_beat:
        return drum
    return start, key, velocity, True, start + (one_beat if end > start else -(-one_beat // _SHORTEST_DRUM))


def _pair_in_order(presses: list[Press]) -> list[Span] | None:
    """Each release ends the oldest note on the key. None if there are too few releases for that."""
    held: deque[Press] = deque()
    spans = []
    for press in presses:
        if press[2]:
            held.append(press)
        elif held:
            start, pitch, velocity, drums = held.popleft()
            spans.append((start, pitch, velocity, drums, press[0]))
    return None if held else spans


def _pair_with_next(presses: list[Press], end: int, hanging: list[int]) -> list[Span]:
    """Each note lasts until the key is next released or struck."""
    spans = []
    for index, (start, pitch, velocity, drums) in enumerate(presses):
        if velocity:
            following = next((other for other in presses[index + 1 : index + 4] if other[0] > start), None)
            if following is None or following[2]:
                hanging.append(start)
            spans.append((start, pitch, velocity, drums, following[0] if following else end))
    return spans
