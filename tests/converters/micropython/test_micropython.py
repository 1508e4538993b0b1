import os
from dataclasses import replace
from math import ceil
from pathlib import Path

import pytest

from converters import micropython
from converters.settings import Settings
from mmconv import Options, convert
from mmml_core.forms.header import Header
from mmml_core.machine.player import play
from mmml_core.messages.report import Report
from tests.converters.micropython.board import PINS, errors, run
from tests.firmware.library.measure import scale
from tests.support import LANTERN, ROUND, errors_of, program, solo, tool

CHORD = program("@ o4 a4 @ o4 e4 @ o3 a4 @ r4")
ENDING = " [255 r1 ]"


@pytest.fixture
def written(tmp_path):
    """Writes song.py, and returns it, or a program that imports it."""
    tool("micropython")

    def write(songs, main=None, **choices):
        (tmp_path / "song.py").write_bytes(micropython.write(songs, Settings(**choices), Report()))
        (tmp_path / "main.py").write_text(f"import song, time\n{main}")
        return tmp_path / ("main.py" if main else "song.py")

    return write


def notes(found):
    return [round(change.hertz) for change in found.changes[PINS[0]] if change.duty]


@pytest.mark.parametrize("board", ["rp2040", "esp32s3", "circuitpython"])
@pytest.mark.parametrize("source", [LANTERN, ROUND], ids=["midi", "mmml"])
def test_whole_songs_play_in_tune_and_in_time_in_32_kb(written, source, board):
    song = program(convert(source, "mmml", Options(style="natural", effort="fast")).data.decode())
    rows = errors(run(written(song, "song.play_and_wait()"), 999, board), play(song, Report()))
    assert len(rows) > 50
    assert all(0 <= lateness < 0.004 for lateness, _, _ in rows)
    most = 25 if board == "circuitpython" else 10
    assert all(abs(cents) < most for _, hertz, cents in rows if hertz > 173)


@pytest.mark.parametrize(
    "source",
    [
        solo("t9 [2 [3 m1 ] a128 ]", "[2 [2 [2 c128 ] d64. ] e0 ]"),
        solo("t9 [2 i240 p-15 & c16 ; K-13 v3 c8. v0 c8 K14 v8 o5 b32 K0 ]"),
        "@ c4 d4 @ e8 r8 @ g1 @ t20 d2 t90 e2",
    ],
    ids=["deep loops", "every command", "tempo on the drums"],
)
def test_every_command_acts_as_in_the_other_players(written, source):
    song = program(source)
    rows = errors(run(written(song, "song.play_and_wait()"), 99), play(song, Report()))
    assert all(0 <= lateness < 0.004 and abs(cents) < 10 for lateness, _, cents in rows)


def test_every_pitch_is_the_nearest_whole_hertz(written):
    song = scale(range(24, 84))
    rows = errors(run(written(song, "song.play_and_wait()"), 99), play(song, Report()))
    off = {round(hertz) for _, hertz, cents in rows if abs(cents) > 10}
    assert (off, max(abs(cents) for _, _, cents in rows) < 18) == ({33, 35, 37, 44, 65}, True)


@pytest.mark.parametrize(("octave", "most_cents"), [(3, 8), (4, 13), (5, 16), (6, 42), (7, 1)])
def test_circuitpython_is_as_far_out_of_tune_as_the_manual_says(written, octave, most_cents):
    song = program(solo(f"t9 o3 K{12 * (octave - 3)} c8 c+ d d+ e f f+ g g+ a a+ b"))
    rows = errors(run(written(song, "song.play_and_wait()"), 99, "circuitpython"), play(song, Report()))
    assert ceil(max(abs(cents) for _, _, cents in rows)) == most_cents


@pytest.mark.parametrize("board", ["esp32", "esp32s3"])
def test_voices_that_meet_never_use_up_an_esp32s_timers(written, board):
    """They meet in unison, take over from a voice that rests, and swap notes. The user has a PWM too."""
    song = program("@ t9 o4 [9 a8 r a e c e ] @ o4 [9 a8 a e a c r ] @ o4 [9 a8 e r r e c ] @ r8")
    main = "import machine\nmachine.PWM(machine.Pin(5)).freq(1000)\nsong.play_and_wait()"
    rows = errors(run(written(song, main), 99, board), play(song, Report()))
    assert max(abs(cents) for _, _, cents in rows) < 10


def test_a_pin_that_rests_makes_way_and_a_unison_is_one_hertz_apart(written):
    found = run(written(program("@ o2 r4 r a e @ o2 a4 r r e @ r1 @ r1"), "song.play_and_wait()"), 9, "esp32")
    assert notes(found) == [110, 82]
    assert [change.hertz for change in found.changes[PINS[1]]] == [110, 0, 83, 0]


@pytest.mark.parametrize(
    ("source", "speaker", "heard"),
    [
        ("o4 a4 o5 a4", None, [440, 880]),
        ("o4 a4 o6 a4", None, [220, 880]),
        ("o3 a4 o4 a4", "piezo", [440, 880]),
    ],
)
def test_an_esp8266_plays_the_whole_tune_under_its_limit_and_says_so(written, source, speaker, heard):
    song, report = program(solo(source)), Report()
    found = run(written(song, "song.PINS = (4,)\nsong.play_and_wait()", speaker=speaker), 9, "esp8266")
    micropython.write(song, Settings(speaker=speaker), report)
    is_lowered = source != "o4 a4 o5 a4"
    assert notes(found) == heard
    assert ["ESP8266" in message.text for message in report.messages] == [True] * is_lowered


def test_a_piezo_lifts_the_song_with_its_own_transpositions(written):
    song = program(solo("o3 a4 m1 K0 a4", "K12 a4"))
    assert notes(run(written(song, "song.play_and_wait()", speaker="piezo"), 9)) == [880, 1760, 880]


@pytest.mark.parametrize(("source", "hertz"), [("o1 K-99 c1", 55), ("o1 K-1 c1", 31), ("o6 K99 b1", 4699)])
def test_notes_out_of_range_move_by_octaves(written, source, hertz):
    assert notes(run(written(program(solo(source))), 0.1)) == [hertz]


@pytest.mark.parametrize(
    ("sources", "heard"),
    [
        ([solo("o4 a2 e2")], [440, 330] * 3),
        ([solo("o4 a2 e2" + ENDING)], [440, 330]),
        ([solo("o4 c1 [255 a2 e2 ]")], [262, 440, 330, 440, 330]),
        ([solo("o4 a1" + ENDING), solo("o4 e1" + ENDING)], [440, 330]),
        ([solo("o4 a1"), solo("o4 e1" + ENDING)], [440, 330, 440]),
    ],
    ids=["loops", "ends", "intro", "album that ends", "album that repeats"],
)
def test_run_as_a_program_it_repeats_what_has_no_ending_and_ends_in_silence(written, sources, heard):
    found = run(written([program(source) for source in sources]), 7)
    assert (notes(found), found.changes[PINS[0]][-1].duty) == (heard, 0)


def test_a_loop_skips_the_silence_of_an_ending(written):
    main = "song.play_and_wait(loop=True)"
    assert notes(run(written(program(solo("o4 a2 e2" + ENDING)), main), 4.8)) == [440, 330] * 2


def test_imported_it_is_silent_and_then_plays_without_blocking(written):
    main = """print("idle", song.update(), time.microseconds)
song.play()
print("started", time.microseconds < 5000)
time.sleep(1.3)  # The second note is missed.
while song.update():
    time.sleep(0.005)
print("ended", round(time.microseconds / 1e6, 1))
song.play(), song.stop()
print("stopped", song.update())
"""
    found = run(written(program(solo("o4 a4 b4 e4 c4")), main), 9)
    assert found.printed == ["idle 0 0", "started True", "ended 2.4", "stopped 0"]
    assert notes(found)[:3] == [440, 330, 262]


@pytest.mark.parametrize(
    ("board", "pins", "sounding", "complaints"),
    [
        ("rp2040", (15,), {15: 440}, 0),
        ("rp2040", (4, 5, 6), {4: 440, 6: 220}, 1),
        ("rp2040", (0, 2, 18), {0: 440, 2: 330}, 1),
        ("circuitpython", (4, 5, 6), {4: 442, 6: 220}, 1),
        ("esp8266", PINS, {4: 440}, 2),
        ("esp32c3", PINS, {4: 440, 2: 330}, 1),
        ("esp32", (4, 5, 18), {4: 440, 5: 330, 18: 220}, 0),
    ],
)
def test_a_pin_that_shares_a_frequency_or_is_missing_stays_silent(written, board, pins, sounding, complaints):
    found = run(written(CHORD, f"song.PINS = {pins}\nsong.play_and_wait()"), 9, board)
    assert {pin: round(changes[0].hertz) for pin, changes in found.changes.items() if changes} == sounding
    assert all(len(changes) in (0, 2) for changes in found.changes.values())
    assert sum("stays silent" in line for line in found.printed) == complaints


def test_it_says_when_the_music_outgrows_32_kb_of_heap(written):
    def song(size):
        return program(solo("o4" + " a32" * (size - program(solo("o4 a32")).size + 1)))

    def codes(size):
        report = Report()
        micropython.write(song(size), Settings(), report)
        return [message.code for message in report.messages]

    assert (codes(micropython.HEAP_ROOM), codes(micropython.HEAP_ROOM + 1)) == ([], ["large"])
    assert notes(run(written(song(micropython.HEAP_ROOM)), 0.1)) == [440]
    with pytest.raises(RuntimeError, match="MemoryError"):
        run(written(song(3 * micropython.HEAP_ROOM)), 0.1)


def test_the_default_style_is_natural():
    plain, natural, default = (
        convert(LANTERN, "micropython", Options(style=style, effort="fast", bars="1-4")).data
        for style in ("plain", "natural", None)
    )
    assert plain != natural == default


def test_titles_stay_text(written):
    titles = ["a\\", "one\nraise SystemExit", '"""', "Ünï 曲", "x\rimport y", "TUNES = ()", "coding: nothing"]
    songs = [replace(CHORD, header=Header((("title", title),))) for title in titles]
    path = written(songs)
    compile(path.read_bytes(), "song.py", "exec")
    assert '# title: "Ünï 曲"' in path.read_text("utf-8")
    assert notes(run(path, 4)) == [440] * len(titles)


def test_drums_are_reported_as_lost_and_a_song_without_an_end_is_refused():
    report = Report()
    micropython.write(program("@ c1 @ r1 @ r1 @ d4"), Settings(), report)
    assert [(message.severity, message.code) for message in report.messages] == [("loss", "drums")]
    endless = program(solo("[255 [255 [255 [255 c1 d1 ] ] ] ]"))
    assert "too long" in errors_of(micropython.write, endless, Settings(), Report())[0].text


def test_the_written_file_is_never_taken_for_a_song(mmconv):
    Path("tune.mmml").write_text("% TITLE: Beep:d=4,o=5,b=100:c,d,e,f,g,a,b,c6\n" + solo("c1"))
    before = mmconv(".", "--to", "data", "-o", "before/", "--json").files
    assert mmconv("tune.mmml", "-o", "tune.py").status == mmconv(".", "--to", "micropython").status == 0
    assert {"tune.py", "song.py", "round.py"} <= set(os.listdir())
    os.rename("before", ".before")
    after = mmconv(".", "--to", "data", "-o", "before/", "--json").files
    assert [summary["output"] for summary in after] == [summary["output"] for summary in before]
    assert "convert the original song" in mmconv("tune.py", "--to", "midi").err
