"""Writes an image to a chip. Only the flash is written, never a fuse.

avrdude       its command, the fuse command to print, and what its failures mean
micronucleus  the same for a Digispark's uploader
uploading     runs either, and explains a failure
"""

from pathlib import Path
from typing import NamedTuple

from converters.hex.marks import origin_of
from converters.hex.records import read_intel_hex
from mmconv.flash import avrdude, micronucleus
from mmconv.flash.uploading import Upload, run
from mmml_core.machine.chips import CHIPS, DEFAULT_CHIP
from mmml_core.messages.report import failure

__all__ = ["Firmware", "Upload", "advice", "checked", "run", "upload_for"]


class Firmware(NamedTuple):
    """`records` is the file as plain ASCII, which is all that uploaders read rightly."""

    chip: str
    records: bytes
    is_ours: bool
    is_tuned: bool


def checked(data: bytes, chip: str | None, programmer: str | None) -> Firmware:
    """Makes sure that a HEX file is whole, and is for the `chip`: by default, the one it was made for."""
    file = read_intel_hex(data)
    origin = origin_of(file.opening)
    chip = chip or (origin.chips[0] if origin else DEFAULT_CHIP)
    facts = CHIPS[chip]
    if origin and chip not in origin.chips:
        made_for = CHIPS[origin.chips[0]]
        text = f"the image is for the {made_for.title}, not the {facts.title}"
        raise failure("wrong-chip", f"{text}; convert the song again with --chip {chip}, or leave --chip out")
    programmer = (programmer or facts.programmer).lower()
    room = facts.usable_flash if programmer == micronucleus.NAME else facts.flash
    if file.size > room:
        text = f"the image reaches to byte {file.size:,}, and the {facts.title} has {room:,} bytes of flash"
        raise failure("wrong-chip", f"{text}; name its chip with --chip")
    return Firmware(chip, file.records, bool(origin), bool(origin and origin.is_tuned))


def upload_for(path: Path, chip: str, programmer: str | None, port: str | None, baud: int | None) -> Upload:
    programmer = programmer or CHIPS[chip].programmer
    if programmer.lower() == micronucleus.NAME:
        if CHIPS[chip].programmer != micronucleus.NAME:
            raise failure(micronucleus.NAME, "for that bootloader, convert the song with --chip digispark")
        return micronucleus.upload(path, port, baud)
    return avrdude.upload(path, CHIPS[chip], programmer, port, baud)


def advice(
    chip: str, is_tuned: bool, programmer: str | None, port: str | None, baud: int | None
) -> list[str]:
    """What the user must know about the chip's clock. `is_tuned` is for an image made with `--clock`."""
    facts = CHIPS[chip]
    programmer = programmer or facts.programmer
    if programmer.lower() in (*avrdude.BOOTLOADERS, micronucleus.NAME):
        return []
    if facts.low_fuse is not None and is_tuned:  # The usual fuse would turn a crystal off.
        text = f"The {facts.title}'s fuses must give the clock that --clock stated."
        return [f"{text} mmconv leaves them alone."]
    if facts.low_fuse is not None:
        return [
            f"A new {facts.title} runs at 1 MHz, which is too slow. For its internal 8 MHz, run once:",
            f"  {avrdude.fuse_command(facts, programmer, port, baud)}",
        ]
    if facts.bootloader and not is_tuned:
        return [
            f"This image is for a board's {facts.clock / 1e6:g} MHz, and erases its bootloader.",
            "A bare chip runs at 8 MHz, and would play an octave low: convert for it with --clock 8000000.",
        ]
    return []
