from dataclasses import replace
from random import Random

import pytest

from mmml_core.forms.header import Header
from mmml_core.forms.opcodes import MAX_MACROS, Op
from mmml_core.forms.program import Command
from mmml_core.pack import pack
from mmml_core.pack.search import schedule
from tests.mmml_core.pack.songs import commands, packed, phrase, random_song
from tests.support import ROUND, errors_of, program, solo

TUNE = "c4 e8 g16 a2 f4 d8 b16 e2 c8 g4"


def size(source):
    return program(source).size


@pytest.mark.parametrize("seed", range(60))
def test_a_random_song_sounds_the_same_and_shrinks(seed):
    song = random_song(seed)
    assert packed(song, ("fast", "normal")[seed % 2]).size < song.size


@pytest.mark.parametrize("seed", range(100, 115))
def test_a_random_wavexe_song_sounds_the_same_and_shrinks(seed):
    song = random_song(seed, wavexe=True, channels=4 + seed % 3)
    assert packed(song).size < song.size


@pytest.mark.parametrize("seed", range(200, 206))
def test_max_sounds_the_same_and_repeats_itself(seed, monkeypatch):
    monkeypatch.setitem(schedule.BUDGETS, "max", schedule.Budget(2, 2, 3, 300_000, 0))
    song = random_song(seed)
    assert packed(song, "max") == pack(song, "max")


@pytest.mark.parametrize("seed", range(10))
def test_planted_phrases_are_each_written_once(seed):
    chance = Random(seed)
    phrases = [phrase(chance, 12) for _ in range(5)]
    order = [*range(5), *range(5), *(chance.randrange(5) for _ in range(30))]
    planted = solo("o3 v8 " + " ".join(f"m{at + 1}" for at in order), *phrases)
    flat = solo("o3 v8 " + " ".join(phrases[at] for at in order))
    assert packed(flat).size <= size(planted)


@pytest.mark.parametrize(
    ("flat", "by_hand"),
    [
        pytest.param(solo("o3 v8" + " c4 d8" * 6), solo("o3 v8 [6 c4 d8 ]"), id="loop"),
        pytest.param(
            solo("o3 v8" + (" c4 d8" * 5 + " e1") * 3), solo("o3 v8 [3 [5 c4 d8 ] e1 ]"), id="nested loops"
        ),
        pytest.param(
            solo(f"o2 v8 {TUNE} d1 o3 {TUNE} e1 o4 {TUNE}"),
            solo("o2 v8 m1 d1 o3 m1 e1 o4 m1", TUNE),
            id="a macro in any octave",
        ),
        pytest.param(solo(f"o3 v8 {TUNE} v4 {TUNE}"), solo(f"o3 v8 [2 {TUNE} v4 ]"), id="echo"),
        pytest.param(
            solo(f"o3 v8 {TUNE} r8 {TUNE} r4."), solo(f"o3 v8 [2 {TUNE} r8 ] r4"), id="a rest cut at the end"
        ),
        pytest.param(
            solo(f"o3 v8 r4. {TUNE} r8 {TUNE}"),
            solo(f"o3 v8 r4 [2 r8 {TUNE} ]"),
            id="a rest cut at the start",
        ),
        pytest.param(solo("o3 v8 c8 c8 c4 r8 v0 e8"), solo("o3 v8 c2 r4"), id="equal notes and rests join"),
        pytest.param(solo("o3 v8 c4 o3 d4 v8 o5 r4 o3 e4"), solo("o3 v8 c4 d4 r4 e4"), id="idle commands"),
        pytest.param(solo("r1 " * 40), solo("[40 r1 ]"), id="a long rest"),
        pytest.param(
            solo("v8" + " o3 c4 d4 o4 e4" * 4 + " o3 g4"),
            solo("v8 o3 [4 c4 d4 o4 e4 o3 ] g4"),
            id="a loop sets the octave for what follows",
        ),
        pytest.param(
            "@ r1 @ r1 @ r1 @ o2 d8 r8 e16 r16 r8", "@ r1 @ r1 @ r1 @ d4 e4", id="drums take in rests"
        ),
        pytest.param(
            f"@ o3 v8 {TUNE} @ o2 v5 {TUNE} @ o4 v6 r8 {TUNE} @ r1",
            f"@ o3 v8 m1 @ o2 v5 m1 @ o4 v6 r8 m1 @ r1 @ {TUNE}",
            id="channels share a macro",
        ),
    ],
)
def test_it_does_as_well_as_by_hand(flat, by_hand):
    assert packed(flat).size <= size(by_hand) < size(flat)


def test_a_song_that_cannot_shrink_is_left_as_it_is():
    song = program(solo(f"v8 o3 {TUNE}"))
    assert pack(song) is song


def test_the_header_is_kept():
    song = replace(program(solo("r1 " * 40)), header=Header((("title", "Hush"),)))
    assert packed(song).header == song.header


def test_a_packed_song_can_be_packed_again():
    once = packed(ROUND.read_text("utf-8"))
    assert packed(once).size <= once.size


def test_a_second_pass_keeps_the_state_that_the_first_left():
    assert packed(solo(f"{TUNE} {TUNE} o5 v3 c4 o2 v6")).size == size(solo(f"[2 {TUNE} ] o5 v3 c4 o2 v6"))


def test_wavexe_notes_keep_their_edges():
    song = replace(program(solo("o3 v8 c8 c8 c8 & c8 r8 r8")), wavexe=True)
    assert packed(song).channels[0] == program(solo("o3 v8 c8 c8 c8 & c8 r4")).channels[0]


def test_each_track_of_an_album_sets_its_own_state():
    song = packed(solo(f"; t40 o3 v8 {TUNE} {TUNE} " * 3))
    channel = song.channels[0]
    marks = [at for at, command in enumerate(channel) if command.op is Op.MARK]
    assert len(marks) == 3
    for mark in marks:
        played = list(_played(channel[mark:], song.macros))
        opening = played[: played.index(Command(Op.NOTE, 1, 32))]
        assert {Command(Op.TEMPO, 40), Command(Op.OCTAVE, 3), Command(Op.VOLUME, 8)} <= set(opening)


def _played(chunk, macros):
    for command in chunk:
        yield from macros[command.value - 1] if command.op is Op.CALL else [command]


@pytest.mark.parametrize("count", [255, 256, 257, 1000, 4099])
def test_a_count_over_255_is_split(count):
    assert packed(solo("o3 v8" + " c4 d8" * count)).size <= size(solo("o3 v8 [2 [2 c4 d8 ] ] [2 c4 d8 ]"))


def test_loops_nest_no_deeper_than_five():
    body = TUNE
    for note in ("c1", "d1", "e1", "f1", "g1", "a1", "b1"):
        body = f"{body} {body} {note}"
    assert packed(solo(f"o3 v8 {body}")).size < 100


def test_a_macro_called_from_deep_loops_has_room_for_its_own():
    motif = ("c4 d8 " * 5 + "e2 ") * 3 + "r1 " * 9 + TUNE
    body = motif
    for note in ("c1", "d1", "e1", "f1"):
        body = f"{body} {body} {body} {note}"
    assert packed(f"@ o3 v8 {body} @ o3 v8 {motif} @ r1 @ r1").size < 100


@pytest.mark.parametrize(("channels", "most"), [(4, MAX_MACROS), (8, 247)])
def test_the_number_of_macros_stops_at_the_limit(channels, most):
    chance = Random(1)
    phrases = [phrase(chance, 12) for _ in range(270)]
    voices = ["@ o3 v8 " + " ".join(chance.sample(phrases, len(phrases))) for _ in range(2)]
    song = program(" ".join(voices) + " @ r1" * (channels - 2), channels=channels)
    assert len(packed(song).macros) == most


def test_a_song_over_65535_bytes_is_brought_under():
    song = program(solo(f"o3 v8 {TUNE}"))
    song = replace(song, channels=(song.channels[0] * 5500, *song.channels[1:]))
    assert song.size > 65_535
    assert pack(song, "fast").size < 50


def test_a_long_silence_is_packed():
    assert packed(solo("o3 v8 c8 c8 [255 [255 r1 ] ]")).size == size(solo("o3 v8 c4 [255 [255 r1 ] ]"))


def test_a_song_too_long_to_play_out_is_left_as_it_is():
    song = program(solo("o3 v8 c8 c8 " + "[255 " * 5 + "c4 d4" + " ]" * 5))
    assert pack(song) is song


def test_a_mismatch_is_an_error(monkeypatch):
    monkeypatch.setattr("mmml_core.pack.emit.place_state", lambda *_: None)
    [error] = errors_of(pack, program(solo(f"o3 v8 {TUNE} {TUNE}")))
    assert error.code == "pack-mismatch"


def test_progress_rises_to_one():
    shares = []
    pack(random_song(3), progress=shares.append)
    assert len(shares) > 2
    assert shares == sorted(shares)
    assert shares[0] > 0
    assert shares[-1] == 1


def test_a_tempo_moves_out_of_a_loop():
    result = packed("@ t50 o3 v8" + " c8 d8" * 7 + " t60" + " c8 d8" * 9 + " @ r1 r1 r1 r1" * 3)
    assert Command(Op.LOOP, 16) in result.channels[0]
    assert len(commands(result, Op.TEMPO)) == 2


def test_a_tempo_that_changes_nothing_is_dropped():
    assert len(commands(packed("@ t50 r2 t50 r2 " * 4), Op.TEMPO)) == 1


def test_tempos_that_repeat_with_the_music_stay_in_its_loop():
    result = packed("@ o3 v8" + " t50 c4 d4 t60 e4 f4" * 20 + " @ [20 r1 ]" * 3)
    assert len(commands(result, Op.TEMPO)) == 2


def test_tempos_stay_put_when_channels_drift_apart():
    result = packed("@ t50 r4 r4 t60 r4 @ r1 @ r1 @ r1")
    assert result.channels[0] == program(solo("t50 r2 t60 r4")).channels[0]
