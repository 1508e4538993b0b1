"""How large a song may be in an output, by `--chip` and `--max-bytes`.

An output with no room of its own is measured against the image that the chip would need.
"""

from collections.abc import Collection
from dataclasses import replace

from converters.hex.target import HEX, chips_that_hold, flash_limit
from converters.settings import Settings
from converters.target import SizeLimit, Target
from mmml_core.forms.opcodes import MAX_OFFSET
from mmml_core.forms.program import Program
from mmml_core.machine.chips import DEFAULT_CHIP

MMML_LIMIT = SizeLimit(MAX_OFFSET, is_loose=True)
"""The room that bytecode has where nothing else limits it."""
_SURELY_DENSE = 2_500  # bytes


def size_limit_for(target: Target, settings: Settings, is_album: bool) -> SizeLimit | None:
    """`--max-bytes` counts standard bytecode, and `--chip` what the song takes in the real image."""
    most = min(settings.max_bytes or MAX_OFFSET, MAX_OFFSET)
    limit_of = target.size_limit or (flash_limit if settings.chip else None)
    flash = limit_of(chip_settings(target, settings), is_album) if limit_of else None
    if flash is None:
        return SizeLimit(most) if settings.max_bytes else None
    size = min(most, flash.size)

    def measure(program: Program) -> int:
        """The program must meet both limits, so it counts the fuller one, scaled to the smaller room."""
        return max(-(-flash.measure(program) * size // flash.size), -(-program.size * size // most))

    def measure_unpacked(program: Program) -> int | None:
        """The dense form finds its own repeats, and is the smaller for all but short albums."""
        if settings.max_bytes or not program.is_album or program.size < _SURELY_DENSE:
            return None
        dense = flash.measure(program)
        return dense if _SURELY_DENSE <= dense < program.size else None

    return SizeLimit(
        size, measure, measure_unpacked, (settings.chip or DEFAULT_CHIP) if flash.size < most else None
    )


def fitting_choices(target: Target, settings: Settings) -> Collection[str]:
    """The choices that take effect because they change the room on the chip."""
    return HEX.choices if settings.chip and not target.size_limit else ()


def chips_with_room(program: Program, target: Target | None, settings: Settings) -> list[str] | None:
    """None for an output that brings its own player, and so is not meant for these chips."""
    return (
        None
        if target and target.player == "own"
        else chips_that_hold(program, chip_settings(target, settings))
    )


def chip_settings(target: Target | None, settings: Settings) -> Settings:
    """The user joins bare bytecode to a player, so the dense form cannot help it to fit."""
    return replace(settings, player="plain") if target and target.is_bare_bytecode else settings
