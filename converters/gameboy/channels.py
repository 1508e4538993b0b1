"""Shares the three voices out among the two pulse channels and the wave channel.

Only the wave channel reaches μMML's lowest octave. The lowest line has it, and lends it to any other
voice that goes there, between notes where it can. Both kinds of channel are given the same waves.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import permutations
from typing import NamedTuple

from converters.gameboy.reach import Note
from converters.gameboy.registers import LOWEST_PULSE, Sounds, Waveform
from mmml_core.analysis.viterbi import cheapest_path
from mmml_core.forms.arrangement import VOICES

_Seating = tuple[int, ...]
"""The voices on the first pulse channel, the second, and the wave channel."""
_SEATINGS = tuple(permutations(range(VOICES)))
_BROKEN_NOTE = 1000
"""The cost of changing a note's channel while it sounds. A moment away from the usual seating costs 1."""


class _Chord(NamedTuple):
    """`sounds` are by voice. The voices that are `held` are in the middle of a note."""

    tick: int
    sounds: dict[int, Waveform]
    held: frozenset[int]
    needs_wave: int | None


def share_channels(notes: Sequence[Note]) -> list[tuple[int, Sounds]]:
    """Each tick at which the sounds change, in order from tick 0."""
    lowest_line = max(range(VOICES), key=lambda voice: (*_depth(notes, voice), voice))
    usual = (*(voice for voice in range(VOICES) if voice != lowest_line), lowest_line)
    chords = list(_chords(notes))
    return [
        (chord.tick, tuple(map(chord.sounds.get, seating)))
        for chord, seating in zip(chords, _seatings(chords, usual), strict=True)
    ]


def _depth(notes: Sequence[Note], voice: int) -> tuple[int, float]:
    """Greatest for the lowest line, or else for a silent one: the wave channel's volumes are coarser."""
    own = [(note.pitch, note.end - note.start) for note in notes if note.voice == voice]
    mean_pitch = sum(pitch * ticks for pitch, ticks in own) / max(sum(ticks for _, ticks in own), 1)
    return sum(ticks for pitch, ticks in own if pitch < LOWEST_PULSE), -mean_pitch


def _chords(notes: Sequence[Note]) -> Iterator[_Chord]:
    changes: defaultdict[int, dict[int, tuple[Note, Waveform] | None]] = defaultdict(dict, {0: {}})
    for note in notes:
        peak = max(tone.volume for tone in note.tones)
        for tone in note.tones:
            changes[tone.start][note.voice] = note, Waveform(note.pitch, tone.volume, peak)
        changes[note.end][note.voice] = None
    playing: dict[int, tuple[Note, Waveform] | None] = {}
    for tick in sorted(changes):
        playing |= changes[tick]
        sounding = list(filter(None, playing.values()))
        yield _Chord(
            tick,
            sounds={note.voice: sound for note, sound in sounding},
            held=frozenset(note.voice for note, _ in sounding if note.start < tick),
            needs_wave=next((note.voice for note, _ in sounding if note.needs_wave), None),
        )


def _seatings(chords: Sequence[_Chord], usual: _Seating) -> list[_Seating]:
    """The cheapest run of seatings."""
    if all(chord.needs_wave in (None, usual[-1]) for chord in chords):
        return [usual] * len(chords)
    costs = (
        {seating: int(seating != usual) for seating in _SEATINGS if chord.needs_wave in (None, seating[-1])}
        for chord in chords
    )
    return cheapest_path(costs, lambda step, old, new: _move_cost(chords[step].held, old, new))


@cache
def _move_cost(held: frozenset[int], earlier: _Seating, seating: _Seating) -> int:
    return _BROKEN_NOTE * sum(seating.index(voice) != earlier.index(voice) for voice in held)
