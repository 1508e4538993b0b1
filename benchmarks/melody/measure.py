"""Measures how much of the labelled tune is on channel A, beside the song's top line.

usage: python -m benchmarks.melody.measure FOLDER... [--weights FILE] [--layout LAYOUT]

Each folder is one kind of music, labelled as `songs` describes. It is tried as it is, on one track, and on
one track at one velocity. `docs/figures.md` defines the figures.
"""

from __future__ import annotations

import argparse
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.melody.labels import BACKING, TUNE
from benchmarks.melody.songs import Role, label, read
from mmml_core.analysis.melody.model import tabulate, top_line
from mmml_core.analysis.melody.prediction import Prediction, predict_melody
from mmml_core.analysis.song import Analysis
from mmml_core.analysis.timed_note import TimedNote
from mmml_core.analysis.whole_numbers import Weights
from mmml_core.arrange.assign.assignment import assign
from mmml_core.forms.score import Part, Score
from mmml_core.messages.report import Report
from mmml_core.recipe.recipe import Recipe

LAYOUTS = ("as it is", "one track", "one track, flat")
WINDOW, BREATH = 4.0, 2.0
"""In seconds, the stretches in which a tune may be missed, and the longest rest that is part of a tune."""


class _OtherWeights(Analysis):
    weights: Weights | None = None

    def _predict(self, notes: tuple[TimedNote, ...], ticks_per_beat: int) -> Prediction:
        return predict_melody(notes, self.score.parts, ticks_per_beat, self.weights)


def laid_out(score: Score, role: Role, layout: str) -> tuple[Score, Role]:
    if layout == "as it is":
        return score, role
    pitched = [(part, note) for part in score.parts if not part.drums for note in part.notes]
    tune = {(note.start, note.pitch) for part, note in pitched if role(part, note) == TUNE}
    notes = sorted(note._replace(velocity=64) if "flat" in layout else note for _, note in pitched)
    merged = replace(score, parts=(Part("", tuple(notes)),), texts=())
    return merged, lambda _, note: TUNE if (note.start, note.pitch) in tune else BACKING


def compare(notes: Sequence[TimedNote], roles: Sequence[int], line: Iterable[int]) -> Counter[str]:
    """Each figure is a count and its total. A note is right if the tune strikes its pitch class."""
    seconds, now, tick = {}, 0.0, 0
    for note in notes:
        now, tick = now + (note.start - tick) * note.seconds_per_tick, note.start
        seconds[tick] = now
    tune = [note for note, role in zip(notes, roles, strict=True) if role == TUNE]
    wanted, played = {(note.start, note.pitch % 12) for note in tune}, [notes[index] for index in line]
    heard = {note.start for note in played if (note.start, note.pitch % 12) in wanted}
    ends = {n.start: seconds[n.start] + (n.end - n.start) * n.seconds_per_tick for n in reversed(tune)}
    starts, windows = sorted(ends), defaultdict(list)
    for start in starts:
        windows[seconds[start] // WINDOW].append(start in heard)
    lost = [2 * sum(window) < len(window) for window in windows.values() if len(window) >= 3]
    counts = Counter(lead=len(heard), lead_of=len(starts), missed=int(4 * sum(lost) > len(lost)), missed_of=1)
    for note in played:
        if at := bisect_right(starts, note.start):
            end = ends[starts[at - 1]]
            if seconds[note.start] < end or (at < len(starts) and seconds[starts[at]] - end < BREATH):
                counts.update(intruders=int(note.start not in heard), intruders_of=1)
    return counts


def measure(score: Score, role: Role, weights: Weights | None = None) -> tuple[Counter[str], Counter[str]]:
    """The counts for channel A, and those for the top line."""
    analysis = _OtherWeights(score)
    analysis.weights = weights
    (notes, _, ruler, _), roles = label(analysis, role)
    song = assign(analysis, Recipe(stop=True), Report())
    on_a = [song.timed.origins[note.source_index] for note in song.voices[0]]
    on_top = np.flatnonzero(top_line(tabulate(notes, score.parts, ruler.ticks_per_beat), 0))
    return compare(notes, roles, on_a), compare(notes, roles, on_top.tolist())


def figures(songs: Iterable[Counter[str]]) -> str:
    total = sum(songs, Counter[str]())
    shares = ((name, total[name] / max(total[name + "_of"], 1)) for name in ("lead", "intruders", "missed"))
    return ", ".join(f"{name} {100 * share:.1f}" for name, share in shares)


def main() -> None:
    parser = argparse.ArgumentParser(description="Measures how much of the labelled tune is on channel A.")
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--weights", type=Path, help="other weights than those that ship")
    parser.add_argument("--layout", choices=LAYOUTS, action="append", help="only this layout")
    given = parser.parse_args()
    weights = dict(np.load(given.weights)) if given.weights else None
    for folder in given.folders:
        songs = [read(path) for path in sorted(folder.glob("*.mid"))]
        if not songs:
            parser.error(f"{folder} holds no .mid file")
        for layout in given.layout or LAYOUTS:
            on_a, on_top = zip(*(measure(*laid_out(*song, layout), weights) for song in songs), strict=True)
            title = f"{folder.name}, {len(songs)} songs, {layout}"
            print(f"{title}: {figures(on_a)}; top line: {figures(on_top)}", flush=True)


if __name__ == "__main__":
    main()
