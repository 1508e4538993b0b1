"""The measurements that the tests hold to limits and benchmarks/firmware.py prints."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mmml_core.forms.arrangement import HIGHEST_PITCH, LOWEST_PITCH, Arrangement, Tone, tick_seconds
from mmml_core.forms.opcodes import NOTE_NAMES
from mmml_core.machine.drums import DRUM_RATE, drum_bits
from tests.firmware.simulator import DRUMS, PIEZO_SLOTS, Recording

Run = Callable[[str, float], Recording]
"""Records μMML source playing for so many seconds."""

BUSY_DRUMS = "d64 d+64 e64 c64 c+64"
DEEPEST_NESTING = "@ m1 @ m1 @ m1 @ m1 @ o5 v8 [2 [2 [2 [2 [2 c128 ] d128 ] e128 ] f128 ] g128 ]"


def cents(measured: float, pitch: int) -> float:
    return float(1200 * np.log2(measured / 440) - 100 * (pitch - 69))


def pitch_errors(run: Run, is_piezo: bool = False) -> dict[int, float]:
    """In cents, for every note of the five octaves. Each voice plays a third of them over busy drums.

    On a piezo the drums would take C's slot, so they rest.
    """
    slots, lift, drums = (PIEZO_SLOTS, 24, "r64") if is_piezo else (range(3), 0, BUSY_DRUMS)
    pitches = range(LOWEST_PITCH, HIGHEST_PITCH + 1)
    voices = [pitches[voice::3] for voice in range(3)]
    notes = [" ".join(f"o{p // 12 - 1} [16 {NOTE_NAMES[p % 12 + 1]}64 ]" for p in voice) for voice in voices]
    length = float(32 * tick_seconds(16))
    recording = run(f"@ t16 v8 {notes[0]} @ v5 {notes[1]} @ v2 {notes[2]} @ {drums}", 20 * length)
    return {
        pitch: cents(
            recording.tone(slot, step * length + 0.002, (step + 1) * length - 0.002)[0], pitch + lift
        )
        for slot, voice in zip(slots, voices, strict=True)
        for step, pitch in enumerate(voice)
    }


def tempo_error(run: Run, tempo: int, seconds: float = 1.0, is_piezo: bool = False) -> float:
    """As a share of the time, while every channel starts a new note on every tick."""
    tick = float(tick_seconds(tempo))
    beats = min(max(round(0.02 / tick), 2), 255)
    busy = "o5 v1 b128 o4 v2 a128"
    song = f"@ t{tempo} o5 v8 [{beats} b128 ] [{beats} r128 ] @ {busy} @ {busy} @ d+128 e128"
    rises, falls = run(song, seconds).pulses[PIEZO_SLOTS[0] if is_piezo else 0]
    # A burst ends on its tick exactly if the wave is high just then, and up to half a period early if not.
    ends = falls[:-1][rises[1:] - falls[:-1] > beats * tick / 2]
    return float(np.polyfit(np.arange(len(ends)), ends, 1)[0] / (2 * beats * tick) - 1)


class Comparison(NamedTuple):
    """`cents` is the worst error of the notes that are long enough to tell it to a third of a cent.

    `tempo_error` is the share by which the ticks that the notes were held against are too long.
    """

    notes: int
    hits: int
    cents: float
    tempo_error: float
    faults: list[str]


def compare(recording: Recording, song: Arrangement, lateness: float, start: int = 0) -> Comparison:
    """Holds the pin against every note, rest and drum. Each may start and end so many seconds late.

    Ticks are taken as the player's clock has them. `start` counts the times that the player started before.
    """
    timing, tempos = recording.timing, np.zeros(song.length + 1)
    for tick, tempo in song.tempos:
        tempos[tick:] = tempo
    lengths = (tempos * timing.per_part + timing.per_loop) / timing.per_frame / timing.frame_rate
    times = np.concatenate([[0], np.cumsum(lengths)]) + recording.starts[start]
    notes, worst, faults = 0, 0.0, []
    for slot, voice in enumerate(song.voices):
        rises = recording.pulses[slot][0]
        is_stray = (times[0] <= rises) & (rises < times[song.length])
        for tone in voice:
            onset, end = times[tone.start], times[tone.end]
            is_stray[slice(*np.searchsorted(rises, [onset - 0.001, end + lateness]))] = False
            if end < recording.seconds and (heard := _heard(recording, slot, tone, onset + lateness, end)):
                error, doubt, is_as_wide = heard
                notes, worst = notes + 1, max(worst, error * (doubt < 1 / 3))
                if error > 2 + doubt or not is_as_wide:
                    faults.append(f"{tone} on channel {slot} is {error:.1f} cents out, or not as loud")
        faults += [f"channel {slot} sounds in a rest, at {time:.4f} s" for time in rises[is_stray][:3]]
    hits, drum_faults = _compare_drums(recording, song, times, lateness)
    stretch = (times[song.length] - times[0]) / song.seconds
    return Comparison(notes, hits, worst, stretch - 1, faults + drum_faults)


def _heard(
    recording: Recording, slot: int, tone: Tone, start: float, end: float
) -> tuple[float, float, bool] | None:
    """Cents out, the doubt in that, and whether the width is right. None for a note too short to tell."""
    frame, period = 1 / recording.timing.frame_rate, 2 ** ((69 - tone.pitch) / 12) / 440
    rises, falls = recording.pulses[slot]
    inside = slice(np.searchsorted(rises, start), np.searchsorted(falls, end - 0.001))
    if end - 0.001 - start < 3.6 * period:
        return None
    if len(rises[inside]) < 2:
        return float("inf"), 0, False
    span, width = np.ptp(rises[inside]), (falls[inside] - rises[inside]).mean()
    error = abs(cents((len(rises[inside]) - 1) / span, tone.pitch))
    return (
        error,
        1900 * frame / span,
        abs(width - period * 2.0 ** (tone.volume - 9)) < 1.1 * frame + period / 999,
    )


def _compare_drums(
    recording: Recording, song: Arrangement, times: np.ndarray, lateness: float
) -> tuple[int, list[str]]:
    """A drum that rings out between two silences must have its sample's pulses, over its sample's time."""
    rises, falls = recording.pulses[DRUMS]
    starts = [*(times[hit.start] for hit in song.hits), min(times[song.length], recording.seconds)]
    is_stray = (times[0] <= rises) & (rises < times[song.length])
    hits, faults, quiet_from = 0, [], -1.0
    for (_, drum), start, following in zip(song.hits, starts, starts[1:], strict=False):
        bits = np.diff(drum_bits(drum), prepend=0, append=0)
        ring = np.ptp(np.flatnonzero(bits)) / DRUM_RATE
        end = start + len(bits) / DRUM_RATE + lateness + 0.001
        inside = slice(*np.searchsorted(rises, [start - 0.001, end]))
        is_stray[inside] = False
        if quiet_from < start - 0.001 and end < min(following - 0.001, recording.seconds):
            hits += 1
            count = len(rises[inside])
            if not count or abs(falls[inside][-1] - rises[inside][0] - ring) > lateness:
                faults.append(f"the {drum.name} at {start:.3f} s is missing, or not as long")
            elif not 0.8 <= count / np.sum(bits > 0) <= 1:
                faults.append(f"the {drum.name} at {start:.3f} s has {count} pulses")
        quiet_from = end
    return hits, faults + [f"a drum sounds in a rest, at {time:.4f} s" for time in rises[is_stray][:3]]
