"""What μMML's `t` command can play."""

from mmml_core.forms.arrangement import tick_seconds
from mmml_core.forms.opcodes import OPCODES, Op

_TEMPOS = OPCODES[Op.TEMPO].values or range(0)
FASTEST, SLOWEST = _TEMPOS[0], _TEMPOS[-1]
_SHORTEST_TICK, _TICK_STEP = float(tick_seconds(FASTEST)), float(tick_seconds(1) - tick_seconds(0))

WORST_TEMPO_ERROR = 0.016
MAX_TICKS_PER_BEAT = 1024


def exact_tempo(seconds_per_tick: float) -> float:
    return FASTEST + (seconds_per_tick - _SHORTEST_TICK) / _TICK_STEP


def nearest_tempo(tempo: float) -> int:
    return min(max(round(tempo), FASTEST), SLOWEST)


def tempo_error(tempo: int, seconds_per_tick: float) -> float:
    return float(tick_seconds(tempo)) / seconds_per_tick - 1


def scale_ticks(ticks_per_beat: int, beat_seconds: float) -> int:
    """Doubles or halves the ticks until some `t` comes close to the tempo."""
    while exact_tempo(beat_seconds / ticks_per_beat) > SLOWEST + 1 and ticks_per_beat < MAX_TICKS_PER_BEAT:
        ticks_per_beat *= 2
    for _ in range(2):
        tick = beat_seconds / ticks_per_beat
        exact = exact_tempo(tick)
        if exact < SLOWEST and abs(tempo_error(nearest_tempo(exact), tick)) > WORST_TEMPO_ERROR:
            ticks_per_beat //= 2
    return ticks_per_beat
