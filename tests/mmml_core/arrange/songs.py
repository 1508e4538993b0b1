"""Small songs, and ways to listen to their arrangements."""

from fractions import Fraction
from itertools import pairwise

from hypothesis import strategies as st

from mmml_core.analysis.song import Analysis
from mmml_core.arrange.arranger import arrange
from mmml_core.forms.arrangement import HIGHEST_PITCH, LOWEST_PITCH
from mmml_core.forms.score import Metre, Note, Part, Score, Tempo
from mmml_core.messages.report import Report
from mmml_core.recipe.recipe import Recipe

TUNE = (64, 62, 60, 62, 64, 67, 65, 64, 62, 64, 65, 69, 67, 65, 64, 62)
RHYTHM = (1, 0.5, 0.5, 1, 1, 1.5, 0.5, 2)


def note(start, length, pitch, velocity=100):
    return Note(Fraction(start), Fraction(length), pitch, velocity)


def line(pitches, lengths=(1,), start=0, velocity=100):
    """Notes one after another. The lengths go round, a tuple is a chord, and None is a rest."""
    notes, beat = [], Fraction(start)
    for index, pitch in enumerate(pitches):
        length = Fraction(lengths[index % len(lengths)])
        chord = pitch if isinstance(pitch, tuple) else () if pitch is None else (pitch,)
        notes += [note(beat, length, one, velocity) for one in chord]
        beat += length
    return notes


def part(name, notes, **fields):
    return Part(name, tuple(sorted(notes)), **fields)


def song(*parts, bpm=120, **fields):
    """A list of notes stands for an unnamed part."""
    named = tuple(one if isinstance(one, Part) else part("", one) for one in parts)
    defaults = {"tempos": (Tempo(Fraction(0), Fraction(bpm)),), "metres": (Metre(Fraction(0), 4, 4),)}
    return Score(named, **defaults | fields)


def band(choruses=1):
    """Four bars a chorus of flute, four-note chords, bass and drums: too much for three voices."""
    chords = [(55, 60, 64, 71), (57, 60, 65, 74), (55, 59, 62, 65), (55, 57, 60, 64)]
    return song(
        part("Flute", line([pitch + 12 for pitch in TUNE] * choruses, RHYTHM, velocity=110)),
        part("Piano", line([chord for chord in chords for _ in range(4)] * choruses, velocity=70)),
        part("Bass", line([36, 43, 41, 36, 43, 38, 36, 31] * choruses, (2,), velocity=90)),
        part("Kit", line([(36, 42), 42, (38, 42), 42] * 8 * choruses, (0.5,)), drums=True),
    )


def arranged(score, report=None, **options):
    return arrange(Analysis(score), Recipe(**options), report or Report())


def played(score, **options):
    return arranged(score, **options).arrangement


def heard(arrangement):
    """Every note in beats, as (start, length, pitch). Equal pitches that touch are one unless louder."""
    per_beat, notes = arrangement.header.ticks_per_beat, []
    for voice in arrangement.voices:
        for last, tone in zip([None, *voice], voice, strict=False):
            start = tone.start
            if last and (last.end, last.pitch) == (start, tone.pitch) and tone.volume <= last.volume:
                start = notes.pop()[0]
            notes.append((start, tone.end - start, tone.pitch))
    return sorted((Fraction(at, per_beat), Fraction(length, per_beat), pitch) for at, length, pitch in notes)


def written(notes):
    return sorted(one[:3] for one in notes)


def onsets(notes):
    return {(one[0], one[2]) for one in notes}


def outcomes_of(result, index):
    return [outcome for outcome in result.outcomes if outcome.part == index]


def assert_playable(arrangement):
    assert len(arrangement.voices) == 3
    for voice in arrangement.voices:
        assert all(first.end <= second.start for first, second in pairwise(voice))
        for tone in voice:
            assert 0 <= tone.start < tone.end <= arrangement.length
            assert LOWEST_PITCH <= tone.pitch <= HIGHEST_PITCH and 1 <= tone.volume <= 8
    starts = [hit.start for hit in arrangement.hits]
    assert starts == sorted(set(starts)) and all(start in range(arrangement.length) for start in starts)
    assert arrangement.tempos[0].start == 0


BEATS = st.builds(Fraction, st.integers(0, 200), st.sampled_from([1, 2, 3, 4, 7, 96]))
# Lower keys may be taken for keyswitches, which are no notes.
NOTES = st.builds(note, BEATS, BEATS.filter(bool), st.integers(21, 127), st.integers(1, 127))
PARTS = st.builds(part, st.just(""), st.lists(NOTES, min_size=1, max_size=40), drums=st.booleans())
