"""The one table of the chips that the player runs on."""

from typing import NamedTuple

FRAME_RATE = 8_000_000 / 93
"""About how often a second the player shows all four channels on the pin, on any clock from 8 MHz up."""
LOWEST_CHIP_PITCH = 23
"""The b below `o1 c`. The player moves notes that `K` takes lower still up by octaves."""
CLOCKS = range(4_000_000, 22_000_001)
"""In hertz. Below these the mixing comes near to hearing, and above them a frame outgrows the timer."""

_ORIGINAL_PLAYER_FLASH, _ORIGINAL_PLAYER_RAM = 1487, 144


class Chip(NamedTuple):
    """Sizes are in bytes. The sound is on PB0 and the button on PB2; on a tinyAVR, on PA1 and PA2.

    number      marks the chip's images, which users keep: it never changes
    clock       in hertz, once the player has set the prescaler
    call_depth  how deep the dense form's calls may nest in the RAM; 0 if that player does not fit
    bootloader  the top of the flash that an image leaves free
    programmer  what `mmconv flash` writes it with, unless told
    core        the compiler's name for the same processor, where `name` is not that
    low_fuse    what a new chip's low fuse must be changed to, for `clock`
    wakes_on_button  whether the button's pin can end a sleep
    """

    name: str
    title: str
    number: int
    flash: int
    ram: int
    clock: int = 8_000_000
    call_depth: int = 5
    bootloader: int = 0
    programmer: str = "usbasp"
    core: str | None = None
    low_fuse: int | None = None
    wakes_on_button: bool = True

    @property
    def usable_flash(self) -> int:
        return self.flash - self.bootloader

    @property
    def shaped_call_depth(self) -> int:
        """Shapes take RAM too, and the smallest chip that holds them gives up one call for it."""
        return max(self.call_depth - (self.ram < 256), 0)

    @property
    def is_tinyavr(self) -> bool:
        """Whether it is of Microchip's newer series, which has other registers and is written over UPDI."""
        return self.mcu == "avrxmega3"

    @property
    def mcu(self) -> str:
        return self.core or self.name

    @property
    def part(self) -> str:
        """avrdude's name for it. A board has none of its own."""
        return self.mcu if self.programmer == "micronucleus" else self.name


# An Uno's bootloader takes 512 bytes, but a Nano's fuses set 2,048 aside.
_ARDUINO = Chip(
    "atmega328p", "ATmega328P", 8, 32768, 2048, clock=16_000_000, bootloader=2048, programmer="arduino"
)
# A new one divides its 20 MHz by 6. The player makes that 2, which is within the limit at 2.7 V.
_TINYAVR = Chip(
    "attiny402", "ATtiny402", 10, 4096, 256, clock=10_000_000, programmer="serialupdi", core="avrxmega3"
)

CHIPS = {
    chip.name: chip
    for chip in (
        Chip("attiny13", "ATtiny13", 1, flash=1024, ram=64, clock=9_600_000, call_depth=0),
        Chip("attiny25", "ATtiny25", 2, flash=2048, ram=128, call_depth=3),
        Chip("attiny45", "ATtiny45", 3, flash=4096, ram=256),
        Chip("attiny85", "ATtiny85", 4, flash=8192, ram=512),
        Chip("attiny84", "ATtiny84", 5, flash=8192, ram=512),
        Chip(
            "digispark",
            "Digispark",
            6,
            flash=8192,
            ram=512,
            clock=16_500_000,
            bootloader=8192 - 6012,
            programmer="micronucleus",
            core="attiny85",
        ),
        Chip("atmega8", "ATmega8", 7, flash=8192, ram=1024, low_fuse=0xE4, wakes_on_button=False),
        _ARDUINO,
        _ARDUINO._replace(name="atmega328pb", title="ATmega328PB", number=9, core="atmega328p"),
        _TINYAVR,
        _TINYAVR._replace(name="attiny412", title="ATtiny412", number=11),
    )
}
DEFAULT_CHIP = "attiny85"
SKETCH_CHIPS = {"atmega32u4": 28_672, "atmega2560": 253_952}
"""The chips of the Leonardo and the Mega, which only a sketch plays on, with the flash left for it."""


def original_room(chip: str) -> int:
    """The flash that μMML's original AVR player leaves for a song; 0 where it does not run."""
    facts = CHIPS[chip]
    runs = facts.ram > _ORIGINAL_PLAYER_RAM and not facts.is_tinyavr
    return facts.usable_flash - _ORIGINAL_PLAYER_FLASH if runs else 0
