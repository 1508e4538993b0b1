from dataclasses import replace

import pytest

from mmml_core.forms.opcodes import Op
from mmml_core.forms.program import Command
from mmml_core.machine.player import play
from mmml_core.machine.transposition import transposed
from mmml_core.messages.report import Report
from mmml_core.pack import pack
from tests.mmml_core.pack.songs import random_song
from tests.support import program, solo


def moved(source, semitones):
    """Checks that only the pitches have changed. Gives the new song and the codes of the messages."""
    song, report = program(source) if isinstance(source, str) else source, Report()
    result, before = transposed(song, semitones, report), play(song, Report())
    voices = tuple(
        tuple(tone._replace(pitch=tone.pitch + semitones) for tone in voice) for voice in before.voices
    )
    assert play(result, Report()) == replace(before, voices=voices, header=result.header)
    return result, [message.code for message in report.messages]


def words(chunk):
    return " ".join(map(str, chunk))


def test_octaves_come_and_go_where_a_note_passes_c():
    song, codes = moved(solo("o4 v8 a4 b4 o5 c4 o4 [2 b4 g4 ] m1", "b4 r4"), 2)
    assert words(song.channels[0]) == "o4 v8 b4 o5 c+4 d4 o5 [2 o5 c+4 o4 a4 ] m1"
    assert words(song.macros[0]) == "o5 c+4 r4" and not codes


def test_a_macro_that_is_played_in_two_octaves_is_copied_only_if_it_must():
    source = solo("o2 v8 m1 o4 m1", "g4 b4")
    assert len(moved(source, -2)[0].macros) == 1
    song, codes = moved(source, 2)
    assert [*map(words, song.macros)] == ["a4 o3 c+4", "a4 o5 c+4"] and codes == ["copied"]


def test_a_loop_whose_first_pass_is_in_another_octave_has_it_written_out():
    song, _ = moved(solo("o2 v8 [3 g4 b4 o3 d4 ]"), 2)
    assert [command.value for command in song.channels[0] if command.op is Op.LOOP] == [2]


def test_drums_stay_even_in_a_macro_that_a_pulse_channel_plays_too():
    song, _ = moved("@ o3 v8 m1 @ r1 @ r1 @ m1 @ d2 e2", 3)
    assert len(song.macros) == 2


def test_each_track_of_an_album_sets_its_own_octave():
    song, _ = moved("@ ; o3 v8 b1 ; o4 v8 c1" + " @ ; r1 ; r1" * 3, 1)
    assert words(song.channels[0]) == "; o4 v8 c1 ; o4 v8 c+1"


def test_notes_beyond_the_range_are_folded_and_counted():
    report = Report()
    song = transposed(program("% KEY : G major\n" + solo("o5 v8 g2 b2")), 2, report)
    assert words(song.channels[0]) == "o5 v8 a2 c+2" and song.header.keys[0].sharps == 3
    assert [(each.severity, each.text[:14]) for each in report.messages] == [("loss", "1 written note")]


@pytest.mark.parametrize("seed", range(12))
def test_packed_songs_keep_their_sound(seed):
    song = random_song(seed)
    song = replace(song, channels=tuple((Command(Op.OCTAVE, 3), *each) for each in song.channels))
    moved(pack(song, "fast"), seed - 6)
