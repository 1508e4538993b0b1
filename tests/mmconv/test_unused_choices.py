"""Calls in which a choice could be lost: it takes effect, or a warning says where it would."""

from pathlib import Path

import pytest

from mmconv import Options, convert, load

ONE = "X:1\nM:4/4\nL:1/4\nQ:1/4=120\nK:C\nCEGc|BGAF|EDEG|d2c2|cBAG|FAdc|BAGF|E2C2|\n"
TWO = "X:1\nM:4/4\nL:1/4\nQ:1/4=120\nK:G\nGABd|e2d2|BAGA|G4|\n"


@pytest.fixture(autouse=True)
def tunes(mmconv):
    Path("one.abc").write_text(ONE)
    Path("two.abc").write_text(TWO)


def recipe(first="", top=""):
    Path("r.toml").write_text(f'{top}\n[[tune]]\nfile = "one.abc"\n{first}\n[[tune]]\nfile = "two.abc"\n')
    return "r.toml"


def warnings(run):
    assert run.status == 0
    return [each["text"] for each in run.files[0]["messages"] if each["code"] == "unused-choice"]


@pytest.mark.parametrize("output", ["a.hex", "a.gb", "a.mmml"])
def test_an_album_takes_a_tempo(mmconv, output):
    [album] = mmconv("one.abc", "two.abc", "--album", "--tempo", 60, "-o", output, "--json").files
    assert [track["bpm"] for track in album["tracks"]] == pytest.approx([60, 60], rel=0.02)
    [album] = mmconv(recipe("tempo = 60"), "-o", output, "--json").files
    assert [track["bpm"] for track in album["tracks"]] == pytest.approx([60, 120], rel=0.02)


def test_a_recipe_keeps_its_limit_within_a_larger_album_and_when_saved_again(mmconv):
    Path("limit.toml").write_text('max_bytes = 45\ncut = true\n[[tune]]\nfile = "one.abc"\n')
    call = ("limit.toml", "two.abc", "--album", "-o", "a.hex", "--save-recipe", "s.toml", "--json")
    [album] = mmconv(*call).files
    assert album["tracks"][0]["bytes"] <= 45 and album["tracks"][0]["gave_up"]
    assert mmconv("s.toml", "-o", "b.hex").status == 0
    assert Path("a.hex").read_bytes() == Path("b.hex").read_bytes()


def test_one_tune_of_an_album_cannot_stop_unless_a_button_starts_the_next(mmconv):
    [warning] = warnings(mmconv(recipe("stop = true"), "-o", "a.hex", "--json"))
    assert "stop for one.abc" in warning and "--button once" in warning
    assert warnings(mmconv("r.toml", "-o", "a.hex", "--button", "once", "--json")) == []


@pytest.mark.parametrize("flags", [("--style", "natural"), ("--transpose", 2)])
def test_an_album_that_is_converted_again_keeps_its_tracks(mmconv, flags):
    mmconv("one.abc", "two.abc", "--album", "-o", "album.mmml")
    assert mmconv("album.mmml", *flags, "-o", "again.mmml").status == 0
    again = load("again.mmml")._source.program
    assert again.is_album and again != load("album.mmml")._source.program


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        ("song.mid --bars 1-2 --seconds 20 -o x.hex", "--excerpt"),
        ("one.abc --button once -o x.gb", "it is for hex"),
        ("one.abc --button once --to arduino -o Tune", "it is for hex"),
        ("song.mid --bars 1-2 --tune 9 -o x.mmml", "abc"),
        ("one.abc --cut -o x.mmml", "--max-bytes"),
        ("one.abc --key G -o x.mmml", "musicxml"),
        ("round.mmml --effort max -o x.mmmldata", "--optimize"),
        ("one.abc --beat 90 -o x.mmml", "the beat is known"),
        ("info song.mid --chords", "musicxml"),
    ],
)
def test_a_warning_says_where_a_choice_takes_effect_and_does_not_fail_a_strict_call(mmconv, call, advice):
    [warning] = warnings(mmconv(*call.split(), "--strict", "--json"))
    assert advice in warning


def test_a_choice_for_reading_comes_too_late_for_a_loaded_song():
    def codes(song):
        return [each["code"] for each in convert(song, "midi", Options(chords=True)).summary["messages"]]

    assert "unused-choice" in codes(load("one.abc"))
    assert "unused-choice" not in codes(load("one.abc", Options(chords=True)))


def test_keys_at_the_top_of_a_recipe_serve_many_outputs_and_get_no_warning(mmconv):
    assert warnings(mmconv(recipe(top='button = "once"\nkey = "G"'), "-o", "a.gb", "--json")) == []


def test_the_summary_says_when_no_effect_of_a_style_is_left(mmconv):
    size = mmconv("song.mid", "--bars", "1-8", "-o", "p.mmmldata", "--json").files[0]["bytes"]
    run = mmconv("song.mid", "--bars", "1-8", "--style", "natural", "--max-bytes", size, "-o", "n.mmmldata")
    assert "plain, since no effect of natural is left" in run.err
