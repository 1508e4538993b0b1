"""An estimate of the plays that a CR2032 coin cell gives, from one set of figures for all chips."""

from __future__ import annotations

from mmml_core.machine.chips import Chip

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


def plays_per_cell(chip: Chip, hertz: int, seconds: float, has_two_pins: bool = False) -> int | None:
    """Plays of so many seconds within a year, to two digits. None where the figures do not hold."""
    if hertz > _MOST_HERTZ or not chip.wakes_on_button:
        return None
    milliamp_hours = _CELL_MILLIAMP_HOURS * _USABLE_SHARE - _SLEEP_MILLIAMPS * _HOURS_ASLEEP
    disc_milliamps = _TWO_PIN_MILLIAMPS if has_two_pins else _ONE_PIN_MILLIAMPS
    milliamps = _CHIP_MILLIAMPS_PER_MEGAHERTZ * hertz / 1e6 + disc_milliamps
    plays = int(milliamp_hours / milliamps * 3600 / seconds)
    return round(plays, 2 - len(str(plays)))
