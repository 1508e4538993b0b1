"""Loose playing, triplet bars, and the user's grid and steady tempo."""

import random
from fractions import Fraction
from pathlib import Path

import pytest

import mmconv as library
from converters.midi import read, write
from converters.settings import Settings
from mmml_core.forms.score import Metre, Tempo
from mmml_core.machine.transcribe import transcribe
from mmml_core.messages.report import Report
from tests.mmml_core.arrange.songs import TUNE, heard, line, note, onsets, part, played, song

THIRD, HALF = Fraction(1, 3), Fraction(1, 2)


def loosely(notes, seed, spread=0.04):
    """Each note up to `spread` beats early or late. At 120 BPM that is 20 ms."""
    hands = random.Random(seed)
    return [one._replace(start=one.start + Fraction(hands.uniform(-spread, spread))) for one in notes]


def with_a_triplet(bars=8):
    lengths = [HALF] * 8 * (bars - 2) + [THIRD] * 3 + [HALF] * 14
    return line([TUNE[at % 16] for at in range(len(lengths))], lengths)


def as_midi(score):
    return write.write(score, Settings(), Report())


def converted(score, to="midi", **options):
    """The score that comes back from an output, and the messages on the way there."""
    result = library.convert(as_midi(score), to, library.Options(**options))
    data = result.data if to == "midi" else library.convert(result.data, "midi").data
    return read.read(data, Settings(), Report()), [message["text"] for message in result.summary["messages"]]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("offbeat", [Fraction(6, 10), Fraction(2, 3)])
def test_loose_swing_is_swing_and_drums_that_are_struck_together_are_one_hit(seed, offbeat):
    def swung(share):
        lengths = (share, 1 - share)
        return line(TUNE * 4, lengths, start=1), line([(36, 42), 42] * 32, lengths, start=1)

    tune, drums = swung(offbeat)
    arrangement = played(song(loosely(tune, seed), part("", loosely(drums, -seed), drums=True)))
    meant = [one.start for one in swung(2 * THIRD)[0]]
    assert arrangement.header.ticks_per_beat == 24
    assert [start for start, _, _ in heard(arrangement)] == meant
    assert [Fraction(hit.start, 24) for hit in arrangement.hits] == meant


def test_a_loose_sextuplet_stays_even_among_sixteenths():
    notes = line(TUNE * 9, [Fraction(1, 4)] * 12 + [Fraction(1, 6)] * 6, start=1)
    found = transcribe(played(song(loosely(notes, 1, 0.02), bpm=90)))
    assert onsets(found.parts[0].notes) == onsets(notes)


def test_one_triplet_leaves_the_other_bars_their_plain_lengths():
    arrangement = played(song(notes := with_a_triplet()))
    assert (arrangement.header.ticks_per_beat, arrangement.header.triplet_bars) == (32, (7,))
    assert arrangement.tempos == ((0, 52), (6 * 128, 35), (6 * 128 + 192, 52))
    assert [tone.start for tone in arrangement.voices[0][47:52]] == [752, 768, 784, 800, 816]
    assert onsets(transcribe(arrangement).parts[0].notes) == onsets(notes)


@pytest.mark.parametrize("options", [{}, {"max_bytes": 90}, {"steady": True}, {"style": "natural"}])
def test_a_triplet_comes_back_from_source(options):
    back, _ = converted(song(notes := with_a_triplet()), "mmml", **options)
    assert [one.start for one in back.parts[0].notes] == [one.start for one in notes]
    assert back.metres == (Metre(0, 4, 4),)
    assert [float(tempo.bpm) for tempo in back.tempos] == pytest.approx([120] * len(back.tempos), rel=0.015)


def test_a_score_marks_no_new_tempo_at_a_triplet_bar(mmconv):
    Path("in.mid").write_bytes(as_midi(song(with_a_triplet())))
    assert mmconv("in.mid", "-o", "in.mmml").status == mmconv("in.mmml", "-o", "in.musicxml").status == 0
    page = Path("in.musicxml").read_text("utf-8")
    assert [page.count(text) for text in ("<metronome", '<tuplet type="start"', "italic")] == [1, 1, 0]


def test_a_quick_run_is_no_triplet():
    run = line(range(60, 74), (Fraction(1, 14),), start=31)
    assert played(song([*line(TUNE * 2)[:31], *run])).header.triplet_bars == ()


def test_a_last_stroke_after_a_triplet_bar_lies_within_the_song():
    arrangement = played(song(with_a_triplet(), part("", [note(32, HALF, 36)], drums=True), bpm=9))
    assert arrangement.hits[-1].start < arrangement.length


@pytest.mark.parametrize("to", ["midi", "mmml", "musicxml", "gwbasic"])
@pytest.mark.parametrize(("grid", "offbeat"), [(8, HALF), (12, 2 * THIRD), (32, Fraction(5, 8))])
def test_a_grid_rounds_every_onset(to, grid, offbeat):
    back, _ = converted(song(line(TUNE, (Fraction(3, 5), Fraction(2, 5)))), to, grid=grid)
    assert onsets(back.parts[0].notes) == onsets(line(TUNE, (offbeat, 1 - offbeat)))


@pytest.mark.parametrize("to", ["midi", "mmml"])
def test_a_grid_says_how_many_notes_are_too_quick_for_it(to):
    back, messages = converted(song(line(range(60, 69), (Fraction(1, 4),))), to, grid=8)
    assert [one.pitch for one in back.parts[0].notes] == [60, 62, 64, 66, 68]
    assert any("too quick for the grid (4)" in text for text in messages)


@pytest.mark.parametrize("to", ["midi", "mmml", "musicxml"])
@pytest.mark.parametrize(("bars", "bpm"), [(None, 90), ("1-1", 60)])
def test_steady_keeps_the_usual_tempo_of_the_bars_that_are_played(to, bars, bpm):
    tempos = tuple(Tempo(Fraction(start), Fraction(n)) for start, n in ((0, 60), (4, 90), (14, 130)))
    back, _ = converted(song(line(TUNE), tempos=tempos), to, steady=True, bars=bars)
    assert [float(tempo.bpm) for tempo in back.tempos] == pytest.approx([bpm], rel=0.01)
