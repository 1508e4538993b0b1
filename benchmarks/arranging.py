"""Measures the arrangements of a folder of MIDI files. `docs/figures.md` defines the figures.

usage: python -m benchmarks.arranging FOLDER [MAX_BYTES]

Songs with a track named MELODY lose their track names, and are tried in tracks, merged into one, and
merged with every velocity alike. Source and result are compared in ticks, so tempo is not measured,
and in the key that the arranger chose.
"""

from __future__ import annotations

import io
import sys
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

import mido

from converters.midi.read import read as read_midi
from converters.settings import Settings
from mmconv import Options, route
from mmml_core.analysis.song import Analysis
from mmml_core.analysis.timed_note import TimedNote
from mmml_core.arrange.parts import choose_parts
from mmml_core.arrange.time.quantize import Timed, put_on_ticks
from mmml_core.forms.arrangement import VOICES, Arrangement
from mmml_core.forms.opcodes import REST, Op
from mmml_core.forms.program import Program
from mmml_core.forms.score import Score
from mmml_core.machine.lengths import SLIVER
from mmml_core.machine.repeat import expand
from mmml_core.messages.report import Report
from mmml_core.theory.instruments import BASS_PROGRAMS

ON_TIME, LONG_ENOUGH, LONGEST_BASS = 0.04, 0.1, 1.0
"""In seconds."""
PHRASE_BEATS, FOLLOWED = 8, 0.85
FIGURES = "notes melody held lead intruders hops scraps bass drums ragged released"

Share = tuple[str, float, float]
"""A figure's name, and what to add above and below its fraction bar."""


class Layout(NamedTuple):
    name: str
    is_named: bool = False
    is_merged: bool = False
    is_flat: bool = False


AS_THEY_ARE = Layout("as they are", is_named=True)
DISGUISES = (Layout("in tracks"), Layout("merged", is_merged=True), Layout("merged, flat", False, True, True))


class PlayedNote(NamedTuple):
    """A note of the result, from one attack to the next."""

    start: int
    pitch: int
    channel: int
    length: int


def read(path: Path, layout: Layout) -> Score:
    data = path.read_bytes() if layout == AS_THEY_ARE else laid_out(path, layout)
    return read_midi(data, Settings(), Report())


def laid_out(path: Path, layout: Layout) -> bytes:
    file, saved = mido.MidiFile(path, clip=True), io.BytesIO()
    for message in (message for track in file.tracks for message in track):
        if message.type == "track_name" and not layout.is_named:
            message.name = ""
        if message.type == "note_on" and message.velocity and layout.is_flat:
            message.velocity = 64
        if hasattr(message, "channel") and layout.is_merged:
            message.channel = 0
    if layout.is_merged:
        file.tracks = [mido.merge_tracks(file.tracks)]
    file.save(file=saved)
    return saved.getvalue()


def sounds_of(result: Arrangement) -> list[PlayedNote]:
    sounds: list[PlayedNote] = []
    for channel, voice in enumerate(result.voices):
        for last, tone in zip([None, *voice], voice, strict=False):
            sound = PlayedNote(tone.start, tone.pitch, channel, 0)
            if last and (last.end, last.pitch) == (tone.start, tone.pitch) and tone.volume <= last.volume:
                sound = sounds.pop()
            sounds.append(sound._replace(length=sound.length + tone.length))
    return sorted(sounds)


class Comparison:
    """`answers` has, for each note of the source, the sounds of its pitch class that start with it."""

    def __init__(self, score: Score, source: Timed, result: Arrangement) -> None:
        self.parts, self.source, self.result = score.parts, source, result
        self.sounds = sounds_of(result)
        starts = [sound.start for sound in self.sounds]
        self.answers: dict[TimedNote, list[PlayedNote]] = {}
        for note in source.notes:
            reach = ON_TIME / note.seconds_per_tick
            near = slice(bisect_left(starts, note.start - reach), bisect_right(starts, note.start + reach))
            self.answers[note] = [sound for sound in self.sounds[near] if not (sound.pitch - note.pitch) % 12]

    def shares(self) -> Iterator[Share]:
        strikes: dict[tuple[int, int], bool] = {}
        for note in self.answers:
            key = note.start, note.pitch % 12
            strikes[key] = strikes.get(key) or self._is_heard(note)
        yield "notes", sum(strikes.values()), len(strikes)
        moments = {stroke.start for stroke in self.source.strokes}
        yield "drums", len(moments & {hit.start for hit in self.result.hits}), len(moments)
        yield "released", sum(map(len, self.result.voices)) - len(self.sounds), len(self.sounds)
        yield from (*self._tune(), *self._lines(), *self._bass())

    def _tune(self) -> Iterator[Share]:
        tune = [note for note in self.answers if self.parts[note.part].name == "MELODY"]
        for note in tune:
            yield "melody", self._is_heard(note), 1
            yield "held", _seconds(note, self.answers[note]), (note.end - note.start) * note.seconds_per_tick
            yield "lead", any(sound.channel == 0 for sound in self.answers[note]), 1
        sung = {sound for note in tune for sound in self.answers[note]}
        phrases = {self._phrase(note.start) for note in tune}
        for sound in self.sounds:
            if sound.channel == 0 and self._phrase(sound.start) in phrases:
                yield "intruders", sound not in sung, 1

    def _lines(self) -> Iterator[Share]:
        passages: defaultdict[tuple[int, int], dict[int, set[PlayedNote]]] = defaultdict(dict)
        for note, sounds in self.answers.items():
            passages[note.part, self._phrase(note.start)].setdefault(note.start, set()).update(sounds)
        in_lines: set[PlayedNote] = set()
        for chords in passages.values():
            channels = [{sound.channel for sound in chord} for chord in chords.values() if chord]
            yield from (("hops", first.isdisjoint(second), 1) for first, second in pairwise(channels))
            if len(channels) >= FOLLOWED * len(chords):
                in_lines.update(*chords.values())
        yield "scraps", len(self.sounds) - len(in_lines), len(self.sounds)

    def _bass(self) -> Iterator[Share]:
        basses = (note for note in self.answers if self.parts[note.part].program in BASS_PROGRAMS)
        for note in {note.start: note for note in basses}.values():  # the lowest comes last
            low = (sound for sound in self.answers[note] if sound.pitch <= note.pitch + 12)
            wanted = min((note.end - note.start) * note.seconds_per_tick, LONGEST_BASS)
            yield "bass", min(_seconds(note, low), wanted), wanted

    def _is_heard(self, note: TimedNote) -> bool:
        wanted = min((note.end - note.start) * note.seconds_per_tick / 2, LONG_ENOUGH)
        return _seconds(note, self.answers[note]) >= max(
            wanted - note.seconds_per_tick / 2, note.seconds_per_tick
        )

    def _phrase(self, tick: int) -> int:
        return tick // (PHRASE_BEATS * self.source.header.ticks_per_beat)


def _seconds(note: TimedNote, sounds: Iterable[PlayedNote]) -> float:
    """How much of a note the longest of these sounds keeps."""
    return (
        min(max((sound.length for sound in sounds), default=0), note.end - note.start) * note.seconds_per_tick
    )


def spelling(program: Program) -> Iterator[Share]:
    for commands in expand(program)[:VOICES]:
        pieces, state = [], {Op.OCTAVE: 0, Op.VOLUME: 0}
        for op, value, ticks in commands:
            if op in state:
                state[op] = value
            elif op is Op.NOTE:
                pieces.append(((value, *state.values()), ticks))
        for (note, *_), run in groupby(pieces, key=lambda piece: piece[0]):
            lengths = [ticks for _, ticks in run]
            if note != REST:
                yield "ragged", len(lengths) > 1 and min(lengths) <= SLIVER, 1


def measure(layout: Layout, max_bytes: int | None, path: Path) -> tuple[list[Share], int]:
    options, given = Options(max_bytes=max_bytes), read(path, layout)
    [song] = route.convert(
        route.Album([route.Track(route.Source("midi", given), options)], options), "data"
    ).songs
    assert song.arranged
    arranged, program = song.arranged, song.program
    score = read(path, AS_THEY_ARE._replace(is_flat=layout.is_flat))
    source = put_on_ticks(Analysis(score), choose_parts(score, options), options, Report())
    source = source._replace(notes=[n._replace(pitch=n.pitch + arranged.transposed) for n in source.notes])
    return [*Comparison(score, source, arranged.arrangement).shares(), *spelling(program)], program.size


def row(results: Sequence[tuple[list[Share], int]]) -> str:
    above, below = defaultdict[str, float](float), defaultdict[str, float](float)
    for name, part, whole in (share for shares, _ in results for share in shares):
        above[name] += part
        below[name] += whole
    figures = [f"{name} {100 * above[name] / below[name]:.1f}" for name in FIGURES.split() if below[name]]
    sizes = [size for _, size in results]
    return ", ".join([*figures, f"bytes {sum(sizes):,}", f"largest {max(sizes):,}"])


def main() -> None:
    songs = sorted(Path(sys.argv[1]).glob("*.mid")) if len(sys.argv) in (2, 3) else []
    if not songs:
        sys.exit(__doc__)
    max_bytes = int(sys.argv[2]) if sys.argv[2:] else None
    is_labelled = any(part.name == "MELODY" for part in read(songs[0], AS_THEY_ARE).parts)
    with ProcessPoolExecutor() as pool:
        for layout in DISGUISES if is_labelled else (AS_THEY_ARE,):
            results = [*pool.map(partial(measure, layout, max_bytes), songs)]
            print(f"{len(songs)} songs, {layout.name}: {row(results)}", flush=True)


if __name__ == "__main__":
    main()
