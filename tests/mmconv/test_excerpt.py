"""`--excerpt`, and `--cut` at the end of a phrase."""

import json
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from converters.midi.write import write
from converters.settings import Settings
from mmconv import Options, convert, route
from mmml_core.forms.score import EXPRESSION, Text
from mmml_core.messages.report import Report
from tests.mmml_core.analysis.verses import markers, verses
from tests.mmml_core.arrange.songs import PARTS, arranged, assert_playable, heard, song
from tests.support import content_of

FIRST_CHORUS, CHORUS = "12-20", verses().parts[0].notes[24:52]


def midi(score):
    return write(score, Settings(), Report())


def taken(score, **options):
    return arranged(score, **{"excerpt": 16, "stop": True} | options).excerpt


def chip_song(score, to, **choices):
    options = Options(**choices)
    album = route.Album([route.Track(route.read(midi(score), options), options)], options)
    return route.convert(album, to).songs[0]


def test_a_song_gives_its_chorus_with_the_pickup_and_names_the_next_choice():
    result = arranged(verses("VCVCC"), report := Report(), excerpt=16, stop=True)
    start = result.excerpt.opening
    assert start in (47, 111, 143) and result.excerpt.start == start / 2
    assert [tone.pitch for tone in result.arrangement.voices[0]][:27] == [note.pitch for note in CHORUS[:27]]
    [text] = (message.text for message in report.messages if message.code == "excerpt")
    assert result.excerpt.bars in text and text.endswith(f"--bars {result.excerpt.next_bars}")
    assert taken(verses(), bars=result.excerpt.next_bars).opening in (15, 79)


def test_a_piece_gives_its_opening():
    assert taken(verses(drums=False, intro=False)).opening == 3


def test_the_files_own_chorus_wins():
    assert taken(verses(texts=markers(Verse=5, Bridge=13, Chorus=21, Solo=29))).opening == 79


def test_words_that_come_again_show_the_chorus():
    def sung(refrain):
        plain = verses("VCVC")
        words = (
            Text(
                note.start,
                "lyric",
                "la" * (1 + at % 52) + "x" * (at // 52) * (at % 52 not in refrain),
            )
            for at, note in enumerate(plain.parts[0].notes)
        )
        return verses("VCVC", texts=tuple(words))

    assert taken(sung(range(24))).opening in (15, 79)
    assert taken(sung(range(24, 52))).opening in (47, 111)


def test_an_instruments_closing_solo_is_not_taken_for_the_sung_chorus():
    tune, *band = verses("VCVCVCC").parts
    parts = replace(tune, notes=tune.notes[:-28]), replace(tune, notes=tune.notes[-28:]), *band
    assert taken(song(*parts)).opening in (47, 111, 175)


def test_with_bars_it_looks_only_there():
    assert taken(verses(), bars="18-30").bars == "20-28"


def test_a_short_song_stays_whole():
    score = verses("VC")
    assert arranged(score, excerpt=40).arrangement == arranged(score).arrangement


@pytest.mark.parametrize("style", ["plain", "natural", "chiptune"])
def test_an_ending_slows_down_and_holds_the_home_chord_while_it_dies_away(style):
    ended = arranged(verses(), excerpt=16, bars=FIRST_CHORUS, stop=True, style=style).arrangement
    assert {voice[-1].pitch % 12 for voice in ended.voices} <= {0, 4, 7}
    for voice in ended.voices:
        assert voice[-1].end == ended.length and voice[-1].volume == 1
        assert all(
            one.volume > after.volume and one.end == after.start for one, after in pairwise(voice[-4:])
        )
    last = ended.voices[0][-4].start
    assert 1.4 < ended.seconds - ended.seconds_until(last) < 2.4 and ended.hits[-1].start <= last
    assert 0.8 < ended.tempo_map()[-1].bpm / ended.tempo_map()[0].bpm < 0.9


def test_a_steady_ending_keeps_its_tempo():
    assert len(arranged(verses(), excerpt=16, stop=True, steady=True).arrangement.tempos) == 1


def test_a_loop_joins_its_pickup_in_time_and_has_none_of_the_next_phrase():
    looped = arranged(verses(), excerpt=16, bars="12-23").arrangement
    assert (looped.length, looped.header.pickup) == (32 * looped.header.ticks_per_beat, 1)
    assert len(looped.tempos) == 1
    assert {(note.start - 47, note.pitch) for note in CHORUS} == {
        (start, pitch) for start, _, pitch in heard(looped) if pitch > 64
    }


@pytest.mark.parametrize("choices", [{}, {"tempo": "200%", "excerpt": 8}, {"steady": True}])
@pytest.mark.parametrize("to", ["mmml", "midi", "musicxml", "rtttl"])
def test_every_output_reports_the_same_seconds_of_the_source(to, choices):
    options = Options(**{"excerpt": 16, "bars": "10-22", "stop": True} | choices)
    summary = convert(midi(verses()), to, options).summary
    assert summary["excerpt"] | {"end": 0} == {"start": 23.5, "end": 0, "bars": FIRST_CHORUS, "next": None}
    assert 38 < summary["excerpt"]["end"] < 39.5 and 0.95 < summary["seconds"] / options.excerpt < 1.24


def test_midi_holds_the_last_chord_and_fades_it():
    score = content_of(convert(midi(verses()), "midi", Options(excerpt=16, bars=FIRST_CHORUS)).data)
    tune = score.parts[0]
    assert [(note.start, note.pitch) for note in tune.notes] == [(n.start - 47, n.pitch) for n in CHORUS]
    levels = [control.value for control in tune.controls if control.number == EXPRESSION]
    assert tune.notes[-1].length == 3 and levels[-8:] == sorted(levels[-8:], reverse=True) and levels[-1] < 20


def test_mmml_is_excerpted_too():
    source = convert(midi(verses()), "mmml").data
    assert 10 < convert(source, "mmml", Options(excerpt=16)).summary["seconds"] < 20


def test_a_tune_that_a_button_plays_once_gets_an_ending():
    endings = [
        chip_song(verses(), "hex", excerpt=16, button=one).arranged.excerpt.ending for one in ("next", "once")
    ]
    assert endings[0] is None and endings[1]


def test_a_folder_becomes_a_doorbell(mmconv):
    Path("songs").mkdir()
    for order in ("VCVCC", "VVC"):
        Path(f"songs/{order}.mid").write_bytes(midi(verses(order)))
    call = (
        "songs",
        "--album",
        "--excerpt",
        "16",
        "--speaker",
        "piezo",
        "--button",
        "shuffle",
        "-o",
        "bell.hex",
    )
    [summary] = json.loads(mmconv(*call, "--json").out)["files"]
    table = mmconv(*call).err
    for track in summary["tracks"]:
        assert track["excerpt"]["bars"] in table and track["excerpt"]["next"] in table
        assert track["seconds"] > track["excerpt"]["end"] - track["excerpt"]["start"] + 1


def test_info_shows_the_form_and_check_does_not_look_for_it(mmconv):
    Path("a.mid").write_bytes(midi(verses()))
    assert ["B", "13-20", "0:24"] in [row.split()[:3] for row in mmconv("info", "a.mid").out.splitlines()]
    info, check = (json.loads(mmconv(one, "a.mid", "--json").out)["files"][0] for one in ("info", "check"))
    section = info["form"][2]
    assert [section[key] for key in ("name", "first_bar", "last_bar", "start", "end")] == [
        "B",
        13,
        20,
        24,
        40,
    ]
    assert section["phrases"][0] == 23.5 and "form" not in check


def test_times_are_those_of_a_file_that_does_not_know_its_beat():
    def late(note):
        return note._replace(start=note.start * 137 / 101 + 3, length=note.length * 137 / 101)

    parts = [replace(part, notes=tuple(map(late, part.notes))) for part in verses().parts]
    source, onsets = route.read(midi(song(*parts)), Options()), [note.start / 2 for note in parts[0].notes]
    form = route.source_facts(source, Options(), True)["form"]
    starts = [start for section in form[1:] for start in section["phrases"]]
    assert starts and all(min(abs(start - onset) for onset in onsets) < 0.05 for start in starts)


@pytest.mark.parametrize("stop", [True, False])
def test_a_cut_ends_with_a_phrase(stop):
    result = chip_song(verses(), "data", max_bytes=190, cut=True, stop=stop)
    cut = result.arranged.excerpt
    tune = [one.start // 32 for one in result.arranged.outcomes if one.part == 0]
    assert result.program.size <= 190 and tune[-1] in (27, 43, 60, 76)
    assert bool(cut.ending) == stop and (stop or cut.closing % 4 == 0)


@settings(max_examples=30)
@given(st.lists(PARTS, min_size=1, max_size=3), st.sampled_from([1, 5, 20]), st.booleans())
def test_any_score_has_an_excerpt(parts, seconds, stop):
    assert_playable(arranged(song(*parts), excerpt=seconds, stop=stop).arrangement)
