from fractions import Fraction

import pytest

from converters.mmml.bytecode import assemble
from converters.mmml.parser import parse, read
from converters.settings import Settings
from mmml_core.machine.player import play
from mmml_core.machine.transcribe import transcribe
from mmml_core.messages.report import Report
from tests.support import errors_of, program, solo


def channel_a(text, target="data", **settings):
    data = assemble(program(solo(text), **settings), target)
    return data[8 : int.from_bytes(data[2:4]) - 1].hex(" ").upper()


def warnings(source, **settings):
    report = Report()
    parse(source, Settings(**settings), report)
    return {message.code: message for message in report.messages if message.severity == "warning"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("r1 c2 c+4 d#8 b128 a2. g64. c0", "00 11 22 43 C7 A8 8D 1F"),
        ("c d8 e f16. g", "12 33 53 6B 8B"),
        ("c 8 d\n16", "13 34"),
        ("e+ b+", "62 12"),
        ("o1 o6 c", "D0 D5 12"),
        ("> c << c > > c", "D3 12 D1 12 D2 D3 12"),
        ("[2 c > ]", "F0 02 12 D3 F1"),
        ("t40 K-1 i5 p-100 c4 & ;", "F3 28 F4 FF F5 05 F7 9C 12 F6 FE"),
        ("c-8 c. c1. c128. c8.. cs16 r+64", "13 13 10 17 1A 14 06"),
        ("c % d @ e\n f ?", "12 62"),
    ],
)
def test_bytes(text, expected):
    assert channel_a(text) == expected


@pytest.mark.parametrize(
    ("target", "nibbles"),
    [("data", "087654321"), ("avr", "087654321"), ("gb", "0123468AD"), ("wavexe", "012345678")],
)
def test_each_target_has_its_volumes(target, nibbles):
    assert channel_a("v0 v1 v2 v3 v4 v5 v6 v7 v8 c", target) == " ".join("E" + n for n in nibbles) + " 12"


def test_offsets_macros_and_state_across_chunks():
    data = assemble(program("@ m1 o5 c8 @ < d @ r @ r @ e"))
    assert data.hex(" ") == "00 0a 00 0f 00 12 00 14 00 16 f2 00 d4 13 ff d3 33 ff 03 ff 03 ff 53 ff"


@pytest.mark.parametrize(
    ("text", "code", "column", "mend"),
    [
        ("o4 v8 b-1", "flat", 10, "a+ for b-"),
        ("o4 v8 c1.", "ignored-dot", 10, "c1 c2"),
        ("o4 v8 c.", "ignored-dot", 10, "c4."),
        ("o4 v8 c1 C", "stray", 12, "lower case"),
        ("o4 v8 c +1", "stray", 11, "straight after"),
        ("v8 c1", "no-octave", 6, "o3"),
        ("o4 c1", "no-volume", 6, "v8"),
        ("o4 v8 c2", "unequal-channels", 1, "A 64, B 128"),
        ("p20 r1", "hangs-avr", 3, "--to hex"),
        ("; r1", "hangs-avr", 3, "--to hex"),
    ],
)
def test_warnings_give_the_place_and_the_mend(text, code, column, mend):
    warning = warnings(solo(text))[code]
    assert (warning.place.line, warning.place.column) == (1, column)
    assert mend in warning.text


def test_a_clean_song_has_no_warnings():
    assert not warnings(solo("m1 c1", "o4 v8"))
    assert not warnings(solo("p20 ; r1"), for_original_player=False)


@pytest.mark.parametrize(
    ("source", "code"),
    [
        (solo("c3"), "bad-length"),
        (solo("t 40 c"), "missing-number"),
        (solo("t256 c"), "out-of-range"),
        (solo("t" + "9" * 5000 + " c"), "out-of-range"),
        (solo("[1 c ]"), "out-of-range"),
        (solo("o1 < c"), "out-of-range"),
        (solo("[2 c"), "unbalanced-loop"),
        (solo("c ]"), "unbalanced-loop"),
        (solo("c m1"), "macro-call"),
        (solo("c m1", "m2", "c"), "macro-call"),
        (solo("[2 [2 [2 m1 ] ] ]", "[2 [2 [2 c ] ] ]"), "macro-call"),
        (solo("[2 " * 6 + "c" + " ]" * 6), "loop-depth"),
        (solo("[2 " * 5000 + "c"), "loop-depth"),
        (solo("o4 m1", "v8"), "empty-channel"),
        (solo("c", *["c"] * 252), "too-many-macros"),
        ("@ c @ c", "missing-channel"),
        ("c\n" + solo("c"), "before-channel"),
        ("% only a comment", "no-channels"),
    ],
    ids=lambda value: value[:20],
)
def test_errors(source, code):
    assert errors_of(program, source)[0].code == code


def test_the_limits_themselves_are_accepted():
    song = program(solo("[255 [2 [2 m251 ] ] ]", *["[2 [2 c ] ]"] * 251))
    assert len(song.macros) == 251


def test_all_errors_come_in_one_run():
    errors = errors_of(program, "@ c3\n@ v9 c\n@ [2 c\n@ c m7")
    assert [(error.place.line, error.place.column) for error in errors] == [(1, 4), (2, 3), (3, 3), (4, 5)]


def test_wavexe_channels_come_from_the_option_or_the_header():
    source = "@ m1 " * 6 + "@ c"
    assert len(program(source, channels=6).channels) == 6
    assert len(program("% CHANNELS : 6\n" + source).channels) == 6
    assert "--channels" in errors_of(program, source)[0].text


def test_capitals_get_one_message():
    [error] = errors_of(program, "% A song\n@ T40 O4 V8 C4 D4 [2 F8 G8 ]\n@ R1\n@ R1\n@ R1")
    assert ("lower case" in error.text, error.place.line, error.place.column) == (True, 2, 3)


@pytest.mark.parametrize(("length", "instead", "beats"), [(3, 4, "4/3"), (12, 16, "1/3"), (24, 32, "1/6")])
def test_the_advice_on_triplets_works(length, instead, beats):
    [error] = errors_of(program, solo(f"o4 v8 c{length}"))
    assert f"write {instead} here" in error.text and "% TICKS PER BEAT : 24" in error.text
    score = transcribe(
        play(program("% TICKS PER BEAT : 24\n" + solo(f"o4 v8 c{instead} [7 r{instead} ]")), Report())
    )
    assert score.parts[0].notes[0].length == Fraction(beats)


def test_full_width_source_compiles_and_keeps_its_title():
    def wide(text):
        return "".join(chr(ord(char) + 0xFEE0) if char > " " else char for char in text)

    song = read(f"% TITLE : {wide('Ab')}\n{wide(solo('o4 v8 c+1 % d'))}".encode(), Settings(), Report())
    assert (song.channels, song.header.metadata) == (
        program(solo("o4 v8 c+1")).channels,
        (("title", wide("Ab")),),
    )


def test_for_mmconvs_own_players_a_channel_without_notes_rests():
    report = Report()
    song = parse("@ t40 o4 v8 b32 o5 e8 @ @ o3 @", Settings(for_original_player=False), report)
    assert song.channels == program("@ t40 o4 v8 b32 o5 e8 @ r1 @ o3 r1 @ r1").channels
    assert [(message.severity, message.code) for message in report.messages] == [("note", "empty-channel")]
    assert len(errors_of(parse, "@ @ @ @", Settings(for_original_player=False), Report())) == 4
