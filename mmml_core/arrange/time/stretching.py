"""Bars that get more ticks: those with a pause that is slower than any `t`, and those with triplets."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from mmml_core.analysis import TimedNote
from mmml_core.arrange.time.tempo import Corner, stretched_corners
from mmml_core.forms.header import Header
from mmml_core.forms.score import Metre
from mmml_core.machine.tempo_command import SLOWEST, exact_tempo
from mmml_core.theory.stretch import Stretch, with_triplet_bars
from mmml_core.theory.timeline import Bars, source_bars

_MOST_UNITS, _SHORTEST_UNIT = 99, 64
"""A metre can have no greater numerator and denominator than these."""


class Ticked(NamedTuple):
    """All of a song that is counted in ticks."""

    notes: list[TimedNote]
    strokes: list[TimedNote]
    corners: list[Corner]
    length: int
    intro: int
    header: Header


def with_pauses(song: Ticked, step: int) -> Ticked:
    """A bar with a pause grows by whole sixteenths. `step` of the song's ticks will be one tick of μMML."""
    per_beat, bars = song.header.ticks_per_beat, source_bars(song.header)
    spans, numbers = [], set()
    for (first, began), (last, ended) in pairwise(song.corners):
        factor = 1
        while exact_tempo(step * (ended - began) / (last - first) / factor) > SLOWEST + 0.5:
            factor *= 2
        if factor > 1:
            for start, end in _by_bar(bars, Fraction(int(first), per_beat), Fraction(int(last), per_beat)):
                added = Fraction(ceil(4 * (factor - 1) * (end - start)), 4)
                spans.append((start, end, 1 + added / (end - start)))
                numbers.add(bars.number_at(start))
    if not spans:
        return song
    stretch, metres = Stretch(spans), {}
    for number in numbers - {song.header.first_bar - 1} if song.header.metres else ():
        beats = stretch.beat(bars.start_of(number + 1)) - stretch.beat(bars.start_of(number))
        metres[number] = _lasting(bars.metre_of(number), beats)
    return _stretched(song, stretch, stretch.header(song.header, metres))


def with_triplets(song: Ticked, step: int, triplet_bars: Collection[int]) -> Ticked:
    """The song in μMML's own ticks, of which a bar with triplets has half as many again."""
    if step == 1:
        return song
    bars, per_beat = source_bars(song.header), song.header.ticks_per_beat
    played = range(bars.number_at(Fraction(0)), bars.number_at(Fraction(song.length - 1, per_beat)) + 1)
    header, stretch = with_triplet_bars(song.header, (number for number in triplet_bars if number in played))
    return _stretched(song, stretch, replace(header, ticks_per_beat=per_beat // step))


def _stretched(song: Ticked, stretch: Stretch, header: Header) -> Ticked:
    old, new = song.header.ticks_per_beat, header.ticks_per_beat

    @cache
    def moved(tick: int) -> tuple[int, float]:
        beat, factor = stretch.near(tick / old)
        return round(beat * new), old / new / factor

    def note(given: TimedNote) -> TimedNote:
        (start, scale), (end, _), (pedal_end, _) = map(moved, given[:3])
        end, seconds_per_tick = max(end, start + 1), given.seconds_per_tick * scale
        return TimedNote(start, end, max(pedal_end, end), *given[3:6], seconds_per_tick, *given[7:])

    notes, strokes = [*map(note, song.notes)], [*map(note, song.strokes)]
    length = max(moved(song.length)[0], *(one.end for one in (*notes, *strokes)))
    corners = stretched_corners(song.corners, stretch, old, new)
    return Ticked(notes, strokes, corners, length, moved(song.intro)[0], header)


def _by_bar(bars: Bars, start: Fraction, last: Fraction) -> Iterator[tuple[Fraction, Fraction]]:
    while start < last:
        end = min(bars.start_of(bars.number_at(start) + 1), last)
        yield start, end
        start = end


def _lasting(metre: Metre, beats: Fraction) -> Metre:
    unit = metre.denominator
    while (beats * unit / 4).denominator > 1 and unit < _SHORTEST_UNIT:
        unit *= 2
    count = ceil(beats * unit / 4)
    while count > _MOST_UNITS and unit > 1:  # The next metre cuts such a bar short.
        count, unit = ceil(count / 2), unit // 2
    return Metre(metre.start, min(count, _MOST_UNITS), unit)
