"""Whether a chip can read a song as fast as it plays."""

from bisect import bisect_left
from collections.abc import Sequence
from functools import partial

from mmml_core.dense.decoding import Reading
from mmml_core.dense.tokens import TEMPO_CHANGE, parts, ticks_of
from mmml_core.forms.arrangement import DEFAULT_TEMPO, VOICES, tick_seconds
from mmml_core.forms.program import CHANNELS

LATEST = 0.003
"""Seconds by which one channel's reading may hold up a note."""
TICK_CYCLES = 120
"""The player's work for a tick with no new note, and..."""
PART_CYCLES = 28
"""...for each step of its tempo, with a look at the button."""
STEP_CYCLES = 200
"""For a step of a shape. Each voice may take one on every tick."""


def keeps_time(readings: Sequence[Reading], free_cycles: float, has_shapes: bool = False) -> bool:
    """Whether the player, with so many cycles a second, never falls far behind in any tune.

    This is on the safe side: it takes a tune's fastest tempo throughout, and each channel keeps to its
    own share of every tick.
    """
    tick_cycles = TICK_CYCLES + has_shapes * VOICES * STEP_CYCLES
    tunes = (readings[at : at + CHANNELS] for at in range(0, len(readings), CHANNELS))
    return all(_tune_keeps_time(tune, free_cycles, tick_cycles) for tune in tunes)


def _tune_keeps_time(readings: Sequence[Reading], free_cycles: float, tick_cycles: int) -> bool:
    used = map(parts, set().union(*(reading.track.tokens for reading in readings)))
    tempo = min([DEFAULT_TEMPO, *(operand for head, operand in used if head == TEMPO_CHANGE)])
    cycles = int(free_cycles * tick_seconds(tempo)) - tick_cycles - PART_CYCLES * tempo
    channels = [partial(_channel_keeps_time, reading, LATEST * free_cycles) for reading in readings]
    if all(is_enough(cycles // len(channels)) for is_enough in channels):
        return True
    return sum(bisect_left(range(cycles), True, key=is_enough) for is_enough in channels) < cycles


def _channel_keeps_time(reading: Reading, most_behind: float, share: int) -> bool:
    (tokens, loop_start), cycles = reading.track, reading.cycles
    if max(cycles) + cycles[-1] <= min(share, most_behind):
        return True
    spare = {token: share * ticks_of(token) for token in set(tokens)}
    spares = [*map(spare.__getitem__, tokens), 0]
    if loop_start is not None:
        if sum(cycles[loop_start:]) > sum(spares[loop_start:]):
            return False
        cycles, spares = cycles + cycles[loop_start:], spares + spares[loop_start:]
    behind = 0
    for work, time in zip(cycles, spares, strict=True):
        behind += work
        if behind > most_behind:
            return False
        behind = behind - time if behind > time else 0
    return True
