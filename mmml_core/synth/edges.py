"""When each channel rises and falls, in seconds."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import chain, count, pairwise
from math import ceil, floor, inf
from typing import NamedTuple, TypeVar

import numpy as np

from mmml_core.forms.arrangement import Arrangement, Drum, Tone
from mmml_core.machine.chips import FRAME_RATE
from mmml_core.machine.drums import DRUM_RATE, Kit, drum_bits
from mmml_core.synth.steps import SAMPLE_RATE, Floats
from mmml_core.theory.timeline import Clock
from mmml_core.theory.tuning import frequency, pulse_width

_Item = TypeVar("_Item")
_Pulses = tuple[Floats, Floats]
"""When each pulse rises, and when it falls."""


class _Burst(NamedTuple):
    """`pulses` gives at least the pulses that overlap a span of time, which it takes from and to."""

    start: float
    end: float
    pulses: Callable[[float, float], _Pulses]


class Channel:
    """Hands out a channel's edges, a span of time after another."""

    def __init__(self, sounds: Iterator[_Burst], delay: float) -> None:
        self._sounds, self._delay = sounds, delay
        self._sound = next(sounds, None)
        self._now = -delay

    def skip_to(self, time: float) -> None:
        self._now = time - self._delay
        while self._sound and self._sound.end <= self._now:
            self._sound = next(self._sounds, None)

    def edges_until(self, time: float) -> Iterator[tuple[Floats, int]]:
        """Times, with 1 for rises and -1 for falls. A pulse that outlasts the span is cut in two."""
        since, until = self._now, time - self._delay
        self._now = until
        found: list[_Pulses] = []
        while self._sound and self._sound.start < until:
            start, end = max(self._sound.start, since), min(self._sound.end, until)
            rises, falls = self._sound.pulses(start, end)
            found.append((rises.clip(start, end), falls.clip(start, end)))
            if self._sound.end > until:
                break
            self._sound = next(self._sounds, None)
        if found:
            yield np.concatenate([rises for rises, _ in found]) + self._delay, 1
            yield np.concatenate([falls for _, falls in found]) + self._delay, -1


def channels_of(song: Arrangement, kit: Kit | None) -> list[Channel]:
    clock, per_beat = Clock(song.tempo_map()), song.header.ticks_per_beat

    def seconds(tick: int) -> float:
        return clock.seconds(Fraction(tick, per_beat))

    period = song.seconds - seconds(song.intro)

    def passes(first: Sequence[_Item], again: Sequence[_Item]) -> Iterator[tuple[float, _Item]]:
        yield from ((0.0, item) for item in first)
        if again and not song.stops:
            yield from ((n * period, item) for n in count(1) for item in again)

    def timed(voice: tuple[Tone, ...]) -> Iterator[tuple[float, float, Tone]]:
        for at, tone in passes(voice, [tone for tone in voice if tone.end > song.intro]):
            start = max(tone.start, song.intro) if at else tone.start
            yield at + seconds(start), at + seconds(tone.end), tone

    repeated = [hit for hit in song.hits if hit.start >= song.intro]
    hits = ((at + seconds(hit.start), hit.drum) for at, hit in passes(song.hits, repeated))
    sounds = [*(_tone_sounds(timed(voice)) for voice in song.voices), _drum_sounds(hits, kit)]
    return [Channel(channel, slot / len(sounds) / FRAME_RATE) for slot, channel in enumerate(sounds)]


def _tone_sounds(tones: Iterable[tuple[float, float, Tone]]) -> Iterator[_Burst]:
    """A tone takes up the wave where the last one left it, so that a change of volume makes no click."""
    phase = 0.0
    for start, end, tone in tones:
        rate = frequency(tone.pitch)
        if rate < SAMPLE_RATE / 2:
            yield _Burst(start, end, partial(_tone_pulses, start - phase / rate, rate, tone.volume))
            phase = (phase + (end - start) * rate) % 1
        else:
            yield _Burst(start, end, partial(_fixed_pulses, start, np.empty(0)))


def _tone_pulses(origin: float, rate: float, volume: int, start: float, end: float) -> _Pulses:
    periods = np.arange(floor((start - origin) * rate), ceil((end - origin) * rate), dtype=np.float64)
    return origin + periods / rate, origin + (periods + pulse_width(volume)) / rate


def _drum_sounds(hits: Iterable[tuple[float, Drum]], kit: Kit | None) -> Iterator[_Burst]:
    """Each hit cuts the last one short."""
    for (start, drum), (cut, _) in pairwise(chain(hits, [(inf, Drum.POP)])):
        end = min(start + len(drum_bits(drum, kit)) / DRUM_RATE, cut)
        yield _Burst(start, end, partial(_fixed_pulses, start, _drum_edges(drum, kit)))


@cache
def _drum_edges(drum: Drum, kit: Kit | None) -> Floats:
    return np.flatnonzero(np.diff([0, *drum_bits(drum, kit), 0])) / DRUM_RATE


def _fixed_pulses(origin: float, edges: Floats, start: float, end: float) -> _Pulses:
    return origin + edges[0::2], origin + edges[1::2]
