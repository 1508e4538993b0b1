"""The library on AVR chips, in simavr."""

import shutil
import subprocess

import numpy as np
import pytest

from converters.arduino import sketch as arduino
from mmml_core.machine.player import play
from mmml_core.messages.report import Report
from tests.firmware.library import measure
from tests.firmware.library.boards import (
    BYTES_A_SECOND,
    IDLE,
    LIBRARY,
    PWM_RATE,
    build_c,
    build_sketch,
    run,
    write_sketch,
)
from tests.firmware.library.host import cents_off, likeness, spectrogram
from tests.support import ROUND, program, solo, tool

PITCHES = [24, 37, 50, 63, 76, 83]
TIMED, TIMED_SECONDS = measure.timed(tempo=20, seconds=2)
SONGS = [measure.HARDEST, measure.scale(PITCHES), TIMED, program(ROUND.read_text())]
MAIN = LIBRARY / "extras/attiny85/main.c"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """One for all the sketches, so that the Arduino core is compiled less often."""
    tool("arduino-builder")
    return tmp_path_factory.mktemp("sketches")


@pytest.fixture(scope="module")
def silent(folder):
    return measure.build_busy(folder, measure.SILENT, SONGS)


@pytest.fixture(scope="module")
def busy(folder, board):
    """Records one of SONGS on an Uno whose serial port is flooded."""
    firmware = measure.build_busy(folder, measure.LIBRARY_SOUND, SONGS)
    return lambda song, seconds: run(board, firmware, seconds, SONGS.index(song), measure.counting(seconds))


def test_it_fits_its_flash_and_ram(folder, silent):
    flash, ram = measure.library_size(folder, silent)
    # The sketch makes every call of library 1.0, which took 2,027 and 109 bytes. It may grow by under 100.
    assert flash + ram < 2027 + 109 + 100
    assert ram <= 121


def test_the_hardest_song_leaves_the_sketch_its_time_its_clock_and_its_serial_port(board, silent, busy):
    recording = busy(measure.HARDEST, 1.05)
    without = run(board, silent, 0.5, serial=measure.counting(0.5))
    assert 0.1 < recording.facts["load"] - without.facts["load"] <= 0.35
    millis, received, faults, is_playing = map(int, recording.printed.splitlines()[-1].split())
    assert (faults, recording.facts["lost_bytes"], is_playing) == (0, 0, 1)
    assert millis == pytest.approx(1000, abs=2)
    assert received == pytest.approx(BYTES_A_SECOND, abs=25)


def test_the_simulated_serial_port_can_lose_bytes(board, tmp_path):
    main = tmp_path / "main.c"
    main.write_text("#include <avr/io.h>\nint main(void) { UCSR0B = _BV(RXEN0); for (;;); }\n")
    firmware = build_c(tmp_path, main, "atmega328p", 16_000_000)
    assert run(board, firmware, 0.01, serial=measure.counting(0.01)).facts["lost_bytes"] > 100


def test_a_busy_uno_is_in_tune(busy):
    recording = busy(SONGS[1], len(PITCHES) * measure.NOTE_SECONDS)
    assert max(map(abs, measure.pitch_errors(recording, PITCHES))) < 5


def test_a_busy_uno_keeps_time_and_then_frees_the_timer(busy):
    recording = busy(TIMED, TIMED_SECONDS + 0.2)
    assert abs(measure.tempo_error(recording, TIMED_SECONDS)) < 0.002
    assert (recording.printed.split()[-1], recording.facts["timer_runs"]) == ("0", 0)
    assert not recording.pin[-PWM_RATE // 10 :].any()


def test_the_pin_sounds_like_the_wav(busy):
    recording = busy(SONGS[3], 2)
    for shares in (recording.levels, recording.pin):
        correlation, decibels = likeness(24_000 * shares, PWM_RATE, play(SONGS[3], Report()))
        assert correlation > 0.97
        assert abs(decibels) < 0.5


@pytest.mark.parametrize(
    ("chip", "clock"),
    [
        ("attiny85", 8_000_000),
        ("atmega328p", 8_000_000),
        ("atmega32u4", 16_000_000),
        ("atmega2560", 16_000_000),
    ],
)
def test_plain_c_is_in_tune_and_in_time(board, tmp_path, chip, clock):
    firmware = measure.build_plain(tmp_path, SONGS[1:3], chip, clock)
    recording = run(board, firmware, len(PITCHES) * measure.NOTE_SECONDS)
    assert max(map(abs, measure.pitch_errors(recording, PITCHES))) < 5
    assert abs(measure.tempo_error(run(board, firmware, TIMED_SECONDS + 0.1, 1), TIMED_SECONDS)) < 0.002


@pytest.mark.parametrize("chip", ["attiny45", "attiny85"])
def test_the_attiny_example_plays_a_song_that_fills_the_room(board, tmp_path, chip):
    song = program(solo("o4" + " a1" * (arduino.room(chip) - 16)))
    assert song.size == arduino.room(chip)
    firmware = build_c(write_sketch(tmp_path / "Tune", [song]), MAIN, chip, 8_000_000, "-flto")
    assert abs(cents_off(run(board, firmware, 0.2).levels, PWM_RATE, 440)) < 2


def test_a_clock_that_would_be_out_of_tune_is_refused(board, tmp_path, capfd):
    with pytest.raises(subprocess.CalledProcessError):
        build_c(write_sketch(tmp_path / "Tune", SONGS), MAIN, "attiny85", 16_500_000)
    assert "needs an ATtiny to run at 8 MHz" in capfd.readouterr().err


def test_the_written_sketch_plays_its_tunes_in_turn_and_builds_for_a_leonardo(board, folder):
    titles = ('loop "*/ ??/', "Für Elise\\")
    songs = [
        program(f"% TITLE: {title}\n" + solo(f"t20 o4 {note}1"))
        for title, note in zip(titles, "ae", strict=True)
    ]
    sketch = write_sketch(folder / "Tune", songs)
    levels = run(board, build_sketch(sketch, folder / "build"), 1.9).levels
    assert list(30 + 10 * spectrogram(levels, PWM_RATE).argmax(axis=1)[[3, 11, 17]]) == [440, 330, 440]
    assert build_sketch(sketch, folder / "build", "leonardo").elf.exists()


@pytest.fixture(scope="module")
def example(folder):
    """Builds an example as the IDE does, with the library installed."""
    installed = shutil.copytree(LIBRARY, folder / "libraries/MicroMML")
    return lambda name: build_sketch(installed / "examples" / name, folder / "build", "uno", installed.parent)


def test_the_doorbell_example_builds(example):
    assert example("Doorbell").size()[0] > 2000


def test_the_serial_example_obeys_every_letter(board, example):
    script = [b"?", b"p?", b"b", b" ", b"r?", b"s?", b"e", b" ", b"o?"]
    serial = b"".join((IDLE * 20 + letters).ljust(BYTES_A_SECOND // 5, IDLE) for letters in script)
    recording = run(board, example("SerialControl"), len(script) / 5, serial=serial)
    assert recording.printed.split()[-5:] == ["playing", "silent", "playing", "silent", "playing"]
    # Each line of the script has two windows of the spectrogram.
    amplitudes = spectrogram(24_000 * recording.levels, PWM_RATE)
    assert list(amplitudes[1::2].max(axis=1) > 50) == [1, 0, 0, 0, 1, 0, 1, 1, 1]
    assert list(30 + 10 * np.argmax(amplitudes[[4, 13]], axis=1)) == [1760, 880]
