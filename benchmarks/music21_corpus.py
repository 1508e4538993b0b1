"""Compares the notes that mmconv reads with those of music21's own importers, on files that music21 ships.

usage: python -m benchmarks.music21_corpus [N]     takes every Nth of Palestrina's 1,318 files; default 20

A note agrees if its pitch and its start on the page are the same. So repeats are not played, and grace
notes, which have no start of their own, are left out on both sides.
"""

from __future__ import annotations

import sys
from collections import Counter
from fractions import Fraction
from pathlib import Path
from typing import Any
from unittest.mock import patch

import music21

import mmconv
from converters.music21_bridge import staves
from converters.music21_bridge.guard import quietly
from converters.notation.perform.play import perform
from converters.notation.perform.written import System

Notes = Counter[tuple[Fraction, int]]
FORMATS = {"kern": ("*.krn",), "MEI": ("*.mei",), "Capella": ("*.capx",), "NoteWorthy": ("*.nwc", "*.nwctxt")}


def ours(path: Path) -> Notes:
    def as_on_the_page(systems: list[System], *others: Any) -> Any:
        [system] = systems
        for bar in system.bars:
            bar.graces.clear()
        return perform([System(system.bars, range(len(system.bars)))], *others)

    with patch.object(staves, "perform", as_on_the_page):
        parts = mmconv.load(path).score.parts
    return Counter((note.start, note.pitch) for part in parts if not part.drums for note in part.notes)


def theirs(path: Path) -> Notes:
    with quietly():
        score = music21.converter.parse(path, forceSource=True, storePickle=False)
    return Counter(
        (Fraction(sound.offset), head.pitch.midi)
        for sound in score.flatten().notes
        for head in (sound if sound.isChord else [sound])
        if head.isNote and sound.quarterLength and not (head.tie and head.tie.type != "start")
    )


def main() -> None:
    step = int(sys.argv[1]) if sys.argv[1:] else 20
    for name, patterns in FORMATS.items():
        paths = sorted(path for each in patterns for path in Path(music21.__file__).parent.rglob(each))
        masses = [path for path in paths if "palestrina" in path.parts]
        paths = [path for path in paths if path not in masses] + masses[::step]
        equal = agreed = total = 0
        for path in paths:
            mine, reference = ours(path), theirs(path)
            equal += mine == reference
            agreed += (mine & reference).total()
            total += reference.total()
            if mine != reference:
                both = (mine & reference).total()
                print(f"  {path.name}: mmconv {mine.total()}, music21 {reference.total()}, both {both}")
        print(f"{name}: {equal} of {len(paths)} files are the same; {agreed:,} of {total:,} notes")


if __name__ == "__main__":
    main()
