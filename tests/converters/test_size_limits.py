"""Many parts and many empty bars are cheap in a MIDI file, and must not be dear to write."""

from fractions import Fraction

import pytest

from converters.formats import FORMATS
from converters.notation.engrave.repeats import Repeat, find_repeats
from converters.settings import Settings
from mmml_core.analysis.beats.choice import find_grid
from mmml_core.messages.report import Report
from tests.mmml_core.arrange.songs import line, note, song
from tests.support import errors_of


@pytest.mark.parametrize("name", ["musicxml", "mmllib"])
def test_too_many_bars_in_all_parts_are_refused_by_their_own_limit(name):
    score = song(*([note(0, 1, 40 + number), note(4 * 7000, 1, 60)] for number in range(30)))
    [error] = errors_of(FORMATS[name].target().write, score, Settings(), Report())
    assert (error.code, "score size" in error.text) == ("limit", True)


def test_a_long_run_of_like_bars_is_one_repeat():
    looks = ["note", *["rest"] * 1000, "note"]
    assert find_repeats(looks, [False] * len(looks)) == [Repeat(1, 1, 1000)]


def test_a_note_after_a_very_long_silence_does_not_change_the_metre():
    waltz = [*line([48, (64, 67), (64, 67), 43, (62, 65), (62, 65)] * 16), *line([72, 74] * 16, (3,))]
    for notes in (waltz, [*waltz, note(60_001, 1, 60)]):
        grid = find_grid(song(notes, metres=()))
        assert (grid.metres, grid.pickup) == (((Fraction(0), 3, 4),), 0)
