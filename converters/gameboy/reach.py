"""Finds the notes that only the wave channel can play, and moves those that nothing can reach."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from converters.gameboy.player import STEP_RATE
from converters.gameboy.registers import HIGHEST, LOWEST_PULSE, LOWEST_WAVE, pulse_error, wave_error
from mmml_core.forms.arrangement import Arrangement, Tone
from mmml_core.forms.program import channel_name
from mmml_core.messages.report import Place, Report
from mmml_core.theory.pitches import folded
from mmml_core.theory.timeline import Bars, Clock

_IN_TUNE_CENTS = 10
_BARS_LISTED = 8
_LOSSES = {
    "below-range": ("moved up by octaves", "the Game Boy has nothing below C1"),
    "above-range": ("moved down by octaves", "the Game Boy is far out of tune above B7"),
    "low-notes-overlap": ("moved up an octave", "the Game Boy plays only one note below C2 at a time"),
    "out-of-tune": (f"over {_IN_TUNE_CENTS} cents out of tune", "the Game Boy's high pitches are coarse"),
    "too-short": ("too short to be sure of sounding", f"the player's step is 1/{STEP_RATE} s"),
}


@dataclass
class Note:
    """Tones of one pitch that touch: a note and its changes of volume."""

    voice: int
    start: int
    end: int
    pitch: int
    tones: list[Tone]
    needs_wave: bool = False


_Losses = defaultdict[tuple[str, int], list[int]]
"""The ticks of the notes that suffer, by code and voice."""


def reachable_notes(song: Arrangement, tune_name: str, report: Report) -> list[Note]:
    """Voice by voice. No two that need the wave channel overlap. `tune_name` opens each message's place."""
    notes = [note for index, voice in enumerate(song.voices) for note in _notes(index, voice)]
    losses: _Losses = defaultdict(list)
    _bring_into_range(notes, losses)
    _book_wave_channel(notes, losses)
    clock, per_beat = Clock(song.tempo_map()), song.header.ticks_per_beat
    for note in notes:
        if clock.seconds(note.end / per_beat) - clock.seconds(note.start / per_beat) < 1 / STEP_RATE:
            losses["too-short", note.voice].append(note.start)
    _report(losses, song, tune_name, report)
    return notes


def _notes(voice: int, tones: Sequence[Tone]) -> list[Note]:
    notes: list[Note] = []
    for tone in tones:
        if notes and (notes[-1].end, notes[-1].pitch) == (tone.start, tone.pitch):
            notes[-1].end = tone.end
            notes[-1].tones.append(tone)
        else:
            notes.append(Note(voice, tone.start, tone.end, tone.pitch, [tone]))
    return notes


def _bring_into_range(notes: list[Note], losses: _Losses) -> None:
    for note in notes:
        if not LOWEST_WAVE <= note.pitch <= HIGHEST:
            code = "below-range" if note.pitch < LOWEST_WAVE else "above-range"
            losses[code, note.voice].append(note.start)
            note.pitch = folded(note.pitch, LOWEST_WAVE, HIGHEST)


def _book_wave_channel(notes: list[Note], losses: _Losses) -> None:
    """Of the notes that a pulse channel cannot play, or not in tune, the lowest are served first."""
    wanting = [one for one in notes if one.pitch < LOWEST_PULSE or pulse_error(one.pitch) > _IN_TUNE_CENTS]
    booked: list[tuple[int, int]] = []
    for note in sorted(wanting, key=lambda note: (note.pitch, -note.voice)):
        at = bisect_left(booked, (note.end,))
        is_free = not at or booked[at - 1][1] <= note.start
        if is_free and wave_error(note.pitch) <= _IN_TUNE_CENTS:
            booked.insert(at, (note.start, note.end))
            note.needs_wave = True
        elif note.pitch < LOWEST_PULSE:
            note.pitch += 12
            losses["low-notes-overlap", note.voice].append(note.start)
        else:
            losses["out-of-tune", note.voice].append(note.start)


def _report(losses: _Losses, song: Arrangement, tune_name: str, report: Report) -> None:
    header = song.header
    bars = Bars(header.metres, header.pickup)
    for (code, voice), ticks in sorted(losses.items()):
        numbers = sorted({bars.number_at(Fraction(tick, header.ticks_per_beat)) for tick in ticks})
        listed, more = ", ".join(map(str, numbers[:_BARS_LISTED])), len(numbers[_BARS_LISTED:])
        where = f", in bars {listed}{f' and {more:,} more' if more else ''}" if numbers[1:] else ""
        place = Place(part=f"{tune_name}channel {channel_name(voice)}", bar=None if where else numbers[0])
        effect, cause = _LOSSES[code]
        report.lose(code, f"{len(ticks):,} note{'s' * (len(ticks) > 1)} {effect}{where}: {cause}", place)
