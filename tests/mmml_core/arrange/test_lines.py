"""Whole lines: who has which channel, and for how long."""

from fractions import Fraction
from itertools import pairwise

import pytest

from mmml_core.forms.score import Control
from mmml_core.machine.lengths import SLIVER, split
from tests.mmml_core.arrange.songs import (
    RHYTHM,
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
)

FLUTE = part("Flute", line([pitch + 12 for pitch in TUNE] * 4, RHYTHM, velocity=110))
BASS = part(
    "Bass", line([36, 43, 41, 36, 43, 38, 36, 31] * 4, (2,)), controls=(Control(Fraction(0), "program", 33),)
)


def channels_of(result, index):
    return {outcome.channel for outcome in outcomes_of(result, index)}


def test_the_tune_has_a_and_the_bass_c_whatever_their_order_in_the_file():
    flute, piano, bass, kit = band(2).parts
    result = arranged(song(bass, piano, kit, flute))
    assert (channels_of(result, 3), channels_of(result, 0)) == ({0}, {2})
    assert channels_of(result, 1) == {1, None}


def test_of_two_rival_lines_one_is_followed_whole():
    violin = part("Violin", line([58, 61, 63, 66] * 32, (0.5,), velocity=70))
    viola = part("Viola", line([54, 56, 58, 51] * 32, (0.5,), velocity=70))
    result = arranged(song(FLUTE, violin, viola, BASS))
    assert sorted(map(list, (channels_of(result, 1), channels_of(result, 2))), key=str) == [[1], [None]]


def test_two_lines_that_take_turns_share_a_channel():
    call = part("Horn", line([58, 61, 63, 66, None, None, None, None] * 16, (0.5,), velocity=70))
    answer = part("Viola", line([None, None, None, None, 54, 56, 58, 51] * 16, (0.5,), velocity=70))
    result = arranged(song(FLUTE, call, answer, BASS))
    assert channels_of(result, 1) == channels_of(result, 2) == {1}


def test_a_bass_player_is_not_cut_short_for_chords():
    chords = part("Guitar", line([(54, 58, 61, 63)] * 128, (0.5,), velocity=70))
    result = played(song(FLUTE, chords, BASS))
    assert {tone.pitch for tone in result.voices[2]} == {one.pitch for one in BASS.notes}
    assert sum(tone.length for tone in result.voices[2]) > 0.97 * result.length


def test_an_echo_stays_out_of_the_tunes_rests():
    pitches = [pitch + 12 for pitch in TUNE] * 2
    tune, echo = (
        [note(2 * index + late, 0.5, pitch, velocity) for index, pitch in enumerate(pitches)]
        for late, velocity in ((0, 110), (0.75, 50))
    )
    violin = part("Violin", line([(54, 58), (58, 61), (58, 63), (61, 66)] * 32, (0.5,), velocity=70))
    result = arranged(song(part("Flute", tune), echo, violin, BASS))
    assert (channels_of(result, 0), channels_of(result, 1)) == ({0}, {None})


def test_a_line_taken_from_block_chords_keeps_close():
    chords = part("Organ", line([(54, 58), (68, 71)] * 32, velocity=70))
    inner = played(song(FLUTE, chords, BASS)).voices[1]
    assert len(inner) == 64
    assert max(abs(first.pitch - second.pitch) for first, second in pairwise(inner)) <= 5


def test_notes_of_any_played_length_are_spelled_without_slivers():
    loose = [
        one._replace(length=one.length * Fraction(70 + at % 29, 100)) for at, one in enumerate(FLUTE.notes)
    ]
    spellings = [split(tone.length) for tone in played(song(loose, *band(4).parts[1:])).voices[0]]
    assert len(spellings) >= len(loose)
    assert [pieces for pieces in spellings if pieces[1:] and min(pieces) <= SLIVER] == []


def test_a_repeated_bass_note_is_struck_again_without_a_hole():
    riff = part("Bass", line([36] * 128, (0.5,)), controls=BASS.controls)
    result = played(song(FLUTE, band(4).parts[1], riff))
    assert [start for start, _, pitch in heard(result) if pitch == 36] == [one.start for one in riff.notes]
    assert sum(tone.length for tone in result.voices[2]) == result.length


def test_a_rolled_chord_stays_even():
    step = Fraction(37, 320)
    rolls = [
        note(2 * bar + at * step, 1 - at * step, pitch)
        for bar in range(32)
        for at, pitch in enumerate((36, 43, 52, 58))
    ]
    starts = [outcome.start for outcome in outcomes_of(arranged(song(FLUTE, rolls)), 1)][:4]
    assert len({second - first for first, second in pairwise(starts)}) == 1


@pytest.mark.parametrize("extras", [0, 8])
def test_no_other_player_of_a_band_fills_the_tunes_short_rests(extras):
    tune = [note(index, 0.5, pitch + 12, 110) for index, pitch in enumerate(TUNE * 4)]
    horn = part("Horn", [note(index + 0.5, 0.5, 54, 70) for index in range(64)])
    violin = part("Violin", line([58, 61, 63, 68] * 32, (0.5,), velocity=70))
    pads = [part("Pad", line([(46, 49)] * 16, (4,), velocity=60))] * (extras + 1)
    result = arranged(song(part("Flute", tune), horn, violin, BASS, *pads))
    assert (channels_of(result, 0), channels_of(result, 1)) == ({0}, {None})


def test_chords_that_follow_the_tune_give_a_their_top_line_from_the_first():
    triads = [(57, 60, 64), (57, 60, 64), (55, 59, 62), (57, 62, 65)] * 8
    stabs = [one._replace(length=Fraction(1, 8)) for one in line(triads, start=16.5, velocity=60)]
    tune = part("Flute", FLUTE.notes[:16])
    result = played(song(tune, part("Brass", stabs), part("Organ", stabs), BASS))
    on_a = [tone.pitch for tone in result.voices[0] if tone.start >= 16 * result.header.ticks_per_beat]
    assert on_a == [max(triad) for triad in triads]


def test_some_bars_open_with_their_own_first_note_and_not_with_one_held_over():
    tune = part("Melody", [note(0, 2, 72), note(2, 3.5, 79), *line([74, 76, 77, 76] * 3, start=4)])
    result = arranged(song(tune, *band().parts[1:]), bars="2-4", melody="Melody")
    assert result.arrangement.voices[0][0][::2] == (0, 74)
    assert all(one.channel != 0 for one in outcomes_of(result, 0) if one.pitch == 79)


def test_an_idle_channel_plays_the_first_chord_though_its_parts_are_not_followed():
    tune = part("Melody", FLUTE.notes[1:])
    violin = part("Violin", line([58, 61, 63, 66] * 31, (0.5,), start=2, velocity=70))
    horn = [note(0, 1, 66), *line([54, 56] * 15, (2,), start=2)]
    result = arranged(song(tune, violin, horn, horn, horn, BASS))
    assert result.arrangement.voices[1][0][::2] == (0, 66)
    assert channels_of(result, 1) == {1}


def test_a_quick_run_of_overlapping_notes_stays_on_a():
    step = Fraction(1, 8)
    run = [note(4 * bar + at * step, 3 * step, 72 + 2 * at) for bar in range(4) for at in range(5)]
    held = [note(4 * bar + 5 * step, 3, 83) for bar in range(4)]
    result = arranged(song(part("Melody", run + held), *band().parts[1:]), melody="Melody")
    assert channels_of(result, 0) == {0}


def test_the_rolled_chords_of_a_sequenced_part_keep_their_notes_apart():
    step = Fraction(50, 480)
    rolls = [note(4 * bar + at * step, 1 - at * step, 36 + 5 * at) for bar in range(8) for at in range(4)]
    result = arranged(song(rolls + line(([None] * 4 + [72, 74, 76, 77] * 3) * 8, (0.25,)), bpm=144))
    assert len({one.start for one in result.outcomes if one.pitch < 60}) == len(rolls)
