"""The check that a dense song plays the same notes as its arrangement."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import chain, cycle, groupby
from operator import itemgetter

from mmml_core.dense.decoding import Reading, decode
from mmml_core.dense.encoding import DenseSong
from mmml_core.dense.shapes import steps_of_note
from mmml_core.dense.tokens import (
    FIRST_SHAPE,
    NOTE,
    PITCH_ZERO,
    PITCHES,
    REST,
    TEMPO_CHANGE,
    VOLUME_STEP,
    VOLUMES,
    Spelling,
    Track,
)
from mmml_core.forms.arrangement import DEFAULT_TEMPO, LOUDEST, VOICES, Arrangement
from mmml_core.forms.program import CHANNELS
from mmml_core.messages.report import failure

_Sound = tuple[int, int, int, int]
"""Start, length, pitch and volume, as in a Tone."""


def check(
    song: DenseSong, spelling: Spelling, depth: int, played: Arrangement, tunes: Sequence[range]
) -> list[Reading]:
    """Decodes the song, and makes sure that each group of channels plays those ticks of the arrangement."""
    counts = [len(track.tokens) if track.loop_start is None else None for track in spelling.tracks]
    readings = decode(song, counts)
    read = [reading.track for reading in readings]
    groups = (read[at : at + CHANNELS] for at in range(0, len(read), CHANNELS))
    is_alike = (_sounds_as(tracks, song, played, tune) for tracks, tune in zip(groups, tunes, strict=True))
    if read != spelling.tracks or any(reading.depth > depth for reading in readings) or not all(is_alike):
        text = "the dense form changed the song, which is a fault in mmconv; --player plain does without it"
        raise failure("dense-mismatch", text)
    return readings


def _sounds_as(tracks: Sequence[Track], song: DenseSong, played: Arrangement, ticks: range) -> bool:
    tempos = {ticks.start: DEFAULT_TEMPO}
    *voices, drums = (
        _sounds(track, song.by_interval, song.shapes if channel < VOICES else b"", ticks, tempos)
        for channel, track in enumerate(tracks)
    )
    changes = [next(same) for _, same in groupby(sorted(tempos.items()), key=itemgetter(1))]
    wanted = {max(start, ticks.start): tempo for start, tempo in played.tempos if start < ticks.stop}
    return (
        [_joined(voice) for voice in voices]
        == [_joined(_in_range(_within(voice, ticks))) for voice in played.voices]
        and [(start, pitch - PITCH_ZERO) for start, _, pitch, _ in drums]
        == [hit for hit in played.hits if hit.start in ticks]
        and (not ticks or changes == list(wanted.items()))
    )


def _sounds(
    track: Track, by_interval: bool, shapes: bytes, ticks: range, tempos: dict[int, int]
) -> list[_Sound]:
    """The notes of a track that opens at the first of these ticks. Adds its tempos to those given."""
    sounds, tick, pitch, quieter, shape = [], ticks.start, 0, 0, 0
    looped = "" if track.loop_start is None else track.tokens[track.loop_start :]
    steps = cache(
        lambda shape, ticks: list(steps_of_note(shapes, shape, ticks)) if shapes else [(ticks, 0, 0)]
    )
    for code in map(ord, chain(track.tokens, cycle(looped))):
        if tick >= ticks.stop:
            break
        head, operand = code >> 8, code & 0xFF
        if head >= NOTE:
            pitch = (pitch * by_interval + head) % PITCHES
            for length, semitones, fall in steps(shape, operand + 1):
                volume = LOUDEST - (quieter + fall) % VOLUMES
                sounds.append((tick, length, PITCH_ZERO + pitch + semitones, volume))
                tick += length
        elif head == REST:
            tick += operand + 1
        elif head == TEMPO_CHANGE:
            tempos[tick] = operand
        elif head >= FIRST_SHAPE:
            shape = head - FIRST_SHAPE
        elif head >= VOLUME_STEP:
            quieter = (quieter + head) % VOLUMES
    return _within(sounds, ticks)


def _within(sounds: Sequence[_Sound], ticks: range) -> list[_Sound]:
    first = max(bisect_left(sounds, (ticks.start,)) - 1, 0)
    inside = list(sounds[first : bisect_left(sounds, (ticks.stop,))])
    for at in {0, len(inside) - 1} if inside else ():
        start, length, pitch, volume = inside[at]
        start, end = max(start, ticks.start), min(start + length, ticks.stop)
        inside[at] = (start, end - start, pitch, volume)
    return inside[1:] if inside and inside[0][1] <= 0 else inside


def _in_range(tones: Sequence[_Sound]) -> Iterable[_Sound]:
    if min(map(itemgetter(2), tones), default=PITCH_ZERO) >= PITCH_ZERO:
        return tones
    return [(*tone[:2], max(tone[2], PITCH_ZERO + (tone[2] - PITCH_ZERO) % 12), tone[3]) for tone in tones]


def _joined(sounds: Iterable[_Sound]) -> list[_Sound]:
    joined: list[_Sound] = []
    last = (0, 0, 0, 0)
    for sound in sounds:
        if sound[2] == last[2] and sound[3] == last[3] and sound[0] == last[0] + last[1]:
            joined[-1] = last = (last[0], last[1] + sound[1], last[2], last[3])
        else:
            joined.append(last := sound)
    return joined
