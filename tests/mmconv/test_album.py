"""Albums that have to be fitted."""

import random
from fractions import Fraction
from pathlib import Path

import pytest

from converters.midi.write import write
from converters.settings import Settings
from mmconv import Options, recipes
from mmml_core.forms.score import Note, Part, Score
from mmml_core.messages.report import Report
from tests.support import solo

SCALE = (0, 2, 4, 5, 7, 9, 11)


@pytest.fixture
def box(mmconv):
    """Builds a recipe. Its songs never repeat: `bare` is a melody alone, and `full` has an accompaniment."""
    dice = random.Random(1)

    def part(name, lowest, beats, count):
        pitches = (lowest + dice.choice(SCALE) for _ in range(count))
        return Part(name, tuple(Note(at * beats, beats, pitch) for at, pitch in enumerate(pitches)))

    songs = {"bare": [part("Melody", 72, 1, 96)], "short": [part("Melody", 72, 1, 24)]}
    for name in ("full", "other"):
        songs[name] = [part("Melody", 72, 1, 64), part("Harp", 60, 1, 64), part("Cello", 48, 1, 64)]
    songs["brief"] = [part("Melody", 72, 1, 16), part("Harp", 60, 1, 16), part("Cello", 48, 1, 16)]
    phrase = part("Melody", 72, Fraction(1, 2), 8).notes
    # Each bar differs from the first in one note, so a small loss would save many bytes.
    varied = (
        note._replace(
            start=note.start + 4 * bar, pitch=note.pitch + (at == bar % 8) * (1 + bar // 8) % 12 - 12
        )
        for bar in range(88)
        for at, note in enumerate(phrase)
    )
    songs["long"] = [Part("Melody", tuple(varied))]
    for name, parts in songs.items():
        Path(f"{name}.mid").write_bytes(write(Score(tuple(parts)), Settings(), Report()))

    def build(*tunes, to="data", **flags):
        tables = (
            f'[[tune]]\nfile = "{file}"\n{keys}\n' for file, _, keys in (t.partition(" ") for t in tunes)
        )
        Path("box.toml").write_text('melody = "1"\n' * flags.pop("named", True) + "".join(tables))
        arguments = (word for key, value in flags.items() for word in (f"--{key.replace('_', '-')}", value))
        return mmconv("box.toml", "--to", to, "--json", *arguments).files[0]

    return build


def test_bytes_come_from_an_accompaniment_before_they_come_from_a_melody(box):
    room = box("bare.mid", "full.mid")["bytes"] * 5 // 6
    album = box("bare.mid", "full.mid", max_bytes=room)
    bare, full = album["tracks"]
    assert 0.95 * room <= album["bytes"] <= room
    assert bare["notes_kept"] == bare["notes"] and full["notes_kept"] < full["notes"]
    assert "melody" not in str(full["gave_up"])


def test_a_long_melody_is_spared_while_a_short_tune_has_an_accompaniment_to_give(box):
    """A note counts for less in a long tune, but a note of its melody still outweighs any accompaniment."""
    whole = box("long.mid", "brief.mid")
    long, brief = box("long.mid", "brief.mid", max_bytes=whole["bytes"] - 25, effort="fast")["tracks"]
    assert long["notes_kept"] == long["notes"] and brief["notes_kept"] < brief["notes"]


@pytest.mark.parametrize("to", ["data", "gbs"])
@pytest.mark.parametrize("spared", [0, 1])
def test_a_protected_tune_is_spared(box, spared, to):
    tunes = ["full.mid", "other.mid"]
    whole = box(*tunes, to=to, style="plain")
    tunes[spared] += " protect = true"
    tracks = box(*tunes, to=to, style="plain", max_bytes=whole["bytes"] * 3 // 4)["tracks"]
    assert (tracks[spared]["gave_up"], tracks[spared]["bytes"]) == ([], whole["tracks"][spared]["bytes"])
    assert tracks[1 - spared]["notes_kept"] < whole["tracks"][1 - spared]["notes_kept"]


def test_a_protected_tune_gives_way_when_the_others_have_no_more_to_give(box):
    album = box("full.mid protect = true", "short.mid", max_bytes=170)
    assert album["bytes"] <= 170 and all(track["gave_up"] for track in album["tracks"])


def test_every_tune_gives_up_its_effects_before_any_loses_a_note(box):
    plain, natural = (box("full.mid", "other.mid", style=style) for style in ("plain", "natural"))
    album = box("full.mid", "other.mid", style="natural", max_bytes=plain["bytes"] + 2)
    assert album["bytes"] < natural["bytes"]
    assert [track["notes_kept"] for track in album["tracks"]] == [t["notes_kept"] for t in plain["tracks"]]


def test_a_tune_can_have_a_limit_of_its_own(box):
    first, second = box("full.mid max_bytes = 150", "other.mid")["tracks"]
    assert first["bytes"] <= 150 < second["bytes"] and not second["gave_up"]


def test_only_a_tune_that_allows_it_is_cut(box):
    album = box("bare.mid cut = true", "short.mid", max_bytes=110)
    long, short = album["tracks"]
    assert album["bytes"] <= 110 and long["gave_up"][-1].startswith("all after bar")
    assert (long["seconds"] < 40, short["seconds"]) == (True, pytest.approx(12, abs=0.2))


def test_a_short_tune_in_mmml_stays_as_it_was_written(box):
    Path("chime.mmml").write_text(solo("o4 v8 c8 v6 c8 v4 c4 v8 g2"))
    room = box("full.mid", "chime.mmml", named=False)["bytes"] - 20
    full, chime = box("full.mid", "chime.mmml", named=False, max_bytes=room)["tracks"]
    assert full["gave_up"] and not chime["gave_up"] and not chime["messages"]


def test_a_chip_is_filled(box):
    album = box(*(f"{name}.mid transpose = {up}" for name in ("full", "other") for up in (0, -1, -2)),
                to="hex", chip="attiny25", player="plain")  # fmt: skip
    assert 2048 - 24 <= album["image_bytes"] <= 2048 and "notes_kept" not in album


def test_an_album_that_cannot_fit_says_what_to_do(box):
    [error] = box("full.mid", "other.mid", max_bytes=30)["messages"]
    assert (error["code"], "leave a tune out" in error["text"]) == ("does-not-fit", True)


def test_each_tune_has_a_line_and_progress_runs_to_the_end(box, mmconv):
    box("bare.mid protect = true", "full.mid")
    lines = mmconv("box.toml", "--to", "data", "--max-bytes", 260).err.partition("Gave up\n")[2]
    assert ["bare.mid (protected)" in line for line in lines.splitlines()[:2]] == [True, False]
    assert "full.mid" in lines.splitlines()[1]
    shares = []
    recipes.convert(recipes.load(["box.toml"], Options(max_bytes=260)), "data", shares.append)
    assert len(shares) > 3 and shares == sorted(shares) and shares[-1] == 1


def test_a_silent_tune_is_left_alone(box):
    Path("pause.mmml").write_text(solo("r1"))
    album = box("full.mid", "pause.mmml", named=False, max_bytes=200)
    assert (album["bytes"] <= 200, [bool(track["gave_up"]) for track in album["tracks"]]) == (
        True,
        [True, False],
    )
