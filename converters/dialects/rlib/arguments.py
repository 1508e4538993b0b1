"""The arguments of rlib's functions: `name:value` or bare, with three kinds of string."""

import re
from typing import NamedTuple

from converters.dialects.core.scanner import Span, number
from converters.dialects.core.source import Source

COMMENT = r"//[^\n]*+|/\*.*?\*/"
SPACE = rf"(?:\s++|{COMMENT})*+"
AMOUNT = r"(?:[-+*/]=|[-+])? *+(?:0x[0-9A-Fa-f]{1,8}|\d++(?:\.\d++)?)"
ARGUMENTS = rf'(?:R"(?P<tag>\w*+)\(.*?\)(?P=tag)"|"[^"]*+"|{COMMENT}|[^()"])*+'
"""All that stands between a function's brackets."""
_ARGUMENT = re.compile(
    rf'{SPACE}(?:(?P<key>\w++){SPACE}:{SPACE})?(?:R"(?P<tag>\w*+)\((?P<raw>.*?)\)(?P=tag)"|"(?P<quoted>[^"]*+)"'
    rf"|(?P<bare>{AMOUNT}(?![\w.+-])|[\w.!+-]++)){SPACE}(?:,{SPACE}|\Z)",
    re.DOTALL,
)
_BLANK = re.compile(SPACE, re.DOTALL)
_LARGEST = 1e9


class Argument(NamedTuple):
    text: str
    span: Span


def parse_arguments(source: Source, start: int, end: int) -> dict[str, Argument]:
    """The arguments by name. The key of an unnamed one is its position, from "0"."""
    arguments: dict[str, Argument] = {}
    unnamed = 0
    while not _BLANK.fullmatch(source.text, start, end):
        match = _ARGUMENT.match(source.text, start, end)
        if not match:
            raise source.failure("mml-syntax", "an argument is a value or name:value, then a comma", start)
        group = next(name for name in ("raw", "quoted", "bare") if match[name] is not None)
        arguments[match["key"] or str(unnamed)] = Argument(match[group], match.span(group))
        unnamed += not match["key"]
        start = match.end()
    return arguments


def adjusted(current: float, text: str, sign_is_relative: bool = True) -> float:
    """The value that an AMOUNT gives: its own, or `current` changed by `+=`, `-=`, `*=`, `/=` or a sign."""
    digits = text.lstrip("+-*/= ")
    operator = text[: len(text) - len(digits)].strip()
    size = (
        int(digits, 16)
        if "x" in digits
        else min(float(digits), _LARGEST)
        if "." in digits
        else number(digits)
    )
    if operator in ("*=", "/="):
        return max(min(current * size if operator == "*=" else current / (size or 1), _LARGEST), -_LARGEST)
    is_relative = "=" in operator or (operator and sign_is_relative)
    return (current if is_relative else 0) + (-size if operator[:1] == "-" else size)
