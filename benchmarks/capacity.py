"""Finds how much MIDI music an ATtiny85 holds in the default style, with nothing given up.

Few real songs fill the chip, so these are joined end to end into one MIDI file, which is cut where the chip
is full. The next medley starts at the next song.

usage: python -m benchmarks.capacity FILE...
"""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from io import BytesIO
from typing import NamedTuple

import mido

from converters.hex import image
from converters.mmml import bytecode
from converters.settings import Settings
from mmconv import Options, convert
from mmml_core.messages.report import Report

CHIP = "attiny85"
TICKS_PER_BEAT = 960
BAR = 4 * TICKS_PER_BEAT
FIRST_GUESS = 40_000
"""Events."""
FULL_ENOUGH, MOST_TRIES = 0.98, 8


class Event(NamedTuple):
    tick: int
    song: int
    track: int
    message: mido.Message | mido.MetaMessage


def songs_in(paths: Sequence[str]) -> Iterator[list[Event]]:
    """Each starts at the tempo that MIDI assumes, which the song before it may have changed."""
    for song, path in enumerate(paths):
        try:
            file = mido.MidiFile(path, clip=True)
        except (OSError, EOFError, mido.KeySignatureError) as error:
            print(f"skipped {path}: {error}", file=sys.stderr)
            continue
        events = [Event(0, song, 0, mido.MetaMessage("set_tempo"))]
        for number, track in enumerate(file.tracks):
            tick = 0
            for message in track:
                tick += message.time
                if not message.is_meta or message.type in ("set_tempo", "time_signature"):
                    events.append(Event(tick * TICKS_PER_BEAT // file.ticks_per_beat, song, number, message))
        yield sorted(events, key=lambda event: event.tick)


def joined(songs: Sequence[list[Event]]) -> list[Event]:
    """Each song starts on a whole bar of 4/4."""
    events: list[Event] = []
    for song in songs:
        start = -(-events[-1].tick // BAR) * BAR if events else 0
        events += (event._replace(tick=start + event.tick) for event in song)
    return events


def midi_file(events: Sequence[Event]) -> bytes:
    tracks: dict[int, list[mido.Message]] = defaultdict(list)
    ticks: dict[int, int] = defaultdict(int)
    for tick, _, track, message in events:
        tracks[track].append(message.copy(time=tick - ticks[track], skip_checks=True))
        ticks[track] = tick
    mido.MidiFile(ticks_per_beat=TICKS_PER_BEAT, tracks=list(tracks.values())).save(file=(data := BytesIO()))
    return data.getvalue()


def most_that_fits(events: Sequence[Event]) -> int | None:
    """A number of events, or None if all of them leave the chip short of full."""
    count, fitting, too_many, room = FIRST_GUESS, 0, len(events) + 1, image.room(Settings(chip=CHIP))
    for _ in range(MOST_TRIES):
        count = min(count, len(events))
        if not fitting < count < too_many:
            count = (fitting + too_many) // 2
        song = bytecode.read(
            convert(midi_file(events[:count]), "data", Options(style="natural")).data, Settings(), Report()
        )
        share = image.room_needed(song, Settings(chip=CHIP)) / room
        if FULL_ENOUGH <= share <= 1:
            return count
        if share < 1 and count == len(events):
            return None
        fitting, too_many = (count, too_many) if share < 1 else (fitting, count)
        count = int(count * (1 + FULL_ENOUGH) / 2 / share)
    return fitting or None


def main(paths: Sequence[str]) -> None:
    songs = list(songs_in(paths))
    while songs and (count := most_that_fits(events := joined(songs))):
        summary = convert(midi_file(events[:count]), "hex").summary
        if any(message["code"] in ("simplified", "fewer-effects") for message in summary["messages"]):
            sys.exit("the medley was simplified after all")
        used = len({event.song for event in events[:count]})
        print(
            f"{used} songs, {summary['seconds'] / 60:.0f} minutes: {summary['bytes']:,} B of bytecode "
            f"in an image of {summary['image_bytes']:,} B",
            flush=True,
        )
        songs = songs[used:]


if __name__ == "__main__":
    main(sys.argv[1:] or sys.exit(__doc__))
