"""Measures each style on MIDI files, and hand-written μMML beside them. `docs/figures.md` has the terms.

usage: python -m benchmarks.styles FILE...     (MIDI files need fluidsynth and timgm6mb-soundfont)
"""

from __future__ import annotations

import io
import subprocess
import sys
import tempfile
import wave
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import get_args

import mido
import numpy as np
from numpy.typing import NDArray

import mmconv
from converters import wav
from converters.settings import Settings
from mmconv import route
from mmml_core.arrange.arranger import draft
from mmml_core.arrange.assign.assignment import assign
from mmml_core.arrange.assign.candidates import Role
from mmml_core.arrange.assign.result import Assignment
from mmml_core.forms.arrangement import Arrangement, Tone, tick_seconds
from mmml_core.machine.player import play
from mmml_core.messages.report import Report
from mmml_core.pack import spell
from mmml_core.recipe.recipe import Recipe, StyleName

Floats = NDArray[np.float64]
SOUNDFONT = "/usr/share/sounds/sf2/TimGM6mb.sf2"
LISTENED_SECONDS, FRAMES_PER_SECOND = 60, 4
UNCHANGED, QUICK = 0.5, 0.065
"""In seconds: a tone that sounds static, and a step of an effect."""


def tick_times(song: Arrangement) -> Floats:
    seconds = np.zeros(song.length + 1)
    for start, tempo in song.tempos:
        seconds[start + 1 :] = float(tick_seconds(tempo))
    return seconds.cumsum()


def quick_runs(voice: Sequence[Tone], times: Floats) -> Iterator[list[Tone]]:
    """Rows of very short tones that touch."""
    run: list[Tone] = []
    for tone in voice:
        is_quick = times[tone.end] - times[tone.start] <= QUICK
        if run and (not is_quick or run[-1].end < tone.start):
            yield run
            run = []
        run += [tone] * bool(is_quick)


def habits(song: Arrangement) -> Counter[str]:
    """The seconds of sound, and how many of them are static, in an arpeggio, or in a vibrato."""
    times, found = tick_times(song), Counter[str]()
    for voice in song.voices:
        lengths = [times[tone.end] - times[tone.start] for tone in voice]
        found.update(sound=sum(lengths), static=sum(length for length in lengths if length >= UNCHANGED))
        for run in quick_runs(voice, times):
            pitches = [pitch for pitch, _ in groupby(tone.pitch for tone in run)]
            if len(pitches) >= 4 and len(set(pitches)) < len(pitches):
                kind = "vibrato" if max(pitches) - min(pitches) <= 2 else "arpeggio"
                found[kind] += times[run[-1].end] - times[run[0].start]
    return found


def tune_in_front(source: Assignment, song: Arrangement) -> Counter[str]:
    """The ticks of the tune, and those at which no other channel has a wider pulse."""
    widths = np.zeros((len(song.voices), song.length))
    for row, voice in zip(widths, song.voices, strict=True):
        for tone in voice:
            row[tone.start : tone.end] = tone.volume
    found = Counter[str]()
    for row, notes in zip(widths, source.voices, strict=True):
        is_tune = np.zeros(song.length, bool)
        for note in notes:
            is_tune[note.start : note.end] |= note.role == Role.MELODY
        is_tune &= row > 0
        found.update(tune=int(is_tune.sum()), front=int((row == widths.max(axis=0))[is_tune].sum()))
    return found


def general_midi(source: Assignment, times: Floats) -> bytes:
    """A rendering of all the source's pitched notes, on the chip's clock and in its key."""
    events = []
    for note in source.timed.notes:
        channel, pitch = (note.part % 15 + 10) % 16, min(max(note.pitch + source.transposed, 0), 127)
        if (start := times[note.start]) < LISTENED_SECONDS:
            events += [
                (start, 1, mido.Message("program_change", channel=channel, program=note.manner.program or 0)),
                (start, 1, mido.Message("note_on", channel=channel, note=pitch, velocity=max(note.level, 1))),
                (times[note.pedal_end], 0, mido.Message("note_off", channel=channel, note=pitch)),
            ]
    file, now = mido.MidiFile(ticks_per_beat=500), 0
    track = file.add_track()
    for seconds, _, message in sorted(events, key=lambda event: event[:2]):
        track.append(message.copy(time=int(1000 * seconds) - now))
        now = int(1000 * seconds)
    with tempfile.TemporaryDirectory() as folder:
        file.save(Path(folder, "song.mid"))
        command = ["fluidsynth", "-niq", "-R0", "-C0", "-r16000", "-F", "song.wav", SOUNDFONT, "song.mid"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        return Path(folder, "song.wav").read_bytes()


def pitch_classes(data: bytes) -> Floats:
    """For each frame, how strong the twelve pitch classes are from C2 to C7."""
    with wave.open(io.BytesIO(data)) as file:
        rate, channels = file.getframerate(), file.getnchannels()
        samples = np.frombuffer(file.readframes(rate * LISTENED_SECONDS), "<i2")[::channels]
    size = rate // FRAMES_PER_SECOND
    frames = samples[: len(samples) // size * size].reshape(-1, size)
    power = abs(np.fft.rfft(frames * np.hanning(size))[:, 1:]) ** 2
    pitches = np.round(69 + 12 * np.log2(np.fft.rfftfreq(size, 1 / rate)[1:] / 440))
    levels = np.sqrt(power @ (pitches[:, None] == np.arange(36, 96)))
    return np.asarray(levels.reshape(-1, 5, 12).sum(axis=1))


def likeness(ours: Floats, theirs: Floats) -> Counter[str]:
    pairs = [(a, b) for a, b in zip(ours, theirs, strict=False) if a.std() > 1 and b.std() > 1]
    return Counter(frames=len(pairs), harmony=sum(np.corrcoef(a, b)[0, 1] for a, b in pairs))


def measure(path: Path) -> Iterator[tuple[str, Counter[str]]]:
    read = route.read(path, mmconv.Options())
    if read.program:
        yield "hand-written", habits(read.play(Report()))
        return
    loaded, reference = mmconv.load(path), None
    for style in get_args(StyleName):
        source = assign(read.analysis, Recipe(style=style), Report())
        song = play(spell(draft(source).arrangement), Report())
        reference = pitch_classes(general_midi(source, tick_times(song))) if reference is None else reference
        sound = pitch_classes(b"".join(wav.write(song, Settings(seconds=LISTENED_SECONDS), Report())))
        summary = mmconv.convert(loaded, "hex", mmconv.Options(style=style, chip="atmega328p")).summary
        found = habits(song) + tune_in_front(source, song) + likeness(sound, reference)
        found.update({key: summary[key] for key in ("notes", "notes_kept", "bytes", "image_bytes")})
        yield style, found


def main(paths: Sequence[Path]) -> None:
    totals: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for path in paths:
        for style, found in measure(path):
            totals[style].update(found)
    shares = dict.fromkeys(("static", "arpeggio", "vibrato"), "sound")
    shares |= {"harmony": "frames", "front": "tune", "notes_kept": "notes"}
    for style, found in totals.items():
        figures = [f"{name} {found[name] / found[of]:.1%}" for name, of in shares.items() if found[of]]
        figures += [f"{name} {found[name]:,}" for name in ("bytes", "image_bytes") if found[name]]
        print(f"{style}: {', '.join(figures)}")


if __name__ == "__main__":
    main([Path(argument) for argument in sys.argv[1:]] or sys.exit(__doc__))
