"""Finds the tunes in an ABC file, and cuts one into tokens."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from mmml_core.messages import limits
from mmml_core.messages.report import Place, Report, failure

_LENGTH = r"\d*(?:/+\d*)?"
NOTE = re.compile(
    rf"(?P<accidental>(?:\^\^|__|[\^_=])(?:\d*/\d*)?)?(?P<letter>[A-Ga-g])(?P<octaves>[,']*)(?P<length>{_LENGTH})"
)
_PASSES = r"\d+(?:[,-]\d+)*\.?"
_TOKENS = {
    "space": r"[\s`$)#*;?@\\]+|y\d*|\.?\((?!\d)[,']?|\[\|\]",
    "note": re.sub(r"\?P<\w+>", "?:", NOTE.pattern),
    "rest": f"[zxZX]{_LENGTH}",
    "field": r"\[[A-Za-z]:[^\]]{0,500}\]",
    "bar": rf"(?::*\.?(?:\[\||\]?\|)[|\]]*(?:\[\|)?:*|::+|:\]|\[:)(?:{_PASSES})?",
    "ending": rf"\[{_PASSES}",
    "chord": r"\[",
    "chord_end": rf"\]{_LENGTH}",
    "grace": r"\{/?",
    "grace_end": r"\}",
    "tuplet": r"\(\d+(?::\d*){0,2}",
    "tie": r"\.?-",
    "broken": r">+|<+",
    "overlay": "&",
    "words": r'"(?:\\.|[^"\\])*"',
    "old_chord": r"\+(?!f+\+)(?:[\^_=]*[A-Ga-g][,']*[\d/]* ?){2,16}\+",
    "decoration": r"![^!\s|\[\]:]{1,30}!|\+[^+\s|\[\]:]{1,30}\+|[.~H-Wh-w]",
    "line_break": "!",
    "unknown": r'"[^|]*|\[[A-Za-z]:.*|.',
}
_TOKEN = re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _TOKENS.items()), re.ASCII)
_FIELD_LINE = re.compile(r"[A-Za-z+]:(?![|:])")
_TUNE_START = re.compile(r"^[ \t]*X[ \t]*:", re.MULTILINE)
_KEY = re.compile(r"^[ \t]*K:", re.MULTILINE)
_COMMENT = re.compile(r"(?<!\\)%.*")
_TEXT_BLOCK = re.compile(r"%%(begin|end)(text|ps|svg)")
_BARS_OF_MUSIC = re.compile(r"^(?![A-Za-z]:|%).*[A-Ga-gz][\d,'/ \])]{0,9}:?\|", re.MULTILINE)
_LONGEST_TOKEN = 24
"""No sound number is this long, and Python takes long over huge ones."""


class Token(NamedTuple):
    """A "field" has the text `K:G`, however it was written. `at` is its offset in the file."""

    kind: str
    text: str
    at: int


def tune_tokens(text: str, tune: int | None, report: Report) -> list[Token]:
    """The file header's fields, then the chosen tune's tokens."""
    starts = [match.start() for match in islice(_TUNE_START.finditer(text), limits.NOTES.most)] or [0]
    number = 1 if tune is None else tune
    if not 1 <= number <= len(starts):
        count = "one tune" if len(starts) == 1 else f"{len(starts)} tunes"
        raise failure("tune", f"there is no tune {number}: the file holds {count}, counted from 1")
    if len(starts) > 1 and tune is None:
        report.lose("other-tunes", f"only the first of {len(starts)} tunes is read; --tune N picks another")
    start, end = starts[number - 1], [*starts, len(text)][number]
    limits.TEXT_SIZE.check(starts[0] + end - start)
    header = [token for line, at in _lines(text, 0, starts[0]) if (token := _field(line, at))]
    tokens = [token for token in header if token.text[0] not in "KTV"]
    for token in _tune(text, start, end, report):
        if len(tokens) >= limits.ABC_SIGNS.most:
            raise limits.ABC_SIGNS.exceeded(Place.in_text(text, token.at))
        tokens.append(token)
    return tokens


def _lines(text: str, start: int, end: int) -> Iterator[tuple[str, int]]:
    """Each line without its indent, and where that starts. Blocks of typeset text are passed over."""
    in_block = False
    for line in text[start:end].split("\n"):
        bare = line.lstrip()
        if edge := _TEXT_BLOCK.match(bare):
            in_block = edge[1] == "begin"
        elif not in_block:
            yield bare, start + len(line) - len(bare)
        start += len(line) + 1


def _field(line: str, at: int) -> Token | None:
    if line.startswith("%%"):
        line = f"I:{line[2:]}"
    return Token("field", _COMMENT.sub("", line), at) if _FIELD_LINE.match(line) else None


def _tune(text: str, start: int, end: int, report: Report) -> Iterator[Token]:
    """The header runs to `K:`, and the music to an empty line."""
    has_key, in_body, has_music = bool(_KEY.search(text, start, end)), False, False
    for line, at in _lines(text, start, end):
        if field := _field(line, at):
            in_body = in_body or line.startswith("K:")
            yield field
        elif not line and has_music:
            if left := _BARS_OF_MUSIC.search(text, at, end):
                cause = "an empty line ended the tune before this music; remove that line to have it read"
                report.warn("after-tune", cause, Place.in_text(text, left.start()))
            return
        elif in_body or (not has_key and _BARS_OF_MUSIC.match(line)):
            if not in_body:
                cause = "the tune has no K: field, so it was read in C; put its key above it, as in K:D"
                report.warn("no-key", cause, Place.in_text(text, at))
                yield Token("field", "K:C", at)
            in_body = True
            music = list(islice(_music(_COMMENT.sub("", line), at), limits.ABC_SIGNS.most + 1))
            has_music = has_music or bool(music)
            yield from music
        elif _BARS_OF_MUSIC.match(line):
            cause = "music comes before the K: field; put a line such as K:C above it"
            raise failure("no-key", cause, Place.in_text(text, at))
    if not in_body:
        raise failure("no-key", "there is no ABC tune here: a tune has a K: field, and its music below that")


def _music(line: str, at: int) -> Iterator[Token]:
    for match in _TOKEN.finditer(line):
        kind, text, start = str(match.lastgroup), match[0], at + match.start()
        if kind == "field":
            yield Token(kind, text[1:-1], start)
        elif kind == "old_chord":
            yield from _music(f"[{text[1:-1]}]", start)
        elif kind not in ("space", "line_break"):
            too_long = len(text) > _LONGEST_TOKEN and kind not in ("words", "decoration", "unknown")
            yield Token("too_long" if too_long else kind, text, start)
