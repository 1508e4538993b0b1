"""A recipe's text, with no disk."""

import builtins
import os
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import mmconv
from mmconv import recipes, route
from mmconv.recipes import RecipeFile, Tune
from mmconv.recipes.places import comments_in
from tests.support import LANTERN, ROUND, errors_of

TWO = '[[tune]]\nfile = "a.mid"\n\n[[tune]]\nfile = "b.mid"\n'
NAMES = st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\0"), min_size=1, max_size=8)


@given(NAMES, NAMES, st.booleans(), st.floats(0.5, 100))
def test_what_is_written_reads_back(file, part, protect, seconds):
    own = {"melody": part, "pin": {part: "B"}, "section": [{"bars": "2-3", "drop": [part, 2]}]}
    recipe = RecipeFile({"seconds": seconds, "stop": False}, (Tune(file, own, protect), Tune(file)))
    assert recipes.parse(recipes.to_text(recipe)) == recipe


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace(" ", "\u00a0").encode(),
        lambda text: text.replace('= "', "= \u201c").replace('"', "\u201d").encode(),
        lambda text: text.encode() + b"\x1a",
    ],
)
def test_a_recipe_reads_however_it_was_saved(saved):
    data = saved('chip = "attiny45"\n[[tune]]\nfile = "café.mid"\n')
    assert recipes.is_recipe(data)
    assert recipes.parse(data) == RecipeFile({"chip": "attiny45"}, (Tune("café.mid"),))


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (f'chipp = "attiny85"\n{TWO}', 1, "did you mean 'chip'?"),
        (f"{TWO}max-bytes = 300", 6, "did you mean 'max_bytes'?"),
        (f'{TWO}from = "midi"', 6, "did you mean 'from_format'?"),
        (f"{TWO}zzz = 1", 6, "the keys are file, protect, "),
        (f'{TWO}[[tune.section]]\nbars = "1"\n[[tune.section]]\nbars = "2"\nmelodie = 1', 10, "'melody'?"),
        (f'{TWO}[[tune.sections]]\nbars = "1"', 6, "did you mean 'section'?"),
        ('[[tunes]]\nfile = "a.mid"', 1, "did you mean 'tune'?"),
        (f'{TWO}drop = [\n"[[tune]]", # ]\n"""\nmelodi = 1"""]\nmelodi = 1', 10, "did you mean 'melody'?"),
        ('tune = [\n{file = "a.mid"},\n{file = "b.mid", bar = 3}]', 3, "did you mean 'bars'?"),
        (f"{TWO}transpose = 99", 6, "transpose must be from -48 to 48"),
        (f'{TWO}protect = "yes"', 6, "it is true or false"),
        (f'{TWO}chip = "attiny45"', 6, "move it above the first [[tune]]"),
        (f'{TWO}[[tune.section]]\nbars = "1"\nprotect = true', 8, "cannot stand in a section"),
        (f"{TWO}[[tune.section]]\nmelody = 1", 6, "a section needs its bars"),
        (f'{TWO}[[section]]\nbars = "1"', 6, "write [[tune.section]]"),
        (f"{TWO}[[tune]]\nmelody = 1", 6, "a tune needs the name of its song"),
        ('[tune]\nfile = "a.mid"', 1, "in double brackets"),
        (f"seconds = 1\npasses = 2\n{TWO}", 2, "give seconds or passes, not both"),
        (f'to = "hex"\n{TWO}', 1, "does not name its output"),
        (f"{TWO}bars = 5-36", 6, 'text needs quotes: bars = "5-36"'),
        (f"{TWO}cut = True", 6, "write true or false"),
        ('[[tune]]\nfile = "songs\\waltz.mid"', 2, "write / between folders"),
        (f'{TWO}file = "c.mid"\n', 6, "given twice"),
        (f'{TWO}melody = "Flute', 6, "not valid TOML"),
        (f"version = 2\nnovelty = 1\n{TWO}", 1, "needs a newer mmconv"),
        ("# nothing yet", None, "names no tune"),
        ("drop = " + "[" * 5000, None, "nesting limit"),
    ],
    ids=range(27),
)
def test_a_fault_has_its_line_and_its_mend(text, line, words):
    [error] = errors_of(recipes.parse, text, "box.toml")
    assert (error.place.line, words in error.text) == (line, True), error.text


def test_songs_come_only_from_the_callers_function(mmconv, monkeypatch):
    uploaded = {"song.mid": LANTERN.read_bytes(), "round.mmml": ROUND.read_bytes()}
    recipe = RecipeFile({"max_bytes": 400}, (Tune("song.mid", {"bars": "1-8"}), Tune("round.mmml")))
    with open("box.toml", "w", encoding="utf-8") as file:
        file.write(recipes.to_text(recipe))
    assert mmconv("box.toml", "-o", "box.hex").status == 0
    with open("box.hex", "rb") as file:
        expected = file.read()
    for name in uploaded:
        os.remove(name)
    monkeypatch.delattr(os, "fork", raising=False)
    monkeypatch.setattr(builtins, "open", None)
    playlist = recipes.playlist(recipe, lambda file, *how: route.read(uploaded[file], *how, file))
    assert recipes.convert(playlist, "hex").written.data == expected


def test_bytes_are_never_taken_for_a_recipe():
    [error] = errors_of(mmconv.load, f'[[tune]]\nfile = "{LANTERN.as_posix()}"'.encode())
    assert "this is a recipe" in error.text


def with_its_text(text):
    recipe = recipes.parse(text)
    tunes = (replace(tune, text=recipe.places.text_of(index)) for index, tune in enumerate(recipe.tunes))
    return replace(recipe, tunes=tuple(tunes), text=recipe.places.text_of(None))


@pytest.mark.parametrize(
    "text",
    [
        '# top\ntempo = 90 # slow\n\n# first\n[[tune]] # one\nfile = "a#.mid"\ndrop = [\n1, # dull\n]\n# end',
        '# top\ntune = [\n{ file = "a.mid" }, # one\n{ file = "b.mid", drop = [1] }, # two\n]\n',
        '[[tune]]\nfile = "a.mid"\n# pins\n[tune.pin]\nBass = "C" # low\n[[tune.section]] # solo\nbars = 3\n',
        'version = 1\n# for all\n[[section]]\nbars = "1-2" # intro\n[[tune]]\nfile = "a.mid"\nsection = []\n',
    ],
    ids=["lists", "inline tunes", "tables", "sections at the top"],
)
def test_a_recipe_that_is_changed_keeps_every_comment(text):
    recipe = with_its_text(text)
    first = replace(recipe.tunes[0], choices={"transpose": 2})
    for wanted in (recipe, replace(recipe, choices={"chip": "attiny45"}, tunes=(*recipe.tunes[1:], first))):
        written = recipes.to_text(wanted)
        assert sorted(comments_in(written)) == sorted(comments_in(text))
        assert recipes.parse(written) == wanted
