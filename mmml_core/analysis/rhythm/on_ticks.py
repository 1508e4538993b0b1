"""The notes of some parts, on whole ticks."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from mmml_core.analysis.beats import Grid
from mmml_core.analysis.performance import Played
from mmml_core.analysis.rhythm.moments import Struck
from mmml_core.analysis.rhythm.ruler import Ruler
from mmml_core.analysis.timed_note import TimedNote


class OnTicks(NamedTuple):
    """Notes and drum strokes in order. They are `exact` if no note's start or end had to be rounded."""

    notes: list[TimedNote]
    strokes: list[TimedNote]
    ruler: Ruler
    exact: bool


def on_ticks(grid: Grid, played: Mapping[int, Sequence[Played]], drums: Sequence[int]) -> OnTicks:
    """The ticks suit these parts, so leaving out a part can make them coarser."""
    pitched = [part for part in played if part not in drums]
    ruler = Ruler(
        grid,
        {
            part: [Struck(note.start, note.end, note.pitch, part in drums) for note in notes]
            for part, notes in played.items()
        },
    )

    def timed(parts: Iterable[int]) -> list[TimedNote]:
        notes = []
        for part in parts:
            for note, (start, end, seconds_per_tick) in zip(played[part], ruler.measure(part), strict=True):
                _, released, pedal_end, pitch, level, source_pitch, manner = note
                damped = end if pedal_end == released else max(ruler.tick(pedal_end), end)
                notes.append(
                    TimedNote(start, end, damped, pitch, level, part, seconds_per_tick, source_pitch, manner)
                )
        return sorted(notes, key=lambda note: (note.start, -note.pitch))

    ends = (grid.place(note.end) for part in pitched for note in played[part])
    return OnTicks(timed(pitched), timed(drums), ruler, ruler.is_exact and all(map(ruler.is_on_tick, ends)))
