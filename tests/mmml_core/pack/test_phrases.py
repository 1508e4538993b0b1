"""The layout `phrases` keeps to bars, phrases and sections."""

import re
from dataclasses import replace
from fractions import Fraction

import pytest

from converters.mmml.printer import print_source
from mmconv import Options, convert
from mmml_core.forms.header import Header, Heading
from mmml_core.forms.opcodes import Op
from mmml_core.forms.score import Metre
from mmml_core.machine.player import sound
from tests.mmml_core.pack.songs import packed, random_song
from tests.support import LANTERN, program

VERSE = "c4 e4 g4 e4  f4 a4 g2  e8 f8 g4 d4 b4  c2."
CHORUS = "a2 f2  g4 e4 c2  d4 f4 a4 b4  d2."


def laid_out(*channels, sections=(), phrases=(), **header):
    """The lines of each chunk, with single spaces."""
    song = program("".join(f"@ {channel}\n" for channel in channels))
    headings = tuple(Heading(Fraction(start), name) for start, name in sections)
    header = Header(sections=headings, phrases=tuple(map(Fraction, phrases)), **header)
    text = print_source(packed(replace(song, header=header), layout="phrases"))
    chunks = (chunk.rsplit("\n\n% ", 1)[0] for chunk in f"{text}\n% ".split("@\n")[1:])
    return [[" ".join(line.split()) for line in chunk.split("\n") if line] for chunk in chunks], text


def test_a_phrase_takes_its_pickup_into_its_macro():
    tune = f"o4 v8 g4 {VERSE} e4 {CHORUS} g4 {VERSE}"
    chunks, text = laid_out(
        tune,
        *["[12 r1]"] * 3,
        sections=[(0, "A"), (17, "B"), (33, "A")],
        phrases=[0, 16, 32],
        pickup=Fraction(1),
    )
    assert chunks[0][:3] == ["% Section A", "m1 % pickup and bars 1-4: A, tune", "% Section B"]
    assert chunks[0][-2:] == ["% Section A", "m1 % bars 8-12, from beat 4: A, tune"]
    assert chunks[4][:2] == ["o4 v8 g4", "c4 e4 g4 e4"] and "% Macro 1: A, tune\n" in text


def test_every_channel_that_plays_starts_afresh_under_each_heading():
    sections = [(0, "A"), (24, "B"), (48, "A")]
    three_four = (Metre(Fraction(0), 3, 4),)
    chunks, _ = laid_out(
        "o4 v8 [16 r2.] [24 c8 e8]",
        "[24 r2.]",
        "o2 v6 [9 c1 c1]",
        "[24 d4 e8 e8 d+8 e8]",
        sections=sections,
        metres=three_four,
    )
    assert chunks[0][:4] == ["% Section A", "[8 r2. ] % bars 1-8", "% Section B", "[8 r2. ] % bars 9-16"]
    assert chunks[1] == ["[24 r2. ] % bars 1-24"]
    assert chunks[2][3] == "[8 c2. ] % bars 9-16"
    assert chunks[3][1::2] == [f"m1 % bars {bars}: drums" for bars in ("1-8", "9-16", "17-24")]


def test_a_note_is_cut_at_the_bar_line_and_a_loop_starts_on_one():
    chunks, _ = laid_out("o4 v8 r4 [6 c8 e8 g8 e8] d2 r2.", *["[4 r1]"] * 3)
    assert [line.split(" % ")[1] for line in chunks[0]] == ["bar 1", "bars 2-3", "bar 4", "bar 5"]
    assert chunks[0][2].startswith("g8 e8 d2")
    chunks, _ = laid_out("o4 v8 c2. d2 r2.", *["r1 r1"] * 3)
    assert chunks[0] == ["o4 v8 c2. d4 % bar 1", "d4 r2. % bar 2"]


def test_a_pattern_of_several_bars_is_one_loop_though_its_last_note_is_longer():
    chunks, _ = laid_out("o4 v8 [23 e8. r16] e4", *["[6 r1]"] * 3)
    assert chunks[0][0] == "o4 v8 [20 e8. r16 ] % bars 1-5"


def test_the_silence_of_a_stop_and_the_loop_after_an_intro_stay():
    chunks, _ = laid_out("o4 v8 c2. [255 r1]", *["r2. [255 r1]"] * 3, metres=(Metre(Fraction(0), 3, 4),))
    assert all(chunk[-1] == "[255 r1 ] % the end" for chunk in chunks)
    chunks, _ = laid_out(f"o4 v8 c1 [255 o4 {VERSE} r4 {VERSE} r4]", *["r1 [255 [8 r1]]"] * 3)
    assert all(chunk[1].startswith("[255") for chunk in chunks[:4])


@pytest.mark.parametrize("seed", range(40))
def test_random_songs_sound_the_same_in_any_bars(seed):
    song = random_song(seed, wavexe=seed % 5 == 0)
    header = Header(
        ticks_per_beat=(32, 24, 8)[seed % 3],
        metres=(Metre(Fraction(0), 2 + seed % 5, 4), Metre(Fraction(9), 6, 8)),
        pickup=Fraction(seed % 4, 2),
        sections=tuple(Heading(Fraction(start), "A") for start in range(0, 99, 7 + seed)),
        phrases=tuple(Fraction(start, 2) for start in range(0, 99, 3 + seed % 7)),
    )
    packed(replace(song, header=header), "normal", "phrases")


def test_a_song_of_too_many_bars_is_packed_smallest():
    result = packed("@ o4 v8 c1 [200 [200 r1]] @ r1 @ r1 @ r1", layout="phrases")
    assert sum(command.op is Op.NOTE for command in result.channels[0]) < 5


def sized(to, **options):
    result = convert(LANTERN, to, Options(**options))
    return result, result.summary["bytes"], [message["code"] for message in result.summary["messages"]]


def test_source_is_laid_out_in_phrases_unless_the_smallest_is_asked_for_or_needed():
    (source, size, _), (_, smallest, _) = sized("mmml"), sized("data")
    assert smallest < size == sized("data", layout="phrases")[1]
    assert not re.search(r"from tick|\(at bar", source.data.decode())
    assert sized("mmml", optimize=True)[1] == sized("mmml", layout="smallest")[1] == smallest
    for layout in (None, "phrases"):
        tight, reached, codes = sized("mmml", max_bytes=size - 1, layout=layout)
        assert reached == smallest and codes.count("layout") == bool(layout)
        assert sound(program(tight.data.decode())) == sound(program(source.data.decode()))
    assert sized("mmml", max_bytes=size)[0].data == source.data
