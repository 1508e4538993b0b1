"""Applies ABC's fields, in the header or among the music, to the tune and its voices."""

import re
from copy import deepcopy
from fractions import Fraction

from converters.notation.abc import fields
from converters.notation.abc.scan import NOTE
from converters.notation.abc.voice import AbcVoice, Style
from converters.text import one_line
from mmml_core.forms.score import MIDI_DRUM_CHANNEL
from mmml_core.messages import limits
from mmml_core.messages.report import Place, Report

_TEXT_FIELDS = {
    "T": "title",
    "C": "composer",
    "Z": "encoder",
    "S": "source",
    "O": "origin",
    "R": "rhythm",
    "B": "book",
    "N": "notes",
    "H": "history",
    "D": "discography",
}
_SYMBOLS = {
    ".": "staccato",
    "~": "roll",
    "H": "fermata",
    "L": "accent",
    "M": "lowermordent",
    "O": "coda",
    "P": "uppermordent",
    "S": "segno",
    "T": "trill",
    "u": "upbow",
    "v": "downbow",
    "J": "slide",
    "R": "roll",
}
_NUMBER = re.compile(r"[-+]?\d{1,4}(?!\d)")


class TuneState:
    """What the fields have said so far. `order` names the parts in playing order."""

    def __init__(self, report: Report) -> None:
        self.metadata: list[tuple[str, str]] = []
        self.voices: dict[str, AbcVoice] = {}
        self.symbols = dict(_SYMBOLS)
        self.order = ""
        self.bpm: Fraction | None = None
        self.opening_words: list[str] = []
        self.has_lyrics = False
        self._report = report
        self._style = Style()
        self._in_header = True
        # These fields can be applied only once the whole header is read.
        self._deferred: list[tuple[str, str, Place]] = []
        self._current: AbcVoice | None = None
        self._part: str | None = None
        self._last_letter = ""

    @property
    def voice(self) -> AbcVoice:
        """Music before any V: field belongs to the first voice."""
        if self._current is None:
            self._current = next(iter(self.voices.values()), None) or self._open_voice("1")
        return self._current

    def apply(self, letter: str, text: str, place: Place) -> None:
        try:
            self._apply(letter, text.strip(), place)
        except fields.FieldError as error:
            complain = self._report.error if letter in "KL" else self._report.warn
            complain("abc-field", f"cannot read {letter}:{text[:30]}; {error}", place)
        self._last_letter = self._last_letter if letter == "+" else letter

    def _apply(self, letter: str, text: str, place: Place) -> None:
        if self._in_header and (letter in "QV" or (letter == "I" and self._deferred)):
            self._deferred.append((letter, text, place))
        elif letter == "K":
            self._key(text)
        elif letter == "M":
            self._target.metre = fields.parse_metre(text)
        elif letter == "L":
            self._target.unit = fields.parse_unit(text)
        elif letter == "Q":
            self._tempo(text)
        elif letter == "V":
            name, _, settings = " ".join(text.split()).partition(" ")
            self._current = self.voices.get(name) or self._open_voice(name)
            _set_clef_and_name(self._current.style, settings)
        elif letter == "P":
            self._parts(text, place)
        elif letter == "I":
            self._instruction(text)
        elif letter == "U":
            symbol, _, meaning = text.partition("=")
            self.symbols[symbol.strip()] = meaning.strip(" !+")
        elif letter == "w":
            self.has_lyrics = True
        elif letter == "T" and not self._in_header:
            self._words(text)
        elif letter == "m":
            cause = "m: macros are not expanded; their notes are played as written"
            self._report.lose("abc-macro", cause, place)
        elif letter == "+" and self._last_letter in _TEXT_FIELDS and self._in_header and self.metadata:
            key, before = self.metadata.pop()
            self.metadata.append((key, f"{before} {fields.plain_text(text)}"))
        elif letter in _TEXT_FIELDS and text:
            is_subtitle = letter == "T" and any(key == "title" for key, _ in self.metadata)
            key = "subtitle" if is_subtitle else _TEXT_FIELDS[letter]
            self.metadata.append((key, fields.plain_text(text)))

    @property
    def _target(self) -> Style:
        """Fields that come before any voice or music hold for every voice."""
        return self._style if self._in_header or not self.voices else self.voice.style

    def _key(self, text: str) -> None:
        style = self._target
        style.key = fields.parse_key(text, style.key)
        _set_clef_and_name(style, text)
        if not self._in_header:
            self.voice.accidentals.clear()
            return
        self._in_header = False
        style.unit = style.unit_length
        for letter, deferred, place in self._deferred:
            self.apply(letter, deferred, place)
        self._deferred, self._current = [], None

    def _tempo(self, text: str) -> None:
        bpm = fields.parse_tempo(text, self._target.unit_length)
        if bpm and self.voices and not self._deferred:
            self.voice.row.bar.tempos[self.voice.row.time] = bpm
        elif bpm:
            self.bpm = bpm
        else:
            words = text.replace('"', " ").strip()
            # In this field, "allegro" in lower case is a new tempo too.
            self._words(words[:1].upper() + words[1:])

    def _words(self, text: str) -> None:
        """A tempo in words, or the heading of a section."""
        if self.voices and not self._deferred:
            self.voice.row.bar.words.append((self.voice.row.time, fields.plain_text(text)))
        else:
            self.opening_words.append(fields.plain_text(text))

    def _open_voice(self, name: str) -> AbcVoice:
        limits.PARTS.check(len(self.voices) + 1)
        voice = self.voices[name] = AbcVoice(len(self.voices), deepcopy(self._style))
        voice.style.name = f"Voice {name}" if name.isdigit() or not name else one_line(name)
        if self._part:
            voice.row.parts[0] = self._part
        return voice

    def _parts(self, text: str, place: Place) -> None:
        """In the header, the order of parts. In the music, the start of one: in all voices, if it is new."""
        if self._in_header:
            self.order = fields.parse_parts(text)
        elif not self.order:
            self._words(text)
        elif text:
            is_new = all(text[0] not in voice.row.parts.values() for voice in self.voices.values())
            self._part = text[0] if is_new else self._part
            for voice in self.voices.values() if is_new else (self.voice,):
                if is_new or voice.row.parts.get(len(voice.row.bars)) != text[0]:
                    voice.row.open_part(text[0], place)

    def _instruction(self, text: str) -> None:
        """The directives that change the sound. The others are about the page."""
        words, style = text.replace("=", " ", text.startswith("MIDI=")).split(), self._target
        numbers = [int(word) for word in words if _NUMBER.fullmatch(word)]
        match words:
            case ["MIDI", "program", *_] if numbers and 0 <= numbers[-1] <= 127:
                style.program = numbers[-1]
            case ["MIDI", "channel", *_] if numbers:
                style.drum_channel = numbers[0] == MIDI_DRUM_CHANNEL + 1
            case ["MIDI", "transpose", *_] if numbers:
                style.transpose = numbers[0]
            case ["MIDI", "drummap", note, *_] | ["percmap", note, *_] if numbers:
                if NOTE.fullmatch(note[:9]):
                    style.drum_map[AbcVoice(0, Style()).head(note[:9]).plain_pitch] = numbers[0]
            case ["MIDI", "drumon" | "droneon", *_]:
                self._report.lose("abc-accompaniment", "%%MIDI drum patterns and drones are not played")
            case ["propagate-accidentals", "not" | "octave" | "pitch" as reach]:
                style.accidentals_reach = reach
            case ["abc-copyright", *notice] if notice:
                self.metadata.append(("copyright", fields.plain_text(" ".join(notice))))


def _set_clef_and_name(style: Style, text: str) -> None:
    settings = fields.parse_settings(text)
    numbers = {name: int(value) for name, value in settings.items() if _NUMBER.fullmatch(value)}
    style.clef = settings.get("clef", style.clef)
    style.octave = numbers.get("octave", style.octave)
    style.transpose = numbers.get("transpose", numbers.get("t", style.transpose))
    if name := settings.get("name") or settings.get("nm"):
        style.name = one_line(fields.plain_text(name.replace("\\n", " ")))
