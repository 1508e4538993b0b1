"""Bars that are written longer than they are, such as those with a pause or with triplets."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction

from mmml_core.forms.header import Header
from mmml_core.forms.score import Metre
from mmml_core.theory.timeline import COMMON_TIME, source_bars

TRIPLET_FACTOR = Fraction(3, 2)
"""A bar with triplets is written this many times as long, so that a triplet eighth is an `8`."""


class Stretch:
    """Moves the beats of a song in which each of some spans, in order, grows by its factor."""

    def __init__(self, spans: Iterable[tuple[Fraction, Fraction, Fraction]] = ()) -> None:
        self.edges = [Fraction(0)]
        self._moved, self._factors = [Fraction(0)], [Fraction(1)]
        for start, end, factor in spans:
            moved = self.beat(start)
            self.edges += [start, end]
            self._moved += [moved, moved + (end - start) * factor]
            self._factors += [factor, Fraction(1)]
        self._floats = [[*map(float, column)] for column in (self.edges, self._moved, self._factors)]

    def beat(self, beat: Fraction) -> Fraction:
        at = bisect_right(self.edges, beat) - 1
        return self._moved[at] + (beat - self.edges[at]) * self._factors[at] if at > 0 else beat

    def factor(self, beat: Fraction) -> Fraction:
        return self._factors[bisect_right(self.edges, beat) - 1]

    def near(self, beat: float) -> tuple[float, float]:
        """The moved beat and the factor there. It is less exact than `beat`, but quick enough for notes."""
        edges, moved, factors = self._floats
        at = bisect_right(edges, beat) - 1
        return moved[at] + (beat - edges[at]) * factors[at], factors[at]

    def header(self, header: Header, metres: Mapping[int, Metre]) -> Header:
        """The header with its marks moved. Bars that grow get these `metres`, and so keep their numbers."""
        bars = source_bars(header)
        stated = {metre.start: metre for metre in header.metres or [COMMON_TIME] * bool(metres)}
        for number in metres:
            stated.setdefault(bars.start_of(number + 1), bars.metre_of(number + 1))
        stated |= {bars.start_of(number): metre for number, metre in metres.items()}
        pickup = self.beat(header.pickup)
        moved = (stated[start]._replace(start=self.beat(start)) for start in sorted(stated))
        return replace(
            header,
            metres=_without_restatements(moved, pickup),
            keys=tuple(key._replace(start=self.beat(key.start)) for key in header.keys),
            pickup=pickup,
            sections=tuple(each._replace(start=self.beat(each.start)) for each in header.sections),
            phrases=tuple(map(self.beat, header.phrases)),
            manuscript=header.manuscript and header.manuscript.moved(self.beat),
        )


def with_triplet_bars(header: Header, numbers: Iterable[int]) -> tuple[Header, Stretch]:
    """The header of the song as it is written, where each of these bars of 4/4 has become one of 12/8."""
    header = replace(header, triplet_bars=tuple(sorted(set(numbers))))
    return _scaled(header, TRIPLET_FACTOR)


def without_triplet_bars(header: Header) -> tuple[Header, Stretch]:
    """The header in the beats that a musician counts, and the way to move the notes to them."""
    counted, stretch = _scaled(header, 1 / TRIPLET_FACTOR)
    return replace(counted, triplet_bars=()), stretch


def _scaled(header: Header, factor: Fraction) -> tuple[Header, Stretch]:
    bars, numbers = source_bars(header), header.triplet_bars
    stretch = Stretch((bars.start_of(number), bars.start_of(number + 1), factor) for number in numbers)
    metres = {}
    for number in (number for number in numbers if number >= header.first_bar):
        start, count, unit = bars.metre_of(number)
        metres[number] = (
            Metre(start, 3 * count, 2 * unit) if factor > 1 else Metre(start, count // 3, unit // 2)
        )
    return stretch.header(header, metres) if numbers else header, stretch


def _without_restatements(metres: Iterable[Metre], pickup: Fraction) -> tuple[Metre, ...]:
    """Leaves out each metre that is in force already and falls on a bar line."""
    kept: list[Metre] = []
    for metre in metres:
        last = kept[-1] if kept else None
        if not last or last[1:] != metre[1:] or (metre.start - max(last.start, pickup)) % last.bar_length:
            kept.append(metre)
    return tuple(kept)
