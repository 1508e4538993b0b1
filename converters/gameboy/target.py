"""ROMs and GBS files as output formats. They hold no bytecode, so their size is that of the file."""

import re
import struct
from collections.abc import Sequence

from converters.gameboy import player
from converters.gameboy.player import STEP_RATE
from converters.gameboy.screen import ASCII, cut, pages, spell
from converters.gameboy.stream import BANK, Track, link
from converters.gameboy.timing import schedule
from converters.gameboy.tunes import SeatedTune, tunes_of
from converters.settings import Settings
from converters.target import Target
from mmml_core.forms.program import Program
from mmml_core.messages.report import Report

_SMALLEST = 2 * BANK
_TITLE, _CARTRIDGE_TYPE, _ROM_SIZE, _VERSION = 0x134, 0x147, 0x148, 0x14C
_HEADER_CHECKSUM, _GLOBAL_CHECKSUM = 0x14D, 0x14E
_TITLE_BYTES = 15
"""The sixteenth is the Game Boy Color's flag."""
_ROM_ONLY, _MBC5 = 0x00, 0x19

LONGEST_OPENING = 1
"""Seconds of silence. Players take a longer one for the end of the tune: gbsplay does after two."""
_GBS_HEADER = struct.Struct("<3sBBBHHHHBB32s32s32s")
_GBS_VERSION = _FIRST_SONG = 1
_GBS_FIELDS = ("LOAD_ADDRESS", "init", "play", "STACK", "TIMER_MODULO", "TIMER_CONTROL")
_TEXT_BYTES = 31
"""Some players need a zero after the text."""
_UNKNOWN = "?"


def write_rom(songs: Program | Sequence[Program], settings: Settings, report: Report) -> bytes:
    """A cartridge that shows its tunes and plays them in order."""
    tunes = tunes_of(songs, settings.speaker, report)
    stops = tunes[-1].song.stops
    loops = len(tunes) == 1 and not stops
    followers = [*range(1, len(tunes)), None if stops else 0]
    tracks = [
        Track(schedule(tune, loops, shows_progress=True), page, then)
        for tune, page, then in zip(tunes, pages(tunes, report), followers, strict=True)
    ]
    return _cartridge(link(player.ROM, tracks), tunes[0].fact("album") or tunes[0].fact("title"))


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


def write_gbs(songs: Program | Sequence[Program], settings: Settings, report: Report) -> bytes:
    """The sound driver and its tunes, for chiptune players. Each tune is a subsong."""
    tunes = tunes_of(songs, settings.speaker, report)
    schedules = [schedule(tune, not tune.song.stops, shows_progress=False) for tune in tunes]
    tracks = [Track(each, skips_silence=each.first_sound > LONGEST_OPENING * STEP_RATE) for each in schedules]
    memory = link(player.GBS, tracks).ljust(BANK + 1, b"\xff")  # gbsplay complains without a second bank.
    title = _joined(tunes, "album") or _joined(tunes, "title")
    facts = title, _joined(tunes, "composer"), _joined(tunes, "copyright")
    texts = [cut(spell(fact, ASCII, report) or _UNKNOWN, _TEXT_BYTES, "...").encode() for fact in facts]
    numbers = [player.GBS.symbols[name] for name in _GBS_FIELDS]
    header = _GBS_HEADER.pack(b"GBS", _GBS_VERSION, len(tunes), _FIRST_SONG, *numbers, *texts)
    return header + memory[player.GBS.symbols["LOAD_ADDRESS"] :]


def _joined(tunes: Sequence[SeatedTune], key: str) -> str:
    """A GBS file has one set of texts for all its tunes."""
    return ", ".join(dict.fromkeys(tune.fact(key) for tune in tunes if tune.fact(key)))


ROM = Target(
    write_rom,
    "program",
    player="own",
    album="apart",
    has_one_ending=True,
    keeps_packing=False,
    choices=("speaker",),
    is_binary=True,
    shows_title=True,
    style="natural",
    facts=lambda programs, data, settings: {"image_bytes": len(data)} if data else {},
    summary_lines=lambda summary: [("Size", f"{summary['image_bytes']:,} bytes")],
)
GBS = ROM._replace(write=write_gbs, has_one_ending=False)
