"""A channel's bars as patterns, and what it costs to play one pattern in place of another.

A set of notes is held as bits, one for each tick and pitch class, so that comparing two is quick.
"""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from mmml_core.arrange.assign.candidates import (
    BASS_IMPORTANCE,
    MELODY_IMPORTANCE,
    PITCH_CLASS_IMPORTANCE,
    PROTECTED,
    Candidate,
    Role,
)
from mmml_core.forms.header import Header
from mmml_core.machine.lengths import pieces
from mmml_core.theory.timeline import Bars

WRONG, UNASKED, UNASKED_IN_TUNE, OTHER_OCTAVE = 12.0, 0.2, 1.5, 0.05
"""For a note outside the harmony, for one within it that the source does not strike there (behind the
tune, and in it), and for a right note in another octave."""
SILENCE = 1.0
"""For leaving a bar empty, on top of its notes."""
SHORTEST_BAR, LONGEST_BAR = 2, 8
"""In beats. Shorter bars are taken several at a time, and longer ones in pieces."""
_ALL_CLASSES = 0xFFF


class Pattern(NamedTuple):
    """A bar of one channel, counted from its own start. `size` estimates its bytes."""

    candidates: tuple[Candidate, ...]
    ticks: int
    classes: int
    pitches: frozenset[tuple[int, int]]
    leads: bool
    size: int


class Place(NamedTuple):
    """What a bar asks of a channel, which was first given the `own` notes.

    The source strikes the `struck` notes, of which no other channel plays the `wanted` ones. A new
    note among the `held` bits would cut the tune short. `tune` has each note's probability of being melody.
    """

    own: int
    pitches: frozenset[tuple[int, int]]
    tune: tuple[tuple[tuple[int, int], float], ...]
    bass: int
    held: int
    wanted: int
    struck: int
    sounding: int


def bar_lines(header: Header, length: int) -> list[int]:
    """In ticks, from 0 to the song's end."""
    bars, per_beat, lines = Bars(header.metres, header.pickup), header.ticks_per_beat, [0]
    while lines[-1] < length:
        least = Fraction(lines[-1], per_beat) + (SHORTEST_BAR if lines[-1] else 0)
        line = ceil(bars.start_of(bars.number_at(least) + 1) * per_beat)
        lines.append(min(line, lines[-1] + LONGEST_BAR * per_beat, length))
    return lines


def moved(note: Candidate, ticks: int) -> Candidate:
    return Candidate(note.start + ticks, note.end + ticks, note.pedal_end + ticks, *note[3:])


def into_bars(voice: Iterable[Candidate], lines: Sequence[int]) -> list[list[Candidate]]:
    bars: list[list[Candidate]] = [[] for _ in lines[1:]]
    for note in voice:
        bar = bisect_right(lines, note.start) - 1
        bars[bar].append(moved(note, -lines[bar]))
    return bars


def make_pattern(candidates: Sequence[Candidate], ticks: int) -> Pattern:
    starts = [0, *(note.start for note in candidates), ticks]
    size = sum(pieces(end - start) for start, end in pairwise(starts))
    size += sum(a.pitch == b.pitch or a.pitch // 12 != b.pitch // 12 for a, b in pairwise(candidates))
    pitches = frozenset((note.start, note.pitch) for note in candidates)
    return Pattern(
        tuple(candidates),
        ticks,
        _bits(candidates),
        pitches,
        any(c.role == Role.MELODY for c in candidates),
        size,
    )


def _bits(candidates: Iterable[Candidate]) -> int:
    return sum({1 << 12 * note.start + note.pitch % 12 for note in candidates})


def _sounding(candidates: Iterable[Candidate], lines: Sequence[int]) -> list[int]:
    bars = [0] * (len(lines) - 1)
    for note in candidates:
        bar = bisect_right(lines, note.start) - 1
        while bar < len(bars) and lines[bar] < note.end:
            first, last = max(note.start, lines[bar]), min(note.end, lines[bar + 1])
            every_tick = ((1 << 12 * (last - first)) - 1) // _ALL_CLASSES
            bars[bar] |= every_tick << 12 * (first - lines[bar]) + note.pitch % 12
            bar += 1
    return bars


def find_places(
    source: Sequence[Candidate], voices: Sequence[Sequence[Candidate]], lines: Sequence[int]
) -> list[list[Place]]:
    """For each voice, what each bar asks of it."""
    struck, sounding = (
        [_bits(candidates) for candidates in into_bars(source, lines)],
        _sounding(source, lines),
    )
    channels = [into_bars(voice, lines) for voice in voices]
    played = [[_bits(candidates) for candidates in bars] for bars in channels]
    places: list[list[Place]] = [[] for _ in voices]
    for channel, voice in enumerate(voices):
        held = _sounding((note._replace(pitch=0) for note in voice if note.role == Role.MELODY), lines)
        for bar, candidates in enumerate(channels[channel]):
            wanted = struck[bar]
            for earlier in played[:channel]:
                wanted &= ~earlier[bar]
            for later in played[channel + 1 :]:
                wanted &= ~later[bar] | played[channel][bar]
            place = Place(
                own=played[channel][bar],
                pitches=frozenset((note.start, note.pitch) for note in candidates),
                tune=tuple(
                    ((note.start, note.pitch), note.probability)
                    for note in candidates
                    if note.probability >= PROTECTED
                ),
                bass=_bits(note for note in candidates if note.role == Role.BASS),
                held=held[bar] * _ALL_CLASSES,
                wanted=wanted,
                struck=struck[bar],
                sounding=sounding[bar],
            )
            places[channel].append(place)
    return places


def tune_lost(pattern: Pattern, place: Place) -> float:
    """In notes."""
    lost = 0.0
    for note, probability in place.tune:
        lost += probability * (note not in pattern.pitches)
    return lost


def loss(pattern: Pattern, place: Place) -> float:
    """The importance that goes if the pattern is played in this place."""
    classes, own = pattern.classes, place.own
    unasked = classes & ~place.struck
    shifted = (own & classes).bit_count() - len(place.pitches & pattern.pitches)
    return (
        PITCH_CLASS_IMPORTANCE * (own & place.wanted & ~classes).bit_count()
        - PITCH_CLASS_IMPORTANCE * (classes & place.wanted & ~own).bit_count() / 2
        + BASS_IMPORTANCE * (place.bass & ~classes).bit_count()
        + MELODY_IMPORTANCE * (tune_lost(pattern, place) + (classes & ~own & place.held).bit_count() / 4)
        + (UNASKED_IN_TUNE if pattern.leads else UNASKED) * unasked.bit_count()
        + WRONG * (unasked & ~place.sounding).bit_count()
        + OTHER_OCTAVE * shifted
        + SILENCE * (bool(own) and not classes)
    )
