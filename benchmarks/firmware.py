"""Measures the players in simulators, and the synthesiser's speed.

usage: python -m benchmarks.firmware     (needs a C compiler and libsimavr-dev)
With yasimavr installed, it measures the ATtiny402 and 412 too.
"""

from __future__ import annotations

import time
from functools import partial
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Final

from converters import wav
from converters.hex import image
from converters.hex.player import load_player, variants_for
from converters.mmml.parser import parse
from converters.settings import Settings
from mmml_core.forms.arrangement import tick_seconds
from mmml_core.machine.chips import CHIPS, DEFAULT_CHIP
from mmml_core.machine.player import play
from mmml_core.messages.report import Report
from tests.firmware.measure import BUSY_DRUMS, DEEPEST_NESTING, Run, pitch_errors, tempo_error
from tests.firmware.simulator import DRUMS, SIMAVR_CHIPS, Recording, build_harness, simulate

DENSE_SONG = f"@ t30 o5 v8 b32 v5 a32 @ o4 v3 e32 g32 @ o2 v8 c16 g16 @ {BUSY_DRUMS}"
WAV_SECONDS = 300
LONG_LOOP_BYTES = 1000
PLAYERS: Final = ("plain", "dense")
SPEAKERS: Final = (None, "piezo")
OTHER_CLOCKS = [("attiny85", 7_200_000), ("attiny85", 8_800_000), ("atmega328p", 8_000_000)]


def record(harness: Path, settings: Settings, source: str, seconds: float) -> Recording:
    firmware = image.write(parse(source, Settings(), Report()), settings, Report())
    return simulate(harness, firmware, settings.chip or DEFAULT_CHIP, seconds, clock=settings.clock)


def sizes() -> None:
    for name, chip in CHIPS.items():
        players = (f"{variant.name} {len(load_player(name, variant).code)}" for variant in variants_for(chip))
        print(f"{chip.title}, room {image.room(Settings(chip=name)):,} B: {', '.join(players)}")


def accuracy(harness: Path) -> None:
    chips = CHIPS if find_spec("yasimavr") else SIMAVR_CHIPS
    clocks = [*((name, None) for name in chips), *OTHER_CLOCKS]
    for chip, clock in clocks:
        for player, speaker in product(PLAYERS if CHIPS[chip].call_depth else PLAYERS[:1], SPEAKERS):
            run = partial(record, harness, Settings(chip=chip, clock=clock, player=player, speaker=speaker))
            pitch = max(map(abs, pitch_errors(run, bool(speaker)).values()))
            trials = ((10, 1.5), (255, 2.0))
            tempo = max(abs(tempo_error(run, t, seconds, bool(speaker))) for t, seconds in trials)
            name = f"{CHIPS[chip].title} at {(clock or CHIPS[chip].clock) / 1e6:g} MHz"
            print(f"{name}, {player}, {speaker or 'one pin'}: {pitch:.2f} cents; tempo {tempo:.3%}")


def rewind_delay(run: Run) -> float:
    """How late the first note of a long loop's second pass is, in seconds."""
    ticks = 8 + LONG_LOOP_BYTES
    song = f"@ t2 r1 @ r1 @ r1 @ r8 [2 c16 {'r128 ' * LONG_LOOP_BYTES} ]"
    first, second = run(song, 0.8).bursts(DRUMS, gap=0.1)
    return float(second - first - ticks * tick_seconds(2))


def limits(run: Run) -> None:
    ram, album_ram = (
        run(DEEPEST_NESTING.replace("m1", f"{mark} m1"), 0.2).facts["ram"] for mark in ("", ";")
    )
    print(f"  RAM with twenty loops open, stack included: {ram} B; album {album_ram} B")
    for tempo in (1, 2):
        print(f"  tempo at t{tempo}, four new notes a tick: {tempo_error(run, tempo, 3):+.3%}")
    print(f"  delay of a loop of {LONG_LOOP_BYTES:,} bytes: {1000 * rewind_delay(run):.1f} ms")
    for note in ("o3 v8 c", "o4 v8 a", "o5 v8 b", "o4 v3 a"):
        recording = run(f"@ {note}1 @ r1 @ r1 @ r1", 0.51)
        rate = recording.tone(0, 0.01, 0.5)[0]
        low, whole = (recording.stray_power(rate, 0.01, 0.5, below) for below in (5_000, 20_000))
        print(f"  power off the harmonics of {note}: {low:.0f} dB to 5 kHz, {whole:.0f} dB to 20 kHz")


def synthesiser() -> None:
    song = play(parse(DENSE_SONG, Settings(), Report()), Report())
    start = time.process_time()
    for _ in wav.write(song, Settings(seconds=WAV_SECONDS), Report()):
        pass
    print(f"WAV of a dense song: {WAV_SECONDS / (time.process_time() - start):.0f} times real time")


def main() -> None:
    sizes()
    with TemporaryDirectory() as folder:
        harness = build_harness(Path(folder))
        accuracy(harness)
        for chip in ("attiny85", "atmega328p"):
            print(f"{CHIPS[chip].title}, plain")
            limits(partial(record, harness, Settings(chip=chip, player="plain")))
    synthesiser()


if __name__ == "__main__":
    main()
