"""Measures the split between a pianist's hands against the printed staves.

usage: python -m benchmarks.hands FOLDER     MIDI files whose two staves are tracks named PIANO
"""

from __future__ import annotations

import sys
from dataclasses import replace
from pathlib import Path

from converters.midi.read import read
from converters.notation.engrave.hands import staves_of
from converters.settings import Settings
from mmml_core.messages.report import Report
from mmml_core.theory.timeline import Clock


def main() -> None:
    by_hand, at_middle_c, count = 0, 0, 0
    for file in sorted(Path(sys.argv[1]).glob("*.mid")):
        score = read(file.read_bytes(), Settings(), Report())
        staves = [part for part in score.parts if part.name == "PIANO" and part.notes]
        if len(staves) == 2:
            upper, lower = (staff.notes for staff in staves)
            merged = replace(staves[0], notes=tuple(sorted(upper + lower)))
            right, *left = (set(hand.notes) for hand in staves_of(merged, Clock(score.tempos)))
            by_hand += sum(note in right for note in upper)
            by_hand += sum(note in hand for hand in left for note in lower)
            at_middle_c += sum(note.pitch >= 60 for note in upper) + sum(note.pitch < 60 for note in lower)
            count += len(merged.notes)
    print(f"{count:,} notes: {by_hand / count:.1%} by hand, {at_middle_c / count:.1%} at middle C")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main()
