"""Measuring a song's notes in whole ticks of its grid."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import chain
from statistics import median_high
from typing import NamedTuple

from mmml_core.analysis.beats.grid import Grid
from mmml_core.analysis.performance import Played
from mmml_core.analysis.rhythm.likes import round_loose_playing
from mmml_core.analysis.rhythm.moments import Struck
from mmml_core.analysis.rhythm.subdivision import choose_ticks, is_whole, snap
from mmml_core.analysis.rhythm.tempo_curve import beat_lengths
from mmml_core.analysis.timed_note import TimedNote
from mmml_core.machine.tempo_command import scale_ticks
from mmml_core.messages import limits
from mmml_core.theory.timeline import Bars

LATEST = 0.03
"""A note is pushed later by no more seconds than this to keep it apart from the one before."""
ROLL, EVEN = 0.07, 0.1
"""A chord is rolled if its notes come within `ROLL` seconds, and even if their gaps differ by under
`EVEN`."""
RUBATO = 0.01
"""Free playing may stray by this share of a beat more than playing to a click."""
STRAIGHT_STEP, TRIPLET_STEP = 3, 2
"""In a song with triplet bars, a tick of μMML is this many of the ruler's, by the kind of bar."""


class OnTicks(NamedTuple):
    """Notes and drum strokes in order. They are `exact` if no note's start or end had to be rounded."""

    notes: list[TimedNote]
    strokes: list[TimedNote]
    ruler: Ruler
    exact: bool


def on_ticks(grid: Grid, played: Mapping[int, Sequence[Played]], drums: Sequence[int]) -> OnTicks:
    """The ticks suit these parts, so leaving out a part can make them coarser."""
    ruler, pitched = Ruler(grid, played, drums), [part for part in played if part not in drums]
    notes, strokes = (
        sorted(chain(*map(ruler.measure, parts)), key=lambda note: (note.start, -note.pitch))
        for parts in (pitched, drums)
    )
    ends = (grid.place(note.end) for part in pitched for note in played[part])
    return OnTicks(notes, strokes, ruler, ruler.is_exact and all(map(ruler.is_on_tick, ends)))


class Ruler:
    """Every beat has the same ticks here. `triplet_bars` are the numbers of the bars that are written apart.

    It `is_exact` if no onset had to be rounded.
    """

    def __init__(self, grid: Grid, parts: Mapping[int, Sequence[Played]], drums: Sequence[int]) -> None:
        self.grid, self._parts, self._beat_seconds = grid, parts, beat_lengths(grid.tempos)
        place = cache(grid.place)
        self._meant = {
            part: [Struck(place(note.start), place(note.end), note.pitch, part in drums) for note in notes]
            for part, notes in parts.items()
        }
        played = {note.start for notes in self._meant.values() for note in notes}
        self._loose = round_loose_playing(self._meant, self._beat_seconds, grid.metres, RUBATO * grid.is_free)
        self._meant |= self._loose
        beats = sorted({note.start for notes in self._meant.values() for note in notes})
        usual = median_high(map(self._beat_seconds, beats[:: len(beats) // 64 + 1]))

        bars = Bars(grid.metres, grid.pickup)
        last_bar = min(bars.number_at(Fraction(max(beats[-1], 0))), limits.BARS.most)
        self._bar_lines = [float(bars.start_of(number)) for number in range(last_bar + 2)]
        ticks, self.triplet_bars = choose_ticks(beats, played, self._bar_lines, usual)
        self.step = STRAIGHT_STEP if self.triplet_bars else 1
        self.ticks_per_beat = self.step * scale_ticks(ticks // self.step, usual)
        self.is_exact = all(map(self.is_on_tick, played))
        self._snap = cache(snap)
        self._placed = cache(self._onset)

    def measure(self, part: int) -> Iterator[TimedNote]:
        """Each note of the part. The notes of a rolled chord stay even or fall on one tick, and those of a
        quick run stay apart."""
        is_loose, per_beat = part in self._loose, self.ticks_per_beat
        last_start, released, last_tick, last_gap, last_step = -1.0, -1.0, -1, 0.0, 0
        for (start, end, pitch, _), note in zip(self._meant[part], self._parts[part], strict=True):
            tick, step, seconds_per_tick = self._placed(start)
            gap, exact = start - last_start, start * per_beat
            is_even_roll = start < released and abs(gap - last_gap) < EVEN * gap
            if is_even_roll and 0 < last_step * seconds_per_tick < ROLL:
                even = last_tick + last_step
                tick = even if abs(even - exact) * seconds_per_tick < LATEST else tick
            if tick <= last_tick and start >= last_start:
                pushed = last_tick + step * (start > last_start and start >= released)
                tick = pushed if (pushed - exact - step) * seconds_per_tick < LATEST else last_tick
            stop = max(self._placed(end)[0] if is_loose else self._rounded(end), tick + step)
            damped = stop if note.pedal_end == note.end else max(self.tick(note.pedal_end), stop)
            yield TimedNote(tick, stop, damped, pitch, note.level, part, seconds_per_tick, *note[5:])
            last_gap, last_step = gap, tick - last_tick
            last_start, released, last_tick = start, end - (end - start) / 4, tick

    def nearest(self, source_beat: float) -> int:
        """The tick on which a note at this beat of the source would start."""
        return self._placed(self.grid.place(source_beat))[0]

    def tick(self, source_beat: float) -> int:
        return self._rounded(self.grid.place(source_beat))

    def is_on_tick(self, beat: float) -> bool:
        return is_whole(beat * self.ticks_per_beat / self._step_at(beat))

    def _rounded(self, beat: float) -> int:
        step = self._step_at(beat)
        return max(round(beat * self.ticks_per_beat / step), 0) * step

    def _step_at(self, beat: float) -> int:
        if self.triplet_bars and bisect_right(self._bar_lines, beat + 1e-6) - 1 in self.triplet_bars:
            return TRIPLET_STEP
        return self.step

    def _onset(self, beat: float) -> tuple[int, int, float]:
        """The tick that a note starts on, the step of its bar, and the seconds that a tick lasts there."""
        step, seconds, (whole, phase) = self._step_at(beat), self._beat_seconds(beat), divmod(beat, 1)
        steps = self.ticks_per_beat // step
        within = round(phase * steps) if self.is_exact else self._snap(round(phase, 4), steps, seconds)[1]
        # A moved grid can start just after the first note.
        return max(int(whole) * self.ticks_per_beat + within * step, 0), step, seconds / self.ticks_per_beat
