"""Reads GW-BASIC and QBasic music: whole programs, ANSI music, and bare PLAY strings.

`speaker` runs the sound statements, and `strings` has the commands of PLAY.
"""

import re

from converters.dialects.basic import is_program, run_program
from converters.dialects.basic.strings import play_lines
from converters.dialects.basic.tokenised import listing
from converters.dialects.core.source import Excerpt, Source
from converters.dialects.gwbasic.speaker import PcSpeaker
from converters.settings import Settings
from mmml_core.forms.score import Score
from mmml_core.messages.report import Report

CODE_PAGE = "cp437"
STRING_FILES = (".ply", ".mus", ".ams")
"""Files that hold a PLAY string on each line."""
ANSI_MUSIC = re.compile(r"\x1b\[(?:[MN][^\x0e♫\x1b]*+[\x0e♫]|M[FB])")
_ANSI_STRING = re.compile(r"\x1b\[([MN])([^\x0e♫\x1b]*+)([\x0e♫]?)")
# After ESC [ M, these letters finish a command that shares the M. N with a number is a note.
_SHARED_M = re.compile(r"[FBS]|[LN](?! *\d)", re.IGNORECASE)
# Programs that wrapped long tunes broke some commands from their numbers.
_CUT_OFF = re.compile(r"(?<!M)[LNOPT] *+$", re.IGNORECASE)
_LEADING_NUMBER = re.compile(r" *+(?:M[FBLNS] *+)*+(?=\d)", re.IGNORECASE)


def read(data: bytes, settings: Settings, report: Report) -> Score:
    text = listing(data, settings.encoding or CODE_PAGE, report)
    source = Source.decode(data, settings, report, CODE_PAGE) if text is None else Source(text, report)
    speaker = PcSpeaker(source)
    if text is None and ANSI_MUSIC.search(source.text):
        _play_ansi(source, speaker)
    elif text is not None or is_program(source.text, speaker.STATEMENTS):
        run_program(speaker, settings.tune)
    else:
        for scanner in speaker.scanners:
            scanner.is_tandy = "," in source.text
        play_lines(speaker, speaker.scanners, settings.extension in STRING_FILES)
    return speaker.score()


def _play_ansi(source: Source, speaker: PcSpeaker) -> None:
    scanner = speaker.scanners[0]
    scanner.skips_unknown = True  # Terminals also skip what they do not know.
    cut_off = Excerpt.of("")
    for match in _ANSI_STRING.finditer(source.text):
        if not ANSI_MUSIC.match(match[0]):  # ESC [ M alone deletes a line
            continue
        if not match[3]:
            source.warn("mml-slip", "this music is never closed; end it with the byte 0x0E", match.start())
        shares_m = match[1] == "M" and _SHARED_M.match(match[2])
        start = match.start(1 if shares_m else 2)
        string = Excerpt.of(source.text[start : match.end(2)].replace("\n", " "), start)
        if number := _LEADING_NUMBER.match(string.text):
            string = Excerpt.joined([string.cut(0, number.end()), cut_off, string.cut(number.end())])
        else:
            _drop(cut_off, source)
        end = last.start() if (last := _CUT_OFF.search(string.text)) else len(string.text)
        scanner.play(*string.cut(0, end))
        cut_off = string.cut(end)
    _drop(cut_off, source)


def _drop(cut_off: Excerpt, source: Source) -> None:
    if cut_off.text:
        source.warn(
            "mml-skipped", f"{cut_off.text[0]} has lost its number, so it was skipped", cut_off.offsets[0]
        )
