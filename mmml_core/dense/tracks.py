"""Spells a channel's events as tokens, and finds where they start to repeat."""

from functools import partial

from mmml_core.dense.events import Channel, Event
from mmml_core.dense.tokens import FIRST_SHAPE, NOTE, PITCHES, REST, VOLUME_STEP, VOLUMES, CannotHold, Track
from mmml_core.forms.arrangement import LOUDEST
from mmml_core.pack.unroll.tape import common_length

_START: Event = (0, 0, LOUDEST, 0)
"""Stands for the note before a channel's first."""
_NO_TOKEN = chr(0x10000)


def track_of(channel: Channel, by_interval: bool) -> Track:
    """The second pass differs from the first only in its opening, so the loop starts soon after that."""
    opening, repeated = channel
    spell, last = partial(_spelled, by_interval), _last_note(opening, _START)
    tokens = spell(opening, _START)
    if not repeated:
        return Track(tokens, None)
    if opening == repeated:  # Only the steps to its first note differ, and spelling takes time.
        lead_in = opening[: next((at + 1 for at, event in enumerate(opening) if event[0] and event[2]), 0)]
        loop = spell(lead_in, last) + tokens[len(spell(lead_in, _START)) :]
    else:
        tokens, loop = tokens + spell(repeated, last), spell(repeated, _last_note(repeated, last))
    loop = loop[: (loop * 2).find(loop, 1)]  # A pass may itself be one bar over and over.
    start = len(tokens) - common_length((tokens + loop)[::-1] + _NO_TOKEN, 0, len(loop))
    return Track((tokens + loop)[: start + len(loop)], start)


def _last_note(events: list[Event], otherwise: Event) -> Event:
    return next((event for event in reversed(events) if event[0] and event[2]), otherwise)


def _spelled(by_interval: bool, events: list[Event], last_note: Event) -> str:
    codes: list[int] = []
    _, last_pitch, last_volume, last_shape = last_note
    for ticks, pitch, volume, shape in events:
        if not ticks:
            codes.append(pitch << 8 | volume)
        elif not volume:
            codes.append(REST << 8 | ticks - 1)
        elif pitch >= PITCHES:
            raise CannotHold("K takes a note too high")
        else:
            if shape != last_shape:
                codes.append((FIRST_SHAPE + shape) << 8)
            if volume != last_volume:
                codes.append((VOLUME_STEP + (last_volume - volume) % VOLUMES) << 8)
            codes.append((NOTE + (pitch - last_pitch * by_interval) % PITCHES) << 8 | ticks - 1)
            last_pitch, last_volume, last_shape = pitch, volume, shape
    return "".join(map(chr, codes))
