import random
import re
from functools import cache
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mmconv import Options, route
from mmml_core.machine.player import sound
from mmml_core.messages.report import ConversionError
from mmml_core.pack import pack, spell
from tests.mmml_core.arrange.songs import (
    PARTS,
    RHYTHM,
    TUNE,
    arranged,
    assert_playable,
    heard,
    line,
    onsets,
    outcomes_of,
    part,
    song,
)
from tests.support import errors_of


@cache
def jam():
    """32 bars in which the tune repeats and the players behind it never quite do."""
    dice = random.Random(3)
    roots = [root for _ in range(8) for root in (0, 5, 7, 0)]
    piano = [root + dice.choice([48, 52, 55, 60, 64]) for root in roots for _ in range(8)]
    bass = [root + dice.choice([24, 24, 31, 36]) for root in roots for _ in range(4)]
    kit = [dice.choice([key, key, key, 47]) for _ in range(64) for key in (36, 42, 38, 42)]
    return song(
        part("Flute", line([pitch + 12 for pitch in TUNE] * 8, RHYTHM, velocity=110)),
        part("Piano", line(piano, (0.5,), velocity=70)),
        part("Bass", line(bass)),
        part("Kit", line(kit, (0.5,)), drums=True),
    )


@cache
def whole():
    return pack(spell(arranged(jam()).arrangement), "fast")


def fitted(max_bytes, effort="fast", progress=None, score=None, **choices):
    options = Options(effort=effort, max_bytes=max_bytes, **choices)
    album = route.Album([route.Track(route.Source("score", score or jam()), options)], options)
    conversion = route.convert(album, "data", progress)
    [song] = conversion.songs
    assert song.program.size <= max_bytes
    assert sound(song.program) == sound(spell(song.arrangement))
    return song.arranged, song.program, {message.code: message.text for message in conversion.messages}


def test_a_song_that_fits_is_left_alone():
    result, program, messages = fitted(whole().size)
    assert (result, program) == (arranged(jam()), whole())
    assert "simplified" not in messages


@pytest.mark.parametrize("share", [0.95, 0.7, 0.5, 0.3])
def test_the_room_is_used_and_the_tune_and_length_are_kept(share):
    room = int(whole().size * share)
    result, program, messages = fitted(room)
    assert program.size > 0.9 * room
    assert onsets(jam().parts[0].notes) <= onsets(heard(result.arrangement))
    assert {outcome.outcome for outcome in outcomes_of(result, 0)} == {"kept"}
    assert result.arrangement.length == 32 * 4 * 32
    assert "melody" not in messages["simplified"]


def test_less_room_loses_more_notes():
    lost = [sum(f.outcome == "lost" for f in fitted(whole().size * n // 10)[0].outcomes) for n in (9, 5, 3)]
    assert lost[0] < lost[1] < lost[2]


def test_an_envelope_goes_before_any_note():
    result, _, messages = fitted(whole().size, envelope="plucked")
    assert messages["simplified"].endswith("gives up dynamics and the envelope")
    assert result.outcomes == arranged(jam()).outcomes


def test_the_tune_keeps_its_dynamics_while_the_other_voices_have_any_to_give():
    dice = Random(2)

    def swelling(name, lowest):
        notes = line([lowest + dice.choice((0, 2, 4, 7)) for _ in range(64)])
        return part(
            name, [note._replace(velocity=127 if at // 4 % 2 else 30) for at, note in enumerate(notes)]
        )

    def has_dynamics(result):
        return [len({tone.volume for tone in voice}) > 1 for voice in result.arrangement.voices]

    score = song(swelling("Flute", 72), swelling("Viola", 60), swelling("Bass", 36))
    result, program, _ = fitted(5000, score=score, melody="Flute")
    stages = [has_dynamics(result)]
    while any(stages[-1]):
        result, program, _ = fitted(program.size - 1, score=score, melody="Flute")
        stages.append(has_dynamics(result))
    assert stages == [[True, True, True], [True, False, True], [True, False, False], [False, False, False]]


def test_a_song_that_cannot_fit_names_a_size_that_can():
    (error,) = errors_of(fitted, 30)
    assert error.code == "does-not-fit" and "--cut" in error.text
    smallest = int(re.search(r"smallest size reached is (\d+)", error.text)[1])
    assert fitted(smallest)[1].size == smallest


def test_a_song_is_cut_only_when_asked_and_then_at_a_bar_line():
    room = whole().size // 3
    result, program, messages = fitted(room, cut=True)
    bars, over = divmod(result.arrangement.length, 4 * 32)
    assert messages["cut"] == f"the song is cut after bar {bars} of 32"
    assert not over and program.size > 0.85 * room


@settings(max_examples=40)
@given(
    st.lists(PARTS, min_size=1, max_size=4),
    st.integers(20, 200),
    st.booleans(),
    st.sampled_from([9, 120, 700]),
)
def test_any_score_fits_or_says_that_it_cannot(parts, room, cut, bpm):
    try:
        result, program, _ = fitted(room, score=song(*parts, bpm=bpm), cut=cut)
    except ConversionError as error:
        assert error.messages[0].code == "does-not-fit"
    else:
        assert program.size <= room
        assert_playable(result.arrangement)


def test_progress_is_told_and_the_result_is_always_the_same():
    shares = []
    assert fitted(400, "normal", shares.append) == fitted(400, "normal")
    assert shares and all(0 <= share <= 1 for share in shares)


def test_a_long_song_is_cut_without_packing_all_of_it(monkeypatch):
    dice, sizes = Random(1), []
    score = song(line([dice.randrange(60, 72) for _ in range(4000)], (0.5,)))
    monkeypatch.setattr(
        "mmml_core.pack.pack", lambda program, *more: sizes.append(program.size) or pack(program, *more)
    )
    _, program, messages = fitted(200, score=score, cut=True)
    assert 170 < program.size <= 200 and max(sizes) < 1000
    assert messages["cut"].endswith(" of 500")
