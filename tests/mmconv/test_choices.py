"""Every choice with every output, alone and in an album: it changes the result, or a warning says why not.

The cases come from the table of choices and the table of formats, so a new row of either is tested too.
"""

import typing
from contextlib import suppress
from fractions import Fraction
from functools import cache

import pytest

from converters.formats import FORMATS
from mmconv import ConversionError, Options, recipes, route
from mmml_core.forms.score import Tempo
from mmml_core.recipe.kinds import Stage, choices_of
from tests.mmml_core.arrange.songs import TUNE, line, part, song

CHOICES = choices_of(Options)
OUTPUTS = [row.name for row in FORMATS.values() if row.writes]
POOL = (True, False, 8, 2, 60, "5/4", "2-3", "Db", "attiny45", "7MHz", [1], {2: "A"})
"""A choice is tried with the values of its Literal type, and with those of these that it accepts."""
VALUES = {"max_bytes": [45], "section": [[{"bars": "2-3", "drop": [1]}]], "tempo": [77], "melody": [2]}
"""These choices accept values from the pool that would change nothing in these songs."""
SETTING = {
    "metre": {"bars": "2-3"},
    "pickup": {"bars": "2-3"},
    "literal": {"style": "chiptune"},
    "stop": {"seconds": 20},
    "cut": {"max_bytes": 45},
}
"""These choices act through another one."""
SOUND = choices_of(Options, Stage.EXPRESS).keys() | {"literal"}
GUIDES_A_SEARCH = {"effort", "beat"}
"""They may find the same result. The packer's and the analysis's own tests cover them."""


@cache
def notes():
    rhythm = (0.75, 0.25, 0.5, 1, 1.5)
    chords = [(48, 52, 55, 59), (48, 53, 57, 60)] * 4
    score = song(
        part("Flute", line([pitch + 12 for pitch in TUNE[:10] * 3 + TUNE[3:13]], rhythm, velocity=110)),
        part("Piano", line(chords, (4,), velocity=70)),
        part("Kit", line([36, 38] * 16), drums=True),
        tempos=(Tempo(Fraction(0), Fraction(240)), Tempo(Fraction(8), Fraction(200))),
    )
    return route.Source("midi", score, "song.mid")


@cache
def written():
    tune = "o4 c8. e16 g8 v5 g8 v3 g8 v8 a4. g4 e4 d2"
    text = f"""% METRE : 4/4
        @ t22 v8 [2 {tune} ] t28 {tune} {tune.replace("c8.", "f8.")} r1
        @ v6 o3 [8 e2 g2 ] r1
        @ v8 o2 [8 c2. g4 ] r1
        @ [16 d4 e4 ] r1"""
    return route.read(text.encode(), Options(), path="song.mmml")


CASES = [(to, notes) for to in OUTPUTS] + [(to, written) for to in ("mmml", "hex", "midi", "gb-rom")]
"""μMML that keeps its notes takes another way, which differs only by the kind of output."""


def values_of(name):
    hint = typing.get_type_hints(Options)[name]
    literals = [value for each in (hint, *typing.get_args(hint)) for value in typing.get_args(each)]
    for value in VALUES.get(name) or [*(each for each in literals if isinstance(each, str)), *POOL]:
        with suppress(ValueError, TypeError):
            if getattr(Options(**{name: value}), name) != getattr(Options(), name):
                yield value


def outcome(source, to, is_album, choices):
    """The bytes, the facts, and the choices that are said to have no effect."""
    songs = {"first": source, "second": written()} if is_album else {"first": source}
    recipe = recipes.RecipeFile(tunes=tuple(map(recipes.Tune, songs)))
    try:
        playlist = recipes.playlist(recipe, lambda file, *_: songs[file], Options(**choices))
        conversion = recipes.convert(playlist, to)
    except ConversionError as error:
        return str(error), set()
    warned = {message.choice[0] for message in conversion.messages if message.code == "unused-choice"}
    fits = choices.keys() & {"chip", "max_bytes"} or to == "hex"
    facts = [conversion.brief.get(key) for key in ("bytes", "fits", "loops") if fits]
    return (hash(conversion.written.data), facts), warned


@cache
def usual(source, to, is_album, setting):
    return outcome(source(), to, is_album, dict(setting))[0]


@pytest.mark.parametrize("is_album", [False, True], ids=["alone", "album"])
@pytest.mark.parametrize(("to", "source"), CASES)
def test_a_choice_takes_effect_or_gets_a_warning(to, source, is_album):
    ignored, belied = [], []
    for name in CHOICES.keys() - choices_of(Options, Stage.READ).keys() - GUIDES_A_SEARCH:
        # Three channels leave no note over for an arpeggio, and a ringtone shows no loudness.
        if (name == "arpeggio" and source is written) or (
            name in SOUND and FORMATS[to].target().has_one_voice
        ):
            continue
        setting = SETTING.get(name, {})
        before = usual(source, to, is_album, tuple(setting.items()))
        for value in values_of(name):
            after, warned = outcome(source(), to, is_album, setting | {name: value})
            if name in warned and after != before:
                belied.append(name)
            if name in warned or after != before:
                break
        else:
            ignored.append(name)
    assert not ignored + belied, f"ignored: {sorted(ignored)}; warned of, but in effect: {sorted(belied)}"
