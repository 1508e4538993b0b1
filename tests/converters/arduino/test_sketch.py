import re
import subprocess
from dataclasses import replace
from fractions import Fraction

import pytest

from converters.arduino import sketch as arduino
from converters.arduino.names import sketch_name, tune_names
from converters.arduino.sketch import is_unedited
from converters.arduino.tune import make_tune
from converters.mmml.bytecode import assemble
from converters.settings import Settings
from mmml_core.forms.header import Header
from mmml_core.forms.score import Metre
from mmml_core.messages.report import Report
from tests.firmware.library.boards import LIBRARY, write_sketch
from tests.support import errors_of, program, solo, tool

SONG = program(solo("c1"))
STOPPING = program("@ c1 [255 r1 ] @ r1 @ r1 @ r1")


def written(songs, **settings):
    report = Report()
    return arduino.write(songs, Settings(**settings), report), [message.code for message in report.messages]


def test_a_sketch_holds_the_whole_library():
    files, codes = written(SONG)
    sources = {f"src/{path.name}": path.read_bytes() for path in (LIBRARY / "src").iterdir()}
    assert (set(files), codes) == ({"Tune.ino", "tunes.h", *sources}, [])
    assert all(files[name].startswith(source) for name, source in sources.items())


def test_a_tune_is_a_prefix_and_standard_bytecode():
    assert make_tune(SONG, Report()).data == b"\xfd\x80\0\0" + assemble(SONG)
    assert make_tune(STOPPING, Report()).data == b"\xfe\x80\0\0" + assemble(STOPPING)


@pytest.mark.parametrize(
    ("ticks_per_beat", "metre", "pickup", "suffix"),
    [
        (32, (3, 4), 0, []),
        (24, (4, 4), 0, [0, 24]),
        (32, (3, 4), 1, [64, 32]),
        (32, (6, 8), 0.5, [80, 48]),
        (96, (2, 2), 1, [96, 192]),
        (128, (2, 2), 0, [0, 128]),
    ],
)
def test_an_unusual_beat_follows_the_bytecode(ticks_per_beat, metre, pickup, suffix):
    header = Header((), ticks_per_beat, (Metre(Fraction(pickup), *metre),), pickup=Fraction(pickup))
    data = make_tune(replace(SONG, header=header), Report()).data
    assert data[4:] == assemble(SONG) + bytes(suffix)


def test_the_librarys_properties_have_every_field_that_arduino_requires():
    fields = dict(
        line.split("=", 1) for line in (LIBRARY / "library.properties").read_text("utf-8").splitlines()
    )
    assert all(
        fields[key] for key in ("name", "version", "author", "maintainer", "sentence", "paragraph", "url")
    )


def test_a_song_too_long_to_follow_is_bare_bytecode():
    song = program(solo("[255 [255 [255 [255 c1 d1 ] ] ] ]"))
    assert make_tune(song, Report()).data == assemble(song)
    assert written(song)[1] == ["no-length"]


def test_the_sketch_repeats_only_what_does_not_stop():
    def sketch(songs):
        return written(songs)[0]["Tune.ino"].decode().partition("void setup")[2]

    assert "Music.loop(" in sketch(SONG)
    assert "Music.play(" in sketch(STOPPING)
    assert "% TUNE_COUNT" in sketch([SONG, STOPPING])
    assert "< TUNE_COUNT" in sketch([STOPPING, STOPPING])


def test_titles_become_distinct_names():
    titles = ["Für Elise", "fur-elise!", "Fur Elise 2", "さくら", "4", "", "Don't Stop", "Straße", "x " * 99]
    names = ["fur_elise", "fur_elise_2", "fur_elise_2_2", "4", "4_2", "6", "dont_stop", "strasse"]
    assert tune_names(titles) == [*names, "_".join("x" * 20)]


@pytest.mark.parametrize("language", [["-std=c99"], ["-xc++", "-std=c++11"]], ids=["C", "C++"])
def test_titles_stay_text(tmp_path, language):
    titles = [
        "int",
        "*/ #error",
        "a\\",
        "??/",
        "one\n#error two",
        '"',
        "%s {0}",
        "Ünï 曲",
        "count",
        "bytes of int",
    ]
    songs = [replace(SONG, header=Header((("title", title), ("composer", title)))) for title in titles]
    header = write_sketch(tmp_path / "Tune", songs) / "tunes.h"
    assert '// title: "Ünï 曲"' in header.read_text("utf-8")
    command = [tool("avr-gcc"), *language, "-mmcu=atmega328p", "-E", "-P", header]
    code = subprocess.run(command, capture_output=True, check=True).stdout.decode()
    assert len(set(re.findall(r"mmml_tune tune_\w+ =", code))) == len(titles)
    assert "//" not in code


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Tune", "Tune"),
        ("01-intro.v2", "01-intro.v2"),
        ("My Song (final)", "My_Song_final"),
        ("Für Elise", "Fur_Elise"),
        ("さくら", "Tune"),
        ("-.x.", "x"),
        ("con", "Tune_con"),
        ("y" * 99, "y" * 63),
    ],
)
def test_sketch_names_are_those_that_the_ide_accepts(text, name):
    assert sketch_name(text) == name


def test_every_edit_is_seen_but_not_a_change_of_line_ends():
    for data in written(SONG)[0].values():
        assert is_unedited(data)
        assert is_unedited(b"\xef\xbb\xbf" + data.replace(b"\n", b"\r\n"))
        edits = [b"int x;\n" + data, data + b"int x;\n", data[:-1] + b" mine\n", data[1:], data[:-80], b""]
        assert not any(map(is_unedited, edits))


def test_the_last_line_stays_as_sketches_on_disk_have_it():
    last_line = b"// mmconv 46ea081f: this number tells mmconv whether the file was edited.\n"
    assert is_unedited(b"x\n" + last_line)


@pytest.mark.parametrize(
    ("source", "settings", "code"),
    [
        (solo("o1 K-2 c1"), {}, "below-range"),
        (solo("o6 K25 b1"), {}, "above-range"),
        (solo("c1"), {"drums": "noise"}, "drums"),
        (solo("c1"), {"player": "dense"}, "player"),
        (solo("c1"), {"clock": 12_000_000}, "clock"),
        (solo("c1"), {"chip": "attiny85"}, "attiny"),
        (solo("t1" + " c128" * 27_000), {}, "large"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_it_says_what_will_differ(source, settings, code):
    assert written(program(source), **settings)[1] == [code]


def test_it_refuses_what_the_library_cannot_play():
    [error] = errors_of(written, program("@ c1 @ c1 @ c1 @ c1 @ c1", channels=5))
    assert error.text == "the player has 4 channels and the song has 5"
    assert "does not run on --chip attiny25" in errors_of(arduino.room, "attiny25")[0].text


@pytest.mark.parametrize(
    ("sizes", "builds"), [([32_700], True), ([32_800], False), ([31_000] * 2, True), ([22_000] * 3, False)]
)
def test_it_says_when_no_avr_can_build_the_sketch(sizes, builds):
    report = Report()
    files = arduino.write([program(solo("t1" + " c128" * size)) for size in sizes], Settings(), report)
    assert (b"#error" in files["tunes.h"], "62 KB" in report.messages[-1].text) == (not builds, not builds)


def test_one_tune_is_fitted_to_the_largest_array_of_an_avr():
    assert 32_700 < arduino.room("atmega2560", is_album=False) < 32_760 < arduino.room("atmega2560")


def test_a_piezo_takes_two_octaves_in_six_bytes():
    song, lifted = program("@ o3 c4 @ o2 e4 @ r4 @ c4"), program("@ K24 o3 c4 @ K24 o2 e4 @ K24 r4 @ c4")
    assert written(song, speaker="piezo") == written(lifted)
