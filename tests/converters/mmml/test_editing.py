"""What helps someone who edits μMML: the comments, the warnings and `--unpack`."""

import re
from dataclasses import replace

import pytest

from converters.mmml.printer import print_source
from mmconv import ConversionError, Options, convert, load
from mmml_core.forms.opcodes import Op
from mmml_core.machine.player import play, sound
from mmml_core.messages.report import Report
from tests.support import LANTERN, ROOT, ROUND, program

OLD_RELEASE = (ROOT / "tests/firmware/library/lantern-walk.mmml").read_text("utf-8")


@pytest.fixture(scope="module")
def packed():
    return convert(LANTERN, "mmml", Options(effort="fast")).data.decode()


@pytest.fixture(scope="module")
def flat(packed):
    return unpacked(packed)


def printed(song):
    """As if it had not been read from a text."""
    return print_source(replace(song, header=replace(song.header, manuscript=None)))


def unpacked(text, **options):
    return convert(text.encode(), "mmml", Options(unpack=True, **options)).data.decode()


def warnings(text, code):
    messages = convert(text.encode(), "data").summary["messages"]
    return [message for message in messages if message["code"] == code]


def comments(text):
    """Each line of the first channel, with its comment."""
    lines = text.split("@\n")[1].split("\n\n")[0].split("\n")
    return [tuple(half.strip() for half in line.split("%")) for line in lines]


def edited(text, channel, bar, change):
    chunks = text.split("@\n")
    pattern = rf"(?m)^(.*?) *(?=% bar {bar}$)"
    chunks["ABCD".index(channel) + 1], count = re.subn(
        pattern, lambda line: change(line[1]) + " ", chunks["ABCD".index(channel) + 1]
    )
    assert count == 1
    return "@\n".join(chunks)


def test_a_call_names_its_bars_and_a_macro_all_its_calls():
    long = "c8 " * 24
    text = printed(
        program(f"@ o4 v8 r1 [2 m1 {long}] r2 m2 r2 @ o3 v8 m1 [3 m1] @ r1 @ r1 @ c1 d1 @ e1 @ f1")
    )
    assert [line for line in comments(text) if "m" in line[0]] == [
        ("m1", "bars 2-3, 7-8: tune 1"),
        ("m2", "bars 12-13, from beat 3: tune 2"),
    ]
    assert comments(text)[-1] == ("r2", "bar 13, from beat 3")
    assert "% Macro 1: tune 1\n% Played by channel A in bars 2-3, 7-8; channel B in bars 1-8\n" in text
    assert "% Played by channel A in bars 12-13\n" in text and "% Macro 3: not used\n" in text


def test_a_macro_that_sets_no_octave_says_which_it_starts_in():
    text = printed(program("@ o4 v8 m1 m2 m1 @ r1 @ r1 @ m1 @ r4 c4 @ o2 d4"))
    assert re.findall("% It starts.*", text) == ["% It starts in o2 or o4"]
    assert not program(text).header.manuscript.remarks


def test_the_loop_after_an_intro_counts_once():
    text = printed(program("@ o4 v8 c1 [255 m1] " + "@ r1 [255 r1 r1] " * 3 + "@ d1 e1"))
    assert "% Played by channel A in bars 2-3\n" in text
    assert comments(text)[1] == ("[255 m1 ]", "bars 2-3: tune")


def test_deep_loops_are_printed_quickly():
    text = printed(program("@ o4 v8 " + "[254 " * 5 + "m1 " + "c8 " * 24 + "]" * 5 + "@ r1 @ r1 @ r1 @ c1"))
    assert len(text) < 20_000


def test_unpacked_source_has_a_bar_to_a_line_and_sounds_the_same(packed, flat):
    assert sound(program(flat)) == sound(program(packed))
    assert re.findall("% Channel .*", flat) == re.findall("% Channel .*", packed)
    for channel in flat.split("@\n")[1:]:
        assert re.findall(r"(?m)^[^%\n]+(?:% (bar \d+).*)?$", channel) == [
            f"bar {bar}" for bar in range(1, 33)
        ]
    assert not re.search(r"\[|m\d", flat)
    direct = convert(LANTERN, "mmml", Options(unpack=True)).data.decode()
    assert sound(program(direct)) == sound(program(packed)) and direct.count("% bar") == 4 * 32


@pytest.mark.parametrize(
    ("source", "loops"),
    [
        (ROUND.read_text("utf-8"), 0),
        ("% METRE : 3/4\n@ o4 v8 [3 c1 K2] m1 @ o3 v5 [5 g1] @ [40 r8] @ [5 d1] @ [2 i1 e2]", 0),
        ("@ o4 v8 [2 c2] m1 @ r1 m1 @ r1 m1 @ [4 d4] m1 @ [255 r1]", 4),
        ("@ o4 v8 c1 [255 o4 [2 d2] o5 e1] " + "@ r1 [255 [2 r1]] " * 3, 4),
    ],
)
def test_unpacking_keeps_only_the_loops_of_an_ending_or_an_intro(source, loops):
    before, after = program(source), program(unpacked(source))
    assert sound(after) == sound(before) and not after.macros
    assert [each.value for chunk in after.channels for each in chunk if each.op is Op.LOOP] == [255] * loops
    assert play(after, Report()).intro == play(before, Report()).intro


def test_a_song_that_is_too_large_to_unpack_is_refused():
    with pytest.raises(ConversionError, match="unpacked, the song is over"):
        unpacked("@ o4 v8 [200 [200 [200 c64 d64]]] @ r1 @ r1 @ r1")
    with pytest.raises(ValueError, match="--unpack or --optimize"):
        Options(unpack=True, optimize=True)


def test_an_edited_tempo_line_gets_the_t_to_write(packed):
    faster = re.sub("(% TEMPO +:) .*", r"\1 150 BPM", packed)
    [warning] = warnings(faster, "tempo")
    assert "write t42 for t56" in warning["text"] and warning["excerpt"].startswith("% TEMPO")
    assert warnings(faster.replace("t56", "t42"), "tempo") == warnings(packed, "tempo") == []
    assert round(load(faster.replace("t56", "t42").encode()).score.bpm) == 150


@pytest.mark.parametrize("line", ["120", "about 121 bpm", "Allegro", "1/4 = 120", "0"])
def test_a_tempo_line_that_agrees_or_has_no_number_is_no_fault(line):
    assert warnings(f"% TEMPO : {line}\n@ t52 o4 v8 c1 @ r1 @ r1 @ r1", "tempo") == []


@pytest.mark.parametrize(
    ("channel", "bar", "change", "words"),
    [
        ("A", 17, lambda line: line + " r32", "in bar 17: it reaches bar 18 4 ticks too late"),
        ("C", 3, lambda line: line + " r1 r1", "in bar 3: it reaches bar 4 256 ticks too late"),
        ("D", 21, lambda line: "r16", "in bar 21: it reaches bar 22 120 ticks too early"),
        ("B", 32, lambda line: line + " r16", "in bar 32: it ends 8 ticks too late"),
    ],
)
def test_the_first_bar_out_of_step_is_named(flat, channel, bar, change, words):
    [warning] = warnings(edited(flat, channel, bar, change), "out-of-step")
    assert warning["text"] == f"channel {channel} falls out of step {words}"
    assert warning["excerpt"].endswith(f"% bar {bar}")


def test_faults_that_cancel_or_follow_one_another_are_found(flat):
    longer = edited(flat, "A", 5, lambda line: line + " r8.")
    for second in (lambda line: line + " r16", lambda line: "r2 r16"):
        [warning] = warnings(edited(longer, "A", 9, second), "out-of-step")
        assert "channel A falls out of step in bar 5:" in warning["text"]


def test_a_bar_added_to_every_channel_is_no_fault(flat):
    for channel in "ABCD":
        flat = edited(flat, channel, 4, lambda line: line + " r2.")
    assert warnings(flat, "out-of-step") == []
    [warning] = warnings(edited(flat, "B", 17, lambda line: line + " r16"), "out-of-step")
    assert "channel B falls out of step in bar 17:" in warning["text"]


def test_a_fault_in_a_macro_is_traced_to_its_first_call(packed):
    [call] = [label for line, label in comments(packed) if re.search(r"\bm1\b", line)][:1]
    [warning] = warnings(re.sub(r"(% Macro 1:[^@]*@\n)", r"\1r16 ", packed), "out-of-step")
    assert f"channel A falls out of step in {call.split(':')[0]}:" in warning["text"]


def test_the_comments_of_an_older_release_serve_too():
    assert warnings(OLD_RELEASE, "out-of-step") == warnings(OLD_RELEASE, "tempo") == []
    [warning] = warnings(edited(OLD_RELEASE, "A", 19, lambda line: line + " r32"), "out-of-step")
    assert "in bar 19:" in warning["text"]
    lines = "@ o4 v8 c2 [3 d4] % bar 1\ne2. % bar 2\n" + "@ r1 % bar 1\nr1 % bar 2\n" * 3
    assert warnings(lines, "out-of-step") == []
