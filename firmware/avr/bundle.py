"""Builds the player for every chip and option: the images that mmconv ships.

usage: bundle.py write|compare FOLDER COMMAND...     where COMMAND compiles and links the player
"""

from __future__ import annotations

import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from converters.hex.player import Variant, variants_for
from mmml_core.machine.chips import CHIPS, Chip

FIELD_PREFIX = "field_"
NO_SONG = "-Wl,--defsym=data=0,--defsym=first_chunk=0,--defsym=stop_age=0"


def build(command: list[str], chip: Chip, variant: Variant) -> dict[str, object]:
    switches = {
        "DENSE": variant.form != "plain",
        "SHAPED": variant.form == "shaped",
        "NOISE": variant.kit == "noise",
        "ALBUM": variant.button == "next",
        "ONCE": variant.button in ("once", "shuffle"),
        "SHUFFLE": variant.button == "shuffle",
        "PIEZO": variant.speaker == "piezo",
    }
    options = [
        f"-mmcu={chip.mcu}",
        f"-DCHIP_{chip.name}",
        *(f"-D{name}={on:d}" for name, on in switches.items()),
    ]
    with TemporaryDirectory() as folder:
        elf, code = Path(folder, "player.elf"), Path(folder, "player.bin")
        subprocess.run([*command, *options, NO_SONG, "-o", elf], check=True)
        subprocess.run(["avr-objcopy", "-O", "binary", elf, code], check=True)
        symbols = [line.split() for line in subprocess.check_output(["avr-nm", elf], text=True).splitlines()]
        fields = {
            name.removeprefix(FIELD_PREFIX): int(value, 16)
            for value, *_, name in symbols
            if name.startswith(FIELD_PREFIX)
        }
        return {"fields": dict(sorted(fields.items())), "code": code.read_bytes().hex()}


def bundle(command: list[str], chip: Chip) -> str:
    """JSON, with a line for each variant."""
    lines = [
        f'"{variant.name}": {json.dumps(build(command, chip, variant))}' for variant in variants_for(chip)
    ]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def main(action: str, folder: str, *command: str) -> None:
    for chip in CHIPS.values():
        path, text = Path(folder, f"{chip.name}.json"), bundle(list(command), chip)
        if action == "write":
            path.write_text(text)
        elif not path.exists() or path.read_text() != text:
            raise SystemExit(f"{path} differs from what its sources build")


if __name__ == "__main__":
    main(*sys.argv[1:])
