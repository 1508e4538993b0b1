"""From a tempo map to μMML's `t` commands."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import groupby, pairwise
from math import ceil, floor

from mmml_core.analysis.rhythm.tempo_curve import simplify
from mmml_core.forms.arrangement import TempoChange, tick_seconds
from mmml_core.forms.header import Header
from mmml_core.forms.score import Tempo
from mmml_core.machine.tempo_command import FASTEST, exact_tempo, nearest_tempo, tempo_error
from mmml_core.messages.report import Report
from mmml_core.theory.stretch import Stretch, with_triplet_bars, without_triplet_bars
from mmml_core.theory.timeline import Clock

Corner = tuple[float, float]
"""A tick, and the second at which it falls."""

EARLY_BEATS = 0.01
"""Score editors end a fermata this little before the beat."""
SMOOTHING = 0.02
"""Tempo changes that move no note by more than this many seconds are jitter."""
FREE_SMOOTHING = 0.05
"""The tempo of free playing never stops changing, so its notes may move by these seconds."""
MAX_DRIFT = 5.0
"""`t` is a whole number, so a song runs a little fast or slow, but never by more seconds than this."""
DRIFT_CHECK_BEATS = 48
NOTICED = 0.1
"""A passing tempo that is out of reach is reported if it adds or takes this many seconds."""


def tempo_curve(tempos: Sequence[Tempo], ticks_per_beat: int, span: range, is_free: bool) -> list[Corner]:
    """Where the tempo changes within the ticks of `span`, counted from its start."""
    clock = Clock(tempos)
    ticks = sorted({span.start, span.stop, *(t for t in _turns(tempos, ticks_per_beat) if t in span)})
    points = [(tick - span.start, clock.seconds(tick / ticks_per_beat)) for tick in ticks]
    return simplify(points, FREE_SMOOTHING if is_free else SMOOTHING)


def stretched_corners(corners: Sequence[Corner], stretch: Stretch, old: int, new: int) -> list[Corner]:
    """The same curve after a stretch, and with `new` ticks to a beat in place of `old`."""
    ticks = [tick for tick, _ in corners]
    moved = {}
    for tick in sorted({*ticks, *(float(edge * old) for edge in stretch.edges if edge * old < ticks[-1])}):
        at = min(bisect_right(ticks, tick), len(ticks) - 1)
        (first, began), (last, ended) = corners[at - 1 : at + 1]
        seconds = began + (ended - began) * (tick - first) / (last - first)
        moved[round(stretch.near(tick / old)[0] * new)] = seconds
    return [*moved.items()]


def tempo_changes(corners: Sequence[Corner], ticks_per_beat: int, report: Report) -> tuple[TempoChange, ...]:
    changes: list[TempoChange] = []
    drift, lean, stride = 0.0, 0, DRIFT_CHECK_BEATS * ticks_per_beat
    for (first, began), (last, ended) in pairwise(corners):
        tick = max((ended - began) / (last - first), 1e-9)
        exact = exact_tempo(tick)
        reachable = exact >= FASTEST - 0.5
        missed = abs(tempo_error(nearest_tempo(exact), tick)) * (ended - began)
        if not reachable and (missed > NOTICED or last - first > corners[-1][0] / 2):
            report.lose("tempo", "a tempo is faster than μMML can play, so the nearest one is used")
        for start in range(int(first), int(last), stride):
            if abs(drift) > MAX_DRIFT:
                lean = -1 if drift > 0 else 1
            tempo = nearest_tempo(ceil(exact - 0.01) if lean > 0 else floor(exact + 0.01) if lean else exact)
            if reachable:
                drift += tempo_error(tempo, tick) * tick * min(stride, last - start)
            if not changes or changes[-1].tempo != tempo:
                changes.append(TempoChange(start, tempo))
    return tuple(changes)


def _turns(tempos: Sequence[Tempo], ticks_per_beat: int) -> list[int]:
    """The tempo may change on its own tick, or else on the sixteenths to either side."""
    step, turns = max(ticks_per_beat // 4, 1), []
    for tempo in tempos:
        tick = float(tempo.start) * ticks_per_beat
        is_on_tick = abs(tick - round(tick)) < EARLY_BEATS * min(ticks_per_beat, 24)
        turns += [round(tick)] if is_on_tick else [floor(tick / step) * step, ceil(tick / step) * step]
    return turns


def steadier(
    changes: Sequence[TempoChange], length: int, byte_price: float, header: Header
) -> tuple[TempoChange, ...]:
    """Removes tempo changes. The more a byte is worth, the further a note may move.

    The changes around triplet bars are no changes to the listener, so they stay.
    """
    points = [(0.0, 0.0)]
    for (start, tempo), end in zip(changes, [*(change.start for change in changes[1:]), length], strict=True):
        points.append((end, points[-1][1] + (end - start) * float(tick_seconds(tempo))))
    counted, shrink = without_triplet_bars(header)
    _, stretch = with_triplet_bars(counted, header.triplet_bars)
    # Three times the ticks are whole in both kinds of bar.
    written, fine = header.ticks_per_beat, 3 * header.ticks_per_beat
    corners = simplify(
        stretched_corners(points, shrink, written, fine), SMOOTHING * max(byte_price * byte_price, 0.25)
    )
    tempos = (
        (int(x0), nearest_tempo(exact_tempo((y1 - y0) / (x1 - x0))))
        for (x0, y0), (x1, y1) in pairwise(stretched_corners(corners, stretch, fine, written))
    )
    return tuple(TempoChange(*next(run)) for _, run in groupby(tempos, key=lambda change: change[1]))
