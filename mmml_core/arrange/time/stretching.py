"""Bars that get more ticks: those with a pause that is slower than any `t`, and those with triplets."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import pairwise
from math import ceil
from typing import TYPE_CHECKING

from mmml_core.analysis.rhythm.ruler import Ruler
from mmml_core.analysis.timed_note import TimedNote
from mmml_core.arrange.time.tempo import Corner, stretched_corners, tempo_changes
from mmml_core.forms.header import Header
from mmml_core.forms.score import Metre
from mmml_core.machine.tempo_command import SLOWEST, exact_tempo
from mmml_core.messages.report import Report
from mmml_core.theory.stretch import Stretch, with_triplet_bars
from mmml_core.theory.timeline import source_bars

if TYPE_CHECKING:
    from mmml_core.arrange.time.quantize import Timed

_MOST_UNITS, _SHORTEST_UNIT = 99, 64
"""A metre can have no greater numerator and denominator than these."""


def with_tempos(song: Timed, corners: list[Corner], ruler: Ruler, report: Report) -> Timed:
    """The song in μMML's own ticks, with the `t` commands that follow the `corners` of its tempo."""
    if pauses := [*_pauses(song.header, corners, ruler.step)]:
        bars, stretch, metres = source_bars(song.header), Stretch(pauses), {}
        # A longer metre for each bar with a pause keeps the later bar lines and their numbers.
        for number in (bars.number_at(start) for start, _, _ in pauses):
            if song.header.metres and number >= song.header.first_bar:
                beats = stretch.beat(bars.start_of(number + 1)) - stretch.beat(bars.start_of(number))
                metres[number] = _lasting(bars.metre_of(number), beats)
        song, corners = _stretched(song, corners, stretch, stretch.header(song.header, metres))
    if ruler.triplet_bars:
        bars, per_beat = source_bars(song.header), ruler.ticks_per_beat
        first, last = (bars.number_at(Fraction(tick, per_beat)) for tick in (0, song.length - 1))
        header, stretch = with_triplet_bars(
            song.header, (n for n in ruler.triplet_bars if first <= n <= last)
        )
        header = replace(header, ticks_per_beat=per_beat // ruler.step)
        song, corners = _stretched(song, corners, stretch, header)
    return song._replace(tempos=tempo_changes(corners, song.header.ticks_per_beat, report))


def _pauses(
    header: Header, corners: list[Corner], step: int
) -> Iterator[tuple[Fraction, Fraction, Fraction]]:
    """The spans that must grow, each within one bar and by whole sixteenths, and their factors."""
    bars = source_bars(header)
    for (first, began), (last, ended) in pairwise(corners):
        factor = 1
        while exact_tempo(step * (ended - began) / (last - first) / factor) > SLOWEST + 0.5:
            factor *= 2
        start, stop = (Fraction(int(tick), header.ticks_per_beat) for tick in (first, last))
        while factor > 1 and start < stop:
            end = min(bars.start_of(bars.number_at(start) + 1), stop)
            yield start, end, 1 + Fraction(ceil(4 * (factor - 1) * (end - start)), 4) / (end - start)
            start = end


def _stretched(
    song: Timed, corners: list[Corner], stretch: Stretch, header: Header
) -> tuple[Timed, list[Corner]]:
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
    song = song._replace(
        notes=notes, strokes=strokes, length=length, intro=moved(song.intro)[0], header=header
    )
    return song, stretched_corners(corners, stretch, old, new)


def _lasting(metre: Metre, beats: Fraction) -> Metre:
    unit = metre.denominator
    while (beats * unit / 4).denominator > 1 and unit < _SHORTEST_UNIT:
        unit *= 2
    count = ceil(beats * unit / 4)
    while count > _MOST_UNITS and unit > 1:  # The next metre cuts such a bar short.
        count, unit = ceil(count / 2), unit // 2
    return Metre(metre.start, min(count, _MOST_UNITS), unit)
