"""Spells timed lines as PLAY commands."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from converters.dialects.core.play import ARTICULATIONS, HIGHEST_PITCH, LOWEST_PITCH
from converters.dialects.core.timed import LEGATO
from converters.dialects.writing.timing import PlayNote, Timing
from converters.dialects.writing.values import single, spell
from mmml_core.theory.pitches import SHARP_NAMES, folded

Bar = list[str]
"""Commands, each of which is a note or a rest with the settings that must come before it."""

_FLAT_NAMES = ("C", "D-", "D", "E-", "E", "F", "G-", "G", "A-", "A", "B-", "B")
_MODES = {eighths: f"M{letter}" for letter, eighths in ARTICULATIONS.items()}


class Unspellable(Exception):
    """A note or a rest has a length that no note values add up to."""


class _Value(NamedTuple):
    """`start` is left out where no bar line or change of tempo can fall."""

    pitch: int | None
    value: str
    eighths: int
    start: Fraction | None


def in_range(pitch: int) -> int:
    return folded(pitch, LOWEST_PITCH, HIGHEST_PITCH)


def would_merge(tone: PlayNote, following: PlayNote) -> bool:
    same_pitch = in_range(tone.pitch) == in_range(following.pitch)
    return same_pitch and tone.end == following.start and tone.eighths == LEGATO


def spell_line(line: list[PlayNote], timing: Timing, flats: bool) -> list[Bar]:
    values = list(_values(line, timing))
    counts = Counter(value.value.rstrip(".") for value in values if value.pitch is not None)
    usual = max(counts, key=counts.__getitem__, default="4")
    bar_lines = set(timing.bar_lines)
    bars: list[Bar] = [[f"L{usual}"]]
    octave = eighths = bpm = None
    for value in values:
        if value.start in bar_lines:
            bars.append([])
        if value.start in timing.tempos and round(timing.tempos[value.start]) != bpm:
            bars[-1].append(f"T{(bpm := round(timing.tempos[value.start]))}")
        if value.pitch is None:
            bars[-1].append(f"P{value.value}")
            continue
        new_octave, step = divmod(in_range(value.pitch) - LOWEST_PITCH, 12)
        mode = _MODES[value.eighths] if value.eighths != eighths else ""
        length = value.value.removeprefix(usual) if value.value.rstrip(".") == usual else value.value
        name = (_FLAT_NAMES if flats else SHARP_NAMES)[step]
        bars[-1].append(mode + _octave_command(octave, new_octave) + name + length)
        octave, eighths = new_octave, value.eighths
    return bars


def _octave_command(old: int | None, new: int) -> str:
    return f"O{new}" if old is None else {0: "", 1: ">", -1: "<"}.get(new - old, f"O{new}")


def _values(line: list[PlayNote], timing: Timing) -> Iterator[_Value]:
    cuts = sorted({*timing.bar_lines, *timing.tempos})
    now = Fraction(0)
    for tone, following in zip(line, [*line[1:], None], strict=True):
        yield from _span(None, now, tone.start, cuts)
        values = list(_span(tone.pitch, tone.start, tone.end - tone.tail, cuts))
        if tone.tail:
            values.append(_Value(tone.pitch, str(single(tone.tail)), LEGATO, tone.end - tone.tail))
        eighths = ARTICULATIONS["N"] if following and would_merge(tone, following) else tone.eighths
        yield from values[:-1]
        yield values[-1]._replace(eighths=eighths)
        now = tone.end
    yield from _span(None, now, timing.end, cuts)


def _span(pitch: int | None, start: Fraction, end: Fraction, cuts: list[Fraction]) -> Iterator[_Value]:
    """Legato values of one pitch sound as one note."""
    if start == end:
        return
    for begin, stop in pairwise([start, *cuts[bisect_right(cuts, start) : bisect_left(cuts, end)], end]):
        spelling = spell(stop - begin)
        if spelling is None:
            raise Unspellable
        for index, value in enumerate(spelling):
            yield _Value(pitch, value, LEGATO, None if index else begin)
