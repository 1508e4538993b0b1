from dataclasses import replace
from fractions import Fraction

import pytest

from mmml_core.arrange.excerpts.cutting import excerpt
from mmml_core.forms.score import Control, Key, Tempo
from mmml_core.messages.report import Report
from mmml_core.recipe.recipe import Recipe
from tests.mmml_core.arrange.songs import (
    TUNE,
    arranged,
    band,
    heard,
    line,
    note,
    outcomes_of,
    part,
    played,
    song,
    written,
)
from tests.support import errors_of


def channels(result, index):
    return {outcome.channel for outcome in outcomes_of(result, index)} - {None}


@pytest.mark.parametrize("name", ["3", "bass", " BASS "])
def test_the_melody_can_be_named(name):
    assert channels(arranged(band(), melody=name), 2) == {0}


def test_a_pinned_part_has_its_channel_to_itself():
    result = arranged(band(), pin={"Bass": "a"})
    assert {outcome.part for outcome in result.outcomes if outcome.channel == 0} == {2}
    assert (channels(result, 2), channels(result, 0)) == ({0}, {1})


def test_a_part_pinned_to_d_is_played_as_drums():
    assert [hit.start for hit in played(song(line([36, 38])), pin={"1": "D"}).hits] == [0, 32]


def test_parts_can_be_left_out():
    result = arranged(band(), drop=("piano", "4"))
    assert {outcome.part for outcome in result.outcomes} == {0, 2}
    assert not result.arrangement.hits


def test_transposing_moves_the_notes_and_the_key_but_not_the_drums():
    score = replace(band(), keys=(Key(Fraction(0), 0),))
    result = arranged(score, transpose=-2)
    assert {
        (outcome.outcome, outcome.played_pitch - outcome.pitch) for outcome in outcomes_of(result, 0)
    } == {("kept", -2)}
    assert result.arrangement.header.keys == (Key(0, -2),)
    assert result.arrangement.hits == played(score).hits


@pytest.mark.parametrize(
    ("bars", "beats"), [("2-3", range(4, 12)), ("3-", range(8, 16)), ("4-99", range(12, 16))]
)
def test_a_range_of_bars_keeps_its_own_tempo(bars, beats):
    score = song(line(TUNE), tempos=(Tempo(Fraction(0), Fraction(120)), Tempo(Fraction(4), Fraction(60))))
    arrangement = played(score, bars=bars, stop=True)
    assert heard(arrangement) == written(line(TUNE[beats.start : beats.stop]))
    assert (arrangement.length, arrangement.tempos, arrangement.stops) == (32 * len(beats), ((0, 105),), True)


def test_a_note_held_into_the_bars_is_played():
    assert heard(played(song([note(0, 6, 60), note(6, 9, 62)]), bars="2-2")) == [(0, 2, 60), (2, 2, 62)]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"melody": "Oboe"}, "no part 'Oboe'; the parts are 1 (Flute), 2 (Piano), 3 (Bass), 4 (Kit)"),
        ({"drop": ("5",)}, "--drop: there is no part '5'"),
        ({"melody": "Kit"}, "Kit is drums"),
        ({"melody": "1", "drop": ("flute",)}, "both --drop and --melody"),
        ({"pin": {"Kit": "A"}}, "only channel D"),
        ({"pin": {"1": "A", "flute": "B"}}, "two channels"),
        ({"drop": ("1", "2", "3", "4")}, "keep at least one part"),
        ({"bars": "5-6"}, "the song ends in bar 4"),
        ({"bars": "0"}, "holds no bar"),
    ],
)
def test_wrong_options_are_explained(options, words):
    assert words in errors_of(arranged, band(), **options)[0].text


def test_an_empty_song_and_empty_bars_are_explained():
    assert "the song is empty" in errors_of(arranged, song())[0].text
    assert "no notes in these bars" in errors_of(arranged, song([note(8, 1, 60)]), bars="1-2")[0].text


def test_losses_are_reported_by_part_and_by_the_sources_bars():
    report = Report()
    result = arranged(band(3), report, bars="5-10")
    lost = sum(outcome.outcome == "lost" for outcome in result.outcomes)
    moved = sum(outcome.outcome == "moved" for outcome in result.outcomes)
    message, octaves = report.messages
    assert (message.severity, message.place.part) == ("loss", "Piano")
    assert message.text == f"{lost} of 96 notes left out, in bars 5-10"
    assert octaves.text == f"{moved} of 96 notes moved by octaves, in bars 6, 10"


def test_a_large_orchestra_is_reported_in_a_few_lines():
    report = Report()
    arranged(song(*(line([48 + index, 60 + index] * 4) for index in range(12))), report)
    assert sum(message.severity == "loss" for message in report.messages) == 5
    assert "other parts" in report.messages[-1].text


def test_an_excerpt_keeps_polyphony_and_controls():
    chords = part(
        "Organ", line([(60, 64, 67, 71)] * 4, (3,)), controls=(Control(Fraction(1), "program", 19),)
    )
    score = song(chords, part("Bass", line([36] * 12)), part("Kit", line([36] * 12), drums=True))
    organ, kit = excerpt(score, Recipe(transpose=1, drop=("bass",), bars="2-2")).parts
    assert written(organ.notes) == written(line([(61, 65, 68, 72)] * 2, (2,)))
    assert organ.program == 19
    assert written(kit.notes) == written(line([36] * 4))
    assert excerpt(score, Recipe()) is score
    assert errors_of(excerpt, song(line([100])), Recipe(transpose=48))[0].code == "transpose"
