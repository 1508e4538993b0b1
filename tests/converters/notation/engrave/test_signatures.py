"""Metre, pickup and key, as the page shows them."""

from dataclasses import replace
from fractions import Fraction as F
from pathlib import Path
from xml.etree import ElementTree

import pytest

from mmml_core.forms.score import Key, Metre, Note, Part, Score
from mmml_core.messages.report import Report
from tests.converters.notation.pages import COMMON_TIME_IN_C, abc, codes, metres, mmml, page, printed, texts
from tests.support import solo

MARCH = "C2 EG c2 G2 | A2 FA G4 | F2 DF E2 C2 | D2 B,D C4 |"
AIR = "C4 EG E2 | A4 FA G2 | F3 E D2 B,2 | C8 |"
WALTZ = "C4 E2 | G4 E2 | F4 A2 | G6 | F4 D2 | E4 C2 | D2 E2 D2 | C6 |"
JIG = "C2E G2E | F2A G3 | FED E2C | D2B, C3 |"
HALF_A_BAR_OFF = pytest.mark.xfail(reason="Its long notes are taken for downbeats.", strict=True)


def unbarred(music, key="C"):
    score = abc(music, f"M:none\nL:1/8\nK:{key}")
    return replace(score, metres=(), keys=(), pickup=F(0))


@pytest.mark.parametrize(
    ("music", "expected", "first_bar"),
    [
        (MARCH * 2, ["4/4"], "C4 E8 G8 C4 G4"),
        (WALTZ * 2, ["3/4"], "C2 E4"),
        pytest.param(JIG * 4, ["6/8"], "C4 E8 G4 E8", marks=HALF_A_BAR_OFF),
        ("G,2" + WALTZ * 2, ["3/4"], "G4"),
        ("z2" + MARCH * 2, ["4/4"], "C4 E8 G8 C4 G4"),
        (AIR * 6 + WALTZ * 4, ["4/4", "3/4"], "C2 E8 G8 E4"),
    ],
)
def test_bars_are_found_from_the_notes(music, expected, first_bar):
    report = Report()
    root = page(unbarred(music), report)
    assert metres(root) == expected
    assert printed(root).split(" | ")[0] == first_bar
    assert "metre-guessed" in codes(report)


def test_the_source_is_believed_and_options_override_it():
    score = abc("G | c d e | f3", "M:3/4\nL:1/4\nK:G")
    root = page(score)
    assert (metres(root), texts(root, ".//fifths"), printed(root)) == (["3/4"], ["1"], "G4 | C4 D4 E4 | F2.")
    assert root.find("part/measure").attrib == {"number": "0", "implicit": "yes"}
    root = page(score, metre="2/4", key="Am", pickup="0")
    assert printed(root) == "G4 C4 | D4 E4 | #F2~ | F4 r4"
    assert texts(root, ".//mode") == ["minor"]
    assert printed(page(score, pickup=F(2))) == "G4 C4 | D4 E4 F4~ | F2 r4"


def test_a_short_first_metre_is_a_pickup():
    score = replace(abc("G c d e f"), metres=(Metre(F(0), 1, 4), Metre(F(1), 4, 4)))
    assert printed(page(score)) == "G4 | C4 D4 E4 F4"


def test_a_pickup_within_a_triplet_is_filled_out():
    assert printed(page(abc("(3:2:2G/A/ | c4"))) == "[r8 G8 A8] | C1"


@pytest.mark.parametrize(("key", "sharps"), [("C", "0"), ("D", "2"), ("F", "-1"), ("Cm", "-3"), ("C#m", "4")])
def test_the_key_is_found_from_the_notes(key, sharps):
    lift = "CDEFGAB".index(key[0])
    scale = "CDEFGABcdefgab"
    tune = "".join(scale[lift + int(step)] for step in "0123442031216043210")
    root = page(unbarred(tune, key))
    assert texts(root, ".//fifths") == [sharps]
    assert texts(root, ".//mode") == ["minor" if key.endswith("m") else "major"]


def test_a_long_stretch_in_another_key_changes_the_signature():
    root = page(unbarred(MARCH * 6 + "[K:E]" + "E2 GB e2 B2 | c2 Ac B4 | A2 FA G2 E2 | F2 DF E4 |" * 6))
    assert texts(root, ".//fifths") == ["0", "4"]


def test_a_sequencers_default_c_major_yields_to_the_notes():
    notes = tuple(Note(F(at), F(1), pitch) for at, pitch in enumerate([64, 66, 68, 69, 71, 73, 75, 76] * 8))
    assert texts(page(Score((Part("", notes),), keys=(Key(F(0), 0),))), ".//fifths") == ["4"]


CHORDS = ("o2 d16 f a > d f a > d f a f d < a f d < a f", "o2 c16 e g > c e g > c e g e c < g e c < g e")


@pytest.mark.parametrize(
    ("source", "first_bar"),
    [
        (solo("o4 v8 c4 e4 g4 e4"), "C4 E4 G4 E4"),
        (solo("o4 v8 [2 g8 a b > d e d < b a g a b > d g e d < b ]"), "G8 A8 B8 D8 E8 D8 B8 A8"),
        ("@ r4 o4 v8 [4 d4 f a f ] @ r4 o2 v8 [4 d2 a ] @ r1 @ r4 [8 d4 d+ ]", "D4 F4 A4 F4"),
    ],
)
def test_a_plain_loop_opens_with_a_full_bar_of_common_time(source, first_bar):
    root = page(mmml(source))
    assert (metres(root), printed(root).split(" | ")[0]) == (["4/4"], first_bar)
    assert root.find("part/measure").attrib == {"number": "1"}


def test_echoes_do_not_move_the_bar_lines():
    tune = f"[2 {CHORDS[0]} {CHORDS[1]} ]"
    root = page(mmml(f"@ r4 v6 {tune} r4 @ r4. v4 {tune} r8 @ r2 v2 {tune} @ r1"))
    assert metres(root) == ["4/4"]
    assert printed(root).startswith("D16 F16 A16 D16 F16 A16 D16 F16 A16 F16 D16 A16 F16 D16 A16 F16 | C16")


def test_a_section_that_starts_after_a_pause_starts_a_bar():
    root = page(unbarred(AIR * 3 + "z8 z2" + AIR * 4), literal=True)
    assert printed(root).split(" | ").count("C2 E8 G8 E4") == 7
    assert metres(root) == ["4/4", "1/4", "4/4"]


def test_bytecode_with_24_ticks_a_beat_gets_its_triplets_back(mmconv):
    tune = "C2 (3EGE c2 G2 | A2 FA G4 | F2 DF E2 C2 | D2 B,D C4 |" * 4
    bass = "C,4 E,4 | F,4 E,4 | D,4 C,4 | G,,4 C,4 |" * 4
    Path("in.abc").write_text(f"X:1\nM:4/4\nL:1/8\nK:C\nV:1\n{tune}\nV:2\n{bass}\n")
    assert (
        mmconv("in.abc", "-o", "in.mmmldata").status == mmconv("in.mmmldata", "--to", "musicxml").status == 0
    )
    root = ElementTree.parse("in.musicxml").getroot()
    assert (metres(root), printed(root).split(" | ")[0]) == (["4/4"], "C4 [E8 G8 E8] C4 G4")
    assert abs(int(root.findtext(".//per-minute")) - 120) <= 2


def test_an_opening_rest_is_not_called_a_pickup():
    report = Report()
    page(mmml("@ r4 o4 v8 [4 d4 f a f ] @ r4 o2 v8 [4 d2 a ] @ r1 @ r4 [8 d4 d+ ]"), report)
    assert report.messages[0].text.startswith("barred in 4/4 after 1 beat of silence")


def test_opening_silence_stays_only_in_literal_mode():
    score, report = mmml(solo("r1 o4 v8 c4 e4 g2")), Report()
    assert printed(page(score, report, **COMMON_TIME_IN_C)) == "C4 E4 G2"
    assert "silence-cut" in codes(report)
    assert printed(page(score, literal=True, **COMMON_TIME_IN_C)) == "r | C4 E4 G2"
