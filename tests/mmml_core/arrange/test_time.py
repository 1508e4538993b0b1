import random
from fractions import Fraction
from math import sin

import pytest

from mmml_core.analysis.rhythm.regrid import regrid
from mmml_core.forms.arrangement import tick_seconds
from mmml_core.forms.score import Metre, Tempo
from mmml_core.messages.report import Report
from mmml_core.theory.timeline import Bars, Clock
from tests.mmml_core.arrange.songs import (
    RHYTHM,
    TUNE,
    band,
    heard,
    line,
    note,
    onsets,
    part,
    played,
    song,
    written,
)
from tests.support import errors_of

THIRD = Fraction(1, 3)


def performed(score, when):
    """The score as a recording at 120 BPM, in which beat b is played at `when(b)` seconds."""

    def recorded(one):
        start, end = (Fraction(round(when(beat) * 960), 480) for beat in (one.start, one.end))
        return one._replace(start=start, length=end - start)

    return song(*(part(one.name, map(recorded, one.notes), drums=one.drums) for one in score.parts))


def test_straight_music_keeps_plain_lengths():
    arrangement = played(song(line(TUNE, RHYTHM)))
    assert (arrangement.header.ticks_per_beat, arrangement.tempos) == (32, ((0, 52),))


@pytest.mark.parametrize(
    ("lengths", "ticks"),
    [
        ((THIRD,), 24),
        ((2 * THIRD, THIRD), 24),
        ((THIRD, THIRD, THIRD, 0.75, 0.25), 24),
        ((THIRD, THIRD, THIRD, Fraction(1, 16), Fraction(15, 16)), 48),
    ],
)
def test_triplets_and_swing_are_exact(lengths, ticks):
    notes = line(TUNE[:15], lengths)
    arrangement = played(song(notes))
    assert arrangement.header.ticks_per_beat == ticks
    assert heard(arrangement) == written(notes)
    assert float(tick_seconds(arrangement.tempos[0].tempo)) * ticks == pytest.approx(0.5, rel=0.015)


def test_nothing_drifts_in_ten_minutes():
    quintuplets = line([60, 62, 64, 65, 67] * 1200, (Fraction(1, 5),))
    arrangement = played(song(quintuplets, line([36, 43] * 600)))
    assert all(abs(tone.start / 32 - index / 5) < 0.06 for index, tone in enumerate(arrangement.voices[0]))
    assert [tone.start for tone in arrangement.voices[2]] == list(range(0, 1200 * 32, 32))
    assert arrangement.length == 1200 * 32


def test_a_tempo_between_two_values_of_t_does_not_add_up_over_half_an_hour():
    assert played(song(line([60, 64] * 450, (4,)))).seconds == pytest.approx(1800, abs=5.5)


def test_real_tempo_changes_are_followed_and_jitter_is_not():
    jitter = [Tempo(Fraction(beat), Fraction(119 + 2 * (beat % 2))) for beat in range(16)]
    score = song(line(TUNE * 2), tempos=(*jitter, Tempo(Fraction(16), Fraction(60))))
    assert played(score).tempos == ((0, 52), (16 * 32, 105))


@pytest.mark.parametrize("bpm", [4, 20, 300, 900])
def test_extreme_tempos_keep_their_speed(bpm):
    arrangement = played(song(line(TUNE), bpm=bpm))
    assert arrangement.seconds == pytest.approx(16 * 60 / bpm, rel=0.03)
    assert [pitch for _, _, pitch in heard(arrangement)] == list(TUNE)


@pytest.mark.parametrize("bpm", [2, 15, 22, 600, 1800])
@pytest.mark.parametrize(("first", "last"), [(7, Fraction(3839, 480)), (Fraction(13, 2), 10), (0, 1)])
def test_a_fermata_or_a_breath_takes_its_time_and_keeps_the_bar_numbers(bpm, first, last):
    tempos = {Fraction(0): 100, Fraction(first): bpm, Fraction(last): 100}
    score = song(line(TUNE), tempos=tuple(Tempo(start, Fraction(n)) for start, n in tempos.items()))
    report = Report()
    arrangement = played(score, report=report)
    tones, header = arrangement.voices[0], arrangement.header
    assert not report.messages
    due = [Clock(score.tempos).seconds(beat) for beat in range(16)]
    assert [arrangement.seconds_until(tone.start) for tone in tones] == pytest.approx(
        due, rel=0.012, abs=0.07
    )
    bars = Bars(header.metres)
    assert [bars.start_of(n) * header.ticks_per_beat for n in (1, 2, 3, 4)] == [t.start for t in tones[::4]]


def test_an_absurdly_fast_song_keeps_its_notes_and_says_that_it_is_slower():
    report = Report()
    arrangement = played(song(line(TUNE), bpm=60_000_000), report=report)
    assert [pitch for _, _, pitch in heard(arrangement)] == list(TUNE)
    assert "faster than μMML can play" in report.messages[0].text


def test_a_song_that_lasts_for_days_is_refused():
    assert errors_of(played, song(line(TUNE), bpm=Fraction(1, 1000)))[0].code == "limit"


def test_loose_timing_is_tidied_so_that_like_passages_are_alike():
    hands = random.Random(1)
    loose = performed(
        song(line(TUNE * 4, RHYTHM, start=4)), lambda beat: beat / 2 + hands.uniform(-0.015, 0.015)
    )
    assert onsets(heard(played(loose))) == onsets(line(TUNE * 4, RHYTHM))


@pytest.mark.parametrize(
    "when",
    [
        pytest.param(lambda beat: beat / 2 + 0.09, id="late"),
        pytest.param(lambda beat: beat * 0.617 + 0.05, id="another tempo"),
        pytest.param(
            lambda beat: beat * 0.617 + 0.3 * sin(beat / 6) + 0.01 * sin(beat * 77) + 0.05, id="rubato"
        ),
    ],
)
def test_the_grid_of_live_playing_is_found(when):
    score = band(4)
    live = performed(score, when)
    found = regrid(live)
    assert [onsets(one.notes) for one in found.parts] == [onsets(one.notes) for one in score.parts]
    assert (found.metres, found.pickup) == ((Metre(0, 4, 4),), 0)
    assert Clock(found.tempos).seconds(63) == pytest.approx(when(63) - when(0), abs=0.05)
    assert onsets(score.parts[0].notes) <= onsets(heard(played(live)))


def test_music_on_its_grid_is_not_regridded():
    for score in (band(4), song(line(TUNE * 3, (Fraction(1, 5),))), song()):
        assert regrid(score) is score


def test_a_quick_run_does_not_collapse_into_a_chord():
    run = line(range(60, 72), (Fraction(1, 19),), start=4)
    pitches = [pitch for _, _, pitch in heard(played(song([*line(TUNE[:4]), *run])))]
    assert pitches == [*TUNE[:4], *range(60, 72)]


@pytest.mark.parametrize(
    ("fields", "beats"),
    [
        ({}, 8),
        ({"metres": ()}, 6),
        ({"written_end": Fraction(12), "bpm": 180}, 12),
        ({"written_end": Fraction(900)}, 8),
    ],
)
def test_a_song_loops_on_the_beat(fields, beats):
    assert played(song([note(0, 5.5, 60)], **fields)).length == beats * 32


def test_the_last_bar_leaves_room_for_the_pickup():
    arrangement = played(song(line(TUNE[:7]), pickup=Fraction(1)))
    assert (arrangement.length, arrangement.header.pickup) == (8 * 32, 1)


@pytest.mark.parametrize("lag", [Fraction(1, 8), Fraction(3, 32), Fraction(1, 16)])
def test_a_short_note_before_a_late_first_beat_is_kept(lag):
    notes = heard(played(song([note(0, lag, 40), *line(TUNE * 2, start=lag)])))
    assert notes[0][0] >= 0
    assert sorted(pitch for _, _, pitch in notes) == sorted((40, *TUNE * 2))
