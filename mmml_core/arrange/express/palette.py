"""Which effects the song has, and how many ticks their steps last."""

from functools import cache
from statistics import median_high

from mmml_core.analysis.timed_note import TimedNote
from mmml_core.arrange.assign.candidates import Candidate
from mmml_core.arrange.assign.result import Assignment
from mmml_core.arrange.express.styles import STYLES

FLICK = 0.029
"""The seconds of one step of an arpeggio, a slide or a vibrato. The author's take 21 to 62 ms."""
TEMPO_SLACK = 1.3
"""Steps keep their ticks until the tempo is this many times off its usual value, since that packs better."""


class Palette:
    """The effects of a song's style, and of its sections' styles, without the first `given_up`."""

    def __init__(self, song: Assignment, given_up: int = 0) -> None:
        names = [take.passage.style for take in song.takes] or [song.recipe.style]
        self.effects = frozenset(one for name in names for one in STYLES[name or "plain"] if one >= given_up)
        self.ticks_per_beat = song.timed.header.ticks_per_beat
        self._usual = median_high([note.seconds_per_tick for note in song.candidates] or [1.0])

    def seconds_per_tick(self, note: Candidate | TimedNote) -> float:
        is_usual = self._usual / TEMPO_SLACK < note.seconds_per_tick < self._usual * TEMPO_SLACK
        return self._usual if is_usual else note.seconds_per_tick


def flick_ticks(seconds_per_tick: float) -> int:
    """Lengths of 5 and 7 ticks are left out, as they take two bytes."""
    return min((1, 2, 3, 4, 6, 8), key=lambda ticks: abs(ticks * seconds_per_tick - FLICK))


@cache
def beat_division(seconds: float, seconds_per_tick: float, ticks_per_beat: int) -> int:
    """The ticks of the longest of ... two beats, a beat, half a beat ... that lasts at most `seconds`."""
    ticks = 4 * ticks_per_beat
    while ticks > 1 and ticks * seconds_per_tick > seconds:
        ticks //= 2
    return ticks
