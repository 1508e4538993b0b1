"""The commands of MSX BASIC's PLAY strings. A command with no number restores its first value."""

import re
from collections.abc import Hashable

from converters.dialects.basic.strings import LOUDEST, MOST_TOLERATED, NUMBER, StringScanner, velocity
from converters.dialects.core.draft import HIGHEST
from converters.dialects.core.lengths import WHOLE, dotted
from converters.dialects.core.play import LENGTHS, TEMPOS
from converters.dialects.core.scanner import command, semitone
from converters.dialects.core.timed import LEGATO, SECOND, TimedVoice
from mmml_core.forms.score import MIDI_DRUM_CHANNEL, VOLUME

_C1, _OCTAVES, _NOTE_NUMBERS = 24, (1, 8), (0, 96)
_FIRST_VOLUME = 8
_SHORTEST = 5 * SECOND // 60  # The ROM plays nothing for less than five interrupts, here at 60 Hz.
_DRUM_KEYS = {"B": 36, "S": 38, "M": 47, "C": 49, "H": 42}
_TIMED = re.compile("[A-GNR]", re.IGNORECASE)


class MsxScanner(StringScanner):
    """`is_extended` once CALL MUSIC has added its commands."""

    NAME = "MSX BASIC's PLAY"
    TOOL = "MSX BASIC"
    OCTAVE_RANGE = _OCTAVES
    is_extended = False
    _share = 0  # This is the length of each note while a tuplet plays.

    def reset(self) -> None:
        super().reset()
        self.eighths, self.voice.velocity = LEGATO, velocity(_FIRST_VOLUME)

    def state(self) -> Hashable:
        return self.octave, self.length, self.eighths, self.voice.bpm, self.voice.velocity

    def sound(self, pitch: int | None, length: int, dots: str) -> None:
        length = self._share or dotted(length, len(dots))
        if not self.is_extended:
            length = max(length, int(_SHORTEST * self.voice.bpm))
        self.voice.tone(pitch, length, self.eighths, joins=False)

    def step_octave(self, signs: str) -> None:
        self._extension(signs[0])
        super().step_octave(signs)

    @command(rf"([A-G])([#+-]?){NUMBER}(\.*)")
    def _note(self, letter: str, accidental: str, length: str, dots: str) -> None:
        """B+ and C- stay within the octave."""
        self.sound(
            _C1 + 12 * (self.octave - 1) + semitone(letter, accidental) % 12, self.length_of(length), dots
        )

    @command(rf"([RP]){NUMBER}(\.*)")
    def _rest(self, letter: str, length: str, dots: str) -> None:
        """A bare R is a quarter rest, whatever L says."""
        if letter in "Pp":
            self.slip("P for a rest", "write R")
        self.sound(None, self.length_of(length or "4"), dots)

    @command(rf"N{NUMBER}(\.*)")
    def _numbered_note(self, text: str, dots: str) -> None:
        if (value := self.argument("N", text, _NOTE_NUMBERS, _NOTE_NUMBERS)) is not None:
            self.sound(_C1 + value if value else None, self.length, dots)

    @command(rf"O{NUMBER}")
    def _octave(self, text: str) -> None:
        self.octave = self.argument("O", text or "4", _OCTAVES, _OCTAVES) or self.octave

    @command(rf"L{NUMBER}(\.*)")
    def _default_length(self, text: str, dots: str) -> None:
        if value := self.argument("L", text or "4", LENGTHS):
            self.length = dotted(WHOLE // value, len(dots))

    @command(rf"T{NUMBER}")
    def _tempo(self, text: str) -> None:
        self.voice.bpm = self.argument("T", text or "120", TEMPOS) or self.voice.bpm

    @command(rf"V{NUMBER}")
    def _volume(self, text: str) -> None:
        value = self.argument("V", text or str(_FIRST_VOLUME), (0, LOUDEST), (0, MOST_TOLERATED))
        if value is not None:
            self.voice.velocity = velocity(value)

    @command(rf"([SM]){NUMBER}")
    def _envelope(self, letter: str, _: str) -> None:
        """An envelope takes the place of the volume, and starts from the top."""
        if letter in "Ss":
            self.voice.velocity = HIGHEST
        self.source.report.lose("mml-unsupported", "the envelopes that S and M set were left out")

    @command(rf"Q{NUMBER}")
    def _gate(self, text: str) -> None:
        self._extension("Q")
        self.eighths = self.argument("Q", text or "8", (1, LEGATO), (1, LEGATO)) or self.eighths

    @command(r"&")
    def _tie(self) -> None:
        self._extension("&")
        self.voice.tie()

    @command(rf"\{{([^{{}}]*)\}}{NUMBER}(\.*)")
    def _tuplet(self, notes: str, length: str, dots: str) -> None:
        self._extension("{")
        self._share = dotted(self.length_of(length), len(dots)) // max(len(_TIMED.findall(notes)), 1)
        self.play(notes, [self.at] * len(notes))
        self._share = 0

    @command(rf"@W{NUMBER}(\.*)")
    def _wait(self, length: str, dots: str) -> None:
        self.sound(None, self.length_of(length), dots)

    @command(rf"@V{NUMBER}")
    def _fine_volume(self, text: str) -> None:
        self.voice.set("control", self.clamp("@V", self.value_of(text or "0"), 0, HIGHEST), VOLUME)

    @command(rf"(?:@[ACHS]?|[YZ]){NUMBER}(?:,{NUMBER})?")
    def _chip_setting(self, *_: str) -> None:
        self._extension("@, Y and Z")
        self.source.report.lose("mml-unsupported", "FM instruments and writes to registers were left out")

    def _extension(self, what: str) -> None:
        if not self.is_extended:
            self.slip(f"{what} before CALL MUSIC", "call that first")


class RhythmScanner(MsxScanner):
    """Letters name the drums that sound together, and a number says how long to wait."""

    def __init__(self, voice: TimedVoice) -> None:
        super().__init__(voice)
        voice.name, voice.channel = "Drums", MIDI_DRUM_CHANNEL

    @command(rf"((?:[BSMCH]!?)+){NUMBER}(\.*)")
    def _hits(self, drums: str, length: str, dots: str) -> None:
        start = self.voice.now
        for letter in dict.fromkeys(drums.upper().replace("!", "")):
            self.voice.now = start
            self.sound(_DRUM_KEYS[letter], self.length_of(length or "4"), dots)
