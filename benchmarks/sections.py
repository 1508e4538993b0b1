"""Checks that a section changes nothing more than a bar outside it, and times it.

usage: python -m benchmarks.sections FILE...

Each song gets each choice that a section has, for eight bars, alone and beside another section.
"""

from __future__ import annotations

import sys
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from math import ceil
from pathlib import Path
from statistics import median

from converters.midi.read import read
from converters.settings import Settings
from mmml_core.analysis.song import Analysis
from mmml_core.arrange.arranger import arrange
from mmml_core.arrange.express.seams import within
from mmml_core.arrange.result import Arranged
from mmml_core.messages.report import Report
from mmml_core.recipe.recipe import Recipe, Section
from mmml_core.theory.timeline import source_bars

FIRST, LAST = 9, 16


def sections(usual: Arranged) -> Iterator[tuple[str, Section]]:
    """They name the parts that channels A and B play most, by their numbers."""
    counts = [Counter(one.part + 1 for one in usual.outcomes if one.channel == at) for at in range(4)]
    tune, inner, drums = (max(counts[at], key=counts[at].__getitem__, default=0) for at in (0, 1, 3))
    section = Section(bars=f"{FIRST}-{LAST}")
    yield "style", replace(section, style="chiptune")
    yield "melody", replace(section, melody=inner or "top")
    yield "pin", replace(section, pin={tune: "C"})
    yield "drop", replace(section, drop=[tune])
    if drums:
        yield "drop drums", replace(section, drop=[drums])


def outside(result: Arranged) -> object:
    """The key, and all that is played more than a bar from the section."""
    song = result.arrangement
    bars, per_beat = source_bars(song.header), song.header.ticks_per_beat
    start, stop = (ceil(bars.start_of(bar) * per_beat) for bar in (FIRST - 1, LAST + 2))
    spans = range(start), range(stop, song.length)
    tones = [[*within(voice, span)] for voice in song.voices for span in spans]
    hits = [hit for hit in song.hits if not start <= hit.start < stop]
    return result.transposed, song.length, song.tempos, tones, hits


def main(paths: list[Path]) -> None:
    tried, changed, inert, times = Counter[str](), Counter[str](), Counter[str](), []
    for number, path in enumerate(paths):
        analysis = Analysis(read(path.read_bytes(), Settings(), Report()))
        # Every other song has an earlier section too, which overlaps the one that is tried.
        others = [Section(bars="5-12", melody="top", style="plain")] * (number % 2)
        recipe = Recipe(style="natural", section=others)
        usual = arrange(analysis, recipe, Report())
        for name, section in sections(usual):
            started = time.process_time()
            result = arrange(analysis, replace(recipe, section=[*others, section]), Report())
            times.append(time.process_time() - started)
            tried[name] += 1
            changed[name] += outside(result) != outside(usual)
            before, after = usual.arrangement, result.arrangement
            inert[name] += (before.voices, before.hits) == (after.voices, after.hits)
    for name, count in tried.items():
        print(f"{name}: of {count} songs, {changed[name]} changed elsewhere and {inert[name]} not at all")
    print(f"arranging with sections takes a median of {median(times):.2f} s")


if __name__ == "__main__":
    main([*map(Path, sys.argv[1:])] or sys.exit(__doc__))
