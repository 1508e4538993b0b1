"""One note as a row of tones: its envelope or swell, its vibrato, and the slides at its ends."""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import cycle, pairwise, repeat
from typing import NamedTuple

from mmml_core.arrange.express.palette import beat_division, flick_ticks
from mmml_core.arrange.express.styles import Shape
from mmml_core.forms.arrangement import HIGHEST_PITCH, LOUDEST, LOWEST_PITCH, Tone
from mmml_core.machine.effects import LONGEST_SLIDE, SLIDE_SHARE, VIBRATO

SHORTEST_RELEASED = 2
"""A note must last this many steps to have a release."""
SHORTEST_WITH_VIBRATO = 1.1
"""In seconds. A vibrato of a semitone is a strong effect, so only a very long note ends with one."""


class TimedShape(NamedTuple):
    """A shape with the ticks of its attack, step, vibrato step, and shortest note with vibrato."""

    shape: Shape
    attack: int
    step: int
    flick: int
    vibrato_from: int

    def has_faded(self, length: int, volume: int) -> bool:
        """Whether a note ends softly enough for its pitch to be struck again with no gap."""
        least = 2 if volume == LOUDEST else 1  # The two widest pulses are almost equally loud.
        return min(_pieces(self, length)[-1][2], volume - 1) >= least


@cache
def on_ticks(shape: Shape, seconds_per_tick: float, ticks_per_beat: int) -> TimedShape:
    attack, step = (
        beat_division(each, seconds_per_tick, ticks_per_beat) for each in (shape.attack, shape.step)
    )
    return TimedShape(
        shape, attack, step, flick_ticks(seconds_per_tick), round(SHORTEST_WITH_VIBRATO / seconds_per_tick)
    )


def shaped(note: Tone, timed: TimedShape) -> list[Tone]:
    start, length, pitch, volume = note
    if length <= timed.attack:
        return [note]
    if timed.shape.vibrato and not LOWEST_PITCH < pitch < HIGHEST_PITCH:
        timed = timed._replace(shape=timed.shape._replace(vibrato=False))
    return [
        Tone(start + since, ticks, pitch + bend, max(volume - fall, 1))
        for since, ticks, fall, bend in _pieces(timed, length)
    ]


@lru_cache(maxsize=1 << 12)
def _pieces(timed: TimedShape, length: int) -> tuple[tuple[int, int, int, int], ...]:
    """The start, ticks, fall and bend of each piece."""
    shape = timed.shape
    is_released = shape.release and length >= SHORTEST_RELEASED * timed.step
    end = length - timed.attack if is_released else length
    rounds = (
        timed.step // (len(VIBRATO) * timed.flick) if shape.vibrato and length >= timed.vibrato_from else 0
    )
    wavering = range(end - rounds * len(VIBRATO) * timed.flick, end, timed.flick)
    turns = [(0, 0, 0)]
    falls = {max(number * timed.step, timed.attack): fall for number, fall in enumerate(shape.falls)}
    for tick, fall in falls.items():
        if tick < wavering.start and fall != turns[-1][1]:
            turns.append((tick, fall, 0))
    turns += zip(wavering, repeat(turns[-1][1]), cycle(VIBRATO))
    if is_released:
        turns.append((end, max(shape.release, turns[-1][1]), 0))
    ends = [*(turn[0] for turn in turns[1:]), length]
    return tuple(
        (since, until - since, fall, bend) for (since, fall, bend), until in zip(turns, ends, strict=True)
    )


def swelled(note: Tone, falls: Sequence[int]) -> list[Tone]:
    """The note in equal pieces, each so many widths down."""
    edges = [note.start + note.length * at // len(falls) for at in range(len(falls) + 1)]
    return [
        Tone(start, end - start, note.pitch, max(note.volume - fall, 1))
        for (start, end), fall in zip(pairwise(edges), falls, strict=True)
        if start < end
    ]


def slides(tones: Sequence[Tone], scoop: int, fall: int, flick: int) -> Iterator[Tone]:
    """The steps into a note from `scoop` semitones away, and out of it to `fall` semitones away."""
    first, last = tones[0], tones[-1]
    most = min(int(SLIDE_SHARE * (last.end - first.start) / flick), LONGEST_SLIDE)
    into, out_of = (
        [first.pitch + (step if reach > 0 else -step) for step in range(1, min(abs(reach), most) + 1)]
        for reach in (scoop, fall)
    )
    for start, pitches, volume in (
        (first.start, into[::-1], first.volume),
        (last.end - flick * len(out_of), out_of, last.volume),
    ):
        if all(LOWEST_PITCH <= pitch <= HIGHEST_PITCH for pitch in pitches):
            yield from (Tone(start + flick * at, flick, pitch, volume) for at, pitch in enumerate(pitches))
