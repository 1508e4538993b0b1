"""Reads labelled songs from MIDI files.

The tune of NAME.mid is listed in NAME.json, as [track, channel, tick, pitch] for each note. Without that
file it is the track named MELODY, and a track named BRIDGE is the second tune. A song's kind is the name of
the folder that holds it.
"""

from __future__ import annotations

import json
import sys
from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import replace
from fractions import Fraction
from hashlib import sha256
from pathlib import Path

import numpy as np

from benchmarks.melody.labels import BACKING, SECOND, TUNE, UNKNOWN, Labelled, far_from_tune
from converters.midi.read import read as read_midi
from converters.settings import Settings
from mmml_core.analysis.melody.model import tabulate
from mmml_core.analysis.melody.model.table import together, top_line
from mmml_core.analysis.rhythm.ruler import OnTicks
from mmml_core.analysis.song import Analysis
from mmml_core.arrange.parts import choose_parts
from mmml_core.forms.score import Note, Part, Score
from mmml_core.messages.report import Report
from mmml_core.recipe.recipe import Recipe

TRAINING_LIST = Path(__file__).with_name("training-songs.txt")
"""Each line has the start of a file's SHA-256, and its kind and name."""
_TRACKS = {"MELODY": TUNE, "BRIDGE": SECOND}


Role = Callable[[Part, Note], int]


def read(path: Path) -> tuple[Score, Role]:
    """The song, and a function that gives each note's role. The track names that label it are removed."""
    score = read_midi(path.read_bytes(), Settings(), Report())
    if path.with_suffix(".json").exists():
        ticks_per_beat = int.from_bytes(path.read_bytes()[12:14], "big")
        labels = json.loads(path.with_suffix(".json").read_text())
        tune = {(channel, Fraction(tick, ticks_per_beat), pitch) for _, channel, tick, pitch in labels}
        return score, lambda part, note: TUNE if (part.channel, note.start, note.pitch) in tune else BACKING
    roles = {id(part.notes): _TRACKS.get(part.name, BACKING) for part in score.parts}
    unnamed = replace(score, parts=tuple(replace(part, name="") for part in score.parts))
    return unnamed, lambda part, _: roles[id(part.notes)]


def label(analysis: Analysis, role: Role) -> tuple[OnTicks, list[int]]:
    """The notes as the model gets them, and the role of each. The steps of a bend share their note's role."""
    chosen, waiting = choose_parts(analysis.score, Recipe()), defaultdict(list)
    for index, part in enumerate(analysis.score.parts):
        for note in reversed(part.notes):
            waiting[index, note.pitch].append(role(part, note))
    on_ticks, roles, latest = analysis.on_ticks(chosen.pitched, chosen.drums), [], {}
    for played in on_ticks.notes:
        if played.source_pitch is not None:
            latest[played.part] = waiting[played.part, played.source_pitch].pop()
        roles.append(latest.get(played.part, BACKING))
    return on_ticks, roles


def _as_table(score: Score, role: Role) -> Labelled:
    on_ticks, roles = label(Analysis(score), role)
    return Labelled(tabulate(on_ticks.notes, score.parts, on_ticks.ruler.ticks_per_beat), np.array(roles))


def for_training(song: Labelled, kind: str) -> Labelled:
    """Only the top of a labelled chord is the tune. Nobody labelled the interludes, except in POP909."""
    notes, roles = song
    highest = together(notes.start, 0).max(notes.pitch * (roles == TUNE))
    roles = np.where((roles == TUNE) & (notes.pitch < highest), BACKING, roles)
    if kind == "lieder":
        roles = np.where(far_from_tune(song, 3) & top_line(notes, 0) & (notes.pitch >= 55), SECOND, roles)
    elif kind != "pop909":
        roles = np.where(far_from_tune(song, 4), UNKNOWN, roles)
    return Labelled(notes, roles)


def training_paths(folder: Path, kinds: Collection[str]) -> dict[str, list[Path]]:
    """The listed songs of these kinds, from anywhere under the folder."""
    paths = {f"{path.parent.name}/{path.name}": path for path in folder.rglob("*.mid")}
    songs: dict[str, list[Path]] = {kind: [] for kind in kinds}
    for line in TRAINING_LIST.read_text().splitlines():
        digest, name = line.split(maxsplit=1)
        if (kind := name.split("/")[0]) in kinds:
            if name not in paths or not sha256(paths[name].read_bytes()).hexdigest().startswith(digest):
                sys.exit(f"{name} is not under {folder}, or is not the file that {TRAINING_LIST.name} lists")
            songs[kind].append(paths[name])
    return songs


def training_songs(folder: Path, kinds: Collection[str]) -> dict[str, list[Labelled]]:
    return {
        kind: [for_training(_as_table(*read(path)), kind) for path in paths]
        for kind, paths in training_paths(folder, kinds).items()
    }
