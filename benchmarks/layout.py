"""Compares the layout `phrases` with `smallest`: bytes, CPU time, and how well each keeps to the bars.

usage: python -m benchmarks.layout FOLDER     songs in any format that mmconv reads

A call, or one pass of a channel's outermost loop, keeps to the bars if it lies within one bar, or if it
starts on a beat and lasts whole bars.
"""

from __future__ import annotations

import sys
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import get_args

from benchmarks.packing import songs_in
from mmml_core.forms.opcodes import Op
from mmml_core.forms.program import Program
from mmml_core.machine.bar_ticks import BarTicks
from mmml_core.pack import pack
from mmml_core.recipe.recipe import Layout


def repeats(song: Program) -> Iterator[tuple[int, int]]:
    for channel, ticks in zip(song.channels, song.channel_ticks(), strict=True):
        openings = []
        for command, start, end in zip(channel, ticks, ticks[1:], strict=False):
            if command.op is Op.CALL:
                yield start, end
            elif command.op is Op.LOOP:
                openings.append(start)
            elif command.op is Op.END_LOOP:
                opening = openings.pop()
                if not openings:
                    yield opening, start


def keeps_to_bars(bars: BarTicks, start: int, end: int) -> bool:
    first, last = bars.at(start), bars.at(end)
    late = start - bars.start_of(first)
    is_whole = late == end - bars.start_of(last) and not late % bars.beat_length(first)
    return is_whole or end <= bars.start_of(first + 1)


def measure(song: Program, layout: Layout) -> Counter[str]:
    start = time.process_time()
    packed = pack(song, layout=layout)
    milliseconds = round(1000 * (time.process_time() - start))
    bars = BarTicks(song.header)
    kept = [keeps_to_bars(bars, *span) for span in repeats(packed)]
    return Counter(bytes=packed.size, milliseconds=milliseconds, kept=sum(kept), repeats=len(kept))


def main() -> None:
    if len(sys.argv) != 2 or not Path(sys.argv[1]).is_dir():
        sys.exit(__doc__)
    totals: dict[Layout, Counter[str]] = {layout: Counter() for layout in get_args(Layout)}
    for _, song in songs_in(Path(sys.argv[1])):
        for layout, total in totals.items():
            total += measure(song, layout)
    smallest = totals["smallest"]
    for layout, total in totals.items():
        size, seconds = total["bytes"], total["milliseconds"] / 1000
        print(
            f"{layout}: {size:,} bytes ({size / smallest['bytes']:.1%}), {seconds:.1f} s,",
            f"{total['kept'] / max(total['repeats'], 1):.1%} of calls and loops keep to the bars",
        )


if __name__ == "__main__":
    main()
