import pickle
from fractions import Fraction

import numpy as np
import pytest

from mmconv import Options
from mmml_core.recipe.kinds import choices_of


@pytest.mark.parametrize(
    "wrong",
    [
        {"arpeggio": "no"},
        {"stop": 2},
        {"transpose": "2"},
        {"transpose": 1.5},
        {"transpose": True},
        {"seconds": float("nan")},
        {"melody": ["Flute"]},
        {"drop": "Drums"},
        {"pin": ["Bass"]},
        {"pin": {"Bass": "E"}},
        {"bars": (9, 24)},
        {"chip": 85},
        {"clock": "fast"},
    ],
    ids=str,
)
def test_a_wrong_value_is_a_value_error_that_names_the_option(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        Options(**wrong)


@pytest.mark.parametrize("name", choices_of(Options))
@pytest.mark.parametrize("value", [object(), b"x", [[]], 1j], ids=lambda value: type(value).__name__)
def test_no_option_takes_a_value_of_a_strange_type(name, value):
    with pytest.raises(ValueError):
        Options(**{name: value})


def test_values_as_programs_give_them_are_taken():
    given = Options(
        transpose=np.int64(2), max_bytes=400.7, arpeggio=1, cut=np.True_, strict=None, clock=8e6,
        seconds=Fraction(1, 2), drop=iter(["Drums"]), bars=5,
    )  # fmt: skip
    assert pickle.loads(pickle.dumps(given)) == Options(
        transpose=2, max_bytes=400, arpeggio=True, cut=True, clock=8_000_000, seconds=0.5, drop=("Drums",),
        bars="5",
    )  # fmt: skip


def test_a_flag_given_twice_with_different_values_gets_a_warning(mmconv):
    run = mmconv("song.mid", "--to", "mmml", "--bars", "1-4", "--bars", "5-8", "--stop", "--loop", "--json")
    assert "only --bars 5-8 counts" in run.err and "only --loop counts" in run.err
    assert run.files[0]["loops"] and 8 < run.files[0]["seconds"] < 9
    assert "warning" not in mmconv("song.mid", "--to", "mmml", "--bars", "1-4", "--bars", "1-4").err
