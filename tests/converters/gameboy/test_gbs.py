import struct

import pytest

from converters.gameboy.target import write_gbs
from converters.settings import Settings
from mmml_core.messages.report import Report
from tests.converters.gameboy.measure import bursts, cents, edges, hertz
from tests.converters.gameboy.songs import BEAT, long_song, song


def texts(songs):
    data = write_gbs(songs, Settings(), Report())
    return [data[at : at + 32].rstrip(b"\0").decode("ascii") for at in (0x10, 0x30, 0x50)]


def test_the_header_follows_the_specification():
    data = write_gbs([song("c1"), song("d1")], Settings(), Report())
    load, init, play = struct.unpack_from("<3H", data, 6)
    assert data[:6] == b"GBS\x01\x02\x01"
    assert 0x400 <= load <= init < play < load + len(data) - 0x70
    assert data[0xF] == 0x04  # the timer at 4,096 Hz, and no double speed


def test_the_texts_are_ascii_and_fit():
    made = song(title="Humoresque " * 4, composer="Antonín Dvořák", copyright="© 1894")
    assert texts(made) == ["Humoresque Humoresque Humore...", "Antonin Dvorak", "(C) 1894"]
    assert texts(song()) == ["?"] * 3


def test_an_albums_texts_gather_those_of_its_tunes():
    assert texts([song(title="Air", composer="Bach"), song(title="Gigue", composer="Bach")])[:2] == [
        "Air, Gigue",
        "Bach",
    ]


def test_each_tune_is_a_subsong_that_repeats_or_stops_by_itself(gbs_player):
    player = gbs_player([song("c1"), long_song(), song("e1", stops=True), song("g1")])
    assert player.tracks == 4
    for track, pitch in ((3, 67), (0, 60)):
        assert abs(cents(hertz(player.run(6, track), 0.1, 6), pitch)) < 3
    stopping = player.run(6, track=2)
    assert abs(cents(hertz(stopping, 0.1, 3 * BEAT), 64)) < 3
    assert edges(stopping).max() < 4 * BEAT + 0.005


def test_a_long_opening_silence_is_skipped_only_the_first_time(gbs_player):
    heard = gbs_player(song("r1 r2 c2", "r1 r1", "r1 r2 o1 c2", "r1 r1")).run(10 * BEAT)
    assert bursts(heard, gap=1) == pytest.approx([0, 8 * BEAT], abs=0.005)


def test_even_a_short_tune_reaches_the_second_bank():
    assert len(write_gbs(song("c1"), Settings(), Report())) - 0x70 + 0x400 > 0x4000
