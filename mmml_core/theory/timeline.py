"""Where a beat falls: in seconds, and in bars."""

from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from math import ceil, lcm
from typing import TypeVar

from mmml_core.forms.header import Header, Heading
from mmml_core.forms.score import DEFAULT_BPM, Key, Metre, Tempo

COMMON_TIME = Metre(Fraction(0), 4, 4)
_Mark = TypeVar("_Mark", Metre, Key, Tempo, Heading)


class Clock:
    """Turns beats into seconds and back, by a tempo map."""

    def __init__(self, tempos: Sequence[Tempo]) -> None:
        self._beats, self._seconds, self._rates = [0.0], [0.0], [60 / float(DEFAULT_BPM)]
        for tempo in tempos:
            self._seconds.append(self.seconds(tempo.start))
            self._beats.append(float(tempo.start))
            self._rates.append(60 / float(tempo.bpm))

    def seconds(self, beat: Fraction | float) -> float:
        beat = float(beat)
        at = max(bisect_right(self._beats, beat) - 1, 0)
        return self._seconds[at] + (beat - self._beats[at]) * self._rates[at]

    def beat(self, seconds: float) -> float:
        at = max(bisect_right(self._seconds, seconds) - 1, 0)
        return self._beats[at] + (seconds - self._seconds[at]) / self._rates[at]


class Bars:
    """Bar numbers. A pickup is the bar before `first_bar`, and a change of metre starts a bar."""

    def __init__(self, metres: Sequence[Metre], pickup: Fraction = Fraction(0), first_bar: int = 1) -> None:
        self._metres, self._numbers = [COMMON_TIME._replace(start=pickup)], [first_bar]
        for metre in metres:
            last = self._metres[-1]
            if metre.start <= last.start:
                self._metres[-1] = metre._replace(start=last.start)
            else:
                self._numbers.append(self._numbers[-1] + ceil((metre.start - last.start) / last.bar_length))
                self._metres.append(metre)
        # Whole steps of a beat are many times quicker to count in than fractions.
        self._steps = lcm(*(metre.start.denominator * metre.denominator for metre in self._metres))
        self._starts = [int(metre.start * self._steps) for metre in self._metres]
        self._lengths = [int(metre.bar_length * self._steps) for metre in self._metres]

    def number_at(self, beat: Fraction) -> int:
        step = beat.numerator * self._steps // beat.denominator
        at = bisect_right(self._starts, step) - 1
        if at < 0:
            return self._numbers[0] - 1
        return self._numbers[at] + (step - self._starts[at]) // self._lengths[at]

    def start_of(self, number: int) -> Fraction:
        at = bisect_right(self._numbers, number) - 1
        if at < 0:
            return Fraction(0)
        return Fraction(self._starts[at] + (number - self._numbers[at]) * self._lengths[at], self._steps)

    def metre_of(self, number: int) -> Metre:
        return self._metres[max(bisect_right(self._numbers, number) - 1, 0)]


def marks_between(marks: Sequence[_Mark], opening: Fraction, closing: Fraction) -> tuple[_Mark, ...]:
    """The marks that are in force between two beats, counted from the first."""
    latest = {max(mark.start - opening, Fraction(0)): mark for mark in marks if mark.start < closing}
    return tuple(mark._replace(start=start) for start, mark in latest.items())


def minutes(seconds: float) -> str:
    """As a music player shows a time, such as 2:05."""
    return "{}:{:02}".format(*divmod(round(seconds), 60))


def source_bars(header: Header) -> Bars:
    """The song's bars, with the numbers that they have in its source."""
    return Bars(header.metres, header.pickup, header.first_bar)
