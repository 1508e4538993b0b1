"""The one table of formats. A reader or writer is imported only when it is used."""

from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple, cast

from converters.settings import Settings
from converters.target import Target
from mmml_core.forms.program import Program
from mmml_core.forms.score import Score
from mmml_core.messages.report import Report

Reader = Callable[[bytes, Settings, Report], Score | Program]
Release = tuple[int, int]


class Format(NamedTuple):
    """`reads` names a Reader and `writes` a Target, each by its module within `converters`.

    `since` is the release that first read it. A folder keeps the names and the album that older ones gave.
    `choices` are those of the stage READ that its reader takes, apart from those that every reader takes.
    """

    name: str
    description: str
    extensions: tuple[str, ...]
    reads: str | None = None
    writes: str | None = None
    since: Release = (0, 1)
    states_encoding: bool = False
    choices: tuple[str, ...] = ()

    def reader(self) -> Reader:
        return cast(Reader, _imported(self.reads))

    def target(self) -> Target:
        return cast(Target, _imported(self.writes))


def _imported(path: str | None) -> object:
    module, _, name = str(path).partition(":")
    return getattr(import_module(f"converters.{module}"), name)


_TUNE, _CHANNELS, _SCORE = ("tune",), ("channels",), ("ornaments", "chords")

# fmt: off
FORMATS = {row.name: row for row in (
    Format("midi", "Standard MIDI file", (".mid", ".midi", ".kar", ".rmi"),
           "midi.read:read", "midi.write:MIDI"),
    Format("mmml", "μMML source", (".mmml",), "mmml.parser:read", "mmml.printer:SOURCE", choices=_CHANNELS),
    Format("data", "μMML bytecode", (".mmmldata",), "mmml.bytecode:read", "mmml.bytecode:BYTECODE",
           choices=_CHANNELS),
    Format("avr", "C array for AVR players", (".h",), "mmml.c_array:read_avr", "mmml.c_array:AVR",
           choices=_CHANNELS),
    Format("gb", "C array for the Game Boy player", (".c",), "mmml.c_array:read_gb", "mmml.c_array:GAME_BOY",
           choices=_CHANNELS),
    Format("wavexe", "C array for wavexe", (".h",), "mmml.c_array:read_wavexe", "mmml.c_array:WAVEXE",
           choices=_CHANNELS),
    Format("gwbasic", "GW-BASIC and QBasic PLAY, ANSI music", (".bas", ".ply", ".ams", ".mus"),
           "dialects.gwbasic:read", "dialects.writing.gwbasic:GWBASIC", choices=_TUNE),
    Format("msx", "MSX BASIC PLAY", (".bas", ".asc", ".mml"), "dialects.msx:read", since=(0, 2),
           choices=_TUNE),
    Format("mmllib", "MMLlib and Floppi-Music", (".mml",),
           "dialects.mmllib:read", "dialects.writing.mmllib:MMLLIB"),
    Format("nuttx", "Apache NuttX MML", (".mml",), "dialects.nuttx:read"),
    Format("rlib", "rlib-MML", (".mml",), "dialects.rlib:read"),
    Format("modern", "Generic, mml2mid and Mabinogi MML", (".mml",), "dialects.modern:read"),
    Format("classical", "Sharp MZ MUSIC", (".mml", ".bas"), "dialects.classical:read", choices=_TUNE),
    Format("pyxel", "Pyxel MML, bare or in a game", (".mml", ".py"), "dialects.pyxel:read", since=(0, 2),
           choices=_TUNE),
    Format("3mle", "3MLE, Mabinogi's editor", (".mml",), "dialects.mabinogi:read_3mle", since=(0, 2)),
    Format("ms2mml", "MapleStory 2 MML", (".ms2mml",), "dialects.mabinogi:read_ms2mml", since=(0, 2)),
    Format("rtttl", "RTTTL ringtone, bare or in a program", (".rtttl", ".rtx"),
           "dialects.buzzers.rtttl:read", "dialects.writing.ringtone:RTTTL", choices=_TUNE),
    Format("flipper", "Flipper Zero music", (".fmf",),
           "dialects.buzzers.flipper:read", "dialects.writing.ringtone:FLIPPER", since=(0, 2)),
    Format("sketch", "Arduino tone() melody", (".ino", ".pde", ".cpp"),
           "dialects.buzzers.sketch:read", since=(0, 2), choices=_TUNE),
    Format("microbit", "micro:bit and MakeCode note lists", (".py", ".ts", ".js"),
           "dialects.buzzers.microbit:read", since=(0, 2), choices=_TUNE),
    Format("notes", "Note names: C4 E4 G4", (".txt",), "dialects.buzzers.note_names:read", since=(0, 2)),
    Format("pasted", "Text that is quoted with > or double-spaced", (".txt",), "pasted:read", since=(0, 2),
           choices=_TUNE + _CHANNELS + _SCORE),
    Format("abc", "ABC notation", (".abc",), "notation.read_abc:read", choices=_TUNE + _SCORE),
    Format("musicxml", "MusicXML", (".musicxml", ".xml", ".mxl"),
           "notation.read_musicxml:read", "notation.write_musicxml:MUSICXML", states_encoding=True,
           choices=_SCORE),
    Format("kern", "Humdrum **kern", (".krn",), "music21_bridge.kern:read", since=(0, 3),
           choices=("tune", "ornaments")),
    Format("mei", "MEI", (".mei", ".xml"), "music21_bridge.mei:read", since=(0, 3), states_encoding=True,
           choices=("tune", "ornaments")),
    Format("capella", "Capella's CapXML", (".capx", ".xml"), "music21_bridge.capella:read", since=(0, 3),
           states_encoding=True),
    Format("noteworthy", "NoteWorthy Composer", (".nwc", ".nwctxt"),
           "music21_bridge.noteworthy:read", since=(0, 3)),
    Format("recipe", "Tunes and the choices for each", (".toml",), "recipe:refuse", since=(0, 3)),
    Format("wav", "The sound of the chip", (".wav",), writes="wav:WAV"),
    Format("hex", "AVR firmware: player and song", (".hex",), writes="hex.target:HEX"),
    Format("gb-rom", "Game Boy ROM: player and song", (".gb",), writes="gameboy.target:ROM"),
    Format("gbs", "Game Boy sound file, for chiptune players", (".gbs",),
           writes="gameboy.target:GBS"),
    Format("arduino", "Arduino sketch with the player library", (".ino",), writes="arduino.target:ARDUINO"),
    Format("micropython", "MicroPython or CircuitPython: player and song", (".py",),
           writes="micropython:MICROPYTHON"),
)}
# fmt: on


def format_for_extension(extension: str) -> Format | None:
    """The first format in the table that has this extension and can be written, or else only read."""
    rows = (row for row in FORMATS.values() if extension.lower() in row.extensions)
    return min(rows, key=lambda row: not row.writes, default=None)
