"""Joins the channels of a guitar that was recorded or exported with one channel for each string."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise

from converters.midi.notes import Span, TrackChannel
from mmml_core.forms.score import Control

_FRETTED = {*range(24, 38), 105}  # guitars, bass guitars and the banjo
_MOST_STRINGS = 8


def guitars(
    lines: Mapping[TrackChannel, Sequence[Span]], controls_for: Callable[[int, int], Sequence[Control]]
) -> Iterator[list[TrackChannel]]:
    """The strings of each: all the channels of one track, with one program and no chords."""
    tracks: defaultdict[int, list[TrackChannel]] = defaultdict(list)
    for line in lines:
        tracks[line[0]].append(line)
    for strings in tracks.values():
        if not 1 < len(strings) <= _MOST_STRINGS:
            continue
        programs = {
            frozenset(control.value for control in controls_for(*line) if control.kind == "program")
            for line in strings
        }
        is_fretted = len(programs) == 1 and frozenset() < min(programs) <= _FRETTED
        if is_fretted and all(_is_one_string(lines[line]) for line in strings):
            yield strings


def _is_one_string(spans: Sequence[Span]) -> bool:
    return not spans[0][3] and all(first[0] < second[0] for first, second in pairwise(spans))
