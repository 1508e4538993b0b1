"""Names, lyrics and `--melody`, which overrule the model, and the note about a close choice."""

from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

import mmconv as library
from mmml_core.analysis.melody.prediction import Prediction
from mmml_core.analysis.melody.tune import LIKELY, choose_melody
from mmml_core.analysis.song import Analysis
from mmml_core.forms.score import Text
from mmml_core.messages.report import Report
from tests.mmml_core.arrange.songs import RHYTHM, TUNE, arranged, band, line, part, song
from tests.support import FIXTURES, LANTERN, content_of

UPPER = line([pitch + 12 for pitch in TUNE] * 2, RHYTHM)
LOWER = line([55, 57, 59, 60, 59, 57, 55, 52] * 3, (1.5, 1.5, 1), velocity=80)
BASS = line([36, 43] * 8, (2,))
GAME = content_of(FIXTURES / "melody" / "inner-game.abc")


def on_a(score, **options):
    """The notes of channel A, as (beat, pitch class)."""
    result = arranged(score, transpose=0, **options).arrangement
    return {
        (Fraction(tone.start, result.header.ticks_per_beat), tone.pitch % 12) for tone in result.voices[0]
    }


def struck(notes):
    return {(note.start, note.pitch % 12) for note in notes}


def syllables(notes, kind="lyric"):
    return tuple(Text(note.start, kind, "la") for note in notes)


def merged(score):
    return replace(score, parts=(part("", [note for one in score.parts for note in one.notes]),))


@pytest.mark.parametrize("name", ["Melody", "MELODIE", "Lead Vocal"])
def test_a_name_gives_the_tune_to_a_lesser_line(name):
    assert on_a(song(UPPER, part(name, LOWER), BASS)) == struck(LOWER)


@pytest.mark.parametrize("name", ["", "Backing vocals", "Countermelody", "Melodic Tom", "Synth lead"])
def test_other_names_do_not(name):
    assert on_a(song(UPPER, part(name, LOWER), BASS)) == struck(UPPER)


def test_a_name_that_only_tells_the_instrument_costs_the_tune_nothing():
    tune, *others = GAME.parts
    assert on_a(replace(GAME, parts=(replace(tune, name="Bass"), *others))) == struck(tune.notes)


@pytest.mark.parametrize(
    "score",
    [
        song(UPPER, part("", LOWER, texts=syllables(LOWER)), BASS),
        song(part("", UPPER, texts=syllables(LOWER)), LOWER, BASS),
        song(UPPER, LOWER, BASS, texts=syllables(LOWER, "karaoke")),
    ],
    ids=["in its track", "in another track", "karaoke"],
)
def test_the_part_that_follows_the_lyrics_has_the_tune(score):
    assert on_a(score) == struck(LOWER)


def test_lyrics_that_every_voice_sings_leave_the_soprano_in_front():
    hymn = content_of(FIXTURES / "melody" / "top-hymn.abc")
    soprano, _, _, bass = hymn.parts
    assert on_a(replace(hymn, texts=syllables(bass.notes))) == struck(soprano.notes)


def test_a_named_part_leads_even_if_it_is_the_bass():
    options = library.Options(melody="Bass", bars="1-4")
    assert "% Channel A: Bass\n" in library.convert(LANTERN, "mmml", options).data.decode()


def test_a_named_part_with_chords_gives_its_top_line():
    tops = {note.start: note for note in band().parts[1].notes}.values()
    assert on_a(band(), melody="Piano") == struck(tops)


def test_top_takes_the_top_line_of_a_merged_song():
    ballad = content_of(FIXTURES / "melody" / "inner-ballad.abc")
    tops = {note.start: note for note in sorted(ballad.parts[1].notes)}.values()
    assert on_a(merged(ballad), melody="Top") == struck(tops) != on_a(merged(ballad))


def test_a_part_that_is_called_top_wins_over_the_top_line():
    assert on_a(song(UPPER, part("Top", LOWER), BASS), melody="top") == struck(LOWER)


def test_top_serves_a_format_of_one_voice():
    def written(melody):
        return library.convert(
            FIXTURES / "melody" / "inner-game.abc", "rtttl", library.Options(melody=melody)
        ).data

    assert written("top") == written("2") != written(None)


def test_top_serves_a_recipe(mmconv):
    Path("box.toml").write_text('[[tune]]\nfile = "song.mid"\nmelody = "top"\n')
    assert mmconv("box.toml", "-o", "recipe.mmmldata").status == 0
    assert mmconv("song.mid", "--melody", "top", "-o", "flag.mmmldata").status == 0
    assert Path("recipe.mmmldata").read_bytes() == Path("flag.mmmldata").read_bytes()


def predicted(score, probability):
    """A made-up prediction, in which the first of two lines is always on top."""
    notes, _, ruler, _ = Analysis(score).on_ticks(tuple(range(len(score.parts))), ())
    never, on_top = [0.0] * len(notes), [note.pitch > 70 for note in notes]
    tune, lines = [*map(probability, notes)], frozenset(range(2) if score.parts[1:] else ())
    leads = [True] * len(notes) if lines else on_top
    return Prediction(notes, ruler.ticks_per_beat, tune, never, never, on_top, leads, lines)


def test_naming_the_only_part_brings_back_a_top_line_that_the_model_doubts():
    offbeat = [note._replace(start=note.start + Fraction(1, 4)) for note in LOWER]
    prediction = predicted(merged(song(UPPER, offbeat)), lambda note: 0.1 if note.pitch > 70 else 1.0)

    def tune(named):
        probabilities = choose_melody(prediction, [0.0], named).probabilities
        pairs = zip(prediction.notes, probabilities, strict=True)
        return [note.pitch for note, probability in pairs if note.pitch > 70 and probability >= LIKELY]

    assert (tune([0]), tune([])) == ([note.pitch for note in UPPER], [])


@pytest.mark.parametrize(("rival", "close_choice"), [(0.45, (0, 1)), (0.02, None)])
def test_a_choice_is_close_if_another_part_is_nearly_as_likely(rival, close_choice):
    prediction = predicted(song(UPPER, LOWER), lambda note: rival if note.part else 1 - rival)
    assert choose_melody(prediction, [0.0, 0.0]).close_choice == close_choice


def test_the_part_that_has_the_tune_elsewhere_keeps_it_under_a_doubtful_descant():
    score = song(line([76, 74, 72] * 2, (1.5, 1.5, 1), start=24), LOWER)
    blank = predicted(score, lambda note: 0.0)
    entry = 24 * blank.ticks_per_beat
    tune = [1.0 if note.start < entry else 0.35 if note.part else 0.65 for note in blank.notes]
    prediction = blank._replace(tune=tune)
    probabilities = choose_melody(prediction, [0.0, 0.0]).probabilities
    assert [one == 1 for one in probabilities] == [note.part == 1 for note in prediction.notes]


def test_a_close_choice_names_the_other_part_until_the_user_chooses():
    duet = song(part("Vocal", LOWER), part("Flute", UPPER), BASS)

    def notes(score, **options):
        arranged(score, report := Report(), **options)
        return [message.text for message in report.messages if message.code == "close-melody"]

    [text] = notes(duet)
    assert text.index("Vocal") < text.index("Flute") and "--melody 2" in text
    assert notes(duet, melody="2") == notes(band()) == []
