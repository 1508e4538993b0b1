from fractions import Fraction

import pytest

from mmml_core.analysis.rhythm.regrid import regrid
from mmml_core.arrange.excerpts.cutting import excerpt
from mmml_core.forms.score import Control, Note, Part, Score, Text
from mmml_core.recipe.recipe import Recipe


def song(starts):
    notes = tuple(Note(start, Fraction(1, 2), 60) for start in starts)
    lyrics = tuple(Text(start, "lyric", str(number)) for number, start in enumerate(starts))
    part = Part("Voice", notes, controls=(Control(starts[0], "key pressure", 9, 60),), texts=lyrics)
    return Score(
        (part,), loop=(starts[4], starts[12]), texts=(Text(starts[8], "marker", "B"),), unread=("x",)
    )


@pytest.mark.parametrize(("bars", "loop"), [("1", None), ("1-2", (4, None)), ("3-4", (0, 4)), ("4", None)])
def test_bars_keep_their_part_of_the_loop(bars, loop):
    assert excerpt(song([Fraction(n) for n in range(16)]), Recipe(bars=bars)).loop == loop


def test_texts_and_key_pressure_stay_with_their_notes():
    cut = excerpt(song([Fraction(n) for n in range(16)]), Recipe(bars="3-3", transpose=2))
    assert [(text.start, text.text) for text in cut.parts[0].texts] == [(n, str(n + 8)) for n in range(4)]
    assert (cut.texts[0].start, cut.parts[0].controls[0].number, cut.unread) == (0, 62, ("x",))


def test_regridding_moves_the_loop_and_texts_with_the_notes():
    score = regrid(song([Fraction(137 * n, 101) for n in range(64)]))
    starts = [note.start for note in score.parts[0].notes]
    assert starts[4].denominator <= 4
    assert (score.loop, score.texts[0].start) == ((starts[4], starts[12]), starts[8])
