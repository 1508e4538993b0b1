"""The page that the ROM shows while a tune plays, and users' text in the few characters there are."""

import textwrap
import unicodedata
from collections.abc import Iterable, Sequence

from converters.gameboy.player import FONT, ROM
from converters.gameboy.tunes import SeatedTune
from converters.text import one_line
from mmml_core.messages.report import Report
from mmml_core.theory.timeline import minutes

ASCII = "".join(map(chr, range(0x20, 0x7F)))
_COLUMNS, _ROWS, _STATUS_ROW = (ROM.symbols[name] for name in ("COLUMNS", "ROWS", "STATUS_ROW"))
_WIDTH = _COLUMNS - 2
_LISTED = 4


def pages(tunes: Sequence[SeatedTune], report: Report) -> list[bytes]:
    """A tile number for each cell of the screen, row by row."""
    titles = [spell(tune.fact("title"), FONT, report) or "Untitled" for tune in tunes]
    found = []
    for index, (tune, title) in enumerate(zip(tunes, titles, strict=True)):
        composer = spell(tune.fact("composer"), FONT, report)
        if len(tunes) == 1:
            rows, keys = _alone(title, composer), "Ⓐpause    Ⓑrestart"
        else:
            rows, keys = _in_album(titles, index, composer), "✚pick       Ⓐpause"
        rows += [""] * (_STATUS_ROW - len(rows)) + [minutes(tune.song.seconds).rjust(_WIDTH), "", keys]
        text = "".join(f" {row}".ljust(_COLUMNS) for row in rows).ljust(_ROWS * _COLUMNS)
        found.append(bytes(map(FONT.index, text)))
    return found


def _alone(title: str, composer: str) -> list[str]:
    lines = _wrap(title, 7) + (["", *_wrap(composer, 3)] if composer else [])
    if len(_spaced(lines)) < _STATUS_ROW - 1:
        lines = _spaced(lines)
    return [""] * ((_STATUS_ROW - len(lines)) // 2) + [line.center(_WIDTH) for line in lines]


def _in_album(titles: Sequence[str], index: int, composer: str) -> list[str]:
    first = max(min(index - 1, len(titles) - _LISTED), 0)
    digits = len(str(len(titles)))
    listed = _spaced(
        cut(f"{'▸' if number == index else ' '}{number + 1:{digits}} {titles[number]}")
        for number in range(first, min(first + _LISTED, len(titles)))
    )
    about = _wrap(titles[index], 3) + ([cut(composer)] if composer else [])
    if len(about) <= 2:
        about = ["", *_spaced(about)]
    return ["", *listed, *[""] * (2 * _LISTED - 1 - len(listed)), "─" * _WIDTH, *about]


def _spaced(lines: Iterable[str]) -> list[str]:
    """With a blank row after each line of text but the last."""
    return [row for line in lines for row in ([line, ""] if line else [""])][:-1]


def _wrap(text: str, most_lines: int) -> list[str]:
    lines = textwrap.wrap(text, _WIDTH)
    return lines[: most_lines - 1] + [cut(" ".join(lines[most_lines - 1 :]))] * (len(lines) >= most_lines)


def cut(line: str, width: int = _WIDTH, ellipsis: str = "…") -> str:
    return line if len(line) <= width else line[: width - len(ellipsis)] + ellipsis


def spell(text: str, characters: str, report: Report) -> str:
    """Other characters become their nearest in ASCII, and other scripts are romanised."""
    text = one_line(unicodedata.normalize("NFC", text))
    if set(text) <= set(characters):
        return text
    from anyascii import anyascii

    spelt = one_line("".join(char if char in characters else anyascii(char) for char in text))
    if any(char.isalpha() and char not in characters for char in text):
        report.note("respelt", f"'{text}' is written as '{spelt}', for want of its letters")
    return spelt
