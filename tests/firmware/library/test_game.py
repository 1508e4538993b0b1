"""What a game needs of the library on an AVR: pins, timers, volume, speed, beats, and tone()."""

import subprocess

import numpy as np
import pytest

from converters.arduino import sketch as arduino
from mmml_core.machine.player import play
from mmml_core.messages.report import Report
from tests.firmware.library import measure
from tests.firmware.library.boards import PWM_RATE, build_c, build_sketch, run, write_sketch
from tests.firmware.library.game import assert_plays_the_game, game_scenes, game_sketch, loudest_hertz
from tests.firmware.library.host import cents_off
from tests.support import program, solo, tool

MEGA = "mega:cpu=atmega2560"
OPENING = '#include "src/MicroMML.h"\n#include "tunes.h"\n'
# It takes the vector that the Servo library takes, and toggles pin 8 every 20 ms with timer 1.
LIKE_SERVO = """
ISR(TIMER1_COMPA_vect) { OCR1A += 40000, PINB = 1; }
void setup() { DDRB |= 1, TCCR1A = 0, TCCR1B = _BV(CS11), TIMSK1 = _BV(OCIE1A), Music.loop(get_tune(0)); }
void loop() {}
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    tool("arduino-builder")
    return tmp_path_factory.mktemp("games")


@pytest.mark.parametrize(
    ("board_name", "chip", "pin", "output"),
    [
        ("uno", "atmega328p", 3, "2BD3"),
        (MEGA, "atmega2560", 8, "4CH5"),
    ],
)
def test_a_game_makes_every_call_on_a_pin_of_its_choice(board, folder, board_name, chip, pin, output):
    built = build_sketch(game_sketch(folder, f"MMML_PIN {pin}"), folder / chip, board_name)
    assert_plays_the_game(run(board, built._replace(chip=chip, output=output), 3.5))


@pytest.mark.parametrize(
    ("chip", "clock", "pin", "output"),
    [
        ("atmega32u4", 16_000_000, 5, "3AC6"),
        ("atmega32u4", 16_000_000, 10, "1BB6"),
        ("atmega328p", 16_000_000, 10, "1BB2"),
        ("atmega328p", 8_000_000, 3, "2BD3"),
        ("attiny85", 8_000_000, 1, "0BB1"),
        *(
            ("atmega2560", 16_000_000, pin, output)
            for pin, output in {2: "3BE4", 3: "3CE5", 5: "3AE3", 6: "4AH3", 7: "4BH4", 12: "1BB6"}.items()
        ),
    ],
)
def test_each_pin_of_the_table_sounds(board, tmp_path, chip, clock, pin, output):
    firmware = measure.build_plain(tmp_path, [measure.ONE_NOTE], chip, clock, f"-DMMML_PIN={pin}")
    recording = run(board, firmware._replace(output=output), 0.2)
    assert abs(cents_off(recording.levels, PWM_RATE, 440)) < 2
    assert recording.pin.max() == pytest.approx(0.25, abs=0.05)


def test_music_builds_in_plain_cpp(board, tmp_path):
    main = tmp_path / "main.cpp"
    main.write_text(OPENING + 'int main() { Music.loop(get_tune(0)); __asm__("sei"); for (;;); }\n')
    firmware = build_c(write_sketch(tmp_path / "Tune", [measure.ONE_NOTE]), main, "atmega328p", 16_000_000)
    assert abs(cents_off(run(board, firmware, 0.2).levels, PWM_RATE, 440)) < 2


def test_a_pin_without_a_timer_is_refused(board, tmp_path, capfd):
    with pytest.raises(subprocess.CalledProcessError):
        measure.build_plain(tmp_path, [measure.ONE_NOTE], "atmega328p", 16_000_000, "-DMMML_PIN=8")
    assert "MMML_PIN must be 3, 9 or 10" in capfd.readouterr().err


def test_pin_3_leaves_timer_1_to_servo_and_pin_9_does_not(board, folder):
    sketch = write_sketch(folder / "Tune", [measure.ONE_NOTE], f"#define MMML_PIN 3\n{OPENING}{LIKE_SERVO}")
    built = build_sketch(sketch, folder / "atmega328p")
    assert abs(cents_off(run(board, built._replace(output="2BD3"), 0.3).levels, PWM_RATE, 440)) < 2
    edges = np.flatnonzero(np.diff(run(board, built._replace(output="2BB0"), 0.3).pin > 0.5))
    assert np.diff(edges)[1:] / PWM_RATE == pytest.approx(0.02, abs=0.0001) and len(edges) > 10
    with pytest.raises(RuntimeError, match="__vector_11"):
        build_sketch(write_sketch(sketch, [measure.ONE_NOTE], OPENING + LIKE_SERVO), folder / "atmega328p")


@pytest.mark.parametrize(("pin", "timer", "other_pin"), [(9, 1, 10), (3, 2, 11)])
def test_stop_gives_the_timer_back_as_arduino_had_set_it(board, folder, pin, timer, other_pin):
    source = f"""#define MMML_PIN {pin}\n{OPENING}
void show() {{ Serial.println(TCCR{timer}A * 256L + TCCR{timer}B); }}
void setup() {{
  Serial.begin(115200);
  analogWrite({other_pin}, 64), show(), analogWrite({other_pin}, 0);
  Music.loop(get_tune(0)), delay(20), show();
  Music.stop(), analogWrite({other_pin}, 64), show(), delay(60), show();
}}
void loop() {{}}
"""
    built = build_sketch(write_sketch(folder / "Tune", [measure.HARDEST], source), folder / "atmega328p")
    before, during, at_once, later = run(board, built, 0.15).printed.split()
    assert during != before == at_once == later


def test_tone_plays_the_written_sketchs_tune_with_its_repeated_notes(board, folder):
    song = program("@ t30 o4 v8 a8 v5 a8 v8 a8 v6 a8 o3 v8 c4 r8 o5 e4 [255 r1 ] @ o2 c1 @ o2 g1 @ d8")
    sketch, played = write_sketch(folder / "Tune", [song]), play(song, Report())
    main = sketch / "Tune.ino"
    main.write_text("#define MMML_TONE\n#define MMML_PIN 8\n" + main.read_text("utf-8"), "utf-8")
    pin = run(board, build_sketch(sketch, folder / "atmega328p")._replace(output="1AB0"), 1.6).pin
    # The 8-bit timer behind an Uno's tone() is up to 14 cents off.
    assert measure.tune_pitch_errors(pin, played) == pytest.approx([0, 0, 0], abs=14)
    highs = np.flatnonzero(pin) / PWM_RATE
    silences = highs[:-1][np.diff(highs) > 0.01]
    assert silences == pytest.approx([played.seconds_until(tick) for tick in (32, 96)], abs=0.006)
    assert highs[-1] == pytest.approx(played.seconds_until(144), abs=0.003)


def test_a_game_plays_through_tone(board, folder):
    built = build_sketch(game_sketch(folder, "MMML_TONE"), folder / "atmega328p")
    loud, quiet, paused, drums, fast, beep, stopped = game_scenes(run(board, built, 3.5).pin)
    assert [loudest_hertz(scene) for scene in (loud, quiet, fast, beep)] == [440, 440, 440, 1400]
    assert drums.any() and not (paused.any() or stopped.any())


def test_an_avr_without_a_row_builds_for_tone(folder):
    sketch = write_sketch(folder / "Tune", [measure.ONE_NOTE])
    built = build_sketch(sketch, folder / "atmega8", "atmegang:cpu=atmega8")
    assert b"tone" in subprocess.check_output(["avr-nm", built.elf])


def test_a_mega_plays_the_last_of_the_tunes_that_fit_and_refuses_more(board, folder):
    filler = program(solo("o4" + " c1" * (arduino.room("atmega2560") // 2 - 60)))
    source = OPENING + "void setup() { Music.play(get_tune(GPIOR2)); }\nvoid loop() {}\n"

    def build(*songs):
        return build_sketch(write_sketch(folder / "Tune", songs, source), folder / "atmega2560", MEGA)

    built = build(filler, filler, measure.ONE_NOTE)._replace(chip="atmega2560")
    for choice, hertz in enumerate((261.63, 261.63, 440)):
        assert abs(cents_off(run(board, built, 0.2, choice).levels, PWM_RATE, hertz)) < 2
    with pytest.raises(RuntimeError, match="an AVR reads only 62 KB of tunes"):
        build(filler, filler, filler)


def test_a_megas_own_data_does_not_push_the_pitches_out_of_reach(board, tmp_path):
    pictures = "".join(f"const char picture{number}[30000] MMML_FLASH = {{1}};\n" for number in range(3))
    main = tmp_path / "main.c"
    main.write_text(
        f'#include <avr/interrupt.h>\n#include "tunes.h"\n{pictures}'
        "int main(void) { mmml_play(&mmml_pin, get_tune(0), 0); mmml_pin_start(); sei(); for (;;); }\n"
    )
    sketch = write_sketch(tmp_path / "Tune", [measure.ONE_NOTE])
    firmware = build_c(sketch, main, "atmega2560", 16_000_000, "-fno-toplevel-reorder")
    assert abs(cents_off(run(board, firmware, 0.2).levels, PWM_RATE, 440)) < 2
