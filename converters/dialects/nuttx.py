"""Reads the MML of Apache NuttX's mml_parser: one voice, with chords and tuplets."""

import re
from dataclasses import dataclass, field
from typing import ClassVar

from converters.dialects.core.draft import HIGHEST, PartDraft, ScoreDraft
from converters.dialects.core.lengths import WHOLE, dotted
from converters.dialects.core.scanner import Scanner, command, ignored, number, semitone
from converters.dialects.core.source import Source
from converters.settings import Settings
from mmml_core.forms.score import VOLUME, Score
from mmml_core.messages.limits import NOTES
from mmml_core.messages.report import Report

_LENGTH = r"((?:[ \t]*+\d++)?\.*+(?:\+\d++\.*+)*+)"
_VALUES = (0, 1, 2, 4, 8, 16, 32, 64)
_MOST_DOTS, _MOST_CHORD_NOTES, _LOUDEST, _FASTEST = 4, 5, 100, 65535


def read(data: bytes, settings: Settings, report: Report) -> Score:
    draft = ScoreDraft(Source.decode(data, settings, report))
    NuttxScanner(draft).play()
    return draft.score()


@dataclass
class _Chord:
    offset: int
    pitches: list[int] = field(default_factory=list)


@dataclass
class _Tuplet:
    """`value` is the L in force where it opens. A member is the pitches that sound together."""

    offset: int
    value: int
    members: list[list[int]] = field(default_factory=list)
    tempo: int | None = None


class NuttxScanner(Scanner):
    NAME = "NuttX's MML"
    TOOL = "NuttX"
    FLAGS = re.IGNORECASE
    MENDS: ClassVar[dict[str, str]] = {
        **dict.fromkeys("#+-", "an accidental must touch its letter"),
        **dict.fromkeys("|;/", "it has no bar lines or comments"),
    }

    def __init__(self, draft: ScoreDraft) -> None:
        super().__init__(draft.source)
        self.voice = PartDraft(draft, "Voice 1")
        self.octave, self.value = 4, 4
        self._chord: _Chord | None = None
        self._tuplet: _Tuplet | None = None

    def play(self) -> None:
        if lower := re.search("[a-glprtov]", self.source.text):
            self.at = lower.start()
            self.slip("lower case", "write capitals")
        self.run(self.scan_span(0, len(self.source.text)))
        for group, closer in ((self._chord, "]"), (self._tuplet, "}")):
            if group:
                self.source.error("mml-syntax", f"this is never closed; add {closer}", group.offset)

    @command(rf"([A-G])([#+-]*+){_LENGTH}")
    def _note(self, letter: str, accidentals: str, length: str) -> None:
        pitch = 12 * (self.octave + 1) + semitone(letter, accidentals)
        pitches = [pitch] if 0 <= pitch <= HIGHEST else []
        if not pitches:
            self.warn("mml-range", f"pitch {pitch} is outside MIDI's 0 to {HIGHEST}; it was read as a rest")
        if not self._chord:
            self._sound(pitches, length)
        elif length:
            self.error("mml-syntax", "a note in a chord takes no length; put it after the ]")
        elif len(self._chord.pitches) == _MOST_CHORD_NOTES:
            self.warn("mml-skipped", f"NuttX plays {_MOST_CHORD_NOTES} notes of a chord, and drops this one")
        else:
            self._chord.pitches += pitches

    _space = ignored(r"\s+")

    @command(rf"([RP]){_LENGTH}")
    def _rest(self, letter: str, length: str) -> None:
        if letter in "Pp":
            self.slip("P for a rest", "write R")
        if self._outside_chord("a rest"):
            self._sound([], length)

    @command(r"O(\d*)")
    def _octave(self, digits: str) -> None:
        self.octave = self._number("O", digits)

    @command(r"([<>]+)")
    def _octave_step(self, signs: str) -> None:
        self.octave += signs.count(">") - signs.count("<")

    @command(r"L(\d*)")
    def _default_length(self, digits: str) -> None:
        if self._outside_chord("L"):
            self.value = self._number("L", digits)

    @command(r"T(\d*)")
    def _tempo(self, digits: str) -> None:
        if self._outside_chord("T") and self.within("T", number(digits), 1, _FASTEST):
            if self._tuplet:
                self._tuplet.tempo = number(digits)
            else:
                self.voice.draft.tempos[self.voice.now] = number(digits)

    @command(r"V(\d*)")
    def _volume(self, digits: str) -> None:
        if self._outside_chord("V"):
            volume = self.clamp("V", number(digits), 0, _LOUDEST)
            self.voice.set("control", round(volume * HIGHEST / _LOUDEST), VOLUME)

    @command(r"@(\d*)")
    def _tone(self, digits: str) -> None:
        if self._outside_chord("@"):
            self.voice.set("program", self.clamp("a MIDI program", number(digits), 0, HIGHEST))

    @command(r"\[")
    def _open_chord(self) -> None:
        if self._outside_chord("another chord"):
            self._chord = _Chord(self.at)

    @command(rf"\]{_LENGTH}")
    def _close_chord(self, length: str) -> None:
        chord, self._chord = self._chord, None
        if chord:
            self._sound(chord.pitches, length)
        else:
            self.error("mml-syntax", "this ] closes no chord; remove it, or add [")

    @command(r"\{")
    def _open_tuplet(self) -> None:
        if self._tuplet:
            self.error("mml-syntax", "tuplets cannot nest; close the first with }")
        elif self._outside_chord("a tuplet"):
            self._tuplet = _Tuplet(self.at, self.value)

    @command(rf"\}}{_LENGTH}")
    def _close_tuplet(self, length: str) -> None:
        tuplet, self._tuplet = self._tuplet, None
        if not tuplet:
            self.warn("mml-skipped", "this } closes no tuplet; it was skipped")
        elif not tuplet.members:
            self.error("mml-syntax", "this tuplet is empty; put notes in it, or remove it")
        elif self._outside_chord("the end of a tuplet"):
            share = self._ticks(length, tuplet.value) // len(tuplet.members)
            for pitches in tuplet.members:
                self._strike(pitches, share)
            if tuplet.tempo:
                self.voice.draft.tempos[self.voice.now] = tuplet.tempo

    def _sound(self, pitches: list[int], length: str) -> None:
        if not self._tuplet:
            self._strike(pitches, self._ticks(length, self.value))
            return
        self._tuplet.members.append(pitches)
        self.source.check(NOTES, len(self._tuplet.members), self.at)
        if length:
            self.error("mml-syntax", "the members of a tuplet take no length; put the total after the }")

    def _strike(self, pitches: list[int], ticks: int) -> None:
        for pitch in pitches:
            self.voice.strike(pitch, ticks)
        self.voice.advance(ticks)

    def _ticks(self, length: str, default: int) -> int:
        if length[:1].isspace():
            self.slip("a space before a length", "remove it")
        total = 0
        for term in length.lstrip().split("+"):
            value, dots = number(term.rstrip("."), default), term.count(".")
            if value not in _VALUES:
                self.slip(f"the length {value}", "use 1, 2, 4, 8, 16, 32, 64 or a tuplet")
            if dots > _MOST_DOTS:
                self.slip(f"more than {_MOST_DOTS} dots", "add lengths with +")
            total += dotted(WHOLE // value if value else 2 * WHOLE, dots)
        return total

    def _number(self, name: str, digits: str) -> int:
        if not digits:
            self.warn("mml-range", f"{name} has no number, so NuttX reads {name}0; add one")
        return number(digits)

    def _outside_chord(self, what: str) -> bool:
        if self._chord:
            self.error("mml-syntax", f"a chord holds only notes and octaves; move {what} out of it")
        return not self._chord
