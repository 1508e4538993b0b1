"""Keys and metres as people write them."""

import re
from fractions import Fraction

from mmml_core.forms.score import Key, Metre
from mmml_core.theory.pitches import FIFTHS

_MINOR_OFFSET = 3
_KEY = re.compile(r"([a-g])[ -]?(#|\+|♯|sharp|b|♭|flat)? ?(m|min|minor|maj|major)?", re.IGNORECASE)
_METRE = re.compile(r"([0-9]{1,2}) ?/ ?(1|2|4|8|16|32|64)")


def key_name(key: Key) -> str:
    accidentals, letter = divmod(key.sharps + 1 + _MINOR_OFFSET * key.minor, 7)
    return f"{FIFTHS[letter]}{'#' * accidentals}{'b' * -accidentals} {'minor' if key.minor else 'major'}"


def parse_key(text: str) -> Key | None:
    """Reads `G`, `Bb major` or `f#m`."""
    match = _KEY.fullmatch(text.strip())
    if not match:
        return None
    letter, accidental, mode = match[1].upper(), (match[2] or "").lower(), match[3] or ""
    minor = mode != "M" and mode.lower() in ("m", "min", "minor")
    shift = 0 if not accidental else -7 if accidental in ("b", "♭", "flat") else 7
    sharps = FIFTHS.index(letter) - 1 + shift - _MINOR_OFFSET * minor
    return Key(Fraction(0), sharps, minor) if abs(sharps) <= 7 else None


def metre_name(metre: Metre) -> str:
    return f"{metre.numerator}/{metre.denominator}"


def parse_metre(text: str) -> Metre | None:
    match = _METRE.fullmatch(text.strip())
    return Metre(Fraction(0), int(match[1]), int(match[2])) if match and int(match[1]) else None


def parse_beats(text: str) -> Fraction | None:
    """Reads `2`, `1.5` or `1/3`."""
    is_number = re.fullmatch(r"[0-9]{1,9}(\.[0-9]{1,6}|/[1-9][0-9]{0,5})?", text.strip())
    return Fraction(text.strip()) if is_number else None
