from dataclasses import replace

import pytest

from mmml_core.machine.ending import with_ending
from mmml_core.machine.player import play
from mmml_core.messages.report import Report
from tests.support import ROUND, program


@pytest.mark.parametrize(
    "source",
    [
        ROUND.read_text("utf-8"),
        "@ o4 v8 [8 c1 d1 ] @ o3 v4 [2 e4 g4 ] @ r1 @ c4 d4",
        "@ o4 v8 c1 [255 d1 e1 ]" + " @ r1 [255 r1 r1 ]" * 3,
    ],
    ids=["equal channels", "short channels", "intro"],
)
def test_a_song_stops_and_loops_again_with_the_same_notes(source):
    once = replace(play(program(source), Report()), intro=0)
    stopping = with_ending(program(source), stops=True)
    assert play(stopping, Report()) == replace(once, stops=True)
    assert play(with_ending(stopping, stops=False), Report()) == once


def test_a_channel_that_ends_early_rests_until_the_song_stops():
    song = with_ending(program("@ o4 v8 c1 @ o4 v8 e4 f4 g4 @ r1 @ r1"), stops=True)
    assert " ".join(map(str, song.channels[1])) == "o4 v8 e4 f4 g4 r4 [255 r1 ]"


def test_any_closing_silence_is_taken_off_and_the_channels_made_equal():
    source = "@ o4 v8 c1 [200 r1 ] @ o4 v8 e2 [100 r1 r1 ] @ [255 r1 ] @ d4 r2. r1 [99 r1 ]"
    song = with_ending(program(source), stops=False)
    assert [" ".join(map(str, each)) for each in song.channels] == ["o4 v8 c1", "o4 v8 e2 r2", "r1", "d4 r2."]
