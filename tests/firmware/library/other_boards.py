"""Runs a sketch on an RP2040 in rp2040js, and on models of the calls of the ESP32's and Mbed's cores."""

import json
import subprocess
from pathlib import Path

import numpy as np

from tests.firmware.library.boards import HERE, Recording

_WARNINGS = ("-Wall", "-Wextra", "-Werror")
RP2040JS = HERE / "rp2040/node_modules/rp2040js"


def _build(sketch: Path, model: str, compiler: str, flags: list[str], link: list[str]) -> Path:
    """The sketch must be named Tune. C and C++ are compiled apart, as the Arduino IDE does."""
    common = [compiler, "-Os", "-DARDUINO=10819", *_WARNINGS, "-I", HERE / model, "-I", sketch, *flags]
    sources = sorted(sketch.glob("src/*.c"))
    objects = [source.with_suffix(".o").name for source in sources]
    main = ["-std=gnu++17", "-fno-exceptions", HERE / model / "main.cpp"]
    for arguments in (["-c", *sources], [*main, *objects, *link, "-o", model]):
        subprocess.run([str(word) for word in (*common, *arguments)], cwd=sketch, check=True)
    return sketch / model


def _record(sketch: Path, *command: object) -> Recording:
    facts = json.loads(subprocess.check_output([*map(str, command), sketch / "levels"]))
    levels = np.fromfile(sketch / "levels", np.float32).astype(np.float64)
    return Recording(levels, levels, "", facts)


def run_rp2040(sketch: Path, seconds: float, pin: int = 9, clock: int = 125_000_000) -> Recording:
    (sketch / "hardware").mkdir(exist_ok=True)
    for name in ("clocks", "gpio", "irq", "pwm", "sync"):
        (sketch / f"hardware/{name}.h").write_text("#include <Arduino.h>\n")
    (sketch / "ram.ld").write_text("SECTIONS { . = 0x20000100; .text : { *(.start) *(.text* .rodata*) } }")
    flags = ["-DARDUINO_ARCH_RP2040", f"-DF_CPU={clock}", "-mcpu=cortex-m0plus", "-mthumb", "-ffreestanding"]
    link = ["-nostdlib", "-Tram.ld", "-Wl,--no-warn-rwx-segments", "-lgcc"]
    elf = _build(sketch, "rp2040", "arm-none-eabi-gcc", flags, link)
    subprocess.run(["arm-none-eabi-objcopy", "-O", "binary", elf, sketch / "binary"], check=True)
    return _record(sketch, "node", HERE / "rp2040/run.mjs", sketch / "binary", clock, seconds, pin)


def run_esp32(sketch: Path, seconds: float, pin: int = 4, core: int = 3) -> Recording:
    flags = ["-DARDUINO_ARCH_ESP32", f"-DESP_ARDUINO_VERSION_MAJOR={core}"]
    return _record(sketch, _build(sketch, "esp32", "cc", flags, []), seconds, pin)


def run_mbed(sketch: Path, seconds: float, pin: int = 9) -> Recording:
    return _record(sketch, _build(sketch, "mbed", "cc", ["-DARDUINO_ARCH_MBED"], []), seconds, pin)
