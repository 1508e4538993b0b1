"""Reads MSX BASIC's music: programs as text or tokenised, and bare PLAY strings.

Each string goes to one of the PSG's three voices, or MSX-MUSIC's nine and drums. `strings` has the commands.
"""

import re
from collections.abc import Hashable, Sequence

from converters.dialects.basic import is_program, run_program
from converters.dialects.basic.lexer import Spelling
from converters.dialects.basic.speaker import Lookup, Speaker
from converters.dialects.basic.strings import play_lines
from converters.dialects.basic.tokenised import listing, msx_keywords
from converters.dialects.basic.values import ILLEGAL_CALL, BasicError, Value, as_number, as_text
from converters.dialects.core.source import Source
from converters.dialects.msx.strings import MsxScanner, RhythmScanner
from converters.settings import Settings
from mmml_core.forms.score import Score
from mmml_core.messages.report import Report

_CODE_PAGE = "cp437"  # International MSX machines have the letters of this code page.
_PSG_VOICES, _FM_VOICES = 3, 9
_USUAL_MUSIC = (1, 0, 1, 1, 1)  # A bare CALL MUSIC means drums, and three strings of melody.
_KEYWORDS = "|".join(["INTERVAL", r"DEF\ ?USR", *map(re.escape, msx_keywords())])
# Each has a counterpart that the interpreter passes over, cannot know, or runs when the music ends.
_ALIASES = {
    **dict.fromkeys(("VPOKE", "DEFUSR", "COPY", "CMD", "MAX", "CLOAD", "CSAVE"), "POKE"),
    **dict.fromkeys(("VPEEK", "VDP", "BASE", "TIME", "PDL", "PAD"), "PEEK"),
    "SPRITE": "PEN",
    "INTERVAL": "PLAY",
    "_": "CALL",
}


def read(data: bytes, settings: Settings, report: Report) -> Score:
    text = listing(data, settings.encoding or _CODE_PAGE, report)
    source = Source.decode(data, settings, report, _CODE_PAGE) if text is None else Source(text, report)
    speaker = MsxSpeaker(source)
    if text is not None or is_program(source.text, speaker.STATEMENTS):
        run_program(speaker, settings.tune)
    else:
        speaker.start_music([])
        play_lines(speaker, speaker.psg, expects_lines=True)
    return speaker.score()


class MsxSpeaker(Speaker):
    STATEMENTS = frozenset({"PLAY", "SOUND", "BEEP", "CALL MUSIC"})
    SPELLING = Spelling.crunched(f"_|{_KEYWORDS}", _KEYWORDS, _ALIASES)

    def __init__(self, source: Source) -> None:
        super().__init__(source, _PSG_VOICES + _FM_VOICES + 1)
        self._scanners = [*map(MsxScanner, self.voices[:-1]), RhythmScanner(self.voices[-1])]
        self.psg = self._scanners[:_PSG_VOICES]
        for index, voice in enumerate(self.voices[_PSG_VOICES:-1], 1):
            voice.name = f"FM {index}"
        self._fm: list[MsxScanner] = []

    def state(self) -> Hashable:
        return tuple(scanner.state() for scanner in self._scanners)

    def start_music(self, arguments: Sequence[float]) -> None:
        """CALL MUSIC takes whether there are drums, a zero, and a number for each string of melody."""
        has_drums, *rest = arguments or _USUAL_MUSIC
        self._fm = self._scanners[_PSG_VOICES:-1][: len(rest[1:])] + self._scanners[-1:] * bool(has_drums)
        for scanner in self._scanners:
            scanner.is_extended = True

    def perform(self, statement: str, values: Sequence[Value], variables: Lookup, offset: int) -> None:
        if statement == "CALL MUSIC":
            self.start_music([as_number(value) for value in values])
        elif statement == "SOUND":
            self.draft.source.report.lose(
                "mml-unsupported", "SOUND writes to the chip's registers; it was left out"
            )
        elif statement == "BEEP":
            for scanner in self._scanners:
                scanner.reset()
        else:
            device = as_number(values[0]) if statement == "PLAY#" and values else 0
            if device and not self._fm:
                self.start_music([])
            self._play(
                values[statement == "PLAY#" :], [*self._fm * bool(device), *self.psg], variables, offset
            )

    def _play(
        self, strings: Sequence[Value], scanners: list[MsxScanner], variables: Lookup, offset: int
    ) -> None:
        if len(strings) > len(scanners):
            raise BasicError(ILLEGAL_CALL, f"PLAY takes at most {len(scanners)} strings here")
        self.level()
        for scanner, string in zip(scanners, strings, strict=False):
            scanner.variables = variables
            scanner.play_value(as_text(string), offset)
