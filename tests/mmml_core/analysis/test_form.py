from fractions import Fraction

import pytest

from mmml_core.analysis.song import Analysis
from mmml_core.forms.score import Text
from tests.mmml_core.analysis.verses import markers, verses
from tests.mmml_core.arrange.songs import line, part, song


def sections(score):
    return [(one.name, one.start // 4 + 1) for one in Analysis(score).form.sections]


def phrase_starts(score):
    return [phrase.start for phrase in Analysis(score).form.phrases if phrase.leads]


def test_a_phrase_starts_with_its_pickup():
    assert set(range(15, 175, 16)) <= set(phrase_starts(verses()))


@pytest.mark.parametrize("lifted", [0, 2])
def test_like_sections_share_a_letter_in_any_key(lifted):
    expected = [("Intro", 1), ("A", 5), ("B", 13), ("A", 21), ("B", 29), ("B", 37)]
    assert sections(verses(lifted=lifted)) == expected


def test_a_tune_that_starts_at_once_has_no_intro_and_no_ending():
    assert [name for name, _ in sections(verses("VCVC", intro=False))] == ["A", "B", "A", "B"]


def test_a_files_markers_win():
    score = verses(texts=markers(Solo=7, Coda=30))
    assert sections(score) == [("Intro", 1), ("A", 5), ("Solo", 7), ("Coda", 30)]
    assert Analysis(score).form.marked


@pytest.mark.parametrize("bars", [{"My song": 1}, {f"chord {bar}": bar for bar in range(1, 40)}])
def test_a_title_or_a_marker_in_every_bar_names_no_section(bars):
    assert sections(verses(texts=markers(**bars))) == sections(verses())


@pytest.mark.parametrize(("kind", "opening", "closing"), [("karaoke", "/", ""), ("lyric", "", "\r")])
def test_the_lines_of_the_lyrics_cut_a_tune_that_never_breathes(kind, opening, closing):
    notes = line([60 + step * step % 5 for step in range(40)])
    words = (
        Text(note.start, kind, opening * (at % 10 == 0) + "la" + closing * (at % 10 == 9))
        for at, note in enumerate(notes)
    )
    assert phrase_starts(song(notes, texts=tuple(words))) == [0, 10, 20, 30] != phrase_starts(song(notes))


def test_a_vamp_is_not_cut_at_every_repeat():
    vamp = line([60, 63, 65, 67, 70, None] * 12, (0.5, 0.5, 1, 1, 2, 3))
    assert sections(song(vamp)) == [("A", 1), ("A", 9), ("A", 17)]


@pytest.mark.parametrize("only", [part("", line([60])), part("", line([36] * 40), drums=True)])
def test_one_note_or_drums_alone_are_one_section(only):
    assert sections(song(only)) == [("A", 1)]


def test_a_stretch_is_headed_by_the_section_that_its_pickup_leads_to():
    form = Analysis(verses()).form
    assert form.headings_between(Fraction(47), Fraction(113)) == ((0, "B"), (33, "A"))


def test_two_steps_down_a_scale_do_not_make_sections_alike():
    outer, inner = (60, 60, 67, 67, 69, 69, 67, 65, 65, 64, 64, 62, 62, 60), (67, 67, 65, 65, 64, 64, 62) * 2
    assert sections(song(line(outer + inner + outer, (1,) * 6 + (2,)))) == [("A", 1), ("B", 5), ("A", 9)]
