import pytest

from converters.notation.perform.chords import read_chord_symbol
from mmml_core.messages.report import Report
from mmml_core.theory.pitches import SHARP_NAMES
from tests.converters.notation.documents import document, note, read
from tests.converters.notation.pages import abc, codes


def names(pitches):
    return {SHARP_NAMES[pitch % 12] for pitch in pitches}


@pytest.mark.parametrize(
    ("symbol", "tones"),
    [
        ("C", "C E G"),
        ("Am", "A C E"),
        ("B♭7", "A# D F G#"),
        ("Cmaj7", "C E G B"),
        ("CΔ7", "C E G B"),
        ("Cm(maj7)", "C D# G B"),
        ("F#m7b5", "F# A C E"),
        ("Bø", "B D F A"),
        ("Bdim7", "B D F G#"),
        ("G+", "G B D#"),
        ("G7+5", "G B D# F"),
        ("D7sus4", "D G A C"),
        ("Dsus2", "D E A"),
        ("E5", "E B"),
        ("C6/9", "C E A D"),
        ("G7(b9)", "G B F G#"),
        ("Cadd9", "C E G D"),
        ("Amadd9", "A C E B"),
        ("G(Em)", "G B D"),
    ],
)
def test_symbols(symbol, tones):
    assert names(read_chord_symbol(symbol).tones) == set(tones.split())


@pytest.mark.parametrize("words", ["Allegro", "Bis", "End", "Coda", "D.C.", "Adagio", "Fife I", ""])
def test_words_are_no_chords(words):
    assert read_chord_symbol(words) is None


def test_a_chord_is_struck_at_its_symbol_and_at_each_bar_line_until_no_chord():
    _, chords, bass = abc('c | "C"c2 "G/B"d2 | d2 "N.C."d2 | c4', chords=True).parts
    assert [each[:3] for each in bass.notes] == [(1, 2, 36), (3, 2, 47), (5, 2, 47)]
    assert [each.pitch for each in chords.notes if each.start == 3] == [50, 55, 59]


def test_chords_are_off_by_default_and_a_note_says_so():
    report = Report()
    assert len(abc('"C"c', "Q:1/4=90\nK:C", report).parts) == 1
    assert codes(report) == ["chord-symbols"]


def test_a_musicxml_harmony_sounds_at_concert_pitch_and_at_its_offset():
    harmony = (
        "<attributes><transpose><chromatic>-2</chromatic></transpose></attributes>"
        "<harmony><root><root-step>B</root-step><root-alter>-1</root-alter></root><kind>dominant</kind>"
        "<bass><bass-step>D</bass-step></bass><degree><degree-value>5</degree-value>"
        "<degree-alter>1</degree-alter><degree-type>alter</degree-type></degree><offset>1</offset></harmony>"
    )
    _, chords, bass = read(document(harmony + note("C", 4)), chords=True).parts
    assert names(each.pitch for each in chords.notes) == {"G#", "C", "E", "F#"}
    assert [each[:3] for each in bass.notes] == [(1, 3, 36)]
