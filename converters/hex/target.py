"""HEX as an output format: its room, its lines in the summary, and the chips that hold a song."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from converters.hex import image
from converters.hex.battery import plays_per_cell
from converters.settings import Settings
from converters.target import SizeLimit, Summary, Target, bytecode_lines
from mmml_core.forms.program import CHANNELS, Program
from mmml_core.machine.chips import CHIPS, DEFAULT_CHIP
from mmml_core.recipe import OptionError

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
