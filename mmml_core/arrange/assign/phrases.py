"""Where a line breathes, and the stretches of two or four bars for which a channel keeps to its line."""

from math import ceil

from mmml_core.analysis.timed_note import TimedNote
from mmml_core.arrange.assign.candidates import Candidate
from mmml_core.arrange.sections import ANTICIPATION
from mmml_core.forms.header import Header
from mmml_core.theory.timeline import Bars

LEAST_BEATS, BREATH_SECONDS = 7, 0.5


def breathes(before: TimedNote | Candidate, note: TimedNote | Candidate) -> bool:
    return (note.start - before.end) * note.seconds_per_tick >= BREATH_SECONDS


def phrase_starts(header: Header, length: int) -> list[int]:
    """In ticks, from 0. A pickup belongs to the first phrase."""
    bars, per_beat, starts, bar = Bars(header.metres, header.pickup), header.ticks_per_beat, [0], 1
    while True:
        count = 1
        while bars.start_of(bar + count) - bars.start_of(bar) < LEAST_BEATS:
            count *= 2
        bar += count
        start = ceil((bars.start_of(bar) - ANTICIPATION) * per_beat)
        if start >= length:
            return starts
        starts.append(start)
