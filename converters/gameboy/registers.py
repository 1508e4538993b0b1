"""The writes to the sound registers that make each tone and drum. The names are those of Pan Docs."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from math import log2
from typing import NamedTuple

from mmml_core.forms.arrangement import Drum
from mmml_core.theory.tuning import frequency, pulse_width

Writes = bytes
"""Pairs of a register, as its offset from 0xFF00, and a value."""

LOWEST_WAVE, LOWEST_PULSE, HIGHEST = 24, 36, 107

NR11, NR21 = 0x11, 0x16
NR30, NR32, NR33, NR34 = 0x1A, 0x1C, 0x1D, 0x1E
NR41, NR42, NR43, NR44 = 0x20, 0x21, 0x22, 0x23
NR51, WAVE_RAM = 0x25, 0x30

_PULSE_CLOCK, _WAVE_CLOCK = 131_072, 65_536
"""A channel plays its wave at its clock over a divider of 1 to 2,048."""
_DIVIDERS = 2048
_TRIGGER, _LENGTH_ON, _DAC_ON = 0x80, 0x40, 0x80
_SILENT = 0x08
"""Volume 0 with a rising envelope that never moves. A plain 0 would switch the DAC off, which pops."""
_ALL_CHANNELS, _ALL_BUT_WAVE = 0xFF, 0xBB
_WAVE_SAMPLES = 32
_HIGHEST_SINGLE_CYCLE = 66
_MUTE, _FULL, _HALF, _QUARTER = 0x00, 0x20, 0x40, 0x60

_DUTIES = {8: 0x80, 7: 0x40}
_NARROWEST_VOLUME = 6
_AMPLITUDES = {8: 15, 7: 15, 6: 15, 5: 11, 4: 8, 3: 6, 2: 4, 1: 3}
"""`v8` to `v6` are the hardware's three pulse widths. Below that, the height gives a volume its power."""


class Waveform(NamedTuple):
    """`peak` is the highest volume that the note reaches."""

    pitch: int
    volume: int
    peak: int


Sounds = tuple[Waveform | None, ...]
"""What the two pulse channels and the wave channel play."""


def _divider(clock: int, pitch: int) -> int:
    return round(clock / frequency(pitch))


def _wave_cycles(pitch: int) -> int:
    """High notes repeat their cycle within the wave. That takes a larger divider, which tunes finer."""
    return 1 if pitch <= _HIGHEST_SINGLE_CYCLE else 4


def _error(clock: int, pitch: int) -> float:
    return abs(1200 * log2(clock / _divider(clock, pitch) / frequency(pitch)))


@cache
def pulse_error(pitch: int) -> float:
    """In cents."""
    return _error(_PULSE_CLOCK, pitch)


def wave_error(pitch: int) -> float:
    return _error(_WAVE_CLOCK * _wave_cycles(pitch), pitch)


def _period(low_register: int, divider: int, flags: int = 0) -> Writes:
    high, low = divmod(_DIVIDERS - divider, 256)
    return bytes([low_register, low, low_register + 1, high | flags])


class Pulse(NamedTuple):
    """What a pulse channel is set to. `base` is its first register, and None is not known."""

    base: int
    duty: int = 0
    amplitude: int | None = None
    divider: int = 0

    def playing(self, sound: Waveform | None) -> Pulse:
        if sound is None:
            return Pulse(self.base, amplitude=0)
        divider = _divider(_PULSE_CLOCK, sound.pitch)
        return Pulse(self.base, _DUTIES.get(sound.volume, 0), _AMPLITUDES[sound.volume], divider)

    def writes_after(self, before: Pulse) -> Iterator[Writes]:
        is_triggered = self.amplitude != before.amplitude
        if is_triggered:
            yield self._trigger()
        elif self.duty != before.duty:
            yield bytes([self.base, self.duty])
        if self.divider and (self.divider != before.divider or is_triggered):
            yield _period(self.base + 2, self.divider)

    def _trigger(self) -> Writes:
        """A new height needs a trigger, and at once: until it comes, the hardware plays a wrong one.

        A trigger starts the present eighth of the cycle again. On average half of it has passed, so it is
        given about half the period; with the whole, a fading note would go flat.
        """
        duty, envelope, period, control = range(self.base, self.base + 4)
        if not self.amplitude:
            return bytes([envelope, _SILENT, control, _TRIGGER])
        high, low = divmod(_DIVIDERS - 2 ** round(log2(self.divider / 2)), 256)
        return bytes([duty, self.duty, period, low, envelope, self.amplitude << 4, control, high | _TRIGGER])


class Wave(NamedTuple):
    """What the wave channel is set to.

    Loading a wave starts it again, which would break up a held note. So a note has the wave of its peak
    volume, and is softened by the channel's three levels.
    """

    samples: bytes = b""
    level: int | None = None
    divider: int = 0

    def playing(self, sound: Waveform | None) -> Wave:
        if sound is None:
            return self._replace(level=_MUTE)
        cycles = _wave_cycles(sound.pitch)
        divider = _divider(_WAVE_CLOCK * cycles, sound.pitch)
        return Wave(_samples(sound.peak, cycles), _level(sound), divider)

    def writes_after(self, before: Wave) -> Iterator[Writes]:
        is_loaded = self.samples in (before.samples, b"")
        if not is_loaded:
            yield _load(self.samples)
        if self.divider and (self.divider != before.divider or not is_loaded):
            yield _period(NR33, self.divider)
        if self.level is not None and self.level != before.level:
            yield bytes([NR32, self.level])


def _level(sound: Waveform) -> int:
    """Any drop in volume is heard, since that is how μMML repeats a note."""
    if sound.volume == sound.peak:
        return _FULL
    return _HALF if 3 * _AMPLITUDES[sound.volume] > _AMPLITUDES[sound.peak] else _QUARTER


@cache
def _samples(volume: int, cycles: int) -> bytes:
    """A pulse channel's wave at this volume, two samples to a byte. Playing starts at the second."""
    cycle = _WAVE_SAMPLES // cycles
    width = cycle * pulse_width(max(volume, _NARROWEST_VOLUME))
    heights = [_AMPLITUDES[volume] * ((index - 1) % cycle < width) for index in range(_WAVE_SAMPLES)]
    return bytes(first << 4 | second for first, second in zip(heights[::2], heights[1::2], strict=True))


@cache
def _load(samples: bytes) -> Writes:
    """The channel must be off while its memory is written, and a Game Boy Advance cracks unless it is
    disconnected too. It starts on a short period, so that the note's own soon takes over."""
    filling = bytes(byte for offset, pair in enumerate(samples) for byte in (WAVE_RAM + offset, pair))
    starting = bytes([NR30, _DAC_ON]) + _period(NR33, 256, _TRIGGER) + bytes([NR51, _ALL_CHANNELS])
    return bytes([NR51, _ALL_BUT_WAVE, NR30, 0]) + filling + starting


class Voices(NamedTuple):
    """The three pitched channels. As they are made, nothing is known of them."""

    first: Pulse = Pulse(NR11)
    second: Pulse = Pulse(NR21)
    wave: Wave = Wave()

    def playing(self, sounds: Sounds) -> Voices:
        first, second, wave = sounds
        return Voices(self.first.playing(first), self.second.playing(second), self.wave.playing(wave))

    def writes_after(self, before: Voices) -> list[Writes]:
        return [
            *self.first.writes_after(before.first),
            *self.second.writes_after(before.second),
            *self.wave.writes_after(before.wave),
        ]


def _noise(hertz: int, tonal: bool) -> Writes:
    """The noise generator's clock, a power of two. Its short sequence of 127 steps has a pitch."""
    shift = (262_144 // hertz).bit_length() - 1
    return bytes([NR43, shift << 4 | tonal << 3 | 1])


def _strike(amplitude: int, milliseconds: int, noise: Writes) -> Writes:
    """The envelope falls as fast as it can, and the length timer cuts it off."""
    length = 64 - round(milliseconds * 256 / 1000)
    return bytes([NR41, length, NR42, amplitude << 4 | 1]) + noise + bytes([NR44, _TRIGGER | _LENGTH_ON])


DRUMS: dict[Drum, dict[int, Writes]] = {
    Drum.POP: {0: _strike(13, 16, _noise(4096, tonal=True))},
    Drum.BEEP: {0: _strike(13, 24, _noise(131_072, tonal=True))},
    Drum.KICK: {
        0: _strike(15, 62, _noise(2048, tonal=True)),
        5: _noise(512, tonal=True),
        14: _noise(256, tonal=True),
    },
    Drum.SNARE: {0: _strike(12, 90, _noise(8192, tonal=False))},
    Drum.HI_HAT: {0: _strike(10, 28, _noise(65_536, tonal=False))},
}
"""Each drum's writes, by the steps since it was struck."""
