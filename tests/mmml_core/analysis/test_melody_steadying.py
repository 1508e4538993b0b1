"""The tune keeps to one line within a phrase. The first guesses here are made up."""

import pytest

from mmml_core.analysis.melody.steadying import steadied
from mmml_core.analysis.melody.tune import LIKELY, Melody
from mmml_core.analysis.song import Analysis
from tests.mmml_core.arrange.songs import line, song

STEPS = [60, 62, 64, 65, 67, 65, 64, 62]


def tune_of(score, guess, phrase_beats=(0,)):
    """The pitches of the steadied tune. `guess` has the pitch that was first taken on each beat."""
    notes, _, ruler, _ = Analysis(score).on_ticks(tuple(range(len(score.parts))), ())
    beat = ruler.ticks_per_beat
    found = [0.6 * (note.pitch == guess[note.start // beat]) for note in notes]
    melody = Melody(found, [0.0] * len(notes), [True] * len(notes))
    found = steadied(melody, notes, [beat * start for start in phrase_beats]).probabilities
    return [note.pitch for note, probability in zip(notes, found, strict=True) if probability >= LIKELY]


def up(semitones, pitches=STEPS):
    return [pitch + semitones for pitch in pitches]


@pytest.mark.parametrize(("upper_beats", "expected"), [((0, 2, 3, 5, 7), up(7)), ((2, 5), STEPS)])
def test_of_two_lines_in_fifths_the_tune_keeps_to_the_likelier(upper_beats, expected):
    guess = [pitch + 7 * (beat in upper_beats) for beat, pitch in enumerate(STEPS)]
    assert tune_of(song(line([*zip(STEPS, up(7), strict=True)])), guess) == expected


def test_the_tune_may_change_its_place_between_phrases():
    guess = STEPS[:4] + up(7)[4:]
    assert tune_of(song(line([*zip(STEPS, up(7), strict=True)])), guess, (0, 4)) == guess


@pytest.mark.parametrize(
    ("distance", "beats", "stays"), [(-30, (3, 4, 5), True), (5, (3,), True), (5, (3, 4, 5), False)]
)
def test_another_part_takes_no_far_or_short_turn_within_a_phrase(distance, beats, stays):
    score = song(line(STEPS), line(up(distance)))
    guess = [pitch + distance * (beat in beats) for beat, pitch in enumerate(STEPS)]
    assert tune_of(score, guess) == (STEPS if stays else guess)
    assert tune_of(score, guess, (0, beats[0], beats[-1] + 1)) == guess
