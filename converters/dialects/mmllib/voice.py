"""One voice of an MMLlib file. MMLlib rejects nothing, so all that it drops or resets is a warning."""

from typing import ClassVar, NamedTuple

from converters.dialects.core.lengths import WHOLE
from converters.dialects.core.play import (
    DEFAULT_LENGTH,
    DEFAULT_OCTAVE,
    DEFAULT_TEMPO,
    HIGHEST_PITCH,
    LENGTHS,
    LOWEST_PITCH,
    NOTE_NUMBERS,
    OCTAVES,
    TEMPOS,
    PlayScanner,
)
from converters.dialects.core.scanner import command, ignored, number, semitone
from converters.dialects.core.timed import TimedVoice
from mmml_core.messages.limits import BARS

_TRITONE = 6


class BarLine(NamedTuple):
    time: int
    offset: int


class VoiceScanner(PlayScanner):
    NAME = "MMLlib"
    MENDS: ClassVar[dict[str, str]] = {
        **dict.fromkeys("Rr~", "write P for a rest"),
        **dict.fromkeys("Vv", "it has no volume"),
        ".": "a dot belongs after a note or a rest",
        "#": "a comment needs a line of its own",
    }

    def __init__(self, voice: TimedVoice) -> None:
        super().__init__(voice)
        self.bar_lines: list[BarLine] = []
        self._tracks_octave = False
        self._last_pitch = LOWEST_PITCH + 12 * DEFAULT_OCTAVE
        self._exempt = True  # Octave tracking skips the first note, and one after an octave command.

    def step_octave(self, signs: str) -> None:
        super().step_octave(signs)
        self._exempt = True

    @command(r"([A-G])([#+-]?)(\d*)(\.*)")
    def _note(self, letter: str, accidental: str, length: str, dots: str) -> None:
        pitch = LOWEST_PITCH + 12 * self.octave + semitone(letter, accidental)
        if accidental and pitch in (LOWEST_PITCH - 1, HIGHEST_PITCH + 1):
            self.warn("mml-range", f"{letter}{accidental} is past MMLlib's range, so it stays natural")
            pitch -= semitone("C", accidental)
        if self._tracks_octave and not self._exempt:
            pitch = self._track(pitch)
        self._last_pitch, self._exempt = pitch, False
        self.sound(min(pitch, HIGHEST_PITCH), self._length(length), dots)

    @command(r"P(\d*)(\.*)")
    def _pause(self, length: str, dots: str) -> None:
        self.sound(None, self._length(length), dots)

    @command(r"N(\d*)(\.*)")
    def _numbered_note(self, digits: str, dots: str) -> None:
        value = self._setting("N", digits or "0", NOTE_NUMBERS, 0)
        self.sound(LOWEST_PITCH + value - 1 if value else None, self.length, dots)

    @command(r"O([LN])")
    def _tracking(self, letter: str) -> None:
        self._tracks_octave = letter in "Ll"
        self._exempt &= self._tracks_octave

    @command(r"O(\d*)")
    def _octave(self, digits: str) -> None:
        self.octave = self._setting("O", digits, OCTAVES, DEFAULT_OCTAVE)
        self._exempt = True

    @command(r"L(\d*)")
    def _default_length(self, digits: str) -> None:
        self.length = WHOLE // self._setting("L", digits, LENGTHS, DEFAULT_LENGTH)

    @command(r"T(\d*)")
    def _tempo(self, digits: str) -> None:
        self.voice.bpm = self._setting("T", digits, TEMPOS, DEFAULT_TEMPO)

    @command(r"\|+")
    def end_bar(self) -> None:
        if self.voice.now > (self.bar_lines[-1].time if self.bar_lines else 0):
            self.bar_lines.append(BarLine(self.voice.now, self.at))
            self.source.check(BARS, len(self.bar_lines), self.at)

    _tab = ignored(r"\t+")

    @command(r"(M(?![LNS]).?|X[^;]*;?|[^A-GLMNOPTX<>|\t]+)")
    def _skipped(self, text: str) -> None:
        mend = self.MENDS.get(text[0], "remove it")
        self.warn("mml-skipped", f"MMLlib skips {text[:20]!r}, which takes no time; {mend}")

    def _track(self, pitch: int) -> int:
        """Moves one octave if that is strictly nearer to the last letter note."""
        leap = pitch - self._last_pitch
        step = 1 if leap < -_TRITONE else -1 if leap > _TRITONE else 0
        if not step or not LOWEST_PITCH <= pitch + 12 * step <= HIGHEST_PITCH:
            return pitch
        self.octave += step
        return pitch + 12 * step

    def _length(self, digits: str) -> int:
        if not digits:
            return self.length
        value = number(digits)
        if LENGTHS[0] <= value <= LENGTHS[1]:
            return WHOLE // value
        self.warn("mml-range", f"a length is {LENGTHS[0]} to {LENGTHS[1]}; MMLlib uses L in place of {value}")
        return self.length

    def _setting(self, name: str, digits: str, valid: tuple[int, int], default: int) -> int:
        value = number(digits, -1)
        if valid[0] <= value <= valid[1]:
            return value
        self.warn("mml-range", f"{name} takes {valid[0]} to {valid[1]}; MMLlib reads this as {name}{default}")
        return default
