"""HEX as an output format: its room, its lines in the summary, and the chips that hold a song."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from converters.hex import image
from converters.settings import Settings
from converters.target import SizeLimit, Summary, Target, bytecode_lines
from mmml_core.forms.program import CHANNELS, Program
from mmml_core.machine.chips import CHIPS, DEFAULT_CHIP, Chip
from mmml_core.recipe.kinds import OptionError

_PIEZO_PINS = {
    "attiny84": "2 and 3",
    "attiny402": "4 and 3",
    "attiny412": "4 and 3",
    "digispark": "P0 and P1",
    "atmega8": "14 and 15",
    "atmega328p": "D8 and D9",
    "atmega328pb": "D8 and D9",
}
"""The other chips have eight pins, with the disc between 5 and 6."""
_CELL_MILLIAMP_HOURS = 225
_USABLE_SHARE = 0.5
"""The cell is rated down to 2.0 V at 0.2 mA. The chip needs 2.7 V, and draws twenty times as much."""
_CHIP_MILLIAMPS_PER_MEGAHERTZ = 0.42
"""An automotive ATtiny85 typically draws 1.25 mA at 4 MHz and 3 V. The ordinary one's modules add 0.41 mA."""
_ONE_PIN_MILLIAMPS, _TWO_PIN_MILLIAMPS = 0.75, 3
"""The most that 1 kΩ passes on average at 3 V. Two pins double the voltage, and both draw from the cell."""
_SLEEP_MILLIAMPS = 0.002
"""From the same datasheet. A held button or a brown-out detector draws more."""
_HOURS_ASLEEP = 365 * 24
_MOST_HERTZ = 11_000_000
"""A faster clock needs more than the cell's 3 V, and is on a board that draws current of its own."""


def check_chip(chip: str | None) -> None:
    if chip and chip not in CHIPS:
        raise OptionError(f"--chip {chip} is only for a sketch; write one with --to arduino")


def flash_limit(settings: Settings, is_album: bool) -> SizeLimit:
    check_chip(settings.chip)

    def measure(program: Program) -> int:
        return image.room_needed(program, settings) if len(program.channels) == CHANNELS else program.size

    return SizeLimit(image.room(settings, is_album), measure)


def on_chip(chip: str, settings: Settings) -> Settings:
    """The same settings for another chip. A stated clock belongs to the chosen chip alone."""
    clock = settings.clock if chip == (settings.chip or DEFAULT_CHIP) else None
    return replace(settings, chip=chip, clock=clock)


def chips_that_hold(program: Program, settings: Settings) -> list[str]:
    chips = CHIPS if len(program.channels) == CHANNELS else ()
    return [chip for chip in chips if image.fits(program, on_chip(chip, settings))]


def plays_per_cell(chip: Chip, hertz: int, seconds: float, has_two_pins: bool = False) -> int | None:
    """A CR2032's plays of so many seconds within a year, to two digits. None where the figures fail."""
    if hertz > _MOST_HERTZ or not chip.wakes_on_button:
        return None
    milliamp_hours = _CELL_MILLIAMP_HOURS * _USABLE_SHARE - _SLEEP_MILLIAMPS * _HOURS_ASLEEP
    disc_milliamps = _TWO_PIN_MILLIAMPS if has_two_pins else _ONE_PIN_MILLIAMPS
    milliamps = _CHIP_MILLIAMPS_PER_MEGAHERTZ * hertz / 1e6 + disc_milliamps
    plays = int(milliamp_hours / milliamps * 3600 / seconds)
    return round(plays, 2 - len(str(plays)))


def _facts(programs: Sequence[Program], _: bytes | None, settings: Settings) -> Summary:
    built, chip = image.build(programs[0], settings), CHIPS[settings.chip or DEFAULT_CHIP]
    clock = settings.clock or chip.clock
    facts = {"chip": chip.name, "clock": clock, "player": built.player, "image_bytes": len(built.code)}
    if settings.button != "next":
        facts["button"] = settings.button
    if settings.speaker:
        facts["speaker"] = settings.speaker
    seconds = built.seconds_awake
    if seconds and (plays := plays_per_cell(chip, clock, seconds, has_two_pins=bool(settings.speaker))):
        facts["cr2032_plays"] = plays
    return facts


def _summary_lines(summary: Summary) -> Iterator[tuple[str, str]]:
    yield from bytecode_lines(summary)
    chip = CHIPS[summary["chip"]]
    size = f"{summary['image_bytes']:,} of {chip.usable_flash:,} bytes with the {summary['player']} player"
    yield "Image", f"{size}, for the {chip.title} at {summary['clock'] / 1e6:g} MHz"
    if "speaker" in summary:
        pins = _PIEZO_PINS.get(chip.name, "5 and 6")
        yield "Speaker", f"wire a piezo disc and 1 kΩ in series between pins {pins}"
    if "button" in summary:
        order = ", in a random order" if summary["button"] == "shuffle" else ""
        yield "Button", f"a press plays one tune{order}, or stops it"
    if "cr2032_plays" in summary:
        yield "Battery", f"about {summary['cr2032_plays']:,} plays from a CR2032 (an estimate)"


HEX = Target(
    image.write,
    "program",
    size_limit=flash_limit,
    recodes=True,
    choices=("player", "button", "clock", "drums", "speaker"),
    style="natural",
    facts=_facts,
    summary_lines=_summary_lines,
)
