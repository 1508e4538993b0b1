"""`dense_form` decodes its result and holds it against the arrangement, so these give it a longer one."""

from dataclasses import replace
from random import Random

import pytest

from mmconv import convert, load
from mmml_core.dense import huffman
from mmml_core.dense.stages import dense_form
from mmml_core.dense.tokens import STOP, TRACK_MARK, ticks_of, token
from mmml_core.machine.player import play
from mmml_core.messages.report import Report
from mmml_core.pack.album import join
from tests.mmml_core.dense.songs import over_and_over, random_song
from tests.support import LANTERN, errors_of, program, solo

TUNE = "c4 e8 g16 a2 f4 d8 b16 e2 c8 g4 "
INTRO = "@ o5 v8 c4 [255 e8 g8 ] @ r4 [255 o4 v5 a4 ] @ r4 [255 r4 ] @ c4 [255 d4 ]"


def dense(song, passes=3, stop_tick=None, depth=5, effort="normal"):
    played = replace(play(over_and_over(song, passes), Report()), intro=play(song, Report()).intro)
    return dense_form(song, played, stop_tick, depth, effort)


def size(source, **options):
    return dense(program(source), **options)[0].size


@pytest.mark.parametrize("seed", range(30))
def test_random_songs_over_several_passes(seed):
    others = ("o1", "o3", "o6", "K-30", "K0", "K7", "t9", "t30", ";", "&", "p5")
    song = random_song(seed, lengths=("1", "8.", "32", "128", "0"), others=others)
    depth = 1 + seed % 5
    readings = dense(song, depth=depth, effort="max" if seed % 10 == 0 else "normal")[1]
    assert all(reading.depth <= depth and reading.track.loop_start is not None for reading in readings)


def test_a_real_song_shrinks():
    song = program(convert(load(LANTERN), "mmml").data.decode())
    assert dense(song, passes=1)[0].size < 0.9 * song.size


@pytest.mark.parametrize("again", [TUNE, f"K5 {TUNE}", f"v3 {TUNE}", f"[200 {TUNE}]"])
def test_a_phrase_that_comes_again_is_a_call_at_any_pitch_and_volume(again):
    assert size(solo(f"o3 v8 {TUNE * 2} r8 {again} K0")) <= size(solo(f"o3 v8 {TUNE * 2} r8")) + 16


def test_notes_are_intervals_only_where_phrases_move():
    chance = Random(0)
    in_key = " ".join(f"o{chance.choice('24')} {chance.choice('ceg')}8" for _ in range(300))
    moving = " ".join(f"K{shift} {TUNE}" for shift in chance.sample(range(24), 24))
    assert [dense(program(solo(f"v8 {notes}")))[0].by_interval for notes in (in_key, moving)] == [False, True]


def test_calls_nest_as_deep_as_they_may():
    phrase = "c8 e16 g4 d8 a16 "
    for note in "cdefgab":
        phrase = f"{phrase} {note}2 {phrase} {note}32 "
    depths = [dense(program(solo(f"o3 v8 {phrase}")), 1, depth=depth)[1][0].depth for depth in (1, 3, 5)]
    assert depths == [1, 3, 5]


def test_a_loop_longer_than_one_call():
    assert size(solo("t1 o3 v8 [100 [100 c128 d128 ] ] e1"), passes=1) < 70


def test_an_intro_plays_once():
    tokens, loop_start = dense(program(INTRO))[1][0].track
    assert (sum(map(ticks_of, tokens[loop_start:])), loop_start > 0) == (32, True)


@pytest.mark.parametrize("first", ["o4 v8 c4 [255 r1 ]", "r8"])
def test_channel_a_stops_the_chip(first):
    song = program(f"@ {first} @ o4 v8 e4 g4 [255 r1 ] @ r16 @ d4 [255 r1 ]")
    tokens, loop_start = dense(song, passes=1, stop_tick=70)[1][0].track
    assert (tokens[-1], sum(map(ticks_of, tokens)), loop_start) == (token(STOP), 70, None)


def test_an_album_keeps_its_marks_and_plays_a_tune_with_an_intro_once():
    album = join([play(program(source), Report()) for source in (INTRO, solo(f"o3 v8 {TUNE}"))], stop=False)
    tokens, loop_start = dense(album)[1][0].track
    assert tokens[loop_start:].count(token(TRACK_MARK)) == 2
    assert sum(map(ticks_of, tokens[loop_start:])) == 64 + 288


@pytest.mark.parametrize(
    "other", ["t40 o3 v8 c4 f4", "t40 o3 v7 c4 e4", "t40 o3 v8 c8 e4.", "t41 o3 v8 c4 e4"]
)
def test_a_mismatch_is_an_error(other):
    song, played = program(solo("t40 o3 v8 c4 e4")), play(program(solo(other)), Report())
    assert errors_of(dense_form, song, played, None, 5, "normal")[0].code == "dense-mismatch"


@pytest.mark.parametrize("symbols", [1, 2, 40, 255])
def test_huffman_codes_are_complete_and_none_opens_another(symbols):
    chance = Random(symbols)
    lengths = huffman.code_lengths({symbol: chance.choice([1, 2, 5, 900]) for symbol in range(symbols)})
    codes = sorted(huffman.codes(lengths).values())
    assert not any(codes[at + 1].startswith(codes[at]) for at in range(symbols - 1))
    assert sum(2 ** -len(code) for code in codes) == (1 if symbols > 1 else 0.5)
    assert len(huffman.table(lengths)) == symbols + max(lengths.values())
