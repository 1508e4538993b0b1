"""A song's beats and bars, and what the user says of them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from mmml_core.forms.score import Key, Metre, Score, Tempo
from mmml_core.messages.report import Message, Severity


@dataclass(frozen=True)
class Grid:
    """`place` turns a beat of the source into a beat of the grid, in which all else here is counted.

    It `is_own` if the two are the same, and `is_free` if it follows playing without a metronome.
    `remarks` tell the user what was guessed.
    """

    place: Callable[[float], float]
    tempos: tuple[Tempo, ...]
    metres: tuple[Metre, ...]
    keys: tuple[Key, ...]
    pickup: Fraction
    is_own: bool = False
    is_free: bool = False
    remarks: tuple[Message, ...] = ()

    def remarking(self, code: str, text: str, severity: Severity = "note") -> Grid:
        return replace(self, remarks=(*self.remarks, Message(severity, code, text)))


class Counting(NamedTuple):
    """What the user says of the beat: the metre, the quarter notes before bar 1, and the beats a minute."""

    metre: Metre | None = None
    pickup: Fraction | None = None
    bpm: float | None = None


def own_grid(score: Score, lag: Fraction = Fraction(0)) -> Grid:
    """The score's own beats, each moved `lag` beats later."""
    if not lag:
        return Grid(float, score.tempos, score.metres, score.keys, score.pickup, is_own=True)
    late = float(lag)
    tempos = {start and max(start - lag, Fraction(0)): bpm for start, bpm in score.tempos}
    moved = tuple(Tempo(*tempo) for tempo in tempos.items())
    return Grid(lambda beat: beat - late, moved, score.metres, score.keys, score.pickup)


def beat_length(metre: Metre) -> Fraction:
    """The quarter notes in the beat that a player counts: a dotted one in 6/8, and a plain one in 7/8."""
    if metre.numerator > 3 and (metre.numerator % 3 == 0 or metre.denominator == 8):
        return Fraction(12 if metre.numerator % 3 == 0 else 8, metre.denominator)
    return Fraction(4, metre.denominator)
