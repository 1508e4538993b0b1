"""Runs a ROM in PyBoy and a GBS file in libgme, and records each channel by itself."""

from __future__ import annotations

import ctypes
import ctypes.util
import io
import warnings
from functools import cache
from math import ceil
from typing import Any

import numpy as np
from numpy.typing import NDArray

from converters.gameboy.player import FONT
from converters.gameboy.target import write_rom
from converters.mmml.parser import parse
from converters.settings import Settings
from mmml_core.messages.report import Report

Samples = NDArray[np.float32]
RATE = 48_000
FRAME_RATE = 4_194_304 / 70_224
FIRST_PULSE, SECOND_PULSE, WAVE, NOISE = CHANNELS = range(4)
_TILE_MAP, _BOOT_ROM_OFF = 0x9800, 0x100
_GME_STEP = 32_768 / 4 / 15
"""Roughly what one of the Game Boy's fifteen steps of height comes to in libgme."""


class Console:
    """A Game Boy at the moment when its boot ROM hands over to the cartridge."""

    def __init__(self, rom: bytes, colour: bool = False) -> None:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # PySDL2 names the library that it has found
            from pyboy import PyBoy
        self._pyboy = PyBoy(
            io.BytesIO(rom), window="null", cgb=colour, sound_sample_rate=RATE, log_level="ERROR"
        )
        self._pyboy.set_emulation_speed(0)
        booted: list[None] = []
        self._pyboy.hook_register(0, _BOOT_ROM_OFF, booted.append, None)
        while not booted:
            self._pyboy.tick(1, False, False)

    def run(self, seconds: float) -> Samples:
        """The left and the right side."""
        frames = []
        for _ in range(ceil(seconds * FRAME_RATE)):
            self._pyboy.tick(1, False)
            frames.append(self._pyboy.sound.ndarray.copy())
        return np.concatenate(frames).T.astype(np.float32)

    def press(self, key: str, seconds: float = 0.1) -> None:
        self._pyboy.button_press(key)
        self.run(seconds)
        self._pyboy.button_release(key)
        self.run(0.05)

    def text(self) -> list[str]:
        rows = (_TILE_MAP + 32 * row for row in range(18))
        return ["".join(FONT[tile] for tile in self._pyboy.memory[at : at + 20]) for at in rows]

    def picture(self) -> NDArray[np.uint8]:
        """Rows of red, green and blue dots."""
        self._pyboy.tick(2, True)
        return np.array(self._pyboy.screen.ndarray[:, :, :3])


def record_rom(rom: bytes, seconds: float) -> list[Samples]:
    """From the start of the music. PyBoy gives only the mix, so it runs twice with a channel on each side."""
    pairs, start = ((FIRST_PULSE, SECOND_PULSE), (WAVE, NOISE)), _start_of_music()
    runs = (Console(_panned(rom, left, right)).run(seconds + start / RATE) for left, right in pairs)
    return [side[start:] for sides in runs for side in sides]


@cache
def _start_of_music() -> int:
    """In samples, less a millisecond. Every ROM takes as long to set up its screen."""
    high_note = parse("@ o5 v8 b1 @ r1 @ r1 @ r1", Settings(), Report())
    left, _ = Console(write_rom(high_note, Settings(), Report())).run(0.5)
    return int(np.flatnonzero(left)[0]) - RATE // 1000


def _panned(rom: bytes, left: int, right: int) -> bytes:
    """Changes what is written to NR51: at the start, and before and after a wave is loaded."""
    mask, first_bank = 0x10 << left | 1 << right, rom[:0x4000]
    for before, value, after in (("3E", 0xFF, "E025"), ("25", 0xBB, "1A00"), ("1E8725", 0xFF, "00")):
        old, new = (bytes.fromhex(f"{before}{byte:02X}{after}") for byte in (value, value & mask))
        first_bank = first_bank.replace(old, new)
    return first_bank + rom[0x4000:]


def libgme() -> str | None:
    return ctypes.util.find_library("gme")


class GbsPlayer:
    def __init__(self, gbs: bytes) -> None:
        self._library, self._emulator = ctypes.CDLL(libgme()), ctypes.c_void_p()
        self._library.gme_open_data.restype = ctypes.c_char_p
        size = ctypes.c_long(len(gbs))
        if fault := self._library.gme_open_data(gbs, size, ctypes.byref(self._emulator), RATE):
            raise ValueError(fault)
        self._call("ignore_silence", None, 1)
        self._call("set_equalizer", None, (ctypes.c_double * 10)(0, 16))  # flat, down to 16 Hz
        self.tracks: int = self._call("track_count", ctypes.c_int)

    def _call(self, name: str, result: type[Any] | None, *arguments: object) -> Any:
        function = getattr(self._library, f"gme_{name}")
        function.restype = result
        return function(self._emulator, *arguments)

    def run(self, seconds: float, track: int = 0, channel: int | None = None) -> Samples:
        """Fails on anything that libgme finds wrong with the file or its code."""
        self._call("mute_voices", None, 0 if channel is None else ~(1 << channel))
        samples = np.zeros(2 * round(seconds * RATE), np.int16)
        fault = (
            self._call("start_track", ctypes.c_char_p, track)
            or self._call("play", ctypes.c_char_p, len(samples), ctypes.c_void_p(samples.ctypes.data))
            or self._call("warning", ctypes.c_char_p)
        )
        if fault:
            raise ValueError(fault)
        return samples[::2].astype(np.float32) / np.float32(_GME_STEP)


def record_gbs(gbs: bytes, seconds: float, track: int = 0) -> list[Samples]:
    """From a millisecond before the first step."""
    player = GbsPlayer(gbs)
    return [player.run(seconds, track, channel)[RATE // 1000 :] for channel in CHANNELS]
