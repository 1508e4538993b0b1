"""The players that ship in the package. firmware/gameboy/Makefile builds them."""

import json
from pathlib import Path
from typing import NamedTuple


class Player(NamedTuple):
    """`code` starts at address 0. `symbols` are the global names of the player's source."""

    code: bytes
    symbols: dict[str, int]


_IMAGE = json.loads(Path(__file__).with_name("player.json").read_bytes())
ROM, GBS = (Player(bytes.fromhex(_IMAGE[name]["code"]), _IMAGE[name]["symbols"]) for name in ("rom", "gbs"))
FONT: str = _IMAGE["characters"]
"""The ROM's characters, in the order of their tiles."""
STEP_RATE = ROM.symbols["STEP_RATE"]
"""Steps a second. The sound changes only on a step."""
