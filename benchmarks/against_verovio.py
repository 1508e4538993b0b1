"""Compares the notes that mmconv reads from MEI and kern files with those that Verovio plays.

usage: python -m benchmarks.against_verovio FOLDER     takes every .mei and .krn file under it

A note agrees if its pitch and its start on the page are the same. So repeats are not played. Grace notes,
spread chords and tremolos are a matter of taste: both sides leave out the first, and play the others plain.
"""

from __future__ import annotations

import base64
import io
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from fractions import Fraction
from itertools import accumulate
from pathlib import Path
from xml.etree import ElementTree

import mido
import verovio

from benchmarks.music21_corpus import Notes, ours
from mmconv import ConversionError

FORMATS = {"MEI": "*.mei", "kern": "*.krn"}
SLACK = Fraction(1, 50)
"""Verovio rounds each start to a tick, so starts agree if they are within this many beats."""
_MEI = "{http://www.music-encoding.org/ns/mei}"


def plain(mei: str) -> str:
    """The score without grace notes, spread chords and tremolos."""
    ElementTree.register_namespace("", _MEI.strip("{}"))
    root = ElementTree.fromstring(mei)

    def is_decoration(element: ElementTree.Element) -> bool:
        return element.tag in (_MEI + "graceGrp", _MEI + "arpeg") or "grace" in element.attrib

    for element in list(root.iter()):
        element[:] = [child for child in element if not is_decoration(child)]
        if element.tag == _MEI + "bTrem":
            element.tag, element.attrib = _MEI + "supplied", {}
    return ElementTree.tostring(root, encoding="unicode")


def theirs(path: Path) -> Notes:
    """The notes of the file's first movement. There are none if Verovio cannot read it."""
    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit()
    toolkit.setOptions({"breaks": "none", "expandNever": True})
    if not toolkit.loadFile(str(path)) or not toolkit.loadData(plain(toolkit.getMEI())):
        return Counter()
    midi = mido.MidiFile(file=io.BytesIO(base64.b64decode(toolkit.renderToMIDI())), clip=True)
    return Counter(
        (Fraction(tick, midi.ticks_per_beat), message.note)
        for track in midi.tracks
        for tick, message in zip(accumulate(message.time for message in track), track, strict=True)
        if message.type == "note_on" and message.velocity
    )


def differences(mine: Notes, reference: Notes) -> tuple[Notes, Notes]:
    """The notes that only mmconv has, and those that only Verovio has."""
    extra, missing = mine - reference, reference - mine
    for start, pitch in list(extra.elements()):
        near = (note for note in missing if note[1] == pitch and abs(note[0] - start) <= SLACK)
        if match := next((note for note in near if missing[note]), None):
            extra[start, pitch] -= 1
            missing[match] -= 1
    return +extra, +missing


def pitches(notes: Notes) -> Counter[int]:
    return Counter(pitch for _, pitch in notes.elements())


def compare(name: str, paths: list[Path]) -> None:
    files = same = same_pitches = agreed = total = 0
    for path in paths:
        try:
            with ProcessPoolExecutor(1) as pool:  # Some files crash Verovio.
                reference = pool.submit(theirs, path).result()
        except BrokenProcessPool:
            reference = Counter()
        if not reference:
            print(f"  {path.name}: Verovio plays nothing, so it is not counted")
            continue
        try:
            mine = ours(path)
        except ConversionError:
            mine = Counter()
        extra, missing = differences(mine, reference)
        files += 1
        same += not extra and not missing
        same_pitches += pitches(mine) == pitches(reference)
        agreed += reference.total() - missing.total()
        total += reference.total()
        if extra or missing:
            counts = (
                f"{extra.total()} only in mmconv, {missing.total()} of {reference.total()} only in Verovio"
            )
            print(f"  {path.name}: {counts}, from beat {float(min(extra + missing)[0]):g}")
    print(f"{name}: of {files} files, {same} have the same notes and {same_pitches} the same pitches")
    print(f"{name}: {agreed:,} of Verovio's {total:,} notes agree")


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    for name, pattern in FORMATS.items():
        if paths := sorted(Path(sys.argv[1]).rglob(pattern)):
            compare(name, paths)


if __name__ == "__main__":
    main()
