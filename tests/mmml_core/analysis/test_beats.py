"""The finder of beats and bars, with the shipped weights, on songs that they were not trained on."""

import re
from dataclasses import replace
from fractions import Fraction
from math import sin
from random import Random

import numpy as np
import pytest

from converters.midi.write import write
from converters.settings import Settings
from mmml_core.analysis.beats.choice import find_grid
from mmml_core.analysis.beats.grid import Counting
from mmml_core.analysis.beats.model import network
from mmml_core.analysis.beats.model.features import LARGEST, UNIT
from mmml_core.analysis.song import Analysis
from mmml_core.forms.score import Metre
from mmml_core.messages.report import Report
from mmml_core.theory.timeline import Bars, Clock
from tests.mmml_core.arrange.songs import band, line, part, song
from tests.support import content_of

FOUR, THREE = Metre(Fraction(0), 4, 4), Metre(Fraction(0), 3, 4)


def waltz():
    tune = line(
        [76, 79, 77, 74, 71, 72, 76, 74, 72, 69, 71, 67] * 3, (2, 1, 2, 0.5, 0.5, 3, 2, 1, 1, 1, 1, 3)
    )
    chords = [(48, (55, 64)), (43, (59, 65)), (48, (55, 64)), (45, (57, 64)), (41, (57, 62)), (43, (59, 62))]
    return song(tune, line([one for bass, chord in chords for one in (bass, chord, chord)] * 3))


def as_midi(score, when=lambda beat: beat):
    """A file in 4/4 at 120 BPM, in which each beat of the score falls on the beat `when` says."""

    def moved(one):
        start, end = (Fraction(round(480 * when(beat)), 480) for beat in (one.start, one.end))
        return one._replace(start=start, length=end - start)

    parts = (part(one.name, map(moved, one.notes), drums=one.drums) for one in score.parts)
    return song(*parts, barring="assumed")


def freely(score):
    """At about 90 BPM, after a wait, with rubato and uneven hands."""
    dice = Random(1)
    return as_midi(score, lambda beat: 5 + 4 / 3 * (beat + 0.5 * sin(beat / 4)) + dice.uniform(0, 0.04))


def remarks(grid):
    return {message.code: message.text for message in grid.remarks}


def test_a_file_whose_bars_are_right_never_meets_the_network(monkeypatch):
    monkeypatch.setattr(network, "listen", None)
    grid = find_grid(as_midi(band(4)))
    assert (grid.is_own, grid.metres, grid.pickup, grid.remarks) == (True, (FOUR,), 0, ())


@pytest.mark.parametrize("pickup", [1, 3])
def test_bar_lines_move_to_a_pickup_and_keep_their_numbers(pickup):
    grid = find_grid(as_midi(band(4), lambda beat: beat + 8 + pickup))
    assert (grid.is_own, grid.metres, grid.pickup) == (True, (FOUR,), pickup)
    assert Bars(grid.metres, grid.pickup).start_of(9) - Bars([FOUR]).start_of(9) == pickup


def test_a_recipe_takes_the_same_bars_after_they_moved_to_a_pickup(mmconv, tmp_path):
    (tmp_path / "late.mid").write_bytes(write(as_midi(band(8), lambda b: b + 1), Settings(), Report()))
    (tmp_path / "late.toml").write_text('version = 1\n[[tune]]\nfile = "late.mid"\nbars = "9-24"\n')
    assert mmconv("late.toml", "-o", "cut.mid").status == 0
    bass = content_of(tmp_path / "cut.mid").parts[2]
    assert [one[:3] for one in bass.notes] == [one[:3] for one in band(4).parts[2].notes]


def test_a_lag_of_a_triplet_is_not_taken_for_rhythm():
    grid = find_grid(as_midi(band(4), lambda beat: beat + Fraction(1, 3)))
    assert (grid.place(4 + 1 / 3), grid.pickup) == (pytest.approx(4), 0)


def test_a_waltz_does_not_keep_a_default_of_common_time():
    grid = find_grid(as_midi(waltz()))
    assert (grid.metres, grid.pickup) == ((THREE,), 0)
    assert remarks(grid) == {
        "metre-guessed": "barred in 3/4 with no pickup; --metre and --pickup change that"
    }


def test_a_notated_metre_is_believed():
    assert find_grid(waltz()).metres == (FOUR,)


@pytest.mark.parametrize(("score", "metre"), [(band(4), FOUR), (waltz(), THREE)], ids=["band", "waltz"])
def test_free_playing_gets_its_beats_and_bars_and_keeps_its_time(score, metre):
    live = freely(score)
    analysis = Analysis(live)
    barred = analysis.barred
    assert (barred.metres, barred.pickup) == ((metre,), 0)
    assert "--beat" in remarks(analysis.grid)["grid"]
    starts, played, found = (
        np.array([float(one.start) for one in each.parts[0].notes]) for each in (score, live, barred)
    )
    assert found == pytest.approx(starts, abs=0.06)
    assert np.diff([*map(Clock(barred.tempos).seconds, found[1:])]) == pytest.approx(
        np.diff(played[1:]) / 2, abs=0.002
    )


def test_a_plain_tune_is_not_counted_in_half_notes():
    tune = line([64, 64, 65, 67, 67, 65, 64, 62, 60, 60, 62, 64, 64, 62] * 3, (1,) * 12 + (2, 2))
    live = freely(song(tune, line([48, 52, 53, 52, 50, 48, 43, 48] * 3, (2,))))
    assert re.search("about [89][0-9] a minute", remarks(grid := find_grid(live))["grid"])
    assert grid.place(float(live.parts[0].notes[14].start)) == pytest.approx(16, abs=0.1)


@pytest.mark.parametrize(("bpm", "beats"), [(45, 16), (90, 32), (170, 64)])
def test_the_user_says_how_fast_to_count(bpm, beats):
    live = freely(band(4))
    grid = find_grid(live, Counting(bpm=bpm))
    assert grid.place(float(live.parts[2].notes[16].start)) == pytest.approx(beats, abs=0.1)


def test_a_beat_that_cannot_be_used_is_reported():
    (message,) = find_grid(band(), Counting(bpm=90)).remarks
    assert (message.severity, message.code) == ("warning", "unused-choice")


@pytest.mark.parametrize("metre", [(3, 4), (6, 8), (7, 8), (2, 2), (1, 4), (99, 64)], ids=str)
@pytest.mark.parametrize("pickup", [None, Fraction(1, 2)], ids=str)
def test_the_users_metre_and_pickup_hold(metre, pickup):
    given = Metre(Fraction(0), *metre)
    for score in (freely(band()), replace(band(), metres=())):
        grid = find_grid(score, Counting(given, pickup))
        assert grid.metres == (given,)
        assert pickup in (None, grid.pickup)


@pytest.mark.parametrize("pitches", [[], [60], [(60, 64)], [60, 62], [None] * 9 + [60]], ids=str)
def test_a_few_notes_open_a_bar_of_common_time(pitches):
    grid = find_grid(song(line(pitches), metres=()))
    assert Bars(grid.metres).metre_of(1) == FOUR
    assert grid.pickup == pitches.count(None) % 4


def test_no_sum_in_the_network_is_rounded():
    """A 32-bit float holds whole numbers up to 2**24, in whatever order a machine adds them."""
    assert network.WEIGHTS_FILE.stat().st_size < 500_000
    largest = max(LARGEST, (network.LAYERS + 1) * UNIT)
    with np.load(network.WEIGHTS_FILE) as weights:
        for name in (name for name in weights if not name.endswith(".scale")):
            sums = largest * abs(weights[name].astype(int)).sum(axis=0) + abs(weights[name + ".scale"][0])
            assert sums.max() < 2**24
