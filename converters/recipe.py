"""Tells a recipe from a song. A recipe holds no notes, so `mmconv.recipes` reads it, and not a Reader."""

import re
from typing import NoReturn

from converters.settings import Settings
from mmml_core.messages.report import Report, failure

EXTENSION = ".toml"
_TUNES = re.compile(r"^[ \t]*(\[\[[ \t]*tune[ \t]*\]\]|tune[ \t]*=[ \t]*\[\s*\{)", re.MULTILINE)


def names_tunes(text: str) -> bool:
    return bool(_TUNES.search(text))


def refuse(data: bytes, settings: Settings, report: Report) -> NoReturn:
    """Bytes from an unknown sender must not make mmconv open files."""
    text = "this is a recipe, which mmconv takes only by its own path, and not from a pipe or another recipe"
    raise failure("recipe", text)
