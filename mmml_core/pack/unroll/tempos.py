"""Moves each tempo command to the channel where it breaks least, and drops those that change nothing."""

from bisect import bisect_left
from collections import Counter
from itertools import accumulate, groupby
from operator import itemgetter

from mmml_core.forms.opcodes import Op
from mmml_core.pack.unroll.costs import event_size
from mmml_core.pack.unroll.events import Event, Kind, append, remainder
from mmml_core.pack.unroll.tape import letters

REACHES = (2, 4, 8, 16)
"""A command costs more where a longer stretch of the music around it recurs elsewhere."""
HARM = 2
PINNING_REACH = 4
"""A command stays where it is if so many events on each side of it come again with it."""


def move_tempos(channels: list[list[Event]]) -> list[list[Event]]:
    """Tempos stay put in an album, and where channels drift apart or set a tempo as they end."""
    tempos: dict[int, Event] = {}
    lengths = set()
    for channel in channels:
        tick = 0
        for event in channel:
            tick += event.ticks
            if event.op is Op.TEMPO:
                tempos[tick] = event
            elif event.op is Op.MARK:
                return channels
        lengths.add(tick)
    if len(lengths) > 1 or lengths & tempos.keys():
        return channels
    changes = dict(next(same) for _, same in groupby(sorted(tempos.items()), key=itemgetter(1)))
    pinned = _Places(channels).repeated_tempos() if len(changes) > 1 else set()
    moving = {tick: tempo for tick, tempo in changes.items() if tick not in pinned}
    channels = [_without_tempos(channel, pinned) for channel in channels]
    places = _Places(channels)
    homes = {tick: min(range(len(channels)), key=lambda home: places.harm(home, tick)) for tick in moving}
    return [
        places.with_commands(home, {tick: moving[tick] for tick in moving if homes[tick] == home})
        for home in range(len(channels))
    ]


def _without_tempos(channel: list[Event], pinned: set[int]) -> list[Event]:
    events: list[Event] = []
    tick, joining = 0, False
    for event in channel:
        tick += event.ticks
        if event.op is Op.TEMPO and tick not in pinned:
            joining = True
        elif joining:
            append(events, event)
            joining = False
        else:
            events.append(event)
    return events


class _Places:
    def __init__(self, channels: list[list[Event]]) -> None:
        self.channels = channels
        self.ticks = [[0, *accumulate(event.ticks for event in channel)] for channel in channels]
        self.firsts = [0, *accumulate(map(len, channels))]
        self.text = letters([event[:3] for channel in channels for event in channel])[0]
        self._passages: dict[int, Counter[str]] = {}

    def repeated_tempos(self) -> set[int]:
        """The ticks of the tempo commands that come again with the music around them."""
        return {
            self.ticks[home][at]
            for home, channel in enumerate(self.channels)
            for at, event in enumerate(channel)
            if event.op is Op.TEMPO and self._comes_again(home, at, PINNING_REACH)
        }

    def _comes_again(self, home: int, at: int, reach: int) -> bool:
        if reach not in self._passages:
            self._passages[reach] = Counter(self.text[n : n + 2 * reach] for n in range(len(self.text)))
        start = max(self.firsts[home] + at - reach, 0)
        return self._passages[reach][self.text[start : start + 2 * reach]] > 1

    def harm(self, home: int, tick: int) -> float:
        """Roughly the bytes that a command at this tick would cost, besides its own."""
        at = bisect_left(self.ticks[home], tick)
        harm: float = 0
        if left := self.ticks[home][at] - tick:
            event = self.channels[home][at - 1]
            if event.kind is Kind.STRUCK:
                return float("inf")
            harm = sum(map(event_size, _halves(event, left))) - event_size(event)
        for reach in REACHES if tick else ():
            if not self._comes_again(home, at, reach):
                break
            harm += HARM
        return harm

    def with_commands(self, home: int, commands: dict[int, Event]) -> list[Event]:
        events = self.channels[home].copy()
        for tick in sorted(commands, reverse=True):
            at = bisect_left(self.ticks[home], tick)
            if self.ticks[home][at] == tick:
                events.insert(at, commands[tick])
            else:
                event = events[at - 1]
                first, second = _halves(event, self.ticks[home][at - 1] + event.ticks - tick)
                events[at - 1 : at] = first, commands[tick], second
        return events


def _halves(event: Event, left: int) -> tuple[Event, Event]:
    return event._replace(ticks=event.ticks - left), remainder(event, event.ticks - left)
