"""The values of ABC's fields: key, metre, lengths, tempo, order of parts and text."""

import html
import re
import unicodedata
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from mmml_core.messages import limits
from mmml_core.theory.pitches import FIFTHS, signature_alter

ALTERS = {"^^": 2, "^": 1, "=": 0, "_": -1, "__": -2}

_MODES = {
    "": 0,
    "maj": 0,
    "ion": 0,
    "lyd": 1,
    "mix": -1,
    "dor": -2,
    "m": -3,
    "min": -3,
    "aeo": -3,
    "phr": -4,
    "loc": -5,
}
_MODE_NAMES = "|".join(mode for mode in _MODES if len(mode) == 3)
_KEY = re.compile(rf"([A-Ga-g])([#b]?)\s*(?:((?i:{_MODE_NAMES}))[a-zA-Z]*|([mM]))?(?![a-zA-Z])")
_KEY_ACCIDENTAL = re.compile(r"(\^\^|__|[\^_=])([A-Ga-g])")
_SETTING = re.compile(r"""\b([a-z]{1,12}) ?= ?("[^"]*"|\S+)""")
_CLEF = re.compile(r"\b(treble|bass|alto|tenor|baritone|soprano|mezzo|perc|drum)[a-z]*\d?([+-]8)?")
_RATIO = r"(\d{1,6})(?: ?/ ?(\d{1,6}))?"
_ACCENTS = {
    "`": "\u0300",
    "'": "\u0301",
    "^": "\u0302",
    "~": "\u0303",
    '"': "\u0308",
    "c": "\u0327",
    "u": "\u0306",
    "v": "\u030c",
    "H": "\u030b",
}
_LETTERS = {"ss": "ß", "ae": "æ", "AE": "Æ", "oe": "œ", "OE": "Œ", "aa": "å", "AA": "Å", "/o": "ø", "/O": "Ø"}
_ESCAPE = re.compile(
    rf"""\\(?:u([0-9a-fA-F]{{4}})|({"|".join(_LETTERS)})|([`'^~"cuvH])([A-Za-z])|([\\%&"]))"""
)


class FieldError(ValueError):
    """Says what the field should look like."""


class Signature(NamedTuple):
    """`alters` is by letter, and includes any accidentals that the field adds to the mode."""

    sharps: int
    minor: bool
    alters: dict[str, int]


def signature(sharps: int, minor: bool = False) -> Signature:
    return Signature(sharps, minor, {letter: signature_alter(letter, sharps) for letter in FIFTHS})


def parse_key(text: str, before: Signature) -> Signature:
    """A field that only sets a clef leaves the key as it was."""
    bare = _SETTING.sub(lambda pair: "" if len(pair[1]) > 3 or pair[1] in ("m", "t") else pair[0], text)
    key, rest = before, _CLEF.sub("", bare).strip()
    if rest.startswith(("HP", "Hp")):
        key = signature(2)
    elif rest.lower().startswith("none"):
        key = signature(0)
    elif match := _KEY.match(rest):
        mode = (match[3] or ("m" if match[4] == "m" else "")).lower()
        sharps = FIFTHS.index(match[1].upper()) - 1 + {"#": 7, "b": -7, "": 0}[match[2]] + _MODES[mode]
        key = signature(sharps, _MODES[mode] == _MODES["m"])
    elif rest and not _KEY_ACCIDENTAL.match(rest):
        raise FieldError("a key looks like K:G, K:F#m or K:D dorian")
    alters = signature(0).alters if re.search(r"\bexp\b", rest) else key.alters
    added = {letter.upper(): ALTERS[sign] for sign, letter in _KEY_ACCIDENTAL.findall(rest)}
    return key._replace(alters=alters | added)


def parse_settings(text: str) -> dict[str, str]:
    """The `name=value` pairs of a K: or V: field. A clef may be named with no `clef=`."""
    settings = {name: value.strip('"') for name, value in _SETTING.findall(text)}
    if clef := _CLEF.search(_SETTING.sub("", text)):
        settings.setdefault("clef", clef[0])
    return settings


def parse_metre(text: str) -> tuple[int, int] | None:
    text = text.replace(" ", "")
    named = {"C": (4, 4), "C|": (2, 2), "NONE": None, "": None}
    if text.upper() in named:
        return named[text.upper()]
    if match := re.match(r"\(?(\d{1,3}(?:\+\d{1,3}){0,20})\)?/(\d{1,3})(?!\d)", text):
        metre = sum(map(int, match[1].split("+"))), int(match[2])
        if all(metre):
            return metre
    raise FieldError("a metre looks like M:6/8, M:C or M:none")


def parse_unit(text: str) -> Fraction:
    """The unit note length, in beats."""
    match = re.match(_RATIO, text)
    if not match or not int(match[1]) or not int(match[2] or 1):
        raise FieldError("a note length looks like L:1/8")
    return Fraction(4 * int(match[1]), int(match[2] or 1))


@lru_cache(maxsize=256)
def parse_length(text: str) -> Fraction:
    """What `3`, `/`, `//` or `3/2` after a note multiplies it by. Zero for a division by zero."""
    count, _, divisor = text.partition("/")
    halvings = text.count("/") - bool(divisor.strip("/"))
    below = int(divisor.strip("/") or 1) << halvings
    return Fraction(int(count or 1), below) if below else Fraction(0)


def parse_tempo(text: str, unit: Fraction) -> Fraction | None:
    """Beats a minute, or None for words alone. The old forms `Q:120` and `Q:C2=120` count in units."""
    text = re.sub(r'"[^"]*"', "", text).strip()
    if not re.search(r"\d", text) or not text.isascii():
        return None
    beat, _, count = text.rpartition("=")
    if old := re.fullmatch(r"(?:[A-GL](\d{0,3}/?\d{0,3}))? *", beat):
        length = unit * parse_length(old[1] or "")
    else:
        length = sum((parse_unit(ratio[0]) for ratio in re.finditer(_RATIO, beat[:40])), Fraction(0))
    match = re.match(r"\D{0,5}(\d{1,6}(?:\.\d{1,6})?)", count)
    if not match or not length * Fraction(match[1]):
        raise FieldError("a tempo looks like Q:1/4=120")
    return length * Fraction(match[1])


def parse_parts(text: str) -> str:
    """`(AB)2C` as `ABABC`; nothing if the field is words and no order."""
    if not re.fullmatch(r"[A-Z\d(). ]+", text):
        return ""
    groups, last = [""], ""
    for item in re.findall(r"\d{1,9}|[A-Z()]", text):
        if item == "(":
            groups.append("")
            limits.NESTING.check(len(groups))
        elif item.isdigit():
            limits.BARS.check(len(last) * int(item))
            groups[-1] += last * (int(item) - 1)
        elif item != ")" or len(groups) > 1:
            last = groups.pop() if item == ")" else item
            groups[-1] += last
        limits.BARS.check(len(groups[-1]))
    return "".join(groups)


def plain_text(text: str) -> str:
    """With accents written as `\\'e`, `&eacute;` or `\\u00e9` turned into their letters."""

    def letter(match: re.Match[str]) -> str:
        code, name, accent, base, literal = match.groups()
        if code:
            return chr(int(code, 16)).encode("utf-8", "replace").decode()
        return _LETTERS.get(name) or literal or unicodedata.normalize("NFC", base + _ACCENTS[accent])

    return _ESCAPE.sub(letter, re.sub(r"&#?\w{1,8};", lambda entity: html.unescape(entity[0]), text)).strip()
