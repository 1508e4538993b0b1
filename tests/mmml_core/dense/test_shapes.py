"""`dense_form` holds its result against the arrangement, so each of these also checks the notes."""

from dataclasses import replace

import pytest

from converters.hex.player import load_player, variants_for
from mmml_core.dense.events import played_out
from mmml_core.dense.learning import learn
from mmml_core.dense.shapes import FLAT, HOLD, Release, Shape
from mmml_core.dense.stages import SHAPED_PLAYER_BYTES, dense_form
from mmml_core.machine.chips import CHIPS
from mmml_core.machine.player import play
from mmml_core.messages.report import Report
from tests.mmml_core.dense.songs import (
    arpeggio,
    bowed,
    flat,
    over_and_over,
    plucked,
    random_song,
    with_envelopes,
)


def dense(song, shaped_depth=5, tunes=()):
    played = replace(play(over_and_over(song, 2), Report()), intro=0)
    return dense_form(song, played, None, 5, "normal", shaped_depth, tunes)[0]


@pytest.mark.parametrize(
    ("envelope", "shape"),
    [
        (plucked, Shape(((3, 0, 0), (3, 0, -1), (3, 0, -2), (HOLD, 0, -3)))),
        (arpeggio, Shape(((2, 0, 0), (2, 4, 0), (2, 7, 0), (2, -12, 0)), loop=0)),
        (bowed, Shape(((2, 0, 0), (14, 0, 1), (2, -1, 1), (6, 0, 1)), 2, Release(12, 3, -1))),
    ],
)
def test_an_envelope_is_learnt(envelope, shape):
    assert learn(played_out(with_envelopes([envelope] * 3), False, None)[:3])[0] == [FLAT, shape]


@pytest.mark.parametrize(
    "envelopes", [(plucked, bowed, arpeggio), (flat, bowed, bowed), (plucked, flat, plucked)]
)
def test_notes_that_follow_shapes_take_little_more_than_flat_ones(envelopes):
    song = with_envelopes(envelopes)
    plain, shaped = dense(with_envelopes([flat] * 3)).size, dense(song)
    assert shaped.shapes and shaped.size < plain + len(shaped.shapes) + 30
    assert dense(song, shaped_depth=0).size > 1.4 * plain


def test_flat_notes_get_no_shapes():
    assert dense(with_envelopes([flat] * 3)).shapes == b""


@pytest.mark.parametrize("seed", range(6))
def test_tunes_may_start_and_end_anywhere(seed):
    song = with_envelopes([plucked, bowed, arpeggio], seed=seed) if seed % 2 else random_song(seed)
    length = play(song, Report()).length
    tunes = (range(length // 5), range(length // 5, length // 2), range(length // 2 + 1, length))
    assert len(dense(song, tunes=tunes).streams) == 12


@pytest.mark.parametrize(
    "chip", [chip for chip in CHIPS.values() if chip.call_depth], ids=lambda chip: chip.name
)
def test_what_shapes_add_to_the_player(chip):
    for variant in (variant for variant in variants_for(chip) if variant.form == "shaped"):
        shaped, other = (
            load_player(chip.name, one).code for one in (variant, variant._replace(form="dense"))
        )
        assert len(shaped) - len(other) == pytest.approx(SHAPED_PLAYER_BYTES, abs=2)
