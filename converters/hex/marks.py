"""Tells which chip an image is for: by its mark, or else by the unmarked players of mmconv 0.1.0."""

from typing import NamedTuple
from zlib import crc32

from mmml_core.machine.chips import CHIPS, Chip

_MAGIC = b"\xb5ML"
_TUNED = 0x80
_MARK_WITHIN = 256

_UNMARKED_START = 280
_UNMARKED = {
    (594, 0xC2B9CA6B): ("attiny85", "attiny45", "attiny25"),
    (710, 0xE717AFF6): ("attiny85",),
    (620, 0x7133B1EF): ("attiny85", "attiny45", "attiny25"),
    (736, 0x902CDC0E): ("attiny85",),
    (710, 0x09134EA7): ("attiny45",),
    (736, 0x7E283D5F): ("attiny45",),
    (706, 0x7D5EB4A1): ("attiny25",),
    (732, 0x47F4DE16): ("attiny25",),
    (732, 0x6775E73B): ("atmega328p",),
    (814, 0x513AF448): ("atmega328p",),
    (758, 0xF8E91E01): ("atmega328p",),
    (840, 0x1B6293D2): ("atmega328p",),
}
"""Those players, by the end and the checksum of a stretch of their code in which no song changes a byte."""


class Origin(NamedTuple):
    """The chips that an image runs on, likeliest first, and whether it was made for a stated clock."""

    chips: tuple[str, ...]
    is_tuned: bool = False


def image_mark(chip: Chip, is_tuned: bool) -> bytes:
    return _MAGIC + bytes([chip.number | _TUNED * is_tuned])


def origin_of(image: bytes) -> Origin | None:
    """None for firmware that is not mmconv's."""
    for chip in CHIPS.values():
        for is_tuned in (False, True):
            if image_mark(chip, is_tuned) in image[:_MARK_WITHIN]:
                return Origin(_with_twins(chip.name), is_tuned)
    for (end, checksum), chips in _UNMARKED.items():
        if crc32(image[_UNMARKED_START:end]) == checksum:
            return Origin(tuple(twin for name in chips for twin in _with_twins(name)))
    return None


def _with_twins(name: str) -> tuple[str, ...]:
    """The chip, and any that takes the very same code, as the ATmega328PB does the ATmega328P's."""
    chip = CHIPS[name]
    same = (other.name for other in CHIPS.values() if (other.mcu, other.clock) == (chip.mcu, chip.clock))
    return (name, *(other for other in same if other != name))
