"""Prints the size and CPU time of each packing effort, beside the unpacked size and LZMA's.

usage: python -m benchmarks.packing FOLDER [EFFORT...]     songs in any format that mmconv reads
       python -m benchmarks.packing --scaling [EFFORT...]  made-up songs of 10,000 and 100,000 notes
"""

from __future__ import annotations

import lzma
import statistics
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import get_args

from benchmarks.speed import made_up_song
from converters.mmml.bytecode import assemble
from mmconv import ConversionError, Options, route
from mmml_core.analysis.song import Analysis
from mmml_core.arrange.arranger import arrange
from mmml_core.forms.opcodes import MAX_OFFSET
from mmml_core.forms.program import Program
from mmml_core.machine.repeat import expand
from mmml_core.messages.report import Report
from mmml_core.pack import pack, spell
from mmml_core.recipe.recipe import Effort, Recipe

LZMA_FILTERS = [{"id": lzma.FILTER_LZMA1, "preset": 9 | lzma.PRESET_EXTREME, "lc": 0, "pb": 0}]


def unpacked(source: Path | bytes) -> Program:
    """μMML has its own loops and macros played out, and anything else is arranged."""
    content = route.read(source, Options()).content
    if isinstance(content, Program):
        return replace(content, channels=tuple(map(tuple, expand(content))), macros=())
    return spell(arrange(Analysis(content), Recipe(), Report()).arrangement)


def songs_in(folder: Path) -> Iterator[tuple[str, Program]]:
    for path in sorted(filter(Path.is_file, folder.iterdir())):
        try:
            yield path.name, unpacked(path)
        except ConversionError as error:
            print(f"skipped: {error}", file=sys.stderr)


def lzma_size(song: Program) -> int:
    """Assembled in parts, since an unpacked song may be too large for bytecode's offsets."""
    step = MAX_OFFSET // 4
    parts = (chunk[at : at + step] for chunk in song.channels for at in range(0, len(chunk), step))
    data = b"".join(assemble(Program((part,))) for part in parts)
    return len(lzma.compress(data, lzma.FORMAT_RAW, filters=LZMA_FILTERS))


def measure(song: Program, efforts: list[Effort]) -> list[float]:
    figures: list[float] = [song.size, lzma_size(song)]
    for effort in efforts:
        start = time.process_time()
        figures += pack(song, effort).size, time.process_time() - start
    return figures


def print_row(name: str, figures: list[float]) -> None:
    plain, compressed, *results = figures
    cells = (
        f"{size:9,.0f}{seconds:7.2f} s" for size, seconds in zip(results[::2], results[1::2], strict=True)
    )
    print(f"{name[:30]:30}{plain:10,.0f}{compressed:9,.0f}", *cells, sep="", flush=True)


def main() -> None:
    place, *names = sys.argv[1:] or [""]
    efforts: list[Effort] = [effort for effort in get_args(Effort) if effort in names or not names]
    if place == "--scaling":
        songs = iter([(f"{notes:,} notes", unpacked(made_up_song(notes))) for notes in (10_000, 100_000)])
    elif place and Path(place).is_dir() and set(names) <= set(efforts):
        songs = songs_in(Path(place))
    else:
        sys.exit(__doc__)
    print(f"{'':30}{'unpacked':>10}{'LZMA':>9}", *(f"{effort:>9}{'':9}" for effort in efforts), sep="")
    rows = []
    for name, song in songs:
        rows.append(measure(song, efforts))
        print_row(name, rows[-1])
    if rows and place != "--scaling":
        print_row("median", [statistics.median(column) for column in zip(*rows, strict=True)])
        print_row("total", [sum(column) for column in zip(*rows, strict=True)])


if __name__ == "__main__":
    main()
