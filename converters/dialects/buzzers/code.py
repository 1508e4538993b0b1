"""Finds the strings and the comments in C, Python, JavaScript, YAML and JSON, without asking which it is."""

import re
from typing import NamedTuple

from converters.dialects.core.source import Excerpt

_DIRECTIVE = r"[ \t]*+(?:define|undef|include|pragma|ifn?def|if|elif|else|endif)\b"
_PIECE = re.compile(
    rf"""(?P<comment>//[^\n]*|/\*.*?(?:\*/|\Z)|(?<!\S)\#(?!{_DIRECTIVE})[^\n]*)
    |R"(?P<tag>\w{{0,16}})\((?P<raw>.*?)(?:\)(?P=tag)"|\Z)
    |(?P<fence>"{{3}}|'{{3}}|`)(?P<long>.*?)(?:(?P=fence)|\Z)
    |(?P<quote>"|(?:(?<!\w)|(?<=\b[bfru]))')(?P<short>(?:(?!(?P=quote))[^\\\n]|\\.)*+)(?P<closed>(?P=quote))?""",
    re.VERBOSE | re.DOTALL,
)
_ESCAPES = {"n": "\n", "r": "\n", "t": " ", "\n": "", "0": ""}


class Literal(NamedTuple):
    """`start` and `end` take in the quotes."""

    content: Excerpt
    start: int
    end: int


class Code(NamedTuple):
    """`text` has spaces in place of comments, and `outline` in place of the strings as well."""

    text: str
    outline: str
    literals: list[Literal]


def read_code(text: str) -> Code:
    comments, literals = [], []
    for match in _PIECE.finditer(text):
        body = next((name for name in ("raw", "long") if match[name] is not None), "short")
        if match["comment"]:
            comments.append(match.span())
        elif body != "short" or match["closed"]:
            content = Excerpt.of(match[body], match.start(body))
            if "\\" in content.text:
                content = content.replaced(r"(?s)\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]))
            literals.append(Literal(content, *match.span()))
    text = _blanked(text, comments)
    return Code(text, _blanked(text, [(start, end) for _, start, end in literals]), literals)


def _blanked(text: str, spans: list[tuple[int, int]]) -> str:
    """Puts spaces in place of the spans, so that every offset and line stays where it is."""
    pieces, done = [], 0
    for start, end in spans:
        pieces += [text[done:start], "\n".join(" " * len(line) for line in text[start:end].split("\n"))]
        done = end
    return "".join([*pieces, text[done:]])
