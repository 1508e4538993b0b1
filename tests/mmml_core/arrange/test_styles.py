from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mmml_core.forms.score import EXPRESSION, Control
from mmml_core.machine.transcribe import transcribe
from tests.mmml_core.arrange.songs import (
    PARTS,
    RHYTHM,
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

PIANO, ORGAN, FLUTE = 0, 19, 73


def on(program, notes, *controls):
    return part("", notes, controls=(Control(Fraction(0), "program", program), *controls))


def tune(*parts, style="natural", **options):
    return played(song(*parts), style=style, stop=True, **options).voices[0]


def volumes(tones):
    return [tone.volume for tone in tones]


def test_a_piano_dies_away():
    found = volumes(tune(on(PIANO, [note(0, 6, 72)])))
    assert found == sorted(found, reverse=True) and found[0] == 8 and found[-1] == 5


def test_an_organ_has_an_attack_a_steady_body_and_a_release():
    tones = tune(on(ORGAN, [note(0, 6, 72)]))
    assert tones == ((0, 8, 72, 8), (8, 176, 72, 7), (184, 8, 72, 5))


@pytest.mark.parametrize("style", ["natural", "chiptune"])
@pytest.mark.parametrize("program", range(0, 128, 4))
def test_a_held_note_never_widens_again(style, program):
    score = song(*(on(program, [note(0, 8, pitch)]) for pitch in (76, 60, 43)))
    for voice in played(score, style=style, stop=True).voices:
        assert volumes(voice) == sorted(volumes(voice), reverse=True)


def test_a_flute_has_vibrato_late_in_a_long_note_only():
    tones = tune(on(FLUTE, line([67, 69, 72], (1, 1, 4))))
    wavering = [tone for tone in tones if tone.pitch not in (67, 69, 72)]
    assert {tone.pitch for tone in wavering} == {71, 73}
    assert wavering[0].start >= 3 * 32 and {tone.length for tone in wavering} == {2}


def test_a_change_of_program_changes_the_envelope():
    tones = tune(on(ORGAN, line([72, 74], (6,)), Control(Fraction(6), "program", PIANO)))
    for program, pitch in ((ORGAN, 72), (PIANO, 74)):
        alone = tune(on(program, [note(0, 6, pitch)]))
        assert volumes(tone for tone in tones if tone.pitch == pitch) == volumes(alone)


def test_a_swell_follows_the_expression():
    rising = [
        Control(Fraction(beat), "control", value, EXPRESSION) for beat, value in enumerate([40, 70, 127])
    ]
    assert volumes(tune(on(FLUTE, [note(0, 4, 72)], *rising))) == [6, 7, 8, 8]


def test_a_soft_note_among_loud_ones_is_narrower():
    notes = [note(at / 4, 0.25, pitch, 60 if at == 5 else 100) for at, pitch in enumerate(range(60, 72))]
    chords = line([(36, 40, 43, 47)], (3,), velocity=60)
    assert volumes(tune(notes, chords, melody=1)) == [8] * 5 + [7] + [8] * 6


def test_regular_accents_stand_out_in_the_tune():
    notes = [note(at / 4, 0.25, 72 + at % 4, 80 if at % 4 else 120) for at in range(16)]
    chords = line([(36, 40, 43, 47)], (4,), velocity=60)
    assert volumes(tune(notes, chords, melody=1))[:12] == [8, 7, 7, 7] * 3


def test_a_single_accent_keeps_its_full_width_for_longer():
    notes = [note(at, 1, 72 + at, 127 if at == 3 else 90) for at in range(7)]
    assert [tone.length for tone in tune(notes) if tone.volume == 8] == [8, 8, 8, 16, 8, 8, 8]


@pytest.mark.parametrize(
    ("bends", "pitches"),
    [
        ([(0, -8192), (0.125, 0)], [70, 71, 72]),
        ([(1, 8191)], [72, 73, 74]),
        ([(1.8, -8192)], [72, 71, 70]),
        ([(1, 2000), (1.25, -2000), (1.5, 0)], [72]),
    ],
)
def test_bends_become_slides(bends, pitches):
    wheel = [Control(Fraction(beat), "bend", value) for beat, value in bends]
    found = [tone.pitch for tone in tune(on(ORGAN, [note(0, 2, 72)], *wheel))]
    assert list(dict.fromkeys(found)) == pitches


def test_natural_adds_no_note():
    plain, natural = arranged(band()), arranged(band(), style="natural")
    assert natural.outcomes == plain.outcomes
    assert all(
        len(a) > len(b) for a, b in zip(natural.arrangement.voices, plain.arrangement.voices, strict=True)
    )


def test_chiptune_brings_back_chords_as_arpeggios():
    lost = [
        [o.outcome for o in arranged(band(), style=s).outcomes].count("lost") for s in ("plain", "chiptune")
    ]
    assert lost[1] < lost[0] / 2


def test_chiptune_slides_into_a_long_note_after_a_leap():
    found = [tone.pitch for tone in tune(on(ORGAN, line([60, 62, 69], (2,))), style="chiptune")]
    assert list(dict.fromkeys(found)) == [60, 62, 67, 68, 69]


def test_chiptune_echoes_the_tune_in_an_idle_channel():
    echo = played(song(line([60, 62, 64, 65])), style="chiptune").voices[1]
    assert echo == tuple((16 + 32 * at, 16, pitch, 4) for at, pitch in enumerate([60, 62, 64, 65]))


def test_chiptune_plays_falling_blips_for_kick_and_tom_only():
    kit = part("", line([36, 38, 47, 42]), drums=True)
    blips = played(song(line([72], (4,)), kit), style="chiptune").voices[2]
    assert [tone.pitch for tone in blips] == [48, 43, 36, 59, 56, 52, 47]
    assert (blips[0].start, blips[3].start) == (0, 64)


def test_bass_and_chord_share_a_channel():
    counter = part("Oboe", line([67, 69] * 16, (0.25,)))
    score = song(
        part("Flute", line([79, 81] * 4)),
        counter,
        part("Pad", line([(60, 64)], (8,))),
        on(33, line([38] * 4, (2,))),
    )
    bass = played(score, style="chiptune", melody="Flute", pin={"Oboe": "B"}).voices[2]
    assert [tone.start for tone in bass if tone.pitch == 38 and tone.volume == 7] == [0, 64, 128, 192]
    assert {tone.pitch for tone in bass} == {38, 60, 64}


@pytest.mark.parametrize("style", ["natural", "chiptune"])
def test_a_passage_that_repeats_is_treated_alike(style):
    arrangement = played(band(choruses=4), style=style)
    ticks = arrangement.length // 4
    for voice in arrangement.voices:
        second, third = ([(t.start % ticks, *t[1:]) for t in voice if t.start // ticks == n] for n in (1, 2))
        assert second == third


def test_a_section_has_its_own_style():
    def in_bars(arrangement, bars):
        return [[tone for tone in voice if tone.start // 128 + 1 in bars] for voice in arrangement.voices]

    mixed = played(band(), style="natural", section=[{"bars": "3-4", "style": "chiptune"}])
    natural, chiptune = (played(band(), style=style) for style in ("natural", "chiptune"))
    assert in_bars(mixed, (1, 2)) == in_bars(natural, (1, 2)) != in_bars(chiptune, (1, 2))
    assert in_bars(mixed, (3, 4)) == in_bars(chiptune, (3, 4)) != in_bars(natural, (3, 4))


def test_an_envelope_takes_the_place_of_the_styles():
    organ = on(ORGAN, [note(0, 2, 72)])
    assert tune(organ, envelope="plucked") == tune(organ, style="plain", envelope="plucked") != tune(organ)


@pytest.mark.parametrize("style", ["natural", "chiptune"])
@pytest.mark.parametrize("program", [PIANO, ORGAN, FLUTE])
def test_the_notes_are_found_again_under_the_effects(style, program):
    notes = line([*TUNE, 60, 60, 72, None, 72], (*RHYTHM, 4))
    arrangement = played(song(on(program, notes), part("", line([36, 47] * 8), drums=True)), style=style)
    melody, _ = transcribe(arrangement).parts
    assert [(one.start, one.pitch) for one in melody.notes] == [(one.start, one.pitch) for one in notes]
    assert transcribe(arrangement, literal=True) == transcribe(
        replace(arrangement, header=replace(arrangement.header, style=None))
    )


def test_an_arpeggio_is_found_again_as_a_chord():
    piano = transcribe(played(band(), style="chiptune")).parts[1]
    assert {one.pitch % 12 for one in piano.notes if one.start == 0} == {7, 11}
    assert min(one.length for one in piano.notes) >= Fraction(1, 4)


@settings(max_examples=25, deadline=None)
@given(st.lists(PARTS, min_size=1, max_size=5), st.sampled_from([30, 120, 400]), st.integers(0, 127))
def test_any_song_stays_playable(parts, bpm, program):
    bends = tuple(Control(Fraction(beat, 3), "bend", 8000 * (beat % 3 - 1)) for beat in range(60))
    parts = [replace(one, controls=(Control(Fraction(0), "program", program), *bends)) for one in parts]
    arrangement = played(song(*parts, bpm=bpm), style="chiptune")
    assert_playable(arrangement)
    assert all(one.length > 0 for each in transcribe(arrangement).parts for one in each.notes)
