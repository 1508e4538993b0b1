import io
import shutil
import zipfile
from pathlib import Path

import pytest

from converters.formats import FORMATS
from tests.support import FIXTURES

OUTPUTS = [
    (["--to", "wav", "-o", "a.wav"], "a.wav", "recorded sound"),
    (["--to", "hex", "-o", "a.hex"], "a.hex", "'mmconv flash' writes"),
    (["--to", "gb-rom", "-o", "a.gb"], "a.gb", "an emulator plays it"),
    (["--to", "gbs", "-o", "a.gbs"], "a.gbs", "a chiptune player plays it"),
    (["--to", "arduino", "-o", "A"], "A/A.ino", "the Arduino IDE builds it"),
    (["--to", "arduino", "-o", "A"], "A/tunes.h", "the Arduino IDE builds it"),
    (["--to", "micropython", "-o", "a.py"], "a.py", "a board runs it"),
    (["--to", "data", "--report", "a.html"], "a.html", "a browser shows it"),
]


def test_every_format_without_a_reader_is_tried():
    assert {name for name, row in FORMATS.items() if not row.reads} <= {call[1] for call, _, _ in OUTPUTS}


@pytest.mark.parametrize(("call", "output", "advice"), OUTPUTS, ids=[output for _, output, _ in OUTPUTS])
def test_an_output_given_as_input_is_known_by_its_content(mmconv, call, output, advice):
    assert mmconv("round.mmml", *call).status == 0
    shutil.copy(output, "nameless")
    shutil.copy(output, "misnamed.mid")
    for given in ([output], ["nameless"], ["misnamed.mid"], [output, "--from", "data"]):
        run = mmconv(*given, "-o", "out.mmml")
        assert (run.status, advice in run.err, "convert the original song" in run.err) == (1, True, True)


@pytest.mark.parametrize("name", ["a.wav", "a.hex", "a.gb", "a.gbs"])
def test_a_damaged_one_is_known_by_its_extension(mmconv, name):
    Path(name).write_bytes(bytes(range(256)))
    assert "convert the original song" in mmconv(name, "-o", "out.mmml").err


def test_a_melody_written_into_our_sketch_is_read(mmconv):
    mmconv("round.mmml", "--to", "arduino", "-o", "A")
    sketch, melody = Path("A/A.ino"), (FIXTURES / "dialects/au-clair.sketch.ino").read_bytes()
    sketch.write_bytes(melody + sketch.read_bytes().splitlines()[-1])
    assert mmconv(sketch, "-o", "out.mmml", "--json").files[0]["from"] == "sketch"


def zipped(name):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(name, "<score/>")
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("name", "data", "kind", "advice"),
    [
        ("a", zipped("song.mscx"), "MuseScore", "MusicXML"),
        ("a.xml", b'<?xml version="1.0"?>\n<museScore version="4.20">', "MuseScore", "MusicXML"),
        ("a", zipped("Content/score.gpif"), "Guitar Pro", "MIDI or MusicXML"),
        ("a.mid", b"\x18FICHIER GUITAR PRO v4.06", "Guitar Pro", "MIDI or MusicXML"),
        ("a.GPX", b"\1\2\3", "Guitar Pro", "MIDI or MusicXML"),
        ("mod.song", bytes(1080) + b"M.K.", "tracker", "OpenMPT"),
        ("a", b"Extended Module: song", "tracker", "OpenMPT"),
        ("a", b"Vgm \x40\1\0\0\x50\1\0\0", "VGM", "vgm2mid"),
        ("a.vgz", b"\x1f\x8b\x08\0", "VGM", "vgm2mid"),
        ("a.mid", b"ID3\3\0\0\0", "audio", "MIDI"),
        ("a.mp3", b"\xff\xfb\x90\x64\0\0", "audio", "MIDI"),
        ("a.ly", b"\\relative c' { c4 d e f | g a b c }", "LilyPond", "\\midi"),
        ("a.txt", b"0 C5 1 43;1.5 D#5 0.5 43;2 G5 2 43", "Online Sequencer", "Export MIDI"),
        ("a.py", b"import machine\nsong = '0 C5 1 0;1 E5 1 0;2 G5 1 0'", "Online Sequencer", "Export MIDI"),
        ("a.py", b"import board, pwmio\nsong = [440, 494]", "CircuitPython", "C4 E4 G4"),
        ("a.py", b'import pyxel\npyxel.sounds[0].set("c2e2", "p", "6", "n", 25)', "Pyxel", "mml()"),
        ("a.bas", b"10 FOR n=0 TO 7: BEEP 1/4,n: NEXT n", "ZX Spectrum", "PLAY"),
        ("a.ino", b'#include "song.h"\nvoid loop() { tone(8, song[0]); }', "Arduino", "song.h"),
        ("a.txt", b"Bell:d=4,o=5,b=120c6,16e6,8g6,16p", "ringtone", "colon"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_programs_files_are_named_with_a_way_out(mmconv, name, data, kind, advice):
    Path(name).write_bytes(data)
    run = mmconv(name, "-o", "out.mmml")
    assert (run.status, kind in run.err, advice in run.err, "--from" in run.err) == (1, True, True, False)


@pytest.mark.parametrize("opening", ["# ", "\ufeff# Dn-", "# 0CC-"])
def test_famitrackers_text_export_is_named(mmconv, opening):
    Path("a.txt").write_text(f"{opening}FamiTracker text export 0.4.2\n\nROW 00 : C-4 00 F\n", "utf-8")
    assert "FamiStudio" in mmconv("a.txt", "-o", "out.mid").err
