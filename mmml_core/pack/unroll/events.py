"""A Program played out as events: what must be heard, with no trace of how it was written."""

from enum import IntEnum
from typing import NamedTuple

from mmml_core.forms.opcodes import REST, Op
from mmml_core.forms.program import Command, Program
from mmml_core.machine.repeat import expand

UNSET = -1
"""The octave or volume of a note that is played before any is set."""


class Kind(IntEnum):
    """Those after COMMAND count as notes: they need an octave and a volume."""

    REST = 0  # splits and joins freely
    COMMAND = 1  # takes no time, and keeps its place
    TONE = 2  # splits and joins freely, since equal notes merge
    HIT = 3  # a drum, with the rests that follow it
    STRUCK = 4  # a wavexe note, which must stay as it is written
    ENDING = 5  # the octave and volume that a channel hands on to its second pass


class Event(NamedTuple):
    """`value` is the note, or the number that follows `op` in a command."""

    kind: Kind
    value: int
    ticks: int
    octave: int = UNSET
    volume: int = UNSET
    op: Op = Op.NOTE


def unroll(program: Program) -> list[list[Event]]:
    """The events of one pass through each channel."""
    kinds = [Kind.TONE] * (len(program.channels) - 1) + [Kind.HIT]
    return [
        _events(commands, Kind.STRUCK if program.wavexe else kind)
        for commands, kind in zip(expand(program), kinds, strict=True)
    ]


def _events(commands: list[Command], kind: Kind) -> list[Event]:
    events: list[Event] = []
    octave = volume = UNSET
    struck, drums = kind is Kind.STRUCK, kind is Kind.HIT
    for op, value, ticks in commands:
        if op is Op.NOTE and (ticks or value != REST or not struck):
            if not (ticks or struck):
                ticks = 1
            if value == REST or (volume == 0 and not struck):
                append(events, Event(Kind.REST, REST, ticks))
            else:
                append(events, Event(kind, value, ticks, octave, volume))
        elif op is Op.OCTAVE:
            octave = UNSET if drums else value
        elif op is Op.VOLUME:
            volume = UNSET if drums else value
        else:
            events.append(Event(Kind.COMMAND, value, 0, op=op))
    first = next((event for event in events if event.kind > Kind.COMMAND), None)
    if first and (first.octave == UNSET != octave or first.volume == UNSET != volume):
        events.append(Event(Kind.ENDING, 0, 0, octave, volume))
    return events


def append(events: list[Event], event: Event) -> None:
    """Adds an event, or lengthens the last one where the two sound as one."""
    if events and _joins(last := events[-1], event):
        events[-1] = Event(last.kind, last.value, last.ticks + event.ticks, last.octave, last.volume)
    else:
        events.append(event)


def _joins(first: Event, second: Event) -> bool:
    if second.kind is Kind.REST:
        return first.kind in (Kind.REST, Kind.HIT)
    return second.kind is Kind.TONE and first[:2] == second[:2] and first[3:] == second[3:]


def remainder(event: Event, ticks: int) -> Event:
    """What is left of an event once `ticks` of it have been played."""
    if event.kind is Kind.HIT:
        return Event(Kind.REST, REST, event.ticks - ticks)
    return event._replace(ticks=event.ticks - ticks)
