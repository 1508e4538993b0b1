"""What an excerpt does to the notes and the tempo. A Score and the arranger's notes follow the same plan."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from math import inf
from typing import NamedTuple

from mmml_core.analysis.timed_note import TimedNote
from mmml_core.forms.score import Tempo

SLACK = 1 / 6
"""Notes that start within this share of a beat are struck together."""

Onset = tuple[float, int]
"""The beat and the pitch of a note."""


class Ending(NamedTuple):
    """The tune's `last_note` is held, with the notes of the `chord` that sounds at `beat`."""

    last_note: Onset
    beat: Fraction
    chord: frozenset[int]


class Excerpt(NamedTuple):
    """The beats from `opening` to `closing` are played, but nothing is struck from `until` on.

    `start` and `end` are in seconds of the source. The `strays` are notes of the phrases before and after.
    Without an `ending` it loops. A song that is `whole` is left as it is. `next_bars` is the second choice.
    """

    opening: Fraction
    closing: Fraction
    until: Fraction
    start: float
    end: float
    first_bar: int
    last_bar: int
    tempos: tuple[Tempo, ...] = ()
    strays: tuple[Onset, ...] = ()
    ending: Ending | None = None
    whole: bool = False
    next_bars: str | None = None

    @property
    def bars(self) -> str:
        return f"{self.first_bar}-{self.last_bar}"

    @property
    def facts(self) -> dict[str, float | str | None]:
        """The summary's key `excerpt`."""
        return {"start": self.start, "end": self.end, "bars": self.bars, "next": self.next_bars}

    def strikes(self, beat: float) -> bool:
        """Whether a drum at this beat is played. The last chord has the last stroke."""
        stop = self.ending.beat + SLACK if self.ending else self.until - SLACK / 2
        return self.opening - SLACK / 2 <= beat < stop

    def ends(self, notes: Iterable[tuple[float, float, int]]) -> Iterator[float | None]:
        """Takes each note's start, end and pitch, in order. Gives its new end, or None to leave it out."""
        opening, closing, until = float(self.opening), float(self.closing), float(self.until)
        held: set[int] = set()
        for start, end, pitch in notes:
            is_outside = start >= until - SLACK / 2 or (start < opening - SLACK / 2 and end < opening + SLACK)
            if is_outside or any(_doubles(start, pitch, stray) for stray in self.strays):
                yield None
                continue
            if not self.ending:
                yield min(end, closing)
                continue
            last_note, beat, chord = self.ending.last_note, float(self.ending.beat), self.ending.chord
            if start > beat + SLACK:  # A broken chord goes on until it has all its notes.
                holds = pitch % 12 in chord - {other % 12 for other in held}
                yield closing if holds else None
            else:
                sounds = end > beat + SLACK or start >= beat - SLACK
                holds = _doubles(start, pitch, last_note) or (sounds and pitch % 12 in chord)
                is_again = pitch in held and start > last_note[0] + SLACK
                yield None if is_again else closing if holds else min(end, beat + 1 / 2)
            if holds:
                held.add(pitch)

    def on_ticks(self, notes: Sequence[TimedNote], per_beat: int) -> dict[int, TimedNote]:
        """The notes that are played, by their indexes. A key that was let go is not pressed again."""
        ends = self.ends((note.start / per_beat, note.pedal_end / per_beat, note.pitch) for note in notes)
        last_start, played = self.ending.last_note[0] * per_beat if self.ending else inf, {}
        for index, (note, end) in enumerate(zip(notes, ends, strict=True)):
            if end is not None:
                tick = max(round(end * per_beat), note.start + 1)
                is_down = end == float(self.closing) and note.end > last_start
                played[index] = note._replace(end=tick if is_down else min(note.end, tick), pedal_end=tick)
        return played


def _doubles(start: float, pitch: int, note: Onset) -> bool:
    """Whether it is this note of the tune, in any octave but those of the bass."""
    return abs(start - note[0]) <= SLACK and pitch >= note[1] - 12 and (pitch - note[1]) % 12 == 0
