"""Runs a written file under MicroPython, with models of a board's pins and clock."""

import shutil
import subprocess
from ast import literal_eval
from math import log2
from pathlib import Path
from typing import NamedTuple

from mmml_core.forms.arrangement import Arrangement
from mmml_core.theory.tuning import frequency

MODELS = Path(__file__).parent / "models"
PINS = (4, 2, 14)


class Change(NamedTuple):
    """A pin's new sound. Silence has 0 hertz."""

    seconds: float
    hertz: float
    duty: int


class Run(NamedTuple):
    changes: dict[int, list[Change]]
    printed: list[str]


def run(path: Path, seconds: float, board: str = "rp2040", heap_kb: int = 32) -> Run:
    """After `seconds` on the board's clock, the user presses Ctrl-C."""
    models = MODELS / ("circuitpython" if board == "circuitpython" else "micropython")
    settings = {"MICROPYPATH": f"{MODELS}:{models}", "BOARD": board, "SECONDS": str(seconds)}
    command = [shutil.which("micropython") or "micropython", "-X", f"heapsize={heap_kb}K", str(path)]
    result = subprocess.run(command, env=settings, capture_output=True, text=True, timeout=120)
    if result.returncode and "KeyboardInterrupt" not in result.stdout + result.stderr:
        raise RuntimeError(result.stdout[-500:] + result.stderr)
    found = Run({}, [])
    for line in result.stdout.splitlines():
        if not line[:1].isdigit():
            found.printed.append(line)
            continue
        microseconds, pin, hertz, duty = map(literal_eval, line.split())
        changes = found.changes.setdefault(pin, [])
        if changes and microseconds / 1e6 - changes[-1].seconds < 0.0001:
            changes.pop()  # The frequency and the duty are set one after the other.
        if (hertz if duty else 0, duty) != (changes[-1][1:] if changes else (0, 0)):
            changes.append(Change(microseconds / 1e6, hertz if duty else 0, duty))
    return found


def expected_changes(song: Arrangement, voice: int) -> list[Change]:
    """One pass, with exact times and frequencies."""
    tones = song.voices[voice]
    sounds = {tone.end: (0.0, 0) for tone in tones}
    sounds |= {tone.start: (frequency(tone.pitch), 1 << 7 + tone.volume) for tone in tones}
    return [Change(song.seconds_until(tick), *sounds[tick]) for tick in sorted(sounds)]


def errors(found: Run, song: Arrangement) -> list[tuple[float, float, float]]:
    """The lateness in seconds, the exact hertz and the error in cents of each change in one pass.

    It raises ValueError unless the pins have exactly the song's changes of width, in order.
    """
    rows = []
    for voice, pin in enumerate(PINS):
        for heard, meant in zip(found.changes[pin], expected_changes(song, voice), strict=True):
            if heard.duty != meant.duty:
                raise ValueError(f"pin {pin} has {heard} for {meant}")
            cents = 1200 * log2(heard.hertz / meant.hertz) if meant.duty else 0
            rows.append((heard.seconds - meant.seconds, meant.hertz, cents))
    return rows
