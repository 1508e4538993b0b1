"""A tape that knows its bars, phrases and sections, and so where a musician would put a call or a loop."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import accumulate, pairwise

from mmml_core.forms.header import Header
from mmml_core.machine.bar_ticks import BarTicks
from mmml_core.pack.unroll.events import Event, Kind, remainder
from mmml_core.pack.unroll.tape import Tape, letters

OFF_BEAT_TOLL = 1
TORN_PICKUP_TOLL = 2
"""Paid for each end that lies between a pickup and the rest of its phrase."""
BROKEN_BAR_TOLL = 2
"""Paid for a phrase that starts off the beat, or does not last whole bars."""


class BarredTape(Tape):
    """Its events are cut at the bar lines. Times are in ticks, and run on from one channel to the next.

    ticks     the time of each event
    lines     the bar lines, and the ends of the channels
    pickups   the start of each phrase that leads into a bar line, and that line
    edges     the lines and the pickups
    sections  the starts of the sections, each with its pickup, and the ends of the channels
    """

    closing_toll = 1
    """A macro that ends with an `o` or a `v` for a later bar is a trap for whoever edits it."""

    def __init__(self, channels: list[list[Event]], header: Header) -> None:
        bars = BarTicks(header)
        lengths = [sum(event.ticks for event in channel) for channel in channels]
        numbers = range(bars.at(0), bars.at(max(lengths)) + 2)
        lines = list(map(bars.start_of, numbers))
        steps = (max(int(bars.beat_length(number)), 1) for number in numbers)
        beats = [at for bar, step in zip(pairwise(lines), steps, strict=False) for at in range(*bar, step)]
        headings = [bars.tick(start) for start, _ in header.sections]
        self.lines, self.sections = [0], [0]
        self.beats: set[int] = set()
        self.pickups: dict[int, int] = {}
        for index, (channel, length) in enumerate(zip(channels, lengths, strict=True)):
            offset, notes = self.lines[-1], _note_ticks(channel)
            pickups = {line: at for line, at in _pickups(notes, header, bars, not index) if line < length}
            # An unused channel is not divided into sections.
            sections = [pickups.get(line, line) for line in headings if notes and line < length]
            self.lines += [offset + line for line in (*lines[1 : bisect_left(lines, length)], length)]
            self.sections += [offset + start for start in (*sections, length)]
            self.beats.update(offset + beat for beat in beats[: bisect_left(beats, length)])
            self.pickups |= {offset + start: offset + line for line, start in pickups.items()}
        cuts = sorted({*lines, *headings})
        super().__init__([list(_cut(channel, cuts)) for channel in channels])
        self.ticks = [0, *accumulate(event.ticks for event in self.events)]
        self.edges = {*self.lines, *self.sections, *self.pickups}
        self._after_pickups = set(self.pickups.values())
        # Two spans are parsed alike only if they lie alike in their bars and sections.
        places = dict.fromkeys(self.beats, 1) | dict.fromkeys(self.edges, 2) | dict.fromkeys(self.sections, 3)
        self.whole = letters(list(zip(self.whole, map(places.get, self.ticks), strict=False)))[0]

    def bar_end(self, tick: int) -> int:
        return self.lines[bisect_right(self.lines, tick)]

    def section_end(self, tick: int) -> int:
        """The last bar of a section may take in the pickup of the next."""
        end = self.sections[bisect_right(self.sections, tick)]
        return self.pickups.get(end, end)

    def toll(self, start: int, end: int) -> int | None:
        """The bytes that a call or a loop must save to be worth reading, or None if none is allowed."""
        if not start < end <= self.ticks[-1] or end > self.section_end(start):
            return None
        if end <= self.bar_end(start):
            return OFF_BEAT_TOLL * (start not in self.beats)
        if start not in self.edges or end not in self.edges:
            return None
        is_whole = self.pickups.get(start, start) - start == self.pickups.get(end, end) - end
        toll = BROKEN_BAR_TOLL * (not is_whole or start not in self.beats)
        return toll + TORN_PICKUP_TOLL * len(self._after_pickups & {start, end})


def _note_ticks(channel: list[Event]) -> set[int]:
    ticks = accumulate((event.ticks for event in channel), initial=0)
    return {tick for tick, event in zip(ticks, channel, strict=False) if event.kind > Kind.COMMAND}


def _pickups(notes: set[int], header: Header, bars: BarTicks, has_tune: bool) -> Iterator[tuple[int, int]]:
    """Each bar line that a phrase leads into from the second half of the bar before, and the phrase's start.

    Other channels share the tune's pickups if they open the song with it, as the voices of a hymn do.
    """
    shared = None
    for start in (start for start in map(bars.tick, header.phrases) if start in notes):
        bar = bars.at(start)
        line = bars.start_of(bar + 1)
        if 2 * (line - start) <= bars.length_of(bar) and bars.is_countable(start):
            shared = line - start if bar < header.first_bar and start == min(notes) else shared
            if has_tune or line - start == shared:
                yield line, start
        if not has_tune and shared is None:
            return


def _cut(channel: list[Event], cuts: list[int]) -> Iterator[Event]:
    now = 0
    for event in channel:
        end = now + event.ticks
        if event.kind is not Kind.STRUCK:
            for cut in cuts[bisect_right(cuts, now) : bisect_left(cuts, end)]:
                yield event._replace(ticks=cut - now)
                event, now = remainder(event, cut - now), cut
        yield event
        now = end
