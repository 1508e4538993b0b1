"""Finds a title and credits in the remarks that open a program."""

import re
import unicodedata
from itertools import takewhile

from converters.dialects.basic.lexer import ProgramLine

KEYS = ("title", "composer", "lyricist", "arranger", "translator", "artist", "copyright", "encoder", "source")
"""What a remark such as `REM Composer: J. S. Bach` can give."""
_FIELD = re.compile(rf"\s*({'|'.join(KEYS)}) *:(.*)", re.IGNORECASE | re.ASCII)
_COPYRIGHT = re.compile(r"copyright|\(c\)|©", re.IGNORECASE)
_NOT_A_TITLE = re.compile(r"\bby\b|\.bas\b|[\"$=]|^(?:this|for|program)\b", re.IGNORECASE)
_LONGEST_TITLE = 60


def _undecorated(remark: str) -> str:
    """From the first letter or digit to the last, with its accents and any closing mark."""
    kept = [at for at, char in enumerate(remark) if unicodedata.category(char)[0] in "LMN"]
    if not kept:
        return ""
    end = kept[-1] + 1
    return remark[kept[0] : end + remark.startswith(tuple(".!?)"), end)]


def metadata_of(lines: list[ProgramLine]) -> dict[str, str]:
    """With no `Title:`, the first remark is the title, unless it looks like something else."""
    remarks = [line.remark[:255] for line in takewhile(lambda line: not line.tokens, lines)]
    fields = {match[1].lower(): match[2].strip() for match in map(_FIELD.match, remarks) if match}
    plain = [words for remark in remarks if not _FIELD.match(remark) and (words := _undecorated(remark))]
    for words in plain:
        if _COPYRIGHT.search(words):
            fields.setdefault("copyright", words)
    if plain and len(plain[0]) <= _LONGEST_TITLE and plain[0] != fields.get("copyright"):
        return fields if _NOT_A_TITLE.search(plain[0]) else {"title": plain[0]} | fields
    return fields
