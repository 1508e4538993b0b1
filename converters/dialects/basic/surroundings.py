"""What a program can ask of the world: a keyboard that nobody touches, a clock, and RND."""

from converters.dialects.basic.speaker import CLOCK_RATE, Speaker
from converters.dialects.basic.values import Value
from converters.dialects.core.timed import SECOND

# GW-BASIC's own generator, so that a program with no RANDOMIZE plays the same notes.
FIRST_SEED, _MULTIPLIER, _INCREMENT, _PERIOD = 5_228_370, 214_013, 2_531_011, 2**24


class Surroundings:
    def __init__(self, speaker: Speaker) -> None:
        self._speaker = speaker
        self.seed = FIRST_SEED
        self.clock_ticks = 0
        self._ticks_before_music = 0
        self.chances = 0
        self.polled = False
        self.key_waits = False
        self._last_reading: int | None = None

    def answer(self, question: str, arguments: list[Value]) -> Value:
        self.chances += 1
        if question == "RND":
            if arguments != [0]:
                self.seed = (self.seed * _MULTIPLIER + _INCREMENT) % _PERIOD
            return self.seed / _PERIOD
        return self._time() if question == "TIMER" else self._key()

    def _key(self) -> Value:
        """No key is pressed, unless the program waits for one. It then gets an unknown key."""
        pressed, self.key_waits, self.polled = self.key_waits, False, not self.key_waits
        return None if pressed else ""

    def _time(self) -> float:
        """A program that looks twice with no music between is waiting, so the clock moves on."""
        speaker = self._speaker
        if self._last_reading == speaker.clock:
            speaker.wait(1 / CLOCK_RATE)
            self.clock_ticks += 1
            self._ticks_before_music += not speaker.draft.notes
        self._last_reading = speaker.clock
        return speaker.clock / SECOND + self._ticks_before_music / CLOCK_RATE
