"""Plays a Program out as each channel's notes, rests, tempos and marks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, cycle, islice
from typing import NamedTuple

from mmml_core.dense.tokens import MOST_TICKS, STOP, TEMPO_CHANGE, TRACK_MARK, CannotHold
from mmml_core.forms import opcodes
from mmml_core.forms.arrangement import DEFAULT_TEMPO, LOUDEST, Drum, TempoChange
from mmml_core.forms.opcodes import Op
from mmml_core.forms.program import Command, Program
from mmml_core.machine.lengths import WHOLE
from mmml_core.machine.player import ASSUMED_OCTAVE
from mmml_core.machine.repeat import expand, played_length, split_intros

MOST_COMMANDS = 500_000
"""Of a song played out. It bounds the work, and is far more than any chip holds of real music."""

Event = tuple[int, int, int, int]
"""Ticks, pitch, volume and shape of a note, or of a rest at volume 0; or else 0, a head and its operand."""
_SILENCE = -1
_MARK: Event = (0, TRACK_MARK, 0, 0)
_STOP: Event = (0, STOP, 0, 0)


class Channel(NamedTuple):
    """`opening` runs to the end of the first pass, and `repeated` is each later one, if there are any."""

    opening: list[Event]
    repeated: list[Event]


class _Written(NamedTuple):
    """What μMML's commands have set."""

    octave: int = ASSUMED_OCTAVE
    volume: int = LOUDEST
    transposition: int = 0


def played_out(program: Program, has_intro: bool, stop_tick: int | None) -> list[Channel]:
    """A channel that starts again carries its octave, volume and transposition round, as in bytecode."""
    halves = (split_intros(program) if has_intro else None) or [((), channel) for channel in program.channels]
    sections = replace(program, channels=tuple(chain(*halves)))
    if played_length(sections) > MOST_COMMANDS:
        raise CannotHold(f"it plays out to over {MOST_COMMANDS:,} commands")
    commands, channels = expand(sections), []
    for channel, (intro, body) in enumerate(zip(commands[::2], commands[1::2], strict=True)):
        opening, repeated = _passes(intro, body, drums=channel == len(halves) - 1)
        if channel == 0 and program.is_album and _MARK not in repeated[:1]:  # Starting again ends a skip.
            opening, repeated = [_MARK, *opening], [_MARK, *repeated]
        if not any(event[0] for event in repeated):
            raise CannotHold("a channel has no note or rest")
        if stop_tick is None or (channel and sum(event[0] for event in opening) < stop_tick):
            channels.append(Channel(opening, repeated))
        else:  # Channel A is read first, so it stops the chip before the others run out.
            ending = [_STOP] if channel == 0 else []
            channels.append(Channel([*_until(stop_tick, opening, repeated), *ending], []))
    return channels


def cut_into_tunes(
    channels: Sequence[Channel], tunes: Sequence[range], tempos: Sequence[TempoChange]
) -> list[Channel]:
    """Each tune's ticks as channels of their own, which open with its tempo and end with a stop."""
    cut = [list(_cut(channel, tunes, drums=channel is channels[-1])) for channel in channels]
    result = []
    for tune, events in zip(tunes, zip(*cut, strict=True), strict=True):
        since, tempo = next(change for change in reversed(tempos) if change.start <= tune.start)
        opening = [(0, TEMPO_CHANGE, tempo, 0)]
        if tempo == DEFAULT_TEMPO or since == tune.start or any(some[:1] == opening for some in events):
            opening = []
        result += [Channel([*opening, *events[0], _STOP], []), *(Channel(some, []) for some in events[1:])]
    return result


def _cut(channel: Channel, tunes: Sequence[range], drums: bool) -> Iterator[list[Event]]:
    events = (event for event in _until(tunes[-1].stop, *channel) if event != _MARK)
    event, start = next(events, None), 0
    for tune in tunes:
        inside: list[Event] = []
        while event and start < tune.stop:
            end = start + event[0]
            if start >= tune.start:
                inside.append((min(end, tune.stop) - start, *event[1:]))
            elif end > tune.start and tune:
                inside.append((min(end, tune.stop) - tune.start, *((_SILENCE, 0, 0) if drums else event[1:])))
            if end > tune.stop:
                break
            event, start = next(events, None), end
        yield inside


def _passes(intro: list[Command], body: list[Command], drums: bool) -> tuple[list[Event], list[Event]]:
    opening, entry = _events(intro, _Written(), drums)
    first, state = _events(body, entry, drums)
    lead_in = body[: _settled(body)]
    is_same = drums or (
        state.transposition == entry.transposition
        and _events(lead_in, state, drums)[0] == _events(lead_in, entry, drums)[0]
    )
    return opening + first, first if is_same else _events(body, state, drums)[0]


def _settled(commands: list[Command]) -> int:
    """How many commands it takes to set both octave and volume."""
    unset = {Op.OCTAVE, Op.VOLUME}
    for count, command in enumerate(commands):
        unset.discard(command.op)
        if not unset:
            return count
    return len(commands)


def _events(commands: Sequence[Command], state: _Written, drums: bool) -> tuple[list[Event], _Written]:
    """Equal notes are joined, as are rests, and a drum with the rests after it."""
    events: list[Event] = []
    octave, volume, transposition = state
    held, held_pitch, held_volume = 0, _SILENCE, 0
    note, rest, last_drum = Op.NOTE, opcodes.REST, int(max(Drum))
    for op, value, ticks in commands:
        if op is note:
            if value == rest or not (volume or drums):
                pitch, level = _SILENCE, 0
            elif drums:
                pitch, level = min(value, last_drum), LOUDEST
            else:
                pitch, level = 12 * octave - 12 + value + transposition, volume
                if pitch < 0:
                    pitch %= 12
            if level if drums else (pitch != held_pitch or level != held_volume):
                if held:
                    events.append((held, held_pitch, held_volume, 0))
                held, held_pitch, held_volume = 0, pitch, level
            held += ticks or 1
        elif op is Op.OCTAVE:
            octave = value
        elif op is Op.VOLUME:
            volume = value
        elif op is Op.TRANSPOSE:
            transposition = value
        elif op is Op.TEMPO or op is Op.MARK:
            if held:
                events.append((held, held_pitch, held_volume, 0))
            held, held_pitch, held_volume = 0, _SILENCE, 0
            events.append((0, TEMPO_CHANGE, value, 0) if op is Op.TEMPO else _MARK)
    if held:
        events.append((held, held_pitch, held_volume, 0))
    if events and max(events)[0] > MOST_TICKS:
        events = list(_in_pieces(events, drums))
    return events, _Written(octave, volume, transposition)


def _in_pieces(events: list[Event], drums: bool) -> Iterator[Event]:
    """The pieces of a long event are whole notes, which a song has a code for if it has any long ones."""
    for event in events:
        while event[0] > MOST_TICKS:
            yield (WHOLE, *event[1:])
            event = (event[0] - WHOLE, *((_SILENCE, 0, 0) if drums else event[1:]))
        yield event


def _until(end: int, opening: list[Event], repeated: list[Event]) -> Iterator[Event]:
    for event in islice(chain(opening, cycle(repeated)), MOST_COMMANDS):
        if event[0] >= end:
            yield from [(end, *event[1:])] if end else []
            return
        yield event
        end -= event[0]
    raise CannotHold(f"it plays out to over {MOST_COMMANDS:,} commands")
