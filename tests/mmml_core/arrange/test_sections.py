import pytest
from music21 import corpus

from mmml_core.arrange.express.seams import within
from mmml_core.messages.report import Report
from tests.mmml_core.arrange.songs import (
    TUNE,
    arranged,
    assert_playable,
    band,
    line,
    note,
    part,
    played,
    song,
)
from tests.support import LANTERN, content_of, errors_of

FLUTE, PIANO, BASS, KIT = range(4)
BAR = 128


def channels(result, part, first, last):
    """The channels on which a part is played in these bars."""
    ticks = range((first - 1) * BAR, last * BAR)
    return {one.channel for one in result.outcomes if one.part == part and one.start in ticks} - {None}


def test_a_section_has_its_own_melody():
    result = arranged(band(3), section=[{"bars": "5-8", "melody": "Piano"}])
    assert channels(result, FLUTE, 1, 4) == channels(result, FLUTE, 9, 12) == {0}
    assert 0 in channels(result, PIANO, 5, 8) and 0 not in channels(result, FLUTE, 5, 8)


def test_a_section_has_its_own_pins():
    result = arranged(band(3), pin={"Bass": "C"}, section=[{"bars": "5-8", "pin": {"Bass": "B"}}])
    assert [channels(result, BASS, bar, bar + 3) for bar in (1, 5, 9)] == [{2}, {1}, {2}]


def test_a_section_drops_parts_and_drums():
    result = arranged(band(3), melody="Flute", section=[{"bars": "5-8", "drop": ["Flute", "Kit"]}])
    for index in (FLUTE, KIT):
        assert [bool(channels(result, index, bar, bar + 3)) for bar in (1, 5, 9)] == [True, False, True]


def test_bars_are_those_of_the_source_and_a_later_section_decides():
    sections = [{"bars": "5-", "pin": {"Bass": "B"}}, {"bars": "11-12", "pin": {"Bass": "A"}}]
    result = arranged(band(3), bars="9-12", section=sections)
    assert [channels(result, BASS, 1, 2), channels(result, BASS, 3, 4)] == [{1}, {0}]


@pytest.fixture(scope="module", params=["lantern", "chorale"])
def score(request):
    """A band song, and a chorale by Bach with a part for horn."""
    return content_of(LANTERN if request.param == "lantern" else corpus.getWork("bach/bwv1.6"))


def in_bars(arrangement, first, last):
    bar = 4 * arrangement.header.ticks_per_beat
    ticks = range((first - 1) * bar, last * bar)
    hits = [hit for hit in arrangement.hits if hit.start in ticks]
    return [[*within(voice, ticks)] for voice in arrangement.voices], hits


@pytest.mark.parametrize("others", [[], [{"bars": "2-6", "pin": {3: "B"}}]], ids=["alone", "overlapping"])
@pytest.mark.parametrize(
    "choice",
    [
        {"drop": [1]},
        {"drop": [2, 4]},
        {"melody": 2},
        {"pin": {1: "C"}},
        {"pin": {2: "D"}},
        {"style": "chiptune"},
    ],
    ids=str,
)
def test_a_section_changes_nothing_over_a_bar_away(score, choice, others):
    before, after = (
        played(score, style="natural", section=sections)
        for sections in (others, [*others, {"bars": "5-8", **choice}])
    )
    assert_playable(after)
    assert in_bars(after, 5, 8) != in_bars(before, 5, 8)
    assert in_bars(after, 1, 3) == in_bars(before, 1, 3)
    assert in_bars(after, 10, 99) == in_bars(before, 10, 99)


def test_a_section_keeps_the_key():
    tune = line([pitch + 12 for pitch in TUNE] + [pitch + 17 for pitch in TUNE])
    score = song(tune, line([(60, 64, 67, 71)] * 8, (4,), velocity=60))
    result = arranged(score, melody=1, section=[{"bars": "5-8", "drop": [1]}])
    assert result.transposed == arranged(score, melody=1).transposed < 0


def test_a_section_that_repeats_the_songs_choices_changes_nothing():
    score, choices = content_of(LANTERN), {"style": "chiptune", "melody": 1}
    assert played(score, section=[{"bars": "3-6", **choices}], **choices) == played(score, **choices)


def spans(notes, **choices):
    """The start and end of each tone of a lone part, in bars. It has these choices in bar 2."""
    score = song(part("Horn", notes), line([36] * 20))
    tones = played(score, pin={"Horn": "A", 2: "C"}, section=[{"bars": "2", **choices}]).voices[0]
    return [(tone.start / BAR, tone.end / BAR) for tone in tones if tone.pitch == 72]


def test_a_dropped_note_stops_at_the_section_and_only_a_long_one_comes_back():
    assert spans([note(0, 10, 72)], drop=["Horn"]) == [(0, 1)]
    assert spans([note(0, 16, 72)], drop=["Horn"]) == [(0, 1), (2, 4)]


def test_a_note_rings_on_over_the_edge_of_a_section():
    assert spans([note(2, 4, 72)], pin={"Horn": "B"}) == [(0.5, 1.5)]


def test_a_repeated_note_is_struck_again_at_the_edge_of_a_section():
    score = song(line([72, 74], (4,)), line([60, 72], (4,)))
    first, second = played(score, pin={1: "A"}, section=[{"bars": "2", "pin": {1: "B", 2: "A"}}]).voices[0]
    assert first.pitch == second.pitch and first.end < second.start == BAR


def test_a_section_outside_the_song_gets_a_warning():
    arranged(band(), report := Report(), section=[{"bars": "9-12", "drop": ["Kit"]}])
    warnings = [(one.code, one.choice) for one in report.messages if one.severity == "warning"]
    assert warnings == [("section", ("section", 0, "bars"))]


@pytest.mark.parametrize(
    "choice", [{"pin": {"Kit": "A"}}, {"drop": ["Oboe"]}, {"melody": "Kit"}, {"melody": "Piano"}], ids=str
)
def test_an_error_leads_to_the_choice_that_caused_it(choice):
    sections = [{"bars": "1-2", "drop": ["Piano"]}, {"bars": "2", **choice}]
    assert errors_of(arranged, band(), section=sections)[0].choice == ("section", 1, *choice)
    assert errors_of(arranged, band(), **{"drop": ["Piano"]} | choice)[0].choice == (*choice,)


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ({"section": [{"bars": "99", "melody": "Oboe"}]}, "no part 'Oboe'"),
        ({"drop": ["Piano"], "section": [{"bars": "1", "melody": "Piano"}]}, "both --drop and --melody"),
        ({"section": [{"bars": "1-", "drop": [1, 2, 3, 4]}]}, "no notes"),
    ],
)
def test_a_wrong_section_is_explained(choices, words):
    assert words in errors_of(arranged, band(), **choices)[0].text
