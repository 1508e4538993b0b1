"""The `gbs` format: the sound driver and its tunes, for chiptune players. Each tune is a subsong."""

from __future__ import annotations

import struct
from collections.abc import Sequence

from converters.gameboy.lettering import ASCII, spell
from converters.gameboy.player import GBS, STEP_RATE
from converters.gameboy.stream import BANK, Track, link
from converters.gameboy.timing import schedule
from converters.gameboy.tunes import SeatedTune, tunes_of
from converters.settings import Settings
from mmml_core.forms.program import Program
from mmml_core.messages.report import Report

LONGEST_OPENING = 1
"""Seconds of silence. Players take a longer one for the end of the tune: gbsplay does after two."""

_HEADER = struct.Struct("<3sBBBHHHHBB32s32s32s")
_VERSION = _FIRST_SONG = 1
_FIELDS = ("LOAD_ADDRESS", "init", "play", "STACK", "TIMER_MODULO", "TIMER_CONTROL")
_TEXT_BYTES = 31
"""Some players need a zero after the text."""
_UNKNOWN = "?"


def write_gbs(songs: Program | Sequence[Program], settings: Settings, report: Report) -> bytes:
    tunes = tunes_of(songs, settings.speaker, report)
    schedules = [schedule(tune, not tune.song.stops, shows_progress=False) for tune in tunes]
    tracks = [Track(each, skips_silence=each.first_sound > LONGEST_OPENING * STEP_RATE) for each in schedules]
    memory = link(GBS, tracks).ljust(BANK + 1, b"\xff")  # gbsplay complains of a file with no second bank
    facts = (
        _joined(tunes, "album") or _joined(tunes, "title"),
        _joined(tunes, "composer"),
        _joined(tunes, "copyright"),
    )
    texts = [_fitted(spell(fact, ASCII, report) or _UNKNOWN).encode() for fact in facts]
    numbers = [GBS.symbols[name] for name in _FIELDS]
    header = _HEADER.pack(b"GBS", _VERSION, len(tunes), _FIRST_SONG, *numbers, *texts)
    return header + memory[GBS.symbols["LOAD_ADDRESS"] :]


def _joined(tunes: Sequence[SeatedTune], key: str) -> str:
    """A GBS file has one set of texts for all its tunes."""
    return ", ".join(dict.fromkeys(tune.fact(key) for tune in tunes if tune.fact(key)))


def _fitted(text: str) -> str:
    return text if len(text) <= _TEXT_BYTES else text[: _TEXT_BYTES - 3] + "..."
