"""Names that C and the Arduino IDE accept, made from users' text."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import chain, count

_LONGEST_SKETCH_NAME = 63
_LONGEST_TUNE_NAME = 40
_WINDOWS_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|COM\d|LPT\d)(\..*)?", re.IGNORECASE)
_UNACCENTED = str.maketrans(
    {"ß": "ss", "'": "", "\u2019": ""}
    | dict(zip("æÆœŒøØłŁđĐ", ("ae", "AE", "oe", "OE", *"oOlLdD"), strict=True))
)


def _ascii(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.translate(_UNACCENTED))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def sketch_name(text: str) -> str:
    """A name for a sketch's folder. One that is good already stays as it is."""
    name = "_".join(re.findall(r"[A-Za-z0-9_.-]+", _ascii(text)))
    name = name.lstrip(".-")[:_LONGEST_SKETCH_NAME].rstrip(".")
    return f"Tune_{name}"[:_LONGEST_SKETCH_NAME] if _WINDOWS_DEVICE.fullmatch(name) else name or "Tune"


def tune_names(titles: Iterable[str]) -> list[str]:
    """What follows `tune_` for each title. The prefix keeps them from every keyword and library name."""
    names: dict[str, None] = {}
    for number, title in enumerate(titles, 1):
        words = "_".join(re.findall("[a-z0-9]+", _ascii(title).lower()))
        stem = words[:_LONGEST_TUNE_NAME].rstrip("_") or str(number)
        choices = chain([stem], (f"{stem}_{copy}" for copy in count(2)))
        names[next(name for name in choices if name not in names)] = None
    return list(names)
