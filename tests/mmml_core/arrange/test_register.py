import copy
import pickle
from collections import defaultdict
from fractions import Fraction

import pytest

import mmconv
from converters.midi.write import write
from converters.settings import Settings
from mmml_core.forms.score import Key
from mmml_core.messages.report import Report
from tests.mmml_core.arrange.songs import RHYTHM, TUNE, arranged, line, outcomes_of, part, song

CHORDS = [(55, 60, 64), (57, 60, 65), (55, 59, 62), (55, 60, 64)]


def tune_at(semitones, **keywords):
    return part("Tune", line([pitch + semitones for pitch in TUNE] * 2, RHYTHM, velocity=110, **keywords))


def backing(semitones=0):
    chords = [tuple(pitch + semitones for pitch in chord) for chord in CHORDS for _ in range(4)]
    return part("Chords", line(chords * 2, velocity=70)), part("Bass", line([36, 43] * 8, (2,), velocity=80))


def shifts(result, index):
    return {one.played_pitch - one.pitch for one in outcomes_of(result, index) if one.played_pitch}


def covered(result):
    """The notes of channel A that start under a note of another channel."""
    tune, *others = result.arrangement.voices
    return [
        tone
        for tone in tune
        if any(o.start <= tone.start < o.end and o.pitch > tone.pitch for voice in others for o in voice)
    ]


def test_a_tune_that_passes_the_top_note_changes_the_key_of_the_song():
    score = song(tune_at(17), *backing(5), keys=(Key(Fraction(0), -1),))
    result = arranged(score, report := Report(), melody="Tune")
    assert result.transposed == -5 and shifts(result, 0) == shifts(result, 2) == {-5}
    assert result.arrangement.header.keys == (Key(Fraction(0), 0),)
    [text] = [message.text for message in report.messages if message.code == "transposed"]
    assert "down 5 semitones" in text and "--transpose 0" in text


@pytest.mark.parametrize(("top", "shift", "sharps"), [(84, -5, 1), (86, -5, 1), (89, -7, -1)])
def test_the_new_key_has_few_sharps(top, shift, sharps):
    tune = part("Tune", line([*(pitch + 12 for pitch in TUNE * 2), top], RHYTHM))
    result = arranged(song(tune, *backing(12), keys=(Key(Fraction(0), 0),)), melody="Tune")
    assert (result.transposed, result.arrangement.header.keys[0].sharps) == (shift, sharps)


@pytest.mark.parametrize(
    ("parts", "shift"),
    [
        ((tune_at(12), *backing()), 0),
        ((tune_at(17),), -12),
        ((tune_at(24), *backing()), -12),
        ((tune_at(17), part("Violins", tune_at(5).notes), *backing(-7)), -12),
    ],
    ids=["it fits", "it is alone", "it is far above the rest", "it is doubled below"],
)
def test_the_key_stays_where_a_change_would_not_help(parts, shift):
    result = arranged(song(*parts), melody="Tune")
    assert (result.transposed, shifts(result, 0)) == (0, {shift})


def test_the_summary_reports_the_change_and_any_transpose_turns_it_off():
    data = write(song(tune_at(17), *backing(5)), Settings(), Report())
    unstated = pickle.loads(pickle.dumps(copy.deepcopy(mmconv.Options())))
    assert unstated.transpose == 0
    assert mmconv.convert(data, "mmml", unstated).summary["transposed"] == -5
    for semitones in (0, 1):
        assert "transposed" not in mmconv.convert(data, "mmml", mmconv.Options(transpose=semitones)).summary


def test_a_low_tune_is_lifted_over_its_accompaniment():
    result = arranged(song(tune_at(-12), *backing()), melody="Tune")
    assert shifts(result, 0) <= {12, 24} and len(shifts(result, 0)) == 1 and not covered(result)


def test_a_high_accompaniment_goes_under_a_tune_that_cannot_be_lifted():
    figure = part("Harp", line([79, 76, 81, 76] * 16, (0.5,), velocity=70))
    result = arranged(song(tune_at(7), figure, *backing(-5)), melody="Tune", pin={"Harp": "B"})
    assert shifts(result, 0) == {0} and len(shifts(result, 1)) == 1 and not covered(result)


def test_a_part_that_doubles_the_tune_too_high_does_not_move_it():
    result = arranged(song(tune_at(12), part("Piccolo", tune_at(24).notes), *backing()), melody="Tune")
    assert (result.transposed, shifts(result, 0)) == (0, {0})


def test_three_voices_that_cross_keep_their_octaves():
    result = arranged(song(tune_at(0), tune_at(0, start=4), line([36, 43] * 8, (2,))), melody=1)
    assert shifts(result, 0) == shifts(result, 1) == {0}


def test_a_key_of_the_left_hand_does_not_jump_between_octaves():
    left = line([(48, 64), 60, 64, 60, (43, 62), 59, 62, 59] * 8, (0.5,), velocity=70)
    right = line([(pitch + 12, pitch + 8) for pitch in TUNE] * 2, RHYTHM)
    result = arranged(song([*left, *right]))
    played = defaultdict(set)
    for one in result.outcomes:
        if one.played_pitch and one.pitch <= 64:
            played[one.channel, one.pitch].add(one.played_pitch)
    assert played and all(len(pitches) == 1 for pitches in played.values())


def test_a_tune_that_passes_to_its_doubling_in_mid_phrase_does_not_leap():
    low = part("Violins", tune_at(0).notes)
    sections = [{"bars": "2", "melody": "Violins"}]
    result = arranged(song(tune_at(12), low, *backing(-12)), melody="Tune", section=sections)
    on_a = sorted((one.start, one.played_pitch) for one in result.outcomes if one.channel == 0)
    assert [pitch for _, pitch in on_a] == [pitch + 12 for pitch in TUNE] * 2
