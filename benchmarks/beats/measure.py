"""Measures the beats and bars that are found in songs which were kept out of training.

usage: python -m benchmarks.beats.measure FOLDER [--labelled FOLDER]...

The first folder is the trainer's. Its songs are played by made-up players, and also taken to bytecode, which
has no header. A labelled folder has NAME.mid beside NAME.json, with the seconds of its "beats" and "bars".
A mark is found if one lies within 70 ms. The first two F-measures take the best of counting as the labels do,
twice as fast, or half as fast. "Strict" is the beats as labelled.
"""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np

import mmconv
from benchmarks.beats.playing import performed
from benchmarks.beats.songs import (
    COUNT,
    IS_DRUM,
    TIME,
    Song,
    Table,
    beats_of,
    is_held_out,
    paths_by_kind,
    read_songs,
    score_of,
)
from benchmarks.beats.variants import excerpt
from mmml_core.analysis.song import Analysis
from mmml_core.forms.score import Note, Part, Score
from mmml_core.theory.timeline import Clock

TOLERANCE = 0.07
FREEDOM = {"lieder": 0.8, "quartets": 0.8, "bands": 0.35}


class Case(NamedTuple):
    """The true beats and bar lines are in the score's seconds."""

    score: Score
    beats: Table
    bars: Table


def recorded(song: Song) -> Case:
    """The song as a keyboard would save it, at 120 beats a minute whatever was played."""

    def notes(rows: Table) -> tuple[Note, ...]:
        ticks = np.rint(rows[:, :4] * [960, 960, 1, 1] + [960, 960, 0, 0]).astype(int).tolist()
        return tuple(Note(Fraction(a, 480), Fraction(max(b - a, 1), 480), *rest) for a, b, *rest in ticks)

    parts = (Part("", notes(song.notes[song.notes[:, IS_DRUM] == kind]), bool(kind)) for kind in (0, 1))
    beats = song.beats[:, TIME] + 1
    return Case(Score(tuple(parts), barring="assumed"), beats, beats[song.beats[:, COUNT] == 0])


def played(songs: Iterable[Song], freedom: float) -> Iterator[Case]:
    dice = np.random.default_rng(2)
    return (recorded(performed(excerpt(song, dice, 350), dice, freedom)) for song in songs)


def from_bytecode(path: Path) -> Case:
    """The song's source sounds the same as its bytecode, and its header has the true bars."""
    source, bytecode = (
        score_of(path.with_suffix(suffix), mmconv.convert(path, suffix, mmconv.Options(effort="fast")).data)
        for suffix in (".mmml", ".mmmldata")
    )
    marks = _marks(source)
    return Case(bytecode, marks[:, 0], marks[marks[:, 1] == 0, 0])


def _marks(score: Score) -> Table:
    """The seconds and the count of each beat."""
    clock = Clock(score.tempos)
    return np.array([(clock.seconds(beat), count) for beat, _, count, _ in beats_of(score)])


def labelled(path: Path) -> Case:
    labels = json.loads(path.with_suffix(".json").read_text())
    return Case(score_of(path), np.array(labels["beats"]), np.array(labels["bars"]))


def _span(score: Score) -> tuple[float, float]:
    starts, clock = [note.start for part in score.parts for note in part.notes], Clock(score.tempos)
    return clock.seconds(min(starts)), clock.seconds(max(starts))


def f_measure(true: Table, found: Table) -> float:
    near = (abs(true[:, None] - found) <= TOLERANCE).any(axis=1).sum()
    return float(2 * min(near, len(found)) / max(len(true) + len(found), 1))


def at_any_level(true: Table, found: Table) -> float:
    halved = [(true[at::2], found) for at in (0, 1)] + [(true, found[at::2]) for at in (0, 1)]
    return max(f_measure(*pair) for pair in [(true, found), *halved])


def figures(case: Case) -> tuple[float, float, float]:
    barred = Analysis(case.score).barred
    (start, end), found = _span(case.score), _marks(barred)
    found[:, 0] += start - _span(barred)[0]
    true_beats, true_bars, beats, bars = (
        marks[(marks >= start - TOLERANCE) & (marks <= end + TOLERANCE)]
        for marks in (case.beats, case.bars, found[:, 0], found[found[:, 1] == 0, 0])
    )
    return at_any_level(true_beats, beats), at_any_level(true_bars, bars), f_measure(true_beats, beats)


def show(title: str, cases: Iterable[Case]) -> None:
    rows = [*map(figures, cases)]
    beats, bars, strict = 100 * np.mean(rows, axis=0)
    print(f"{title}, {len(rows)} songs: beats {beats:.0f}, bars {bars:.0f}, strict {strict:.0f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--labelled", type=Path, action="append", default=[])
    given = parser.parse_args()
    for folder in given.labelled:
        show(folder.name, map(labelled, sorted(folder.glob("*.mid"))))
    for kind, freedom in FREEDOM.items() if given.folder else ():
        paths = filter(is_held_out, paths_by_kind(given.folder)[kind])
        songs = {path: song for path in paths for song in read_songs([path])}
        show(f"{kind}, played freely", played(songs.values(), freedom))
        if kind != "quartets":
            show(f"{kind}, from bytecode", map(from_bytecode, songs))


if __name__ == "__main__":
    main()
