"""The lines of mml2mid's track form: directives, macros, and music for the tracks that they name."""

import re
from dataclasses import dataclass, field
from string import ascii_uppercase
from typing import NamedTuple

from converters.dialects.core.scanner import Span, number
from converters.dialects.core.source import Source
from mmml_core.messages.limits import PARTS

MACRO_NAME = r"\$(\d?[a-z]|\{\w+\})"
_DIRECTIVES = "title|copyright|timebase|xtempo|include|swap<>|swap\\(\\)|german|ampasandtie"
_DIRECTIVE = re.compile(rf"#({_DIRECTIVES})(?![a-z:])\s*(.*)")
_MACRO = re.compile(MACRO_NAME, re.ASCII)
_TRACKS = re.compile(r"(?:[0-9]?[A-Z?])++[0-9]?(?=\s|$)")
_TRACK = re.compile(r"([0-9]?)([A-Z?](?:[0-9]$)?)")
_CODE = re.compile(r'(?:[^";]++|"[^"]*+"?)*+')
_SURE_SIGN = re.compile(rf"^(?:#(?:{_DIRECTIVES})(?![a-z:])|{MACRO_NAME}\s)", re.MULTILINE | re.ASCII)
_MUSIC_LINE = re.compile(r"(?!(?:M[BFLNS])+\s)(?:[1-9]?[A-Z?])++[ \t]++(?!\d)(?:C\d++[\s\"]*+$|.*[a-z])")
_FINEST, _FASTEST = 32_767, 10_000


class MusicLine(NamedTuple):
    """`lead` is the track that a sub-track's line starts with; for a main track it is the track itself."""

    track: str
    lead: str
    span: Span


@dataclass
class Layout:
    metadata: dict[str, str] = field(default_factory=dict)
    timebase: int = 48
    tempo_percent: int = 100
    switches: set[str] = field(default_factory=set)
    macros: dict[str, Span] = field(default_factory=dict)
    lines: list[MusicLine] = field(default_factory=list)


def is_track_form(text: str) -> bool:
    """It has a directive or a macro, or most lines are capitals, a space, then lower-case music."""
    lines = [code for line in text.split("\n") if (code := line.partition(";")[0].strip()) and code[0] != "#"]
    music = sum(bool(_MUSIC_LINE.match(line)) for line in lines)
    return bool(_SURE_SIGN.search(text)) or 2 * music > len(lines)


def macro_key(name: str) -> str:
    return name.strip("{}").removeprefix("0")


def read_layout(source: Source) -> Layout:
    layout = Layout()
    music: list[tuple[list[tuple[str, str]], Span]] = []
    for line_start, line in source.lines:
        code = line[: len(_CODE.findall(line)[0])].rstrip()
        start, end = line_start + len(code) - len(code.lstrip()), line_start + len(code)
        if not (code := code.lstrip()):
            continue
        if code[0] == "#":
            _directive(layout, code, source, start)
        elif macro := _MACRO.match(code):
            layout.macros[macro_key(macro[1])] = start + macro.end(), end
        elif names := _TRACKS.match(code):
            music.append((list(dict.fromkeys(_TRACK.findall(names[0]))), (start + names.end(), end)))
        else:
            text = "a line opens with its tracks' capitals and a space, as in A cde; a comment opens with ;"
            source.error("mml-syntax", text, start)
    named = {lead for tracks, _ in music for _, lead in tracks}
    everyone = [letter for letter in ascii_uppercase if letter in named] or ["A"]
    for tracks, span in music:
        for sub, name in tracks:
            leads = everyone if name[0] == "?" else [name]
            source.expand(len(leads) * (span[1] - span[0] + 8), span[0])
            layout.lines += [MusicLine(sub.strip("0") + lead, lead, span) for lead in leads]
    PARTS.check(len({line.track for line in layout.lines}))
    return layout


def _directive(layout: Layout, code: str, source: Source, offset: int) -> None:
    match = _DIRECTIVE.match(code)
    if not match:
        say = source.error if code[1:2].isalpha() else source.warn
        say("mml-directive", "mml2mid knows no such # line; a comment opens with ;", offset)
        return
    name, value = match[1], match[2]
    amount = number(value) if value.isascii() and value.isdigit() else 0
    if name in ("title", "copyright"):
        layout.metadata[name] = value.removeprefix('"').removesuffix('"')
    elif name == "include":
        source.error("mml-directive", "other files are never opened; paste this one's text here", offset)
    elif name == "timebase" and 1 <= amount <= _FINEST:
        layout.timebase = amount
    elif name == "xtempo" and 1 <= amount <= _FASTEST:
        layout.tempo_percent = amount
    elif name in ("timebase", "xtempo"):
        source.error("mml-value", f"#{name} needs a whole number from 1, such as 96", offset)
    elif name.startswith("swap"):
        layout.switches ^= {name}
    elif value != "off":
        layout.switches.add(name)
