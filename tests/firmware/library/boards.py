"""Builds sketches and C programs with the library, and runs them in simavr."""

import json
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from converters.arduino import sketch as arduino
from converters.settings import Settings
from mmml_core.forms.program import Program
from mmml_core.messages.report import Report

HERE = Path(__file__).parent
LIBRARY = HERE.parents[2] / "firmware/library"
PWM_RATE = 31_250
BYTES_A_SECOND = 11_520
USUAL_OUTPUTS = {
    "attiny45": "0AB0",
    "attiny85": "0AB0",
    "atmega328p": "1AB1",
    "atmega32u4": "1AB5",
    "atmega2560": "1AB5",
}
IDLE = b"\xff"
"""A byte's time of silence on the serial line."""


class Firmware(NamedTuple):
    elf: Path
    chip: str = "atmega328p"
    clock: int = 16_000_000
    output: str | None = None
    """The timer, compare unit, port and bit, where they are not the chip's usual ones."""

    def size(self) -> tuple[int, int]:
        """Flash and RAM, as the Arduino IDE counts them."""
        text, data, zeros = map(int, subprocess.check_output(["avr-size", self.elf]).split()[6:9])
        return text + data, data + zeros


@dataclass
class Recording:
    """`levels` and `pin` are the share of each period of the PWM that is high; see board.c."""

    levels: NDArray[np.float64]
    pin: NDArray[np.float64]
    printed: str
    facts: dict[str, Any]


def write_sketch(folder: Path, songs: Sequence[Program], sketch: str | None = None) -> Path:
    files = arduino.write(songs, Settings(), Report())
    written = files.pop(arduino.SKETCH)
    files[f"{folder.name}.ino"] = written if sketch is None else sketch.encode()
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return folder


def build_sketch(folder: Path, build: Path, board: str = "uno", libraries: Path | None = None) -> Firmware:
    """Raises RuntimeError with the compiler's words for an error, or for a warning about our files."""
    build.mkdir(exist_ok=True)
    shutil.rmtree(build / "sketch", ignore_errors=True)  # the builder keeps the last sketch's files
    command = [
        *("arduino-builder", "-compile", "-warnings", "all", "-fqbn", f"arduino:avr:{board}"),
        *("-hardware", "/usr/share/arduino/hardware", "-hardware", "/usr/share/arduino-builder"),
        *("-tools", "/usr/bin", "-prefs", "tools.ctags.path=/usr/bin"),
        *("-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__"),
        *(("-libraries", str(libraries)) if libraries else ()),
        *("-build-path", str(build), str(folder / f"{folder.name}.ino")),
    ]
    result = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    warnings = [line for line in result.stdout.splitlines() if "warning" in line.lower()]
    if result.returncode or any(not line.startswith("/usr/") for line in warnings):
        raise RuntimeError(result.stdout)
    return Firmware(build / f"{folder.name}.ino.elf")


def build_c(folder: Path, main: Path, chip: str, clock: int, *flags: str) -> Firmware:
    elf = folder / f"{chip}-{clock}.elf"
    sources = sorted(folder.glob("src/*.c"))
    options = [f"-mmcu={chip}", f"-DF_CPU={clock}", "-Os", "-Wall", "-Wextra", "-Werror", *flags]
    subprocess.run(["avr-gcc", *options, "-I", folder, main, *sources, "-o", elf], check=True)
    return Firmware(elf, chip, clock)


def build_board(folder: Path) -> Path:
    board = folder / "board"
    subprocess.run(["cc", "-O2", "-Wall", "-o", board, HERE / "board.c", "-lsimavr"], check=True)
    return board


def run(board: Path, firmware: Firmware, seconds: float, choice: int = 0, serial: bytes = b"") -> Recording:
    levels = board.with_name("levels")
    row = firmware.output or USUAL_OUTPUTS[firmware.chip]
    arguments = [board, firmware.chip, firmware.clock, firmware.elf, seconds, choice, row, levels]
    output = subprocess.check_output([str(argument) for argument in arguments], input=serial).decode()
    printed, _, last_line = output.rstrip().rpartition("\n")
    facts = json.loads(last_line)
    if facts["crashed"]:
        raise RuntimeError("the simulated chip crashed")
    shares = np.fromfile(levels, np.uint16) / (firmware.clock / PWM_RATE)
    return Recording(shares[0::2], shares[1::2], printed, facts)
