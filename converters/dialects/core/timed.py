"""Voices that each keep a tempo of their own, and the one tempo map that times them all."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from fractions import Fraction

from converters.dialects.core.draft import DraftNote, PartDraft, ScoreDraft
from converters.dialects.core.lengths import FINE
from mmml_core.forms.score import DEFAULT_BPM
from mmml_core.messages.limits import DURATION

SECOND = FINE // 60
_LONGEST = DURATION.most * SECOND
LEGATO = 8
"""The eighths of its length for which a note sounds."""


class TimedVoice(PartDraft):
    """Takes lengths in beat ticks, and counts in clock time: FINE ticks to the minute."""

    def __init__(self, draft: ScoreDraft, name: str) -> None:
        super().__init__(draft, name)
        self.bpm: Fraction | int = int(DEFAULT_BPM)
        self.tempos: list[tuple[int, Fraction | int]] = []
        self.played_until = 0

    def rest(self, length: int) -> int:
        """Returns the time that passed."""
        bpm = self.bpm
        if not self.tempos or self.tempos[-1][1] != bpm:
            self.tempos.append((self.now, bpm))
        time = length * bpm.denominator // bpm.numerator
        self.now = self.played_until = self.now + time
        if self.now > _LONGEST:
            raise DURATION.exceeded()
        return time

    def tone(self, pitch: int | None, length: int, eighths: int, joins: bool) -> None:
        """A note, or a rest if there is no pitch."""
        start = self.now
        time = self.rest(length)
        if pitch is not None:
            self.add(DraftNote(start, time * eighths >> 3, time, pitch, self.velocity, joins))


def conduct(draft: ScoreDraft, voices: Sequence[TimedVoice]) -> Callable[[int], int]:
    """Gives the draft the tempos of the first voice still playing. Returns a map of time to beat ticks."""
    tempos: dict[int, Fraction | int] = {}
    covered = 0
    for voice in voices:
        if voice.played_until > covered:
            tempos |= {max(at, covered): bpm for at, bpm in voice.tempos}
            covered = voice.played_until
    draft.tempos = {0: next(iter(tempos.values()), DEFAULT_BPM)} | tempos
    times = list(draft.tempos)
    rates = [(bpm.numerator, bpm.denominator) for bpm in draft.tempos.values()]
    beats = [0]
    for start, end, (numerator, denominator) in zip(times, times[1:], rates, strict=False):
        beats.append(beats[-1] + (end - start) * numerator // denominator)

    def to_beat_ticks(time: int) -> int:
        at = bisect_right(times, time) - 1
        return beats[at] + (time - times[at]) * rates[at][0] // rates[at][1]

    return to_beat_ticks
