"""The Arrangement: what the chip plays, on whole ticks, with no loops or macros."""

from dataclasses import dataclass, field
from enum import IntEnum
from fractions import Fraction
from typing import NamedTuple

from mmml_core.forms.header import Header
from mmml_core.forms.score import Tempo

VOICES = 3
LOWEST_PITCH, HIGHEST_PITCH = 24, 83
LOUDEST = 8
LOOPS_PER_SECOND = 53_750
"""The rate of the reference synthesiser's main loop, in which ticks are counted."""
DEFAULT_TEMPO = 64


class Drum(IntEnum):
    """The five sounds, by their note number on channel D."""

    POP = 1
    BEEP = 2
    KICK = 3
    SNARE = 4
    HI_HAT = 5


class Tone(NamedTuple):
    """A MIDI pitch at a volume of 1 to 8. Equal tones that touch sound as one."""

    start: int
    length: int
    pitch: int
    volume: int

    @property
    def end(self) -> int:
        return self.start + self.length


Voices = tuple[tuple[Tone, ...], ...]


class Hit(NamedTuple):
    start: int
    drum: Drum


class TempoChange(NamedTuple):
    """`tempo` is the number of μMML's `t` command: 1 to 255, and larger is slower."""

    start: int
    tempo: int


@dataclass(frozen=True)
class Arrangement:
    """Monophonic voices and drums, in order, all within `length` ticks; `tempos` opens at tick 0.

    The arranger makes three voices in five octaves. Playing hand-written μMML can give more voices
    (wavexe) and other pitches (`o6`, `K`). A song that `stops` stays silent after its one pass. Any
    other starts again at tick `intro`, since the ticks before that play only once.
    """

    voices: Voices
    hits: tuple[Hit, ...]
    tempos: tuple[TempoChange, ...]
    length: int
    stops: bool = False
    header: Header = field(default_factory=Header)
    intro: int = 0

    def tempo_map(self) -> tuple[Tempo, ...]:
        """The tempos in beats and BPM, for a `Clock` or a `Score`."""
        per_beat = self.header.ticks_per_beat
        return tuple(
            Tempo(Fraction(start, per_beat), 60 / (per_beat * tick_seconds(tempo)))
            for start, tempo in self.tempos
        )

    @property
    def seconds(self) -> float:
        return self.seconds_until(self.length)

    def seconds_until(self, tick: int) -> float:
        ends = [*(change.start for change in self.tempos[1:]), tick]
        spans = zip(self.tempos, ends, strict=True)
        return float(sum(max(min(end, tick) - start, 0) * tick_seconds(t) for (start, t), end in spans))


def tick_seconds(tempo: int) -> Fraction:
    return Fraction(16 * tempo + 1, LOOPS_PER_SECOND)
