"""The commands of GW-BASIC's PLAY strings."""

from typing import ClassVar

from converters.dialects.basic.strings import LOUDEST, MOST_TOLERATED, NUMBER, SIGNED, StringScanner, velocity
from converters.dialects.core.draft import HIGHEST
from converters.dialects.core.lengths import WHOLE, compounded
from converters.dialects.core.play import LENGTHS, LOWEST_PITCH, NOTE_NUMBERS, OCTAVES, TEMPOS
from converters.dialects.core.scanner import command, semitone
from mmml_core.forms.score import DEFAULT_VELOCITY

_WHITE_KEYS = (-1, 0, 2, 4, 5, 7, 9, 11, 12)


class PcScanner(StringScanner):
    NAME = "GW-BASIC's PLAY"
    TOOL = "GW-BASIC"
    MENDS: ClassVar[dict[str, str]] = {
        **dict.fromkeys("Mm", "write MN, ML, MS, MF or MB"),
        **dict.fromkeys("Xx=", "a variable needs a closing semicolon, as in XA$; or L=N;"),
        **dict.fromkeys("#+-", "a note takes one accidental, before its length"),
    }
    is_tandy = True

    def reset(self) -> None:
        super().reset()
        self.voice.velocity = DEFAULT_VELOCITY
        self.background: bool | None = None

    @command(rf"([A-G])([#+-]?){NUMBER}(\.*)")
    def _note(self, letter: str, accidental: str, length: str, dots: str) -> None:
        step = semitone(letter, accidental)
        if accidental and step in _WHITE_KEYS:
            self.slip(f"{letter}{accidental}, which is a white key", "write that key's own letter")
        pitch = LOWEST_PITCH + 12 * self.octave + step
        if pitch <= HIGHEST or self.within("the MIDI pitch", pitch, 0, HIGHEST):
            self.sound(pitch, self.length_of(length), dots)

    @command(rf"([PR]){NUMBER}(\.*)")
    def _pause(self, letter: str, length: str, dots: str) -> None:
        if letter in "Rr":
            self.slip("R for a rest", "write P")
        elif not length:
            self.slip("P without a length", "add one, as in P4")
        if not length or self.value_of(length):
            self.sound(None, self.length_of(length), dots)
        elif dots:
            self.slip("a dot after P0", "remove both")

    @command(rf"N{SIGNED}(\.*)")
    def _numbered_note(self, text: str, dots: str) -> None:
        value = self.argument("N", text, NOTE_NUMBERS, (0, HIGHEST - LOWEST_PITCH + 1))
        if value is not None:
            self.sound(LOWEST_PITCH + value - 1 if value else None, self.length, dots)

    @command(rf"O{SIGNED}")
    def _octave(self, text: str) -> None:
        value = self.argument("O", text, OCTAVES, (0, OCTAVES[1] + 1))
        if value is not None:
            self.octave = value

    @command(rf"L{SIGNED}(\.*)")
    def _default_length(self, text: str, dots: str) -> None:
        if value := self.argument("L", text, LENGTHS):
            self.length = compounded(WHOLE // value, len(dots))
        if dots:
            self.slip("a dot after L", "put it after each note")

    @command(rf"T{SIGNED}")
    def _tempo(self, text: str) -> None:
        if value := self.argument("T", text, TEMPOS):
            self.voice.bpm = value

    @command(rf"V{SIGNED}")
    def _volume(self, text: str) -> None:
        if not self.is_tandy:
            self.slip("V, except on Tandy and PCjr", "remove it for other machines")
        value = self.argument("V", text, (-1, LOUDEST), (-1, MOST_TOLERATED))
        if value is not None:
            self.voice.velocity = velocity(value)

    @command(r"M([FB])")
    def _ground(self, letter: str) -> None:
        self.background = letter in "Bb"
