"""Finds the notes of chords that got no channel, and plays them as fast arpeggios."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import cycle
from operator import attrgetter
from typing import NamedTuple

from mmml_core.arrange.assign.candidates import PROTECTED, Candidate, Role
from mmml_core.arrange.assign.result import Assignment
from mmml_core.arrange.express.dynamics import ROLE_VOLUMES
from mmml_core.arrange.express.layers import in_turn, rest_around, sounding_at
from mmml_core.arrange.express.palette import Palette, beat_division, flick_ticks
from mmml_core.forms.arrangement import HIGHEST_PITCH, Tone

MOST_NOTES = FEWEST_STEPS = 4
SHORTEST = 0.11
"""A note that lasts fewer seconds is part of a run, not of a chord."""
MISSING_SHARE = 0.4
"""A note is missing if no channel plays its pitch class for this share of it."""
STRUM = 0.05
"""Notes that start within these seconds are one chord."""
LONG_IN_LINE = 0.3
"""A note of an independent line must last these seconds to take part in an arpeggio."""
BASS_ALONE = 0.25
"""The bass keeps its channel for at most these seconds before the chord takes it."""
LOW_OCTAVE, HIGH_OCTAVE = 48, 60
"""An arpeggio lies in the octave from one of these pitches: the high one only if it stays under the tune."""


class Arpeggio(NamedTuple):
    """It goes round `pitches` on each step of `ticks`, and so brings back the notes in `regained`."""

    channel: int
    ticks: range
    pitches: tuple[int, ...]
    volume: int
    regained: tuple[Candidate, ...]

    def tones(self) -> list[Tone]:
        """The first rounds are a width up, so that a chord that is struck again is heard."""
        tones = in_turn(cycle(self.pitches), self.ticks, max(self.volume - 1, 1))
        attack = MOST_NOTES - MOST_NOTES % len(self.pitches)
        return [*(tone._replace(volume=self.volume) for tone in tones[:attack]), *tones[attack:]]


class _Room(NamedTuple):
    """Ticks in which a channel can play a chord, and its own note if that takes part. Low ranks go first."""

    rank: int
    channel: int
    start: int
    stop: int
    host: Tone | None = None


def find_arpeggios(
    song: Assignment, notes: Sequence[Sequence[Tone]], palette: Palette, channels: Sequence[int]
) -> Iterator[Arpeggio]:
    """`notes` has a tone for each note of each voice. Only these `channels` may play chords."""
    waiting = sorted(_missing(song, notes), key=lambda note: -note.start)
    active: list[Candidate] = []
    tune = sorted(note for voice in song.voices for note in voice if note.role == Role.MELODY)
    tick = 0
    while waiting or active:
        tick = tick if active else max(tick, waiting[-1].start)
        seconds_per_tick = palette.seconds_per_tick((active or waiting)[-1])
        while waiting and (waiting[-1].start - tick) * seconds_per_tick <= STRUM:
            active.append(waiting.pop())
        flick = flick_ticks(seconds_per_tick)
        active = [note for note in active if note.end - tick >= FEWEST_STEPS * flick]
        if not active:
            continue
        stop = min(max(note.end for note in active), waiting[-1].start if waiting else song.timed.length)
        rooms = [_room(song, notes, channel, tick, seconds_per_tick) for channel in channels]
        usable = [room for room in rooms if min(room.stop, stop) - room.start >= FEWEST_STEPS * flick]
        if usable:
            room = min(usable)
            stop = min(room.stop, stop)
            if arpeggio := _arpeggio(room, range(room.start, stop, flick), active, _latest_pitch(tune, tick)):
                yield arpeggio
        tick = max(stop if usable else min([stop, *(room.stop for room in rooms)]), tick + 1)


def _latest_pitch(tune: Sequence[Candidate], tick: int) -> int:
    at = bisect_right(tune, tick, key=attrgetter("start"))
    return tune[max(at - 1, 0)].pitch if tune else HIGHEST_PITCH


def _missing(song: Assignment, notes: Sequence[Sequence[Tone]]) -> Iterator[Candidate]:
    """Each starts at the first tick at which no channel has its pitch class."""
    played = [bytearray(song.timed.length) for _ in range(12)]
    for voice in notes:
        for start, length, pitch, _ in voice:
            played[pitch % 12][start : start + length] = b"\1" * length
    for note in song.candidates:
        ticks = played[note.pitch % 12]
        unheard = ticks.count(0, note.start, note.end)
        is_missing = unheard >= max(MISSING_SHARE * (note.end - note.start), SHORTEST / note.seconds_per_tick)
        if is_missing and note.role != Role.MELODY and not note.is_echo:
            yield note._replace(start=ticks.find(0, note.start))


def _room(
    song: Assignment, notes: Sequence[Sequence[Tone]], channel: int, tick: int, seconds_per_tick: float
) -> _Room:
    """A chord's own note is the best host, then a rest, then the end of a bass note, and then a line's note.

    A channel that cannot take the chord gives a room with no ticks, at the tick from which it might.
    """
    at, voice = sounding_at(notes[channel], tick), song.voices[channel]
    if at is None:
        return _Room(1, channel, tick, rest_around(notes[channel], tick, song.timed.length).stop)
    tone, note = notes[channel][at], voice[at]
    if note.is_second_tune or note.probability >= PROTECTED:
        return _Room(0, channel, tone.end, tone.end)
    if note.role == Role.BASS:
        alone = beat_division(BASS_ALONE, seconds_per_tick, song.timed.header.ticks_per_beat)
        return _Room(2, channel, min(max(tick, tone.start + alone), tone.end), tone.end)
    if note.part_has_chords:
        return _Room(0, channel, tick, tone.end, tone)
    return _Room(
        3, channel, tick if tone.length * seconds_per_tick >= LONG_IN_LINE else tone.end, tone.end, tone
    )


def _arpeggio(room: _Room, ticks: range, active: Sequence[Candidate], tune_pitch: int) -> Arpeggio | None:
    """The pitches share one of μMML's octaves, so that the round needs no octave commands."""
    host, lasting = room.host, [note for note in active if 2 * note.end >= ticks.start + ticks.stop]
    chord: dict[int, Candidate] = {}
    for note in sorted(lasting, key=lambda note: -note.importance):
        chord.setdefault(note.pitch % 12, note)
    own = [host.pitch % 12] if host else []
    others = [each for each in chord if each not in own][: min(MOST_NOTES, len(ticks)) - len(own)]
    if not others:
        return None
    around = host.pitch if host else chord[others[0]].pitch
    is_high = around >= HIGH_OCTAVE and HIGH_OCTAVE + max(*own, *others, 0) <= tune_pitch
    octave = HIGH_OCTAVE if is_high else LOW_OCTAVE
    volume = min(host.volume if host else ROLE_VOLUMES[Role.INNER], ROLE_VOLUMES[Role.INNER])
    pitches = tuple(octave + each for each in sorted([*own, *others]))
    regained = tuple(chord[each]._replace(pitch=octave + each) for each in others)
    return Arpeggio(room.channel, ticks, pitches, volume, regained)
