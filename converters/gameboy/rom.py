"""The `gb-rom` format: a cartridge that shows its tunes and plays them in order."""

from __future__ import annotations

import re
from collections.abc import Sequence

from converters.gameboy.lettering import ASCII, spell
from converters.gameboy.player import ROM
from converters.gameboy.screen import pages
from converters.gameboy.stream import BANK, Track, link
from converters.gameboy.timing import schedule
from converters.gameboy.tunes import tunes_of
from converters.settings import Settings
from mmml_core.forms.program import Program
from mmml_core.messages.report import Report

_SMALLEST = 2 * BANK
_TITLE, _CARTRIDGE_TYPE, _ROM_SIZE, _VERSION = 0x134, 0x147, 0x148, 0x14C
_HEADER_CHECKSUM, _GLOBAL_CHECKSUM = 0x14D, 0x14E
_TITLE_BYTES = 15
"""The sixteenth is the Game Boy Color's flag."""
_ROM_ONLY, _MBC5 = 0x00, 0x19


def write_rom(songs: Program | Sequence[Program], settings: Settings, report: Report) -> bytes:
    tunes = tunes_of(songs, settings.speaker, report)
    stops = tunes[-1].song.stops
    loops = len(tunes) == 1 and not stops
    followers = [*range(1, len(tunes)), None if stops else 0]
    tracks = [
        Track(schedule(tune, loops, shows_progress=True), page, then)
        for tune, page, then in zip(tunes, pages(tunes, report), followers, strict=True)
    ]
    return _cartridge(link(ROM, tracks), tunes[0].fact("album") or tunes[0].fact("title"))


def _cartridge(memory: bytes, title: str) -> bytes:
    doublings = ((len(memory) - 1) // _SMALLEST).bit_length()
    rom = bytearray(memory.ljust(_SMALLEST << doublings, b"\xff"))
    name = re.sub("[`{|}~]", " ", spell(title, ASCII, Report()).upper())[:_TITLE_BYTES].strip()
    rom[_TITLE : _TITLE + _TITLE_BYTES] = name.encode().ljust(_TITLE_BYTES, b"\0")
    rom[_CARTRIDGE_TYPE] = _MBC5 if doublings else _ROM_ONLY
    rom[_ROM_SIZE] = doublings
    rom[_VERSION] = 0
    rom[_HEADER_CHECKSUM] = -sum(byte + 1 for byte in rom[_TITLE:_HEADER_CHECKSUM]) & 0xFF
    checksum = sum(rom[:_GLOBAL_CHECKSUM]) + sum(rom[_GLOBAL_CHECKSUM + 2 :])
    rom[_GLOBAL_CHECKSUM : _GLOBAL_CHECKSUM + 2] = (checksum & 0xFFFF).to_bytes(2, "big")
    return bytes(rom)
