"""Shares a staff's notes between voices."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from itertools import groupby
from operator import attrgetter
from statistics import median_low
from typing import NamedTuple

from converters.notation.engrave.bars import Span
from converters.notation.engrave.grid import Placed
from mmml_core.analysis.figures import FigureKind

MOST_VOICES = 4
_PLAYED_VOICES = 2


class Chord(NamedTuple):
    """Notes on one stem, lowest first."""

    start: int
    end: int
    notes: tuple[Placed, ...]

    @property
    def pitches(self) -> list[int]:
        return [note.pitch for note in self.notes]

    @property
    def kind(self) -> FigureKind:
        return self.notes[0].kind

    @property
    def graces(self) -> tuple[int, ...]:
        return self.notes[0].graces


def within(voice: Sequence[Chord], span: Span) -> Sequence[Chord]:
    """The chords that sound in the span."""
    first = bisect_right(voice, span.start, key=attrgetter("end"))
    return voice[first : bisect_left(voice, span.end, first, key=attrgetter("start"))]


def share_out(notes: Iterable[Placed], exact: bool) -> list[list[Chord]]:
    """Voices in which no chords overlap. When all are busy, the latest chord is cut short."""
    voices: list[list[Chord]] = [[] for _ in range(MOST_VOICES if exact else _PLAYED_VOICES)]
    for start, group in groupby(sorted(notes), lambda note: note.start):
        for chord in _chords(list(group), exact):
            voice = next((voice for voice in voices if not voice or voice[-1].end <= start), None)
            if voice is None:
                earlier = (voice for voice in voices if voice[-1].start < start)
                voice = max(earlier, key=lambda voice: (voice[-1].start, -voice[-1].end))
                voice[-1] = voice[-1]._replace(end=start)
            voice.append(chord)
    return voices


def _chords(notes: list[Placed], exact: bool) -> list[Chord]:
    """Notes that start together, shortest first, as chords from the top down."""
    groups = [list(group) for _, group in groupby(notes, lambda note: note.end)]
    if not exact or len(groups) > MOST_VOICES:
        held_from = 2 * notes[0].end - notes[0].start
        groups = [list(group) for _, group in groupby(notes, lambda note: note.end >= held_from)]
    chords = []
    for group in groups:
        by_pitch = {note.pitch: note for note in group}
        end = median_low(note.end for note in group)
        chords.append(Chord(group[0].start, end, tuple(by_pitch[pitch] for pitch in sorted(by_pitch))))
    return sorted(chords, key=lambda chord: -chord.notes[-1].pitch)
