"""The bars of a μMML song, in ticks."""

from fractions import Fraction
from math import ceil

from mmml_core.forms.header import Header
from mmml_core.theory.timeline import source_bars

_FINEST_BEAT = 4


class BarTicks:
    """Bars have the numbers that they have in the song's source."""

    def __init__(self, header: Header) -> None:
        self._bars, self._per_beat = source_bars(header), header.ticks_per_beat

    def at(self, tick: int) -> int:
        return self._bars.number_at(Fraction(tick, self._per_beat))

    def start_of(self, bar: int) -> int:
        return self.tick(self._bars.start_of(bar))

    def tick(self, beat: Fraction) -> int:
        return ceil(beat * self._per_beat)

    def length_of(self, bar: int) -> int:
        """The ticks of a full bar in its metre, even if this one is a pickup."""
        return self.tick(self._bars.metre_of(bar).bar_length)

    def beat_length(self, bar: int) -> Fraction:
        """The ticks of the beat that a player counts, which is dotted in 6/8, 9/8 and 12/8."""
        _, count, unit = self._bars.metre_of(bar)
        return Fraction(4 * self._per_beat * (3 if count % 3 == 0 and count > 3 else 1), unit)

    def is_countable(self, tick: int) -> bool:
        """Whether it lies on a beat, or on a half, a third or a quarter of one."""
        bar = self.at(tick)
        return ((tick - self.start_of(bar)) / self.beat_length(bar)).denominator <= _FINEST_BEAT
