"""Splits a sketch into tokens, and expands its macros."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from converters.dialects.buzzers.code import read_code
from converters.dialects.buzzers.sketch.values import NOTE_NAME
from mmml_core.messages.limits import EXPANSION

CONTAINER = "<>"
"""Follows `T` in place of `std::vector<T>` or `std::array<T, n>`."""
_TOKEN = re.compile(
    r"""(?P<directive>^[ \t]*+\#(?:\\\n|.)*+)
    |__attribute__\(\(\w*+\)\)|(?:std::(?P<container>array|vector)|static_cast)<(?P<type>\w++)[\w ,]*+>
    |0[xXbB][0-9a-fA-F]++[uUlL]*|(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?[uUlLfF]*
    |\w++|"(?:[^"\\\n]|\\.)*+"?|'\\?.'
    |\+\+|--|->|::|&&|\|\||(?:<<|>>|[-+*/%<>=!&|^])=?|\S""",
    re.VERBOSE | re.MULTILINE | re.ASCII,
)
_DEFINE = re.compile(r"\s*#\s*define\s+(\w+)(\([^)]*\))?(.*)", re.DOTALL)
_NOISE = re.compile(r"PROGMEM|const|constexpr|volatile|inline|__attribute__.*")
_COST_OF_MACRO = 20  # Expanding a macro takes as long as copying this many tokens.
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


class Unreadable(Exception):
    """C++ that is beyond this reader, which skips the statement."""


class Token(NamedTuple):
    text: str
    offset: int


class Tokens:
    """Walks a row of tokens. Past the end, each is empty."""

    def __init__(self, tokens: list[Token]) -> None:
        self._tokens = tokens
        self.position = 0

    def peek(self, ahead: int = 0) -> str:
        at = self.position + ahead
        return self._tokens[at].text if at < len(self._tokens) else ""

    @property
    def offset(self) -> int:
        return self._tokens[min(self.position, len(self._tokens) - 1)].offset

    def since(self, position: int) -> list[str]:
        return [token.text for token in self._tokens[position : self.position]]

    def take(self) -> str:
        if not (text := self.peek()):
            raise Unreadable
        self.position += 1
        return text

    def accept(self, *texts: str) -> str:
        return self.take() if self.peek() in texts else ""

    def expect(self, text: str) -> None:
        if not self.accept(text):
            raise Unreadable

    def bracketed(self) -> list[str]:
        """Takes the next token, and all up to its partner if it opens a bracket."""
        taken = [self.take()]
        depth = int(taken[0] in _CLOSERS)
        while depth and self.peek():
            taken.append(self.take())
            depth += (taken[-1] == taken[0]) - (taken[-1] == _CLOSERS[taken[0]])
        return taken


class _Macros:
    """Names of notes are not expanded, because the name says more than the number."""

    def __init__(self) -> None:
        self.defined: dict[str, tuple[list[str] | None, list[str]]] = {}
        self._expanded = 0

    def expand(self, row: list[Token], active: tuple[str, ...] = ()) -> Iterator[Token]:
        tokens = Tokens(row)
        while tokens.peek():
            offset, name = tokens.offset, tokens.take()
            parameters, body = self.defined.get(name, ([], []))
            is_used = name in self.defined and (parameters is None or tokens.peek() == "(")
            if not is_used or name in active or NOTE_NAME.fullmatch(name):
                yield Token(name, offset)
                continue
            given = dict(zip(parameters, _arguments(tokens), strict=False)) if parameters is not None else {}
            self._expanded += _COST_OF_MACRO + sum(len(given.get(word, [word])) for word in body)
            EXPANSION.check(self._expanded)
            words = [Token(text, offset) for word in body for text in given.get(word, [word])]
            yield from self.expand(words, (*active, name))


def _arguments(tokens: Tokens) -> list[list[str]]:
    inside = Tokens([Token(text, 0) for text in tokens.bracketed()[1:-1]])
    arguments: list[list[str]] = [[]]
    while inside.peek():
        if inside.accept(","):
            arguments.append([])
        else:
            arguments[-1] += inside.bracketed()
    return arguments


def split(text: str, is_basic: bool) -> tuple[Tokens, dict[str, Tokens]]:
    """The program, and what each macro without arguments stands for.

    For a basic board, a macro with arguments ends at its first statement.
    """
    program: list[Token] = []
    waiting: list[Token] = []
    macros = _Macros()
    for match in _TOKEN.finditer(read_code(text).text):
        if not match["directive"]:
            waiting += [Token(word, match.start()) for word in _words(match)]
        elif define := _DEFINE.match(match[0].replace("\\\n", "  ")):
            program += macros.expand(waiting)
            waiting = []
            name, parameters, body = define.groups()
            body = body.partition(";")[0] if is_basic and parameters else body
            words = [word for each in _TOKEN.finditer(body) for word in _words(each)]
            macros.defined[name] = re.findall(r"\w+", parameters) if parameters else None, words
    program += macros.expand(waiting)
    constants = {
        name: Tokens(list(macros.expand([Token(word, 0) for word in body], (name,))))
        for name, (parameters, body) in macros.defined.items()
        if parameters is None
    }
    return Tokens(program), constants


def _words(match: re.Match[str]) -> list[str]:
    if match["type"]:
        return [match["type"], CONTAINER] if match["container"] else [match["type"]]
    return [] if _NOISE.fullmatch(match[0]) else [match[0]]
