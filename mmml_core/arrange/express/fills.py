"""What an idle channel can play: the tune's echo, and falling blips for the kick and the toms."""

from collections.abc import Sequence

from mmml_core.arrange.assign.candidates import Role
from mmml_core.arrange.assign.result import Assignment
from mmml_core.arrange.drums import FLOOR_TOMS, TOMS, drum_of
from mmml_core.arrange.express.layers import in_turn, rest_around
from mmml_core.arrange.express.palette import Palette, beat_division, flick_ticks
from mmml_core.forms.arrangement import Drum, Tone
from mmml_core.machine.effects import ECHO_DELAY, ECHO_FALL, KICK_BLIP, TOM_BLIP

ECHO_REST = 3
"""Another channel must rest for this many delays to take the echo, so that it is heard as a line."""
BLIP_VOLUME = 6


def echoes(
    song: Assignment, notes: Sequence[Sequence[Tone]], tones: Sequence[Sequence[Tone]], palette: Palette
) -> list[list[Tone]]:
    """For each channel, the echoes that fit into the rests between its `tones`."""
    found: list[list[Tone]] = [[] for _ in tones]
    tune = sorted(
        (tone, palette.seconds_per_tick(note), channel)
        for channel, voice in enumerate(song.voices)
        for note, tone in zip(voice, notes[channel], strict=True)
        if note.role == Role.MELODY
    )
    free_from = 0
    for tone, seconds_per_tick, own in tune:
        delay = beat_division(ECHO_DELAY, seconds_per_tick, palette.ticks_per_beat)
        start = tone.start + delay
        if start < free_from:
            continue
        for channel in sorted(range(len(tones)), key=lambda channel: channel == own):
            rest = rest_around(tones[channel], start, song.timed.length)
            ticks = min(tone.length, delay)
            # In its own channel, an echo that touched the note would only make it longer.
            is_apart = rest.start < start if channel == own else len(rest) >= ECHO_REST * delay
            if is_apart and start + ticks <= rest.stop:
                found[channel].append(Tone(start, ticks, tone.pitch, max(tone.volume - ECHO_FALL, 1)))
                free_from = start + ticks
                break
    return found


def blips(song: Assignment, tones: Sequence[Sequence[Tone]], palette: Palette) -> list[list[Tone]]:
    """For each channel behind the tune's, the blips that fit into the rests between its `tones`."""
    found: list[list[Tone]] = [[] for _ in tones]
    hits, free_from = set(song.hits), 0
    for stroke in song.timed.strokes:
        start, drum = stroke.start, drum_of(stroke)
        if start < free_from or (start, drum) not in hits:
            continue
        is_tom = stroke.pitch in (*TOMS, *FLOOR_TOMS)
        pitches = [stroke.pitch + step for step in TOM_BLIP] if is_tom else KICK_BLIP * (drum == Drum.KICK)
        flick = flick_ticks(palette.seconds_per_tick(stroke))
        ticks = range(start, start + flick * len(pitches), flick)
        for channel in range(len(tones) - 1, 0, -1) if pitches else ():
            if ticks.stop <= rest_around(tones[channel], start, song.timed.length).stop:
                found[channel] += in_turn(pitches, ticks, BLIP_VOLUME)
                free_from = ticks.stop
                break
    return found
