"""Writes a tune for GW-BASIC's one voice: as a program, as bare strings, or as ANSI music."""

import unicodedata
from collections.abc import Iterator
from functools import partial
from itertools import accumulate, chain

from converters.dialects.basic.remarks import KEYS
from converters.dialects.gwbasic import CODE_PAGE
from converters.dialects.writing.commands import Bar
from converters.dialects.writing.lines import tune
from converters.dialects.writing.voices import spell_voices
from converters.settings import Settings
from converters.target import Target
from converters.text import one_line
from mmml_core.forms.score import Metadata, Score
from mmml_core.messages.report import Report

LONGEST_LINE = 254
LARGEST_PROGRAM = 58_000
"""GW-BASIC starts with some 60,300 bytes free, and a listing is a little longer than the program loaded."""
_STRING_WIDTH = 66  # A line then fits on the screen.
_LOOKALIKES = {"©": "(C)", "…": "...", "ø": "o", "Ø": "O", "♯": "#", "♭": "b"}
# These are Unicode's categories for dashes and quotation marks.
_PUNCTUATION = {"Pd": "-", "Pi": "'", "Pf": "'"}
_ANSI_FILES, _STRING_FILE = (".ams", ".mus"), ".ply"


def write(score: Score, settings: Settings, report: Report) -> bytes:
    voices, _ = spell_voices(score, partial(tune, melody_part=settings.melody), report)
    strings = list(_strings(voices[0]))
    if settings.extension in _ANSI_FILES:
        lines = [f"\x1b[MF {string}\x0e" for string in strings]
    elif settings.extension == _STRING_FILE:
        lines = strings
    else:
        lines = _program(score.metadata, strings, report)
    if score.metadata and settings.extension in (*_ANSI_FILES, _STRING_FILE):
        report.lose("metadata", "bare strings have no place for a title or credits; a .bas file has")
    return "".join(f"{line}\r\n" for line in lines).encode(CODE_PAGE, "replace")


def _strings(bars: list[Bar]) -> Iterator[str]:
    """Breaks at bar lines where it can."""
    groups = ([" ".join(bar)] if len(" ".join(bar)) <= _STRING_WIDTH else bar for bar in bars)
    line = ""
    for word in chain.from_iterable(groups):
        if line and len(line) + 1 + len(word) > _STRING_WIDTH:
            yield line
            line = ""
        line = f"{line} {word}".lstrip()
    yield line


def _program(metadata: Metadata, strings: list[str], report: Report) -> list[str]:
    fields = {key: "".join(map(_in_code_page, one_line(value))) for key, value in metadata if key in KEYS}
    remarks = [f"REM {key.title()}: {value}" for key, value in fields.items()]
    statements = [*remarks, *(f'PLAY "{string}"' for string in strings)]
    lines = [f"{10 * number} {statement}" for number, statement in enumerate(statements, 1)]
    if any(len(line) > LONGEST_LINE or len(line.encode(CODE_PAGE, "ignore")) < len(line) for line in lines):
        report.lose(
            "metadata", "remarks were cut to GW-BASIC's line length and to the letters of its code page"
        )
    lines = [line[:LONGEST_LINE] for line in lines]
    fitting = sum(size <= LARGEST_PROGRAM for size in accumulate(len(line) + 2 for line in lines))
    if fitting < len(lines):
        text = f"only the first {fitting / len(lines):.0%} of the tune fits in GW-BASIC's memory"
        report.lose("cut-short", f"{text}; a .ply file holds it all")
    return lines[:fitting]


def _in_code_page(char: str) -> str:
    """The character, or one that looks like it where there is one."""
    if char.encode(CODE_PAGE, "ignore"):
        return char
    plain = unicodedata.normalize("NFKD", char).encode("ascii", "ignore").decode()
    return _LOOKALIKES.get(char) or _PUNCTUATION.get(unicodedata.category(char)) or plain or char


GWBASIC = Target(write, has_one_voice=True)
