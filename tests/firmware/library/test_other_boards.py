"""The library on an RP2040 in rp2040js, and against models of the calls of the ESP32's and Mbed's cores."""

from functools import partial

import pytest

from mmml_core.machine.player import play
from mmml_core.messages.report import Report
from tests.firmware.library import measure
from tests.firmware.library.boards import LIBRARY, PWM_RATE, write_sketch
from tests.firmware.library.game import assert_plays_the_game, game_sketch
from tests.firmware.library.host import likeness
from tests.firmware.library.other_boards import RP2040JS, run_esp32, run_mbed, run_rp2040
from tests.support import ROUND, missing, program, tool

PITCHES = [24, 50, 83]
ONCE = """#include "src/MicroMML.h"
#include "tunes.h"
void setup() { Music.play(get_tune(0)); }
void loop() {}
"""


@pytest.fixture
def rp2040():
    tool("arm-none-eabi-gcc"), tool("node")
    if not RP2040JS.exists():
        missing("rp2040js")
    return run_rp2040


@pytest.fixture(params=["rp2040", "esp32 core 2", "esp32 core 3"])
def run(request):
    if request.param == "rp2040":
        return request.getfixturevalue("rp2040")
    tool("c++")
    return partial(run_esp32, core=int(request.param[-1]))


def test_the_written_sketch_sounds_like_the_wav(run, tmp_path):
    song = program(ROUND.read_text())
    recording = run(write_sketch(tmp_path / "Tune", [song]), 1.5)
    correlation, decibels = likeness(24_000 * recording.levels, PWM_RATE, play(song, Report()))
    assert correlation > 0.97
    assert abs(decibels) < 0.5


def test_it_is_in_tune_and_in_time_and_then_stops_its_interrupt(run, tmp_path):
    song = measure.scale(PITCHES)
    seconds = len(PITCHES) * measure.NOTE_SECONDS
    recording = run(write_sketch(tmp_path / "Tune", [song], ONCE), seconds + 0.1)
    assert max(map(abs, measure.pitch_errors(recording, PITCHES))) < 2
    assert recording.facts["last_interrupt"] == pytest.approx(seconds, rel=0.001)
    assert not recording.facts["timer_runs"] and not recording.levels[-PWM_RATE // 20 :].any()


def test_a_game_makes_every_call_on_a_pin_of_its_choice(run, tmp_path):
    assert_plays_the_game(run(game_sketch(tmp_path, "MMML_PIN 18"), 3.5, pin=18))


@pytest.mark.parametrize("clock", [125_000_000, 133_000_000])
def test_an_rp2040_has_time_left_and_gets_its_pwm_back(rp2040, tmp_path, clock):
    song = program("@ t30 [8 o5 v8 b32 v5 a+32 ] @ o5 v3 a32 g+32 @ o5 v8 a+16 g16 @ [62 e128 ] r64")
    before = "auto &slice = pwm_hw->slice[4]; slice.div = 80, slice.top = 999, slice.csr = 1;"
    sketch = write_sketch(tmp_path / "Tune", [song], ONCE.replace("{ Music", f"{{ {before} Music"))
    facts = rp2040(sketch, 0.7, clock=clock).facts
    assert 0.03 < facts["load"] < 0.2
    assert facts["last_interrupt"] == pytest.approx(play(song, Report()).seconds, abs=0.02)
    assert facts["slice"] == [1, 80, 999]


def test_an_esp32_pin_that_cannot_be_an_output_plays_nothing(tmp_path):
    tool("c++")
    recording = run_esp32(game_sketch(tmp_path, "MMML_PIN 34"), 3.5, pin=34)
    assert not recording.levels.any() and not recording.facts["timer_runs"]


@pytest.mark.parametrize("core", [2, 3])
def test_an_esp32s_modulator_has_a_hundred_bits_for_each_sample(tmp_path, core):
    tool("c++")
    sketch = write_sketch(tmp_path / "Tune", [measure.ONE_NOTE])
    assert run_esp32(sketch, 0.01, core=core).facts["bit_rate"] > 100 * PWM_RATE


@pytest.mark.parametrize(("led", "blinks"), [(2, True), (5, False), (None, False)])
def test_the_doorbell_rings_and_never_drives_its_buttons_pin(tmp_path, led, blinks):
    tool("c++")
    source = (LIBRARY / "examples/Doorbell/Doorbell.ino").read_text("utf-8")
    source = f"#define LED_BUILTIN {led}\n" * bool(led) + source.replace("<MicroMML.h>", '"src/MicroMML.h"')
    recording = run_esp32(write_sketch(tmp_path / "Tune", [measure.ONE_NOTE], source), 0.1)
    assert (recording.levels.any(), recording.facts["drives_a_pin"]) == (True, blinks)


def test_under_mbed_the_notes_take_no_heap(tmp_path):
    tool("c++")
    source = ONCE.replace("loop() {}", "loop() { Music.update(); }")
    sketch = write_sketch(tmp_path / "Tune", [measure.scale(PITCHES)], source)
    recording = run_mbed(sketch, len(PITCHES) * measure.NOTE_SECONDS + 0.1)
    assert (
        max(map(abs, measure.pitch_errors(recording, PITCHES)[1:])) < 3
    )  # Whole hertz put o1 c further off.
    assert recording.facts == {"allocations": 1, "timer_runs": False}
    assert not recording.levels[-PWM_RATE // 20 :].any()
