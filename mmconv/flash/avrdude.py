"""avrdude's commands, and what its failures mean."""

import re
import shlex
from pathlib import Path

from mmconv.flash.uploading import NO_PERMISSION, Upload
from mmml_core.machine.chips import Chip
from mmml_core.messages.report import failure

BOOTLOADERS = ("arduino", "urclock")
_SERIAL_BAUD = {
    **dict.fromkeys((*BOOTLOADERS, "serialupdi", "jtag2updi")),
    "stk500v1": 19_200,
    "avrisp": 19_200,
    "arduino_as_isp": 19_200,
}
"""Programmers on a serial port, which set their own bit clock. 19,200 is the ArduinoISP sketch's rate."""
_BIT_CLOCK_MICROSECONDS = "8"
"""A new chip runs at 1 MHz, and can be programmed at no more than a quarter of that."""

_SOURCE = "get it with `sudo apt install avrdude`, `brew install avrdude` or `winget install avrdude`"
_NO_ANSWER = r"not in sync|programmer is not responding"
_SILENT_BOOTLOADER = (
    "nothing answers on that port; check --port. A Nano with the old bootloader needs --baud 57600"
)
_SILENT_SKETCH = (
    "the programmer does not answer; check --port, and that the Arduino runs the ArduinoISP sketch, which "
    "talks at 19200 baud. Put 10 µF from that board's RESET to ground, or opening the port resets it"
)
_OF_THE_PROGRAMMER = (
    (
        r"(cannot|can't) find programmer id|programmer id .* not",
        "avrdude has no programmer of that name; `avrdude -c '?'` lists those that --programmer takes",
    ),
    (
        r"programming modes in common|common programming mode",
        "that programmer cannot write this chip; leave --programmer out to use the usual one",
    ),
    NO_PERMISSION,
    (
        r"(cannot|could not|did not) find .*(usb|device)"
        r"|(cannot|can't|unable to) open (port|device|programmer)",
        "the programmer was not found; plug it in, close any serial monitor, and name it with --programmer "
        "and --port",
    ),
)
_SILENT_CHIP = r"target (does not|doesn't) answer|initialization failed|invalid device signature"
_CHECK_ISP = (
    "the chip does not answer; check its power and the six wires, and disconnect the speaker. "
    "A new chip runs at 1 MHz, so an old USBasp needs its slow-clock jumper"
)
_CHECK_UPDI = (
    "the chip does not answer; check its power, and that the adapter's RX goes to the UPDI pin, "
    "with a diode or a resistor between that and TX"
)
# avrdude 7 prints a signature as 0x1e9516, and avrdude 8 as 1E 95 16.
_ANSWERS_AS = r"(?s)signature = (0x)?1e ?95 ?%s.*expected signature"
_TWINS = {
    "atmega328p": (_ANSWERS_AS % "16", "the chip is an ATmega328PB; give --chip atmega328pb"),
    "atmega328pb": (
        _ANSWERS_AS % "0f",
        "the board answers as an ATmega328P, as many with an ATmega328PB do; give --chip atmega328p",
    ),
}
_OF_THE_CHIP = (
    (r"expected signature", "the chip is not the one that --chip names; give the type that is printed on it"),
    (
        r"verification (error|mismatch)",
        "the chip did not keep what was written; check its power and wires",
    ),
)


def upload(path: Path, chip: Chip, programmer: str, port: str | None, baud: int | None) -> Upload:
    # Naming the format keeps a colon in the path from being read as one.
    command = [*_connection(chip, programmer, port, baud), "-U", f"flash:w:{path.absolute()}:i"]
    silence = _SILENT_BOOTLOADER if programmer.lower() in BOOTLOADERS else _SILENT_SKETCH
    explanations = [
        *_OF_THE_PROGRAMMER,
        (_NO_ANSWER, silence),
        (_SILENT_CHIP, _CHECK_UPDI if chip.is_tinyavr else _CHECK_ISP),
        *([_TWINS[chip.name]] if chip.name in _TWINS else []),
        *_OF_THE_CHIP,
    ]
    lack = None
    if programmer.lower() in _SERIAL_BAUD and not port:
        lack = f"the {programmer} programmer needs --port, such as /dev/ttyUSB0, /dev/ttyACM0 or COM3"
    return Upload(command, _SOURCE, explanations, lack=lack)


def fuse_command(chip: Chip, programmer: str, port: str | None, baud: int | None) -> str:
    """For the user to run."""
    return shlex.join([*_connection(chip, programmer, port, baud), "-U", f"lfuse:w:0x{chip.low_fuse:02X}:m"])


def _connection(chip: Chip, programmer: str, port: str | None, baud: int | None) -> list[str]:
    if not re.fullmatch(r"\w[\w.+-]*", programmer, re.ASCII):
        raise failure("avrdude", f"--programmer takes a name such as usbasp or arduino, not {programmer!r}")
    if port and (port.startswith("-") or not port.isprintable()):
        raise failure("avrdude", f"--port takes a port such as /dev/ttyUSB0 or COM3, not {port!r}")
    if baud is not None and baud <= 0:
        raise failure("avrdude", f"--baud takes a rate such as 57600, not {baud}")
    serial = programmer.lower() in _SERIAL_BAUD
    options = {
        "-p": chip.part,
        "-c": programmer,
        "-P": port,
        "-b": baud or _SERIAL_BAUD.get(programmer.lower()),
        "-B": None if serial or chip.is_tinyavr else _BIT_CLOCK_MICROSECONDS,
    }
    return ["avrdude", *(word for flag, value in options.items() if value for word in (flag, str(value)))]
