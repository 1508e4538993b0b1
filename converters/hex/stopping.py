"""When the chip may go to sleep: after a song that stops, or after each tune."""

from bisect import bisect_left

from converters.hex.player import LATEST_STOP
from mmml_core.forms.arrangement import Arrangement, tick_seconds
from mmml_core.forms.opcodes import Op
from mmml_core.forms.program import Program
from mmml_core.machine.drums import DRUM_RATE, Kit, drum_bits


def stop_tick(played: Arrangement, kit: Kit) -> int | None:
    """The first tick by which the tones have ended and the last drum has rung out, if the song stops."""
    if not played.stops:
        return None
    end = _end_of_sound(played, played.length, kit)
    return end if end <= LATEST_STOP else None


def tunes_of(program: Program, played: Arrangement, kit: Kit) -> tuple[range, ...]:
    """The ticks of each tune, from its track mark to the end of its sound. A silent tune is left out."""
    starts = sorted({0, *(tick for tick in _mark_ticks(program) if tick < played.length)})
    tunes = []
    for start, following in zip(starts, [*starts[1:], played.length], strict=True):
        end = _end_of_sound(played, following, kit)
        is_last = played.stops and following == played.length
        tunes.append(range(start, end if is_last else min(end, following)))
    return tuple(filter(None, tunes)) or (range(0),)


def _mark_ticks(program: Program) -> list[int]:
    """Of the first channel that has track marks."""
    if not program.is_album:
        return []
    from mmml_core.machine.repeat import expand

    for commands in expand(program):
        ticks, tick = [], 0
        for command in commands:
            if command.op is Op.NOTE:
                tick += command.ticks or 1
            elif command.op is Op.MARK:
                ticks.append(tick)
        if ticks:
            return ticks
    return []


def _end_of_sound(played: Arrangement, before: int, kit: Kit) -> int:
    """Of the tones and drums that start before a tick."""
    ends = [voice[count - 1].end for voice in played.voices if (count := bisect_left(voice, (before,)))]
    if count := bisect_left(played.hits, (before,)):
        tick, drum = played.hits[count - 1]
        ringing = len(drum_bits(drum, kit)) / DRUM_RATE
        while ringing > 0:
            tempo = next(change.tempo for change in reversed(played.tempos) if change.start <= tick)
            ringing -= float(tick_seconds(tempo))
            tick += 1
        ends.append(tick)
    return max(ends, default=0)
