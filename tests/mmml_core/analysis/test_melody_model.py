"""The shipped weights, on songs that they were not trained on."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from mmml_core.analysis.melody.model import WEIGHTS_FILE, predict, tabulate
from mmml_core.analysis.melody.model.inference import LARGEST
from mmml_core.analysis.melody.prediction import predict_melody
from mmml_core.analysis.melody.tune import choose_melody
from mmml_core.analysis.song import Analysis
from mmml_core.theory.stretch import without_triplet_bars
from tests.mmml_core.arrange.songs import arranged, line, song
from tests.support import FIXTURES, LANTERN, content_of

ON_TOP, INNER = (sorted((FIXTURES / "melody").glob(f"{kind}-*.abc")) for kind in ("top", "inner"))


LAYOUTS = ("as it is", "one track", "one track, flat")


def shares(path, layout):
    """The lead and the intruders of channel A, and the lead of the top note. The tune's part is moved."""
    score = content_of(path)
    tune, second, *others = (part for part in score.parts if not part.drums)
    parts = [replace(part, name="", channel=None) for part in (second, tune, *others)]
    notes = [
        note._replace(velocity=64) if "flat" in layout else note for part in parts for note in part.notes
    ]
    given = song(*(parts if layout == "as it is" else [notes]), tempos=score.tempos, metres=score.metres)
    result = arranged(given, stop=True)
    per_beat = result.arrangement.header.ticks_per_beat
    counted = without_triplet_bars(result.arrangement.header)[1]
    played = (one for one in result.outcomes if one.channel == 0)
    on_a = {(counted.beat(Fraction(one.start, per_beat)), one.pitch % 12) for one in played}
    wanted = {(note.start, note.pitch % 12) for note in tune.notes}
    beside = {one for one in on_a if any(note.start <= one[0] < note.end + 2 for note in tune.notes)}
    tops = {(at, max(note.pitch for note in notes if note.start <= at < note.end) % 12) for at, _ in wanted}
    return (
        len(on_a & wanted) / len(wanted),
        len(beside - wanted) / len(beside),
        len(tops & wanted) / len(wanted),
    )


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("path", [*ON_TOP, LANTERN], ids=lambda path: path.stem)
def test_a_tune_on_top_is_not_lost(path, layout):
    lead, intruders, top_lead = shares(path, layout)
    assert top_lead >= 0.97
    assert lead >= 0.97 and intruders <= 0.1


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("path", INNER, ids=lambda path: path.stem)
def test_a_tune_under_its_accompaniment_is_found(path, layout, request):
    if path.stem == "inner-cello" and layout != "as it is":
        reason = "On one track, only half of a low tune under repeated chords is found."
        request.applymarker(pytest.mark.xfail(reason=reason, strict=True))
    lead, intruders, top_lead = shares(path, layout)
    assert top_lead < 0.6
    assert lead >= 0.9 and intruders <= 0.15


def test_the_weights_are_small_and_no_sum_can_be_rounded():
    """Whole numbers under 2**24 add up alike in any order, and so on any machine."""
    assert WEIGHTS_FILE.stat().st_size < 500_000
    with np.load(WEIGHTS_FILE) as file:
        for name in (name for name in file if not name.endswith(".scale")):
            weights, (bias, _) = file[name], file[name + ".scale"]
            assert weights.dtype == np.int8
            assert (LARGEST * np.abs(weights.astype(int)).sum(axis=0) + np.abs(bias)).max() < 2**24


def test_the_order_in_which_products_are_added_changes_no_answer():
    """Each machine's matrix library has its own order. Shuffling a hidden layer's columns is like that."""
    score = content_of(LANTERN)
    notes, _, ruler, _ = Analysis(score).on_ticks((0, 1, 2), ())
    table, weights = tabulate(notes, score.parts, ruler.ticks_per_beat), dict(np.load(WEIGHTS_FILE))
    for name in [name for name in weights if name.endswith(".hear")]:
        order, following = np.random.default_rng(1).permutation(weights[name].shape[1]), name[:-4] + "out"
        weights[name], weights[name + ".scale"] = weights[name][:, order], weights[name + ".scale"][:, order]
        weights[following] = weights[following][order]
    assert np.array_equal(predict(table, weights), predict(table))


def test_a_song_of_one_chord_has_one_note_of_tune():
    score = song(line([(60, 64, 67)]))
    notes, _, ruler, _ = Analysis(score).on_ticks((0,), ())
    melody = choose_melody(predict_melody(notes, score.parts, ruler.ticks_per_beat), [0.0])
    assert max(melody.probabilities) == melody.probabilities[0] > 0
