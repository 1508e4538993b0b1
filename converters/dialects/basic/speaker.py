"""What a program plays on. Each dialect supplies the statements that make sound."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from typing import ClassVar, NamedTuple

from converters.dialects.basic.lexer import SPACED, Spelling
from converters.dialects.basic.values import Value
from converters.dialects.core.draft import DraftNote, ScoreDraft
from converters.dialects.core.source import Source
from converters.dialects.core.timed import SECOND, TimedVoice, conduct
from mmml_core.forms.score import Score

Lookup = Callable[[str], Value]
"""Gives the value of a variable that a PLAY string names."""
CLOCK_RATE = 1_193_180 / 65_536
"""Ticks of the PC's clock in a second."""
_MILLISECOND = SECOND // 1000


class Mark(NamedTuple):
    """A moment in the music: the time, and how many notes each voice had."""

    time: int
    counts: tuple[int, ...]


class Speaker(ABC):
    """`clock` is the program's own time, which background music runs ahead of."""

    STATEMENTS: ClassVar[frozenset[str]]
    SPELLING: ClassVar[Spelling] = SPACED

    def __init__(self, source: Source, voices: int) -> None:
        self.draft = ScoreDraft(source)
        self.voices = [TimedVoice(self.draft, f"Voice {number + 1}") for number in range(voices)]
        self.clock = 0

    @abstractmethod
    def perform(self, statement: str, values: Sequence[Value], variables: Lookup, offset: int) -> None:
        """Runs one of STATEMENTS. An argument that was left out is an empty string."""

    @abstractmethod
    def state(self) -> Hashable:
        """The settings that decide how the next string will sound."""

    def reset(self) -> None:  # noqa: B027
        """What RUN and CLEAR do to those settings: nothing, unless the dialect says so."""

    def wait(self, seconds: float) -> None:
        """Silence before the first note is not part of the music."""
        if self.draft.notes:
            self.clock += round(seconds * 1000) * _MILLISECOND

    def level(self) -> None:
        """Brings the voices together, once all have finished."""
        start = max(self.draft.end, self.clock)
        for voice in self.voices:
            voice.now = start

    def mark(self) -> Mark:
        return Mark(self.draft.end, tuple([len(voice.sounds) for voice in self.voices]))

    def cut(self, time: int) -> None:
        """Drops the notes that start at this time or later."""
        for voice in self.voices:
            voice.sounds = [sound for sound in voice.sounds if sound.start < time]
            voice.tempos = [tempo for tempo in voice.tempos if tempo[0] < time]
            voice.now = min(voice.now, time)
            voice.played_until = min(voice.played_until, time)

    def last_new_note(self, mark: Mark) -> int:
        """The start of the last note that is no repeat, if the music since `mark` recurs for ever."""
        period, starts = self.draft.end - mark.time, [0]
        for voice, count in zip(self.voices, mark.counts, strict=True):
            sounds, cycle = voice.sounds, len(voice.sounds) - count
            kept = len(sounds)
            while kept > cycle > 0 and _is_echo(sounds[kept - 1], sounds[kept - 1 - cycle], period):
                kept -= 1
            starts += [sound.start for sound in sounds[kept - 1 : kept]]
        return max(starts)

    def score(self) -> Score:
        return self.draft.score(conduct(self.draft, self.voices))


def _is_echo(sound: DraftNote, earlier: DraftNote, period: int) -> bool:
    is_alike = sound.written == earlier.written and sound.pitch == earlier.pitch
    return is_alike and sound.start - period == earlier.start
