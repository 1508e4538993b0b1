"""Reads the Sharp MZ's MUSIC strings, bare or in a program with TEMPO."""

from collections.abc import Hashable, Sequence
from fractions import Fraction

from converters.dialects.basic import is_program, run_program
from converters.dialects.basic.lexer import Spelling
from converters.dialects.basic.speaker import Lookup, Speaker
from converters.dialects.basic.values import Value, as_number, as_text, offsets_of, rounded
from converters.dialects.core.draft import HIGHEST
from converters.dialects.core.lengths import WHOLE
from converters.dialects.core.scanner import Scanner, command, ignored, number, semitone
from converters.dialects.core.source import Source
from converters.dialects.core.timed import LEGATO, TimedVoice
from converters.settings import Settings
from mmml_core.forms.score import Score
from mmml_core.messages.report import Report

RAISING, LOWERING = "+\u00af\u203e\uffe3\u0304", "_-"
"""The marks that move the next note by an octave: the overline has four transcriptions."""
_JOINING = "THEN|ELSE|STEP|GOTO|GOSUB"
_THIRTY_SECONDS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32)  # The index is the length code.
_LOWEST_PITCH, _HIGHEST_OCTAVE, _HIGHEST_NUMBER, _LOUDEST = 36, 6, 83, 15


def read(data: bytes, settings: Settings, report: Report) -> Score:
    source = Source.decode(data, settings, report)
    speaker = MzSpeaker(source)
    if is_program(source.text, speaker.STATEMENTS):
        run_program(speaker, settings.tune)
    else:
        speaker.scanner.run(speaker.scanner.scan_span(0, len(source.text)))
    return speaker.score()


class MusicScanner(Scanner):
    NAME = "MUSIC"

    def __init__(self, voice: TimedVoice) -> None:
        super().__init__(voice.draft.source)
        self.voice = voice
        self.code, self.octave = 5, 2
        self._shift, self._sharp = 0, ""

    def set_tempo(self, tempo: int) -> None:
        if self.within("the tempo", tempo, 1, 7):
            self.voice.bpm = Fraction(480, 8 - tempo)

    def unknown(self, char: str) -> None:
        self.warn("mml-skipped", f"MUSIC skips {char!r}; notes are capitals, with one digit for the length")

    @command(r"([A-GR])(\d?)")
    def _note(self, letter: str, code: str) -> None:
        self.code = number(code, self.code)
        if letter == "R":
            self._sound(None)
        else:
            self._sound(_LOWEST_PITCH + 12 * (self.octave + self._shift) + semitone(letter, self._sharp))

    @command(rf"([{RAISING}{LOWERING}])")
    def _octave_mark(self, mark: str) -> None:
        self._shift = 1 if mark in RAISING else -1

    @command(rf"#(?![A-G{RAISING}{LOWERING}])")
    def _late_sharp(self) -> None:
        self.warn("mml-slip", "in MUSIC a # sharpens the next note, not the last; write #C for C sharp")
        self._sharpen()

    @command(r"#")
    def _sharpen(self) -> None:
        self._sharp = "#"

    _layout = ignored(r'[\s";]+')

    @command(r"([ONTVLSM])(\d+)")
    def _mz800_command(self, name: str, digits: str) -> None:
        value = number(digits)
        if name == "O":
            self.octave = self.clamp("O", value, 0, _HIGHEST_OCTAVE)
        elif name == "N":
            self._sound(_LOWEST_PITCH + self.clamp("N", value, 0, _HIGHEST_NUMBER) if value else None)
        elif name == "T":
            self.set_tempo(value)
        elif name == "V":
            self.voice.velocity = round(self.clamp("V", value, 0, _LOUDEST) * HIGHEST / _LOUDEST)
        elif name == "L":
            self.code = self.clamp("L", value, 0, len(_THIRTY_SECONDS) - 1)
        else:
            self.source.report.lose("mml-unsupported", "the envelopes that S and M set were left out")

    def _sound(self, pitch: int | None) -> None:
        length = WHOLE // 32 * _THIRTY_SECONDS[self.code]
        self.voice.tone(pitch and min(pitch, HIGHEST), length, LEGATO, joins=False)
        self._shift, self._sharp = 0, ""


class MzSpeaker(Speaker):
    STATEMENTS = frozenset({"MUSIC", "TEMPO"})
    SPELLING = Spelling.crunched(
        rf"{_JOINING}|MUSIC|TEMPO|PRINT|INPUT|RETURN|RESTORE|READ|NEXT|DIM|LET|IF|(?:FOR|TO|ON)(?!\w{{0,9}}\$)",
        _JOINING,
    )

    def __init__(self, source: Source) -> None:
        super().__init__(source, 1)
        self.scanner = MusicScanner(self.voices[0])

    def state(self) -> Hashable:
        return self.scanner.code, self.scanner.octave, self.voices[0].bpm, self.voices[0].velocity

    def perform(self, statement: str, values: Sequence[Value], variables: Lookup, offset: int) -> None:
        self.level()
        self.scanner.at = offset
        for value in values:
            if statement == "TEMPO":
                self.scanner.set_tempo(rounded(as_number(value)))
            else:
                text = as_text(value)
                self.scanner.run(self.scanner.scan(text, offsets_of(text, self.draft.source, offset)))
        self.clock = self.draft.end
