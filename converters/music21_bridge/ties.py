"""Joins the ties that lead into another staff, or over a gap as in a spread chord."""

from collections import defaultdict, deque
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from converters.notation.perform.written import WrittenNote

_LONGEST_GAP = 2  # beats
_MOST_UNISONS = 16


class TiedNote(NamedTuple):
    """The note is `sounds[at]`. `kind` is "start", "continue" or "stop"."""

    beat: Fraction
    kind: str
    sounds: list[WrittenNote]
    at: int

    @property
    def sound(self) -> WrittenNote:
        return self.sounds[self.at]


def join_ties(notes: Iterable[TiedNote]) -> None:
    """The first note of each tie is lengthened to reach the second, which moves to the first one's staff."""
    waiting: defaultdict[int, deque[TiedNote]] = defaultdict(lambda: deque(maxlen=_MOST_UNISONS))
    for second in sorted(notes, key=lambda note: (note.beat, note.kind == "start")):
        sound = second.sound
        others = waiting[sound.pitch]
        choices = [
            (gap, first.sound.instrument != sound.instrument, first.sound.voice != sound.voice, index)
            for index, first in enumerate(others)
            if 0 <= (gap := second.beat - first.beat - first.sound.length) <= _LONGEST_GAP
        ]
        if choices and second.kind != "start":
            first = others[index := min(choices)[-1]]
            del others[index]
            first.sounds[first.at] = first.sound._replace(length=second.beat - first.beat)
            second.sounds[second.at] = sound._replace(instrument=first.sound.instrument)
        if second.kind != "stop":
            others.append(second)
