"""Dead air: the silence that a file has before its first note and after its last.

A sequencer leaves it for setting up a synthesiser. On a chip it only makes the listener wait.
"""

from collections.abc import Iterable
from fractions import Fraction
from math import ceil

from mmml_core.theory.timeline import Bars, Clock

LONGEST_OPENING, LONGEST_WAIT = 0.95, 2.6
"""These are the most seconds of silence before the first note, and between the last note and the repeat."""


def without_dead_air(
    span: range,
    loop: range | None,
    sounds: Iterable[tuple[int, int]],
    bars: Bars,
    clock: Clock,
    per_beat: int,
) -> range:
    """The ticks of `span` that are worth playing, given the start and end of each sound.

    A file's own `loop` is left whole. The song keeps its bars where it can, and otherwise its beats.
    """
    heard = [(start, end) for start, end in sounds if start < span.stop and end > span.start]
    if not heard:
        return span
    first, last = max(min(heard)[0], span.start), min(max(end for _, end in heard), span.stop)

    def seconds(start: int, stop: int) -> float:
        return clock.seconds(stop / per_beat) - clock.seconds(start / per_beat)

    def bar_line(tick: int, later: int = 0) -> int:
        return ceil(bars.start_of(bars.number_at(Fraction(tick, per_beat)) + later) * per_beat)

    starts = (span.start, bar_line(first), first - first % per_beat, first)
    start = next(tick for tick in starts if tick >= span.start and seconds(tick, first) <= LONGEST_OPENING)
    if loop:
        return range(min(start, loop.start), span.stop)
    # The last bar is short by the pickup that follows it.
    is_on_bar_line = start == bar_line(start) and bars.number_at(Fraction(start, per_beat)) > 0
    pickup = 0 if is_on_bar_line else bar_line(start, 1) - start
    stops = [span.stop] if start == span.start or is_on_bar_line else []
    stops += [bar_line(last + pickup - 1, 1) - pickup, last + (start - last) % per_beat, last]
    wait = LONGEST_WAIT - seconds(start, first)
    return range(start, next(tick for tick in stops if tick >= last and seconds(last, tick) <= wait))
