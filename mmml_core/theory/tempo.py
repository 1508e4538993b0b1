"""A song's opening tempo, and the same song faster or slower."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from mmml_core.forms.score import DEFAULT_BPM, Score, Tempo


def opening_bpm(tempos: Sequence[Tempo]) -> Fraction:
    return tempos[0].bpm if tempos and not tempos[0].start else DEFAULT_BPM


def scaled(tempos: Sequence[Tempo], speed: Fraction) -> tuple[Tempo, ...]:
    """Every tempo is multiplied by `speed`, and so is the default one of a song that opens with none."""
    stated = {Fraction(0): DEFAULT_BPM, **dict(tempos)}
    return tuple(Tempo(start, bpm * speed) for start, bpm in stated.items())


def with_speed(score: Score, speed: Fraction) -> Score:
    return replace(score, tempos=scaled(score.tempos, speed))
