"""Splits a BASIC program into lines of tokens."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Literal, NamedTuple, cast

from converters.dialects.core.scanner import number
from converters.dialects.core.source import Source

Kind = Literal["word", "number", "string", "sign", "data", "remark", "end"]
NUMBER = r"(?:\d++\.?\d*+|\.\d++)(?:[ED][+-]?\d++)?|&H[\dA-F]++|&B[01]++|&O?[0-7]++"
_LONGEST_WRAPPED = 2000
_LINE_NUMBER = re.compile(r"\s*(\d+)", re.ASCII)


def _tokens(word_end: str, word: str) -> re.Pattern[str]:
    return re.compile(
        rf"""(?:'|REM{word_end})(?P<remark>.*)
        |DATA{word_end}(?P<data>(?:"[^"]*+"?|[^:"]++)*+)
        |"(?P<string>[^"]*)"?
        |(?P<number>{NUMBER})[%&!\#]?
        |(?P<word>GO\ ?(?:TO|SUB){word_end}|(?:INPUT|PRINT|WRITE)(?=\#)|{word})
        |(?P<sign><\ *>|>\ *<|[<>]\ *=|=\ *[<>]|\S)""",
        re.VERBOSE | re.IGNORECASE | re.ASCII,
    )


class Spelling(NamedTuple):
    """How a BASIC finds its words. Each of `aliases` is treated as another statement or function."""

    tokens: re.Pattern[str]
    aliases: Mapping[str, str] = {}

    @staticmethod
    def crunched(keywords: str, inside_names: str, aliases: Mapping[str, str] | None = None) -> Spelling:
        """For a BASIC that finds keywords anywhere, so that its programs often have no spaces."""
        name = rf"[A-Z](?:(?!{inside_names})[A-Z\d])*+[$%!\#]?"
        return Spelling(_tokens("", f"{keywords}|{name}"), aliases or {})


SPACED = Spelling(
    _tokens(r"(?![\w$%])", r"(?:GOTO|GOSUB|THEN|ELSE|TO|STEP)(?=\d+\b(?!\ *=))|[A-Z][\w.]*[$%&!\#]?")
)


class Token(NamedTuple):
    """Words and signs are in capitals, with no spaces."""

    kind: Kind
    text: str
    offset: int


class ProgramLine(NamedTuple):
    number: int | None
    tokens: list[Token]
    remark: str


class Unreadable(Exception):
    """A statement that is not BASIC, or not the part of it that is known here."""


def split_lines(source: Source, spelling: Spelling) -> list[ProgramLine]:
    """The lines in running order. If all have numbers, a later line replaces one of the same number."""
    lines: list[ProgramLine] = []
    for start, text in _unwrapped(source):
        numbered = _LINE_NUMBER.match(text)
        tokens, remark = _split(text, numbered.end() if numbered else 0, start, spelling)
        lines.append(ProgramLine(number(numbered[1]) if numbered else None, tokens, remark))
    if any(line.number is None for line in lines):
        return lines
    return sorted({line.number: line for line in lines}.values(), key=lambda line: line.number or 0)


def _unwrapped(source: Source) -> list[tuple[int, str]]:
    """The lines that are not blank, with each that was broken in two made whole. No offset moves."""
    lines: list[tuple[int, str]] = []
    for start, text in source.lines:
        if not text.strip():
            continue
        first, before = lines[-1] if lines else (0, "")
        if len(before) > _LONGEST_WRAPPED or not _continues(before.rstrip(), text):
            lines.append((start, text))
        else:
            lines[-1] = first, before.rstrip().removesuffix("_").ljust(start - first) + text
    return lines


def _continues(before: str, text: str) -> bool:
    """A line goes on after QuickBASIC's underscore, or if it was wrapped inside a string or a list."""
    if before.endswith(" _") and "'" not in before:
        return True
    if not _LINE_NUMBER.match(before) or re.match(r"\s*\d+\s", text) or re.search("(?i)'|REM", before):
        return False
    in_string = before.count('"') % 2 and text.count('"') % 2
    return bool(in_string) or before.endswith((",", "+")) or text.lstrip().startswith(":")


def _split(text: str, position: int, start: int, spelling: Spelling) -> tuple[list[Token], str]:
    tokens: list[Token] = []
    for match in spelling.tokens.finditer(text, position):
        kind = cast(Kind, match.lastgroup)
        if kind == "remark":
            return tokens, match[kind]
        word = match[kind].upper().replace(" ", "")
        spelt = match[kind] if kind in ("string", "data") else spelling.aliases.get(word, word)
        tokens.append(Token(kind, spelt, start + match.start(kind)))
    return tokens, ""


class Cursor:
    """Walks the tokens of one line."""

    def __init__(self, tokens: list[Token]) -> None:
        self._tokens = tokens
        self._end = Token("end", "", tokens[-1].offset if tokens else 0)
        self.position = 0

    def peek(self, ahead: int = 0) -> Token:
        at = self.position + ahead
        return self._tokens[at] if at < len(self._tokens) else self._end

    def text(self, ahead: int = 0) -> str:
        """The next word or sign; empty for anything else."""
        token = self.peek(ahead)
        return token.text if token.kind in ("word", "sign") else ""

    def take(self) -> Token:
        self.position += 1
        return self.peek(-1)

    def accept(self, *texts: str) -> str:
        """Takes the next word or sign if it is one of these."""
        return self.take().text if self.text() in texts else ""

    def expect(self, *texts: str) -> str:
        if text := self.accept(*texts):
            return text
        raise Unreadable(f"{texts[0]} is missing")

    def word(self) -> str:
        if self.peek().kind != "word":
            raise Unreadable("a name is missing")
        return self.take().text

    def at_statement_end(self) -> bool:
        return self.peek().kind == "end" or self.text() in (":", "ELSE")

    def skip_statement(self) -> None:
        while not self.at_statement_end():
            self.position += 1
