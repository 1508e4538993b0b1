"""The PC's speaker and Tandy's three voices, as a program drives them."""

from collections.abc import Hashable, Sequence

from converters.dialects.basic.speaker import CLOCK_RATE, Lookup, Speaker
from converters.dialects.basic.strings import velocity
from converters.dialects.basic.values import ILLEGAL_CALL, BasicError, Value, as_number, as_text, rounded
from converters.dialects.core.draft import HIGHEST, DraftNote
from converters.dialects.core.scanner import pitch_of
from converters.dialects.core.source import Source
from converters.dialects.core.timed import SECOND
from converters.dialects.gwbasic.strings import PcScanner

VOICES = 3
_BEEP_HERTZ, _BEEP_SECONDS = 800, 0.25
_LOWEST_HERTZ = 37
_IN_TUNE = 0.15  # This is in semitones.
_MICROSECOND = SECOND // 10**6


class PcSpeaker(Speaker):
    STATEMENTS = frozenset({"PLAY", "SOUND", "BEEP", "NOISE"})

    def __init__(self, source: Source) -> None:
        super().__init__(source, VOICES)
        self.scanners = [PcScanner(voice) for voice in self.voices]
        self._background = False

    def state(self) -> Hashable:
        return tuple((s.octave, s.length, s.eighths, s.voice.bpm, s.voice.velocity) for s in self.scanners)

    def reset(self) -> None:
        self._background = False
        for scanner in self.scanners:
            scanner.reset()

    def perform(self, statement: str, values: Sequence[Value], variables: Lookup, offset: int) -> None:
        if statement == "PLAY":
            self._play([as_text(value) for value in values], variables, offset)
        elif statement == "SOUND":
            self._sound(values, offset)
        elif statement == "BEEP":
            self._tone(0, _BEEP_HERTZ, _BEEP_SECONDS, None)
        else:
            self.draft.source.say("loss", "basic-noise", "NOISE has no pitch; it was left out", offset)

    def _play(self, strings: list[str], variables: Lookup, offset: int) -> None:
        if len(strings) > VOICES:
            raise BasicError(ILLEGAL_CALL, f"PLAY takes at most {VOICES} strings")
        self.level()
        for scanner, text in zip(self.scanners, strings, strict=False):
            scanner.variables, scanner.background = variables, None
            scanner.play_value(text, offset)
            if scanner.background is not None:
                self._background = scanner.background
        if not self._background:
            self.clock = self.draft.end

    def _sound(self, values: Sequence[Value], offset: int) -> None:
        numbers = [None if value == "" else as_number(value) for value in values]
        hertz, ticks, volume, voice = (*numbers, None, None, None, None)[:4]
        if hertz is None or ticks is None or rounded(voice or 0) not in range(VOICES):
            raise BasicError(ILLEGAL_CALL, "SOUND takes a frequency, a duration, a volume and a voice of 0-2")
        hertz = rounded(hertz)
        if hertz and hertz < _LOWEST_HERTZ and ticks > 0:
            text = f"SOUND takes {_LOWEST_HERTZ} to 32767 Hz; {hertz} Hz was read as a rest"
            self.draft.source.warn("mml-range", text, offset)
            hertz = 0
        if ticks > 0 and self._tone(rounded(voice or 0), hertz, ticks / CLOCK_RATE, volume) > _IN_TUNE:
            text = "SOUND frequencies that fall between two notes were moved to the nearer one"
            self.draft.source.report.note("basic-sound", text)

    def _tone(self, index: int, hertz: int, seconds: float, volume: float | None) -> float:
        """Returns how far the pitch was moved. A frequency too high to hear is the usual rest."""
        voice = self.voices[index]
        start = max(voice.now, self.clock)
        time = round(seconds * 10**6) * _MICROSECOND
        voice.now = start + time
        if not self._background:
            self.clock = start
        pitch = pitch_of(hertz) if hertz else HIGHEST + 1
        if round(pitch) > HIGHEST:
            return 0
        strength = voice.velocity if volume is None else velocity(rounded(volume))
        voice.add(DraftNote(start, time, time, round(pitch), strength, joins=True))
        return abs(pitch - round(pitch))
