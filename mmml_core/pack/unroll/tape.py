"""All of a song's events in one row, as strings that can be searched for repeats."""

from collections.abc import Hashable, Iterable
from itertools import accumulate
from typing import TypeVar

from mmml_core.forms.opcodes import Op
from mmml_core.pack.unroll.costs import OCTAVE, STATE_BYTES, VOLUME, cut_size, differences, event_size
from mmml_core.pack.unroll.events import UNSET, Event, Kind

Key = TypeVar("Key", bound=Hashable)

BORDER = Event(Kind.COMMAND, 0, 0, op=Op.MARK)
"""This event borders every channel. Like a track mark, it resets the state and matches nothing."""


class Tape:
    """Each list and string holds one entry for each event.

    changes   which of octave and volume differ from those of the note before
    offsets   the bytes before the event, when the song has no loops or macros
    next_note the first note at or after the event
    whole     equal for events that sound alike and have the same changes
    exact     equal for events that sound alike
    written   equal for events that are written alike, with the `o` and `v` that they need
    shapes    equal for events that are written alike, `o` and `v` aside
    """

    closing_toll = 0

    def __init__(self, channels: list[list[Event]]) -> None:
        self.events = [BORDER]
        self.channels: list[tuple[int, int]] = []
        for channel in channels:
            self.channels.append((len(self.events), len(self.events) + len(channel)))
            self.events += [*channel, BORDER]
        self.changes = _changes(self.events)
        self.next_note = _next_notes(self.events)
        alone = (
            at if event.op is Op.MARK or event.kind is Kind.ENDING else None
            for at, event in enumerate(self.events)
        )
        keys = list(zip(self.events, self.changes, alone, strict=True))
        self.whole, distinct = letters(keys)
        sizes = [event_size(event) + STATE_BYTES[change] for event, change, _ in distinct]
        self.offsets = [0, *accumulate(map(sizes.__getitem__, map(ord, self.whole)))]
        self.exact = self._recoded((event, at) for event, _, at in distinct)
        shapes = [(event[:3], event.op, at) for event, _, at in distinct]
        states = [(bits, bits & OCTAVE and e.octave, bits & VOLUME and e.volume) for e, bits, _ in distinct]
        self.shapes = self._recoded(shapes)
        self.written = self._recoded(zip(shapes, states, strict=True))

    def __len__(self) -> int:
        return len(self.events)

    def cut_size(self, at: int, part: int) -> int | None:
        """As `costs.cut_size`, for two places on the tape. Both must need the same `o` and `v`."""
        event, other, change = self.events[at], self.events[part], self.changes[at]
        if not other.ticks or change != self.changes[part] or change & differences(event, other):
            return None
        return cut_size(event, other)

    def _recoded(self, keys: Iterable[Hashable]) -> str:
        return self.whole.translate(letters(list(keys))[0])


def letters(keys: list[Key]) -> tuple[str, list[Key]]:
    """One character for each key, and the distinct keys in the order of their characters."""
    table = {key: chr(code) for code, key in enumerate(dict.fromkeys(keys))}
    return "".join(map(table.__getitem__, keys)), list(table)


def _changes(events: list[Event]) -> list[int]:
    changes = [0] * len(events)
    last_octave = last_volume = UNSET
    command, mark = Kind.COMMAND, Op.MARK
    for at, (kind, _, _, octave, volume, op) in enumerate(events):
        if kind > command:
            changes[at] = (octave != last_octave) * OCTAVE | (volume != last_volume) * VOLUME
            last_octave, last_volume = octave, volume
        elif op is mark:
            last_octave = last_volume = UNSET
    return changes


def _next_notes(events: list[Event]) -> list[int]:
    following = [len(events) - 1] * len(events)
    note, command = len(events) - 1, Kind.COMMAND
    for at in range(len(events) - 1, -1, -1):
        if events[at].kind > command:
            note = at
        following[at] = note
    return following


def common_length(text: str, first: int, second: int) -> int:
    """How far a tape's string reads the same from two places."""
    length = 0
    while text[first + length] == text[second + length]:
        length += 1
        step = length if length > 4 else 0
        while step > 1:
            one, other = first + length, second + length
            if text[one : one + step] == text[other : other + step]:
                length += step
                step *= 2
            else:
                step //= 4
    return length
