"""Reads sequenced songs and scores, with the beats and bars that they state.

The MIDI files are those that the melody model is trained on. The scores come with music21, and are those
of its quartets, chorales and dance tunes whose files state no restriction.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from benchmarks.melody.songs import training_paths
from mmconv.options import Options
from mmconv.route.source import read
from mmml_core.analysis.beats.stated import StatedBeats
from mmml_core.analysis.performance import PEDAL_DOWN
from mmml_core.forms.score import SUSTAIN, Score
from mmml_core.messages.report import ConversionError, Report
from mmml_core.theory.timeline import Bars, Clock

Table = NDArray[np.float64]
START, END, PITCH, VELOCITY, PART, IS_DRUM = range(6)
"""The columns of a song's notes. Times are in seconds."""
TIME, SIZE, COUNT, IS_COMPOUND = range(4)
"""The columns of its beats. A bar has `SIZE` beats, or 0 if it is irregular, and they `COUNT` from 0."""
MIDI_KINDS = ("pop909", "lieder", "bands", "games", "hymns")
SCORES = {
    "quartets": ("beethoven/**/*.mxl", "haydn/**/*.mxl", "mozart/k[148]*/*.mxl", "schumann_robert/*/*.mxl"),
    "piano": ("schumann_clara/*.mxl", "joplin/*.mxl", "cpebach/*.mxl"),
    "chorales": ("bach/bwv[23]??.mxl",),
    "dances": ("ryansMammoth/[A-L]*.abc",),
}
HELD_OUT = 10
"""One song in so many is kept out of training, to choose the search's costs and to measure."""


class Song(NamedTuple):
    name: str
    notes: Table
    beats: Table
    lifts: Table


def is_held_out(path: Path) -> bool:
    return crc32(f"{path.parent.name}/{path.name}".encode()) % HELD_OUT == 0


def paths_by_kind(folder: Path) -> dict[str, list[Path]]:
    spec = find_spec("music21")
    assert spec and spec.origin
    corpus = Path(spec.origin).with_name("corpus")
    scores = {kind: sorted(p for glob in globs for p in corpus.glob(glob)) for kind, globs in SCORES.items()}
    return training_paths(folder, MIDI_KINDS) | scores


def score_of(path: Path, data: bytes | None = None) -> Score:
    return read(data or path, Options(), path=path.name).notes(Report())


def read_songs(paths: Iterable[Path]) -> Iterator[Song]:
    """A file that was played freely has no beats to learn from, and is left out."""
    for path in paths:
        try:
            score = score_of(path)
        except ConversionError:
            continue
        if (lag := StatedBeats(score).lag()) is not None:
            yield _song(f"{path.parent.name}/{path.name}", score, float(lag))


def _song(name: str, score: Score, lag: float) -> Song:
    seconds = Clock(score.tempos).seconds
    notes = sorted(
        (seconds(note.start), seconds(note.end), note.pitch, note.velocity, index, part.drums)
        for index, part in enumerate(score.parts)
        for note in part.notes
    )
    beats = [(seconds(beat + lag), *facts) for beat, *facts in beats_of(score)]
    lifts = []
    for part in score.parts:
        pedal = [
            control for control in part.controls if (control.kind, control.number) == ("control", SUSTAIN)
        ]
        lifts += [seconds(up.start) for down, up in pairwise(pedal) if down.value >= PEDAL_DOWN > up.value]
    return Song(name, np.array(notes, float), np.array(beats, float), np.unique(lifts))


def beats_of(score: Score) -> Iterator[tuple[float, int, int, bool]]:
    """A lone bar in another metre is often half of a bar that a repeat sign splits, so it is irregular."""
    bars = Bars([metre for metre in score.metres if metre[1:] != (1, 4) or metre.start], score.pickup)
    for number in range(bars.number_at(score.end) + 3):
        metre = bars.metre_of(number)
        is_compound = metre.numerator in (6, 9, 12)
        size = metre.numerator // 3 if is_compound else metre.numerator
        end = bars.start_of(number + 1)
        start = bars.start_of(number) if number else end - metre.bar_length
        is_regular = end - start == metre.bar_length and size in (2, 3, 4, 5, 7)
        is_regular &= metre in (bars.metre_of(number - 1), bars.metre_of(number + 1))
        for count in range(size):
            if (beat := start + count * metre.bar_length / size) < end:
                yield float(beat), size * is_regular, count, is_compound
