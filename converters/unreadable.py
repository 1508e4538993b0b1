"""Knows the kinds of file that mmconv cannot read, and says what to do with one."""

import re
from typing import NamedTuple

from mmml_core.messages.report import NOWHERE, ConversionError, Place, failure


class _Kind(NamedTuple):
    """`signature` is a pattern for the opening of the file."""

    title: str
    signature: bytes
    use: str


_KINDS = {
    "wav": _Kind("recorded sound", rb"RIFF.{4}WAVE", "an audio player plays it"),
    "hex": _Kind("firmware", rb":[0-9A-Fa-f]{10,}\r?\n", "'mmconv flash' writes a .hex file to a chip"),
    "gb-rom": _Kind("a Game Boy ROM", rb".{260}\xce\xed\x66\x66\xcc\x0d", "an emulator plays it"),
    "gbs": _Kind("a Game Boy sound file", rb"GBS\x01", "a chiptune player plays it"),
    # A sketch to which the user has added calls of tone() may hold a melody that can be read.
    "arduino": _Kind(
        "part of a sketch for the MicroMML library",
        rb"(?!.*\btone ?\([^)]).*\n// mmconv [0-9a-f]{8}: ",
        "the Arduino IDE builds it",
    ),
    "micropython": _Kind(
        "its own player for MicroPython",
        rb".*# Music for MicroPython and CircuitPython, written by mmconv",
        "a board runs it",
    ),
    "report": _Kind(
        "a report page",
        rb'<!DOCTYPE html>.*<script id="song" type="application/json">',
        "a browser shows it",
    ),
}


class _Foreign(NamedTuple):
    """Another program's file. Its `extensions` count only where the content says nothing."""

    title: str
    advice: str
    extensions: str
    signature: bytes = rb"(?!)"


_ZIP = rb"PK\x03\x04(?!.*\.musicxml).*"
_TRANSCRIBE = "find the song as MIDI or as a score, or have a program such as Basic Pitch make MIDI of it"
# fmt: off
_FOREIGN = (
    _Foreign("a MuseScore score", "in MuseScore, use File > Export to save it as MusicXML", ".mscz .mscx",
             _ZIP + rb"\.mscx|[^<]{0,9}(?:<\?[^>]*+>\s*+)?<museScore\b"),
    _Foreign("a Guitar Pro tablature", "export it as MIDI or MusicXML from Guitar Pro or MuseScore",
             ".gp .gp3 .gp4 .gp5 .gpx .gtp", _ZIP + rb"score\.gpif|.FICHIER GUITARE? PRO|BCF[ZS].{3}\0"),
    _Foreign("a TuxGuitar or Power Tab tablature", "export it as MIDI from TuxGuitar", ".tg .ptb"),
    _Foreign("a Sibelius, Finale or Dorico score", "export it as MusicXML from that program",
             ".sib .musx .dorico", rb"\x0fSIBELIUS|ENIGMA BINARY FILE"),
    _Foreign("a tracker module", "export it as MIDI from OpenMPT", ".mod .xm .s3m .it .mptm .stm .mtm .med",
             rb"Extended Module: |IMPM.{25}\0|.{28}\x1a\x10.{14}SCRM|"
             rb"(?=.{0,50}\0).{1080}(?:M[.!]K[.!]|FLT[48]|\dCHN)"),
    _Foreign("a FamiTracker module, its text export or an NSF file",
             "import it into FamiStudio, and export MIDI from there", ".ftm .0cc .dnm .nsf .nsfe",
             rb"(?:Dn-)?FamiTracker Module|NESM\x1a|\W{0,20}# ?[\w-]{0,9}FamiTracker text export"),
    _Foreign("a VGM log of a sound chip", "convert it to MIDI with vgm2mid", ".vgm .vgz", rb"Vgm .{6}\0\0"),
    _Foreign("recorded sound (audio), which holds no notes", _TRANSCRIBE,
             ".mp3 .ogg .oga .opus .flac .m4a .aac .aif .aiff .wma .mp4 .webm",
             rb"ID3[\2-\4]\0|OggS\0|fLaC[\0\x80]|FORM.{4}AIF[FC]|\0.{3}ftyp(?:M4A|mp4|isom)"),
    _Foreign("a PDF or a picture", "have Audiveris read the printed score, and export MusicXML from there",
             ".pdf .png .jpg .jpeg", rb"%PDF-\d|\x89PNG\r\n"),
)
# fmt: on


def refuse_by_extension(extension: str | None) -> None:
    for kind in _FOREIGN:
        if extension in kind.extensions.split():
            raise foreign_file(kind.title, kind.advice)


def foreign_file(title: str, advice: str, place: Place = NOWHERE) -> ConversionError:
    return failure("unknown-format", f"this looks like {title}; mmconv cannot read that, so {advice}", place)


def refuse_unreadable(data: bytes) -> None:
    for foreign in _FOREIGN:
        if re.match(foreign.signature, data, re.DOTALL):
            raise foreign_file(foreign.title, foreign.advice)
    for name, kind in _KINDS.items():
        if re.match(kind.signature, data, re.DOTALL):
            raise cannot_read(name)


def cannot_read(name: str) -> ConversionError:
    """`name` is that of a format with no reader."""
    title, _, use = _KINDS[name]
    text = f"mmconv cannot read {title}, but {use}; for another format, convert the original song"
    return failure(
        "unknown-format", f"{text}. If this audio is all you have, {_TRANSCRIBE}" if name == "wav" else text
    )
