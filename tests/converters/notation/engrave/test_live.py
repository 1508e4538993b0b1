"""Scores of live piano: hands, plain lengths and tempo marks. Also the marks that show a song's form."""

import random
from dataclasses import replace
from fractions import Fraction as F
from pathlib import Path
from xml.etree import ElementTree

import pytest

from mmml_core.forms.score import SUSTAIN, Control, Metre, Note, Part, Score, Tempo
from tests.converters.notation.pages import abc, assert_sound_bars, page, printed, texts

WALTZ = [(0, 1, 48), (1, 1, 60), (1, 1, 64), (2, 1, 60), (2, 1, 64), (0, 2, 76), (2, 0.5, 74), (2.5, 0.5, 72)]


def live(figure, bars=4, hold=0.85, speeds=(100,), controls=()):
    """Bars of 3/4 in which no note is quite on time. `speeds` has each bar's tempo, and goes round."""
    hands, notes = random.Random(3), []
    for bar in range(bars):
        for start, length, pitch in figure:
            struck = abs(3 * bar + start + hands.uniform(-0.05, 0.05))
            notes.append(Note(F(struck), F(length * hands.uniform(hold - 0.1, hold + 0.1)), pitch))
    tempos = [Tempo(F(at), F(speeds[at // 3 % len(speeds)] + hands.randint(-6, 6))) for at in range(3 * bars)]
    part = Part("Piano", tuple(sorted(notes)), controls=controls)
    root = page(Score((part,), tuple(tempos), (Metre(F(0), 3, 4),), barring="tracked"), key="C")
    assert_sound_bars(root)
    return root


def staff_of(root):
    notes = root.iterfind(".//note[pitch]")
    return {(n.findtext("pitch/step") + n.findtext("pitch/octave"), n.findtext("staff")) for n in notes}


@pytest.mark.parametrize("hold", [0.7, 0.9, 1.1])
def test_every_bar_has_the_same_plain_values_however_long_the_keys_are_held(hold):
    assert set(printed(live(WALTZ, hold=hold)).split(" | ")) == {"E2 D8 C8 C4 C4 +E4 C4 +E4"}


def test_the_left_hand_keeps_its_notes_above_middle_c():
    assert {name for name, staff in staff_of(live(WALTZ)) if staff == "2"} == {"C3", "C4", "E4"}


def test_the_right_hand_keeps_its_notes_below_middle_c():
    root = page(abc("[C,,C,E]2 [C,,C,D][C,,C,B,] | [F,,A,][F,,C] [C,,C,G]2"))
    assert {name for name, staff in staff_of(root) if staff == "2"} == {"C2", "C3", "F2"}


def test_short_notes_are_staccato_unless_the_pedal_holds_them():
    figure = [(beat, 1, pitch) for beat in range(3) for pitch in (72, 76)]
    assert printed(live(figure, 1, hold=0.2)) == "C4' +E4 C4' +E4 C4' +E4"
    pedal = (Control(F(0), "control", 127, SUSTAIN), Control(F(3), "control", 0, SUSTAIN))
    assert printed(live(figure, 1, hold=0.2, controls=pedal)) == "C4 +E4 C4 +E4 C4 +E4"


def test_a_held_note_gets_a_second_voice():
    figure = [(0, 3, 60), *((beat, 1, 64 + beat // 2 * 3 + beat % 2) for beat in range(3))]
    assert printed(live(figure, 2, hold=1)).split(" | ")[0] == "E4 F4 G4 C2."


def test_rubato_has_one_number_and_a_word_where_it_slows():
    root = live(WALTZ, 16, speeds=(95, 105, 100, 100, 105, 100, 95, 65))
    assert [*map(int, texts(root, ".//per-minute"))] == [pytest.approx(100, abs=3)]
    bars = root.iter("measure")
    words = {
        (int(bar.get("number")), text) for bar in bars for text in texts(bar, ".//words") if text.strip()
    }
    assert words == {(8, "rit."), (9, "a tempo"), (16, "rit.")}


def test_a_long_passage_in_another_tempo_gets_its_own_number():
    root = live(WALTZ, 24, speeds=[80] * 12 + [140] * 12)
    assert [*map(int, texts(root, ".//per-minute"))] == pytest.approx([80, 140], abs=4)


def test_a_staff_names_its_channel_s_instrument():
    score = abc("CDEF")
    part = replace(score.parts[0], name="Channel A", instrument="Flute, Oboe, Horn")
    assert texts(page(replace(score, parts=(part,))), ".//part-name") == ["Channel A: Flute, Oboe"]


def rehearsal_marks(mmconv, name, text):
    Path(name).write_text(text)
    assert mmconv(name, "-o", "out.musicxml", "--literal").status == 0
    bars = ElementTree.parse("out.musicxml").iterfind("part[1]/measure")
    return {int(bar.get("number")): mark for bar in bars for mark in texts(bar, ".//rehearsal")}


def test_sections_are_rehearsal_marks(mmconv):
    verse = "CEGE | FAcA | GFED | E2 z2 | CEGE | FAcA | GFDB, | C2 z2 |"
    chorus = "g2 e/f/g | a2 f/g/a | g3 e | d2 z2 | g2 e/f/g | a2 b/a/b | c'3 g | c'2 z2 |"
    song = f"X:1\nM:4/4\nL:1/4\nK:C\n{verse}{chorus}{verse}{chorus}\n"
    assert rehearsal_marks(mmconv, "in.abc", song) == {1: "A", 9: "B", 17: "A", 25: "B"}


def test_a_short_comment_is_a_rehearsal_mark(mmconv):
    song = "% METRE : 4/4\n@\n% verse\no4 v6 [4 c4 d e f ]\n% chorus\n[4 g4 a b a ]\n" + "@ [8 r1 ]\n" * 3
    assert rehearsal_marks(mmconv, "in.mmml", song) == {1: "verse", 5: "chorus"}
