"""rlib's ports, and the notes and lengths that are played on them."""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from typing import ClassVar

from converters.dialects.core.draft import HIGHEST, PartDraft, ScoreDraft
from converters.dialects.core.lengths import dotted
from converters.dialects.core.scanner import Scanner, command, ignored, number, semitone
from converters.dialects.rlib.arguments import AMOUNT, COMMENT, SPACE, adjusted
from mmml_core.forms.score import DEFAULT_BPM

TICKS_PER_BEAT = 480
WHOLE = 4 * TICKS_PER_BEAT
LENGTH = rf"((?:{SPACE}(?:!?\d++|[-+.]))*+)"
_NOT_LENGTH = re.compile(rf"\s+|{COMMENT}", re.DOTALL)
_TERM = re.compile(r"([+-]) *+(!?)(\d*+)([. ]*+)", re.ASCII)
_OCTAVES = (-2, 8)


@dataclass
class Port:
    voice: PartDraft
    octave: int = 4
    length: int = TICKS_PER_BEAT
    in_chord: bool = False
    can_tie: bool = False
    levels: dict[str, float] = field(default_factory=dict)
    """What relative values start from."""


class PortScanner(Scanner):
    NAME = "rlib-MML"
    TOOL = "rlib"
    MENDS: ClassVar[dict[str, str]] = {
        **dict.fromkeys("ABCDEFGLORT", "notes and their commands are lower case"),
        **dict.fromkeys("[]", "it has no loops, but CreateSequence and Seq repeat a passage"),
        **dict.fromkeys("pP", "a rest is r"),
    }

    def __init__(self, draft: ScoreDraft) -> None:
        super().__init__(draft.source)
        self.draft = draft
        self.port = Port(PartDraft(draft, "Main", channel=0))
        self._bpm = float(DEFAULT_BPM)

    @command(rf"([a-g])([-+#]?){LENGTH}")
    def _note(self, letter: str, accidental: str, length: str) -> None:
        port = self.port
        if accidental == "#":
            self.slip("# for a sharp", "write +")
        pitch, ticks = 12 * (port.octave + 2) + semitone(letter, accidental), self.ticks(length)
        port.can_tie = self.within("the MIDI pitch", pitch, 0, HIGHEST)
        if port.can_tie:
            port.voice.strike(pitch, ticks)
        if not port.in_chord:
            port.voice.advance(ticks)

    _layout = ignored(rf"\s++|{COMMENT}")

    @command(r"/\*")
    def _open_comment(self) -> None:
        raise self.source.failure("mml-syntax", "this comment is never closed; add */", self.at)

    @command(rf"r{LENGTH}")
    def _rest(self, length: str) -> None:
        self.port.voice.advance(self.ticks(length))
        self.port.can_tie = False

    @command(rf"\^{LENGTH}")
    def _tie(self, length: str) -> None:
        port, ticks = self.port, self.ticks(length)
        if port.can_tie:
            port.voice.lengthen(ticks)
        if not (port.can_tie and port.in_chord):
            port.voice.advance(ticks)

    @command(r"'")
    def _chord_mode(self) -> None:
        self.port.in_chord, self.port.can_tie = not self.port.in_chord, False

    @command(rf"l{LENGTH}")
    def _default_length(self, length: str) -> None:
        self.port.length = self.ticks(length)

    @command(rf"o{SPACE}([-+]?\d+)")
    def _octave(self, digits: str) -> None:
        self._set_octave(number(digits))
        self.port.can_tie = False

    @command(r"([<>])")
    def _octave_step(self, sign: str) -> None:
        self._set_octave(self.port.octave + (1 if sign == "<" else -1))

    @command(rf"t{SPACE}({AMOUNT})")
    def _tempo(self, text: str) -> None:
        bpm = adjusted(self._bpm, text)
        if bpm < 0.001:
            self.error("mml-value", "the tempo must be more than 0")
        else:
            self._bpm = bpm
            self.draft.tempos[self.port.voice.now] = Fraction(f"{bpm:.6f}")

    @command(rf"v{SPACE}({AMOUNT})")
    def _velocity(self, text: str) -> None:
        self.port.voice.velocity = self.level(text, "v", self.port.voice.velocity, (0, HIGHEST))

    @command(rf"@{SPACE}(0x[0-9A-Fa-f]{{1,8}}|\d+)")
    def _program(self, text: str) -> None:
        self.port.voice.set("program", self.clamp("a MIDI program", round(adjusted(0, text)), 0, HIGHEST))

    @command(r"([otv@])")
    def _incomplete(self, letter: str) -> None:
        self.error("mml-value", f"{letter} needs a number after it")

    def level(self, text: str, name: str, first: int, limits: tuple[int, int]) -> int:
        """A relative value stops at the limits. Where values may be negative, none is relative."""
        sign_is_relative = limits[0] >= 0
        value = adjusted(self.port.levels.get(name, first), text, sign_is_relative)
        if "=" not in text and not (sign_is_relative and text[0] in "+-"):
            self.clamp(name, round(value), *limits)
        nearest = min(max(value, limits[0]), limits[1])
        self.port.levels[name] = value if "=" in text else nearest
        return round(nearest)

    def ticks(self, length: str) -> int:
        """Terms add and subtract from the left, and an empty one is the default length."""
        if not length:
            return self.port.length
        text = "+" + _NOT_LENGTH.sub(" ", length)
        if _TERM.sub("", text):
            self.error("mml-syntax", "a length is terms such as 4, 8. or !120 with + or - between them")
        total = 0
        for sign, in_ticks, digits, dots in _TERM.findall(text):
            value = number(digits)
            if digits and not in_ticks and not value:
                self.error("mml-value", "there is no length 0; write 1 for a whole note, or ' for a chord")
            ticks = self.port.length if not digits else value if in_ticks else WHOLE // (value or 1)
            total += dotted(ticks, dots.count(".")) * (-1 if sign == "-" else 1)
        if total < 0:
            self.error("mml-value", "this length is less than nothing; subtract less")
        return max(total, 0)

    def _set_octave(self, octave: int) -> None:
        if self.within("the octave", octave, *_OCTAVES):
            self.port.octave = octave
