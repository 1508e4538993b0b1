"""Plays songs as ROMs in PyBoy and as GBS files in libgme, and measures the sound against the arrangement.

usage: python -m benchmarks.gameboy STYLE FILE...     (needs libgme; μMML is played as it is written)
"""

from __future__ import annotations

import sys
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import cast

import mmconv
from converters.gameboy.player import STEP_RATE
from converters.gameboy.target import LONGEST_OPENING, write_gbs, write_rom
from converters.mmml.parser import parse
from converters.settings import Settings
from mmml_core.forms.arrangement import Arrangement
from mmml_core.forms.opcodes import MAX_LOOP_COUNT, REST, Op
from mmml_core.forms.program import Command, Program
from mmml_core.machine.player import play
from mmml_core.messages.report import Report
from mmml_core.recipe.recipe import StyleName
from tests.converters.gameboy.emulators import record_gbs, record_rom
from tests.converters.gameboy.measure import IN_TUNE_CENTS, Comparison, compare

CLOSING_SILENCE = (Command(Op.LOOP, MAX_LOOP_COUNT), Command(Op.NOTE, REST, 128), Command(Op.END_LOOP))


@dataclass
class Totals:
    errors: list[float] = field(default_factory=list)
    tempo_errors: list[float] = field(default_factory=list)

    def add(self, comparison: Comparison) -> None:
        self.errors += map(abs, comparison.errors.values())
        self.tempo_errors.append(abs(comparison.tempo_error))

    def __str__(self) -> str:
        in_tune = [error for error in self.errors if error <= IN_TUNE_CENTS]
        raised = sum(abs(error - 1200) <= IN_TUNE_CENTS for error in self.errors)
        return (
            f"of {len(self.errors):,} tones, {len(in_tune):,} are within {IN_TUNE_CENTS} cents "
            f"(worst {max(in_tune):.1f}), {raised:,} are an octave off and "
            f"{len(self.errors) - len(in_tune) - raised:,} are neither; "
            f"worst tempo error {max(self.tempo_errors):.3%}"
        )


def played_once(path: Path, style: StyleName) -> Program:
    """The end of a song that stops can be heard, which gives its tempo. μMML is not arranged afresh."""
    options = mmconv.Options() if path.suffix == ".mmml" else mmconv.Options(stop=True, style=style)
    program = parse(mmconv.convert(path, "mmml", options).data.decode(), Settings(), Report())
    if play(program, Report()).stops:
        return program
    return replace(program, channels=tuple(channel + CLOSING_SILENCE for channel in program.channels))


def skipped_silence(song: Arrangement) -> float:
    """The seconds that a GBS file leaves out at the start."""
    starts = [voice[0].start for voice in song.voices if voice] + [hit.start for hit in song.hits[:1]]
    opening = song.seconds_until(min(starts))
    return opening if round(opening * STEP_RATE) > LONGEST_OPENING * STEP_RATE else 0


def main(style: StyleName, paths: list[Path]) -> None:
    in_rom, in_gbs = Totals(), Totals()
    rom_sizes, gbs_sizes, losses, tones = [], [], Counter[str](), 0
    for path in paths:
        program, report = played_once(path, style), Report()
        song = play(program, Report())
        rom, gbs = write_rom(program, Settings(), report), write_gbs(program, Settings(), Report())
        in_rom.add(compare(song, record_rom(rom, song.seconds + 1)))
        in_gbs.add(compare(song, record_gbs(gbs, song.seconds + 1), skipped=skipped_silence(song)))
        rom_sizes.append(len(rom) // 1024)
        gbs_sizes.append(len(gbs))
        tones += sum(map(len, song.voices))
        for message in report.messages:
            if message.severity == "loss":
                losses[message.code] += int(message.text.split()[0].replace(",", ""))
    print(f"{len(paths)} songs with {tones:,} tones; notes reported: {dict(losses) or 'none'}")
    print(f"ROM in PyBoy: {in_rom}")
    print(f"GBS in libgme: {in_gbs}")
    print("ROMs:", ", ".join(f"{count} of {size} KB" for size, count in sorted(Counter(rom_sizes).items())))
    print(f"GBS files: {min(gbs_sizes):,} to {max(gbs_sizes):,} bytes")


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(cast(StyleName, sys.argv[1]), [Path(argument) for argument in sys.argv[2:]])
