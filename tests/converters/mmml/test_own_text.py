"""A person's text is theirs: it comes back as it was, or with only the changes that were asked for."""

import re
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from converters.mmml.header import with_tempo_line
from converters.mmml.parser import read
from converters.mmml.printer import print_source, write
from converters.settings import Settings
from mmconv import Options, convert
from mmml_core.machine.ending import with_ending
from mmml_core.machine.retime import at_speed
from mmml_core.machine.transposition import transposed
from mmml_core.machine.unpack import unpack
from mmml_core.messages.report import Report
from mmml_core.pack import pack
from tests.support import ROUND, program, solo

MINE = """\
%=== Mine ===%
  % TEMPO : about 121 bpm
% KEY   : G major
% METRE : 4/4

%--- CHANNEL A ---%
@ t52 o4 v8
% verse
g8a b4>c<b   % gently
g8a b4>c<b
% chorus
m1 m1

@ o3 v6 [4 g2 f#2 ]
@ r1 r1 r1 r1 @ [16 d4 ] % steady
% The hook, which comes twice
@ o5 d2 <b
% never played
@ c1
"""


def written(song, **settings):
    report = Report()
    return write(song, Settings(**settings), report).decode(), [each.text for each in report.messages]


def changes(song, text=MINE):
    """The lines that differ, where none was added."""
    lines = zip(text.split("\n"), print_source(song).split("\n"), strict=True)
    return [new for old, new in lines if old != new]


@pytest.mark.parametrize(
    "saved",
    [
        ROUND.read_bytes(),
        MINE.encode(),
        MINE.replace("\n", "\r\n").encode(),
        MINE.replace("gently", "très\u00a0doux").encode("utf-8-sig"),
        b"@c@r@r@r",
    ],
)
def test_the_same_song_gives_the_same_bytes(saved):
    assert write(read(saved, Settings(), Report()), Settings(), Report()) == saved


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252"])
def test_other_encodings_become_utf_8(encoding):
    text = MINE.replace("gently", "légèrement")
    assert written(read(text.encode(encoding), Settings(), Report()))[0] == text


def test_a_new_tempo_changes_the_t_and_the_stated_bpm():
    song = with_tempo_line(at_speed(program(MINE), Fraction(2)))
    assert changes(song) == ["  % TEMPO : about 241.7 bpm", "@ t26 o4 v8"]
    assert print_source(at_speed(program("@c1@r@r@r"), Fraction(2))) == "@t32 c1@r@r@r"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_changed_text_keeps_its_line_ends(encoding):
    song = at_speed(read(MINE.replace("\n", "\r\n").encode(encoding), Settings(), Report()), Fraction(2))
    assert written(song)[0] == MINE.replace("t52", "t26").replace("\n", "\r\n")


def test_a_new_key_changes_notes_and_octaves_in_the_person_s_own_style():
    assert changes(transposed(program(MINE), 2, Report())) == [
        "% KEY   : A major",
        "a8b >c#4dc#   % gently",
        "<a8b >c#4dc#",
        "@ o3 v6 [4 a2 g#2 ]",
        "@ o5 e2 c#",
    ]


def test_copies_for_a_new_key_leave_the_rest_of_the_text():
    text = solo("o2 v8 [3 g4 b4 o3 d4 ] % up\no2 m1 o4 m1", "g4 b4")
    new = print_source(transposed(program(text), 2, Report()))
    assert new.startswith("@ o2 v8 a4 o3 c+4 e4 [2 a4 o4 c+4 o3 e4 ] % up\no2 m1 o4 m2\n")
    assert new.endswith("@ a4 o3 c+4\n\n@ a4 o5 c+4\n")


def test_a_stop_adds_the_silence_and_a_loop_takes_it_out_again():
    stopping = print_source(with_ending(program(MINE), stops=True))
    assert "m1 m1\n[255 r1 ]\n\n" in stopping and "r1 [255 r1 ] @ [16 d4 ] % steady\n" in stopping
    assert print_source(with_ending(program(stopping), stops=False)) == MINE


def test_a_length_that_was_left_out_is_written_if_the_one_before_it_changes():
    song = with_ending(program("@ o4 v8 c2 d\n@ o3 v8 e f\n@ r r\n@ r r\n"), stops=True)
    assert print_source(song).split("\n")[:3] == ["@ o4 v8 c2 d", "[255 r1 ]", "@ o3 v8 e2 f"]


def test_a_stop_opens_the_loop_after_an_intro():
    text = "@ o4 v8 c1 % intro\n[255 % again\nd1\n]\n" + "@ r1 [255 r1 ]\n" * 3
    stopping = print_source(with_ending(program(text), stops=True))
    assert stopping.startswith("@ o4 v8 c1 % intro\n% again\nd1\n[255 r1 ]\n@ r1 r1")


def test_short_comments_on_their_own_lines_name_the_sections():
    assert program(MINE).header.sections == ((0, "verse"), (8, "chorus"))
    text = "o4 v8\n% c4 d4\n%-----\nc1\n% this comment is only a remark\nc1\n% -- Solo --\nc1\n% silence\nr1"
    assert program(solo(text)).header.sections == ((8, "Solo"),)


def test_unpacking_keeps_each_comment_at_its_bar_and_counts_the_rest():
    text, messages = written(unpack(program(MINE)), unpack=True)
    lines = [" ".join(line.split()) for line in text.split("\n")]
    assert lines[lines.index("% verse") + 2].endswith("% bar 1 % gently")
    assert lines[lines.index("% chorus") + 1].endswith("% bar 3 % The hook, which comes twice")
    assert lines.count("% chorus") == 3 and "d4 d4 d4 d4 % bar 1 % steady" in lines
    assert len(messages) == 1 and messages[0].startswith("1 comment is left out")
    assert written(unpack(program(text)), unpack=True) == (text, [])


def test_a_comment_inside_a_call_names_its_bar_and_finds_it_again():
    tune = "c4 d4 e4 g4 a4 f4 d4 b4"
    text = solo(f"o4 v8 {tune} r1 c4 d4 e4 g4\n% Take a deep breath here\na4 f4 d4 b4")
    packed = print_source(pack(program(text)))
    assert "% Take a deep breath here (at bar 5)\n" in packed
    assert re.search(r"% Take a deep breath here\na4 .*% bar 5\n", written(unpack(program(packed)))[0])


def test_lines_of_the_opening_comment_that_no_longer_hold_are_changed():
    song = program(MINE)
    song = replace(song, header=replace(song.header, comment="", ticks_per_beat=24, keys=()))
    opening = print_source(song).split("\n\n")[0]
    assert "% TEMPO : about 161.3 bpm\n% KEY   :\n" in opening and "% TICKS PER BEAT : 24\n" in opening


def test_the_options_for_tempo_key_and_ending_keep_the_text():
    def converted(text=MINE, **options):
        return convert(text.encode(), "mmml", Options(**options)).data.decode()

    assert converted() == MINE
    assert converted(tempo=150) == MINE.replace("t52", "t42").replace("121", "149.7")
    assert converted(converted(stop=True), stop=False) == MINE
    assert converted(transpose=-12) == MINE.replace("o3", "o2").replace("o4", "o3").replace("o5", "o4")
    assert "% gently" in converted(transpose=2, tempo="90%", stop=True)


def test_an_empty_channel_gets_its_rest_in_the_text():
    assert convert(b"@ o4 v8 c1 % coin\n@\n@\n@\n", "mmml").data == b"@ o4 v8 c1 % coin\n" + b"@\nr1\n" * 3


def test_comments_stay_at_their_bars_when_the_song_is_arranged_afresh():
    text = "% Channel A: Flute\n" + MINE.split("%--- CHANNEL A ---%")[1]
    result = convert(text.encode(), "mmml", Options(style="natural", bars="3-4"))
    lines = result.data.decode().split("\n")
    assert "% Channel A: Flute" in lines and "% verse" not in lines
    assert re.search("% bars 3-4 % The hook", lines[lines.index("% chorus") + 1])
    [loss] = (each["text"] for each in result.summary["messages"] if each["code"] == "comments")
    assert loss.startswith("4 comments are left out")


def test_an_album_keeps_the_bars_and_comments_of_each_tune(mmconv):
    Path("a.mmml").write_text("% METRE : 3/4\n@ o4 v8 c2. % softly\n" + "@ r2.\n" * 3)
    Path("b.mmml").write_text(
        "% For my sister\n% PICKUP : 1\n% METRE : 4/4\n@ o4 v8 g4 c1\n% chorus\ne1\n" + "@ r4 r1 r1\n" * 3
    )
    said = mmconv("a.mmml", "b.mmml", "--album", "-o", "both.mmml")
    assert "1 comment is left out" in said.err
    assert mmconv("both.mmml", "--style", "natural", "-o", "again.mmml").err.count("left out") == 0
    for name in ("both.mmml", "again.mmml"):
        lines = Path(name).read_text().split("@\n")[1].split("\n\n% Channel")[0].split("\n")
        comments = [line[line.index("%") + 2 :] for line in lines if line]
        found = [comment.replace(": tune riff", "") for comment in comments if comment != "Section A"]
        assert found[:7] == ["Track 1", "bar 1 % softly", "Track 2", "bar 2", "bar 3", "chorus", "bar 4"]
