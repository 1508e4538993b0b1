"""Runs an image in simavr, and works out from the pin alone what each channel played."""

import json
import subprocess
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from converters.hex.timing import Timing, timing_for
from mmml_core.machine.chips import CHIPS

Floats = NDArray[np.float64]
SLOTS = 4
DRUMS = 3
PIEZO_SLOTS = (1, 2, 0)
"""Where `--speaker piezo` shows A, B and C. A has the last slot too, and the drums share C's."""
SIMAVR_CHIPS = [name for name, chip in CHIPS.items() if not chip.is_tinyavr]
"""The others run in yasimavr, by way of tinyavr.py."""


def build_harness(folder: Path) -> Path:
    harness = folder / "harness"
    source = Path(__file__).with_name("harness.c")
    subprocess.run(["cc", "-O2", "-Wall", "-o", harness, source, "-lsimavr"], check=True)
    return harness


@dataclass
class Recording:
    """harness.c describes `edges` and `slot_changes`. The pin starts low. `facts` is the harness's report."""

    timing: Timing
    seconds: float
    edges: NDArray[np.int64]
    slot_changes: NDArray[np.int64]
    facts: dict[str, Any]

    @property
    def clock(self) -> int:
        return self.timing.hertz

    @property
    def frame_cycles(self) -> int:
        return self.timing.frame_cycles

    @property
    def starts(self) -> list[float]:
        """When the player starts, and starts again after a pause, in seconds."""
        return [cycle / self.clock for cycle in self.facts["starts"]]

    @cached_property
    def frames(self) -> NDArray[np.int64]:
        """The cycle at which each frame starts, to within a few."""
        first = self.facts["frame_start"] % self.frame_cycles
        return np.arange(first, int(self.seconds * self.clock) - self.frame_cycles, self.frame_cycles)

    def levels(self, slot: int) -> NDArray[np.int64]:
        """The pin in the middle of one slot, frame by frame."""
        middles = self.frames + (2 * slot + 1) * self.frame_cycles // (2 * SLOTS)
        return np.searchsorted(self.edges, middles, side="right") % 2

    @cached_property
    def pulses(self) -> list[tuple[Floats, Floats]]:
        """For each channel, when each of its pulses rises and when it falls, in seconds."""
        return [self._pulses(slot) for slot in range(SLOTS)]

    def _pulses(self, slot: int) -> tuple[Floats, Floats]:
        changes = self.slot_changes[self.slot_changes % SLOTS == slot] // SLOTS
        times = changes[: len(changes) // 2 * 2] / self.clock
        return times[0::2], times[1::2]

    def tone(self, slot: int, start: float, end: float) -> tuple[float, float]:
        """The frequency and the width of the pulses within a span, of which there must be two."""
        rises, falls = self.pulses[slot]
        inside = (rises > start) & (falls < end)
        rate = (inside.sum() - 1) / np.ptp(rises[inside])
        return float(rate), float((falls - rises)[inside].mean() * rate)

    def stray_power(self, rate: float, start: float, end: float, below: float) -> float:
        """What is not a harmonic of `rate`, in decibels from what is, up to so many hertz."""
        hertz, power = self.spectrum(start, end)
        heard = (hertz > 20) & (hertz < below)
        harmonic = np.abs(hertz - rate * np.round(hertz / rate)) < 4 / (end - start)
        return float(10 * np.log10(power[heard & ~harmonic].sum() / power[heard & harmonic].sum()))

    def bursts(self, slot: int, gap: float) -> Floats:
        """When a channel starts to sound after at least so long a silence."""
        rises, falls = self.pulses[slot]
        return rises[rises - np.concatenate([[-np.inf], falls[:-1]]) > gap]

    def spectrum(self, start: float, end: float) -> tuple[Floats, Floats]:
        """Hertz and power of the pin itself, taken cycle by cycle."""
        cycles = np.arange(int(start * self.clock), int(end * self.clock))
        pin = np.searchsorted(self.edges, cycles, side="right") % 2
        power = np.abs(np.fft.rfft((pin - pin.mean()) * np.blackman(len(pin)))) ** 2
        return np.fft.rfftfreq(len(pin), 1 / self.clock).astype(np.float64), power


def simulate(
    harness: Path, image: bytes, chip: str, seconds: float, *options: object, clock: int | None = None
) -> Recording:
    """`image` is Intel HEX. For the options, see harness.c."""
    if chip not in SIMAVR_CHIPS:
        from tests.firmware import tinyavr

        return tinyavr.simulate(image, timing_for(clock or CHIPS[chip].clock), seconds, options)
    hex_file, *records = (harness.with_name(name) for name in ("image.hex", "edges", "slots"))
    hex_file.write_bytes(image)
    timing = timing_for(clock or CHIPS[chip].clock)
    arguments = [
        harness,
        CHIPS[chip].mcu,
        timing.hertz,
        timing.frame_cycles,
        hex_file,
        seconds,
        *records,
        *options,
    ]
    output = subprocess.check_output([str(argument) for argument in arguments], text=True)
    facts = json.loads(output[output.index("{") :])
    if facts["crashed"]:
        raise RuntimeError("the simulated chip crashed")
    edges, slot_changes = (np.fromfile(record, np.int64) for record in records)
    return Recording(timing, seconds, edges, slot_changes, facts)
