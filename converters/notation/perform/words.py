"""What words on the page ask for: a jump, the passes of an ending, or a tempo."""

import re
import unicodedata
from fractions import Fraction
from typing import NamedTuple

from converters.notation.perform.written import Jump, Target

_LONGEST = 120
"""Longer text is a remark, and no direction."""
_SIGNS = {
    0x1D109: "D.S.", 0x1D10A: "D.C.", 0x1D10B: " segno ", 0x1D10C: " coda ",
    0xE045: "D.S.", 0xE046: "D.C.", 0xE047: " segno ", 0xE048: " coda ", 0xE049: " coda ",
}  # fmt: skip
"""The words for the signs of Unicode and of SMuFL."""
_RETURNS: dict[Jump, re.Pattern[str]] = {
    "da capo": re.compile(r"\b(d\. ?c\b|da ?capo\b)|^\W*dc\b"),
    "dal segno": re.compile(r"\b(d\. ?s\b|dal ?segno\b)|^\W*ds\b"),
}
_ONLY_MENTIONS = re.compile(r"\b(on|in|at|the|after|before|until|for|no|not|senza|ohne|sans|nel|beim?)\W*$")
"""Words before a jump's name, as in "tacet on D.S.", that show it is not taken here."""
_MINUET = re.compile(r"\bm[ei]n(uet|\b)|^m\.$")
_TRIO = re.compile(r"\W*(trio|alternativo|m[ei]nuet\w* (ii|2))\b")
_NUMBERING = re.compile(r"^\W*[ivx]+\b")
_TO_CODA = re.compile(r"\W*(to|al|alla|da) ?coda")
_FINE = re.compile(r"\W*(il )?fine(\W*$| (del|dell[ao]|on|after)\b)")

_SPEEDS = {
    40: "grave, larghissimo, adagissimo, very slow, very slowly, sehr langsam, tres lent",
    50: "largo, lento, breit, broadly",
    60: "larghetto, adagio, slow, slowly, langsam, lent, lentement",
    70: "adagietto, ballad, ruhig, moderately slow, ziemlich langsam, etwas langsam",
    80: "andante, maestoso, gehend",
    90: "andantino, andante moderato, andante con moto",
    100: "moderato, moderate, moderately, medium, massig, maessig, modere",
    112: "allegretto, moderately fast, bewegt, ziemlich schnell, etwas geschwind",
    120: "allegro moderato, allegro non troppo, allegro ma non troppo, anime",
    132: "allegro, fast, quick, quickly, lively, brisk, briskly, brightly, "
         "lebhaft, schnell, rasch, geschwind, vif, vite",
    152: "vivace, vivo, molto allegro, allegro molto, allegro assai, allegro vivace, allegro con brio",
    176: "presto, vivacissimo, very fast, sehr schnell, tres vite",
    200: "prestissimo",
}  # fmt: skip
_BPM = {name: bpm for bpm, names in _SPEEDS.items() for name in names.split(", ")}
_SPEED = re.compile(rf"\b({'|'.join(sorted(_BPM, key=len, reverse=True))})\b(?! (down|vib|trem|gliss|arp))")
_NEGATED = re.compile(r"\b(non|not|nicht|pas)\b")
_QUICKER = re.compile(r"\b(piu (mosso|allegro|presto|vivo|animato)|faster|schneller|plus vite)\b")
_SLOWER = re.compile(
    r"\b(meno (mosso|allegro|presto|vivo)|piu (lento|adagio|largo)|slower|langsamer|plus lent)\b"
)
_GRADUAL = re.compile(r"\b(poco a poco|sempre|gradually|immer|nach und nach)\b")
_FIRST_TEMPO = re.compile(
    r"\b(tempo (i|1|primo|imo|1mo|1o|io)|(primo|1er|erstes) (tempo|mouvement|zeitmass))\b"
)
_A_TEMPO = re.compile(r"\b(a|in|im) tempo\b")
_CHANGE = Fraction(6, 5)

_NOTE_VALUES = {
    Fraction(4): "whole semibreve w \U0001d15d \ue1d2 \ueca2",
    Fraction(2): "half minim h \U0001d157\U0001d165 \ue1d3 \ueca3",
    Fraction(1): "quarter crotchet q ♩ \U0001d158\U0001d165 \ue1d5 \ueca5",
    Fraction(1, 2): "eighth quaver e ♪ \U0001d158\U0001d165\U0001d16e \ue1d7 \ueca7",
}
"""In words, as the letters of music fonts, in Unicode, and in SMuFL."""
_BEATS = {name: beats for beats, names in _NOTE_VALUES.items() for name in names.split()}
_MARK = re.compile(
    rf"(?:(?P<dotted>dotted )?(?<![a-z])(?P<value>{'|'.join(_BEATS)})(?: note)?"
    r" ?(?P<dot>[.·\U0001d16d\ue1e7\uecb7])? ?|1/(?P<part>[248]) ?|(?:^|(?<=[(\[ ])|m\.? ?m\.?|tempo|bpm) ?)"
    r"[=≈] ?(?:ca?\.?|circa|about|approx\.?|~)? ?(?P<count>\d{2,3}(?:\.\d{1,3})?)(?!\d)"
)
_COUNT = re.compile(r"(?:\bm\.? ?m\.? (?=\d+\W*$)|\b(?:tempo|bpm):? |\b(?=\d+ ?bpm))(?P<count>\d{2,3})(?!\d)")


class TempoWords(NamedTuple):
    """`bpm` is in quarter notes, and is a convention unless it is `exact`."""

    bpm: Fraction
    exact: bool = False
    is_change: bool = False  # A change is relative to the tempo that "a tempo" restores.


def _plain(words: str) -> str:
    """The words in lower case, with no accents and single spaces."""
    if len(words) > _LONGEST:
        return ""
    parted = unicodedata.normalize("NFKD", words.translate(_SIGNS).casefold())
    return " ".join(re.sub("[\u0300-\u036f]", "", parted).split())


def jump_in(words: str) -> tuple[Jump, str] | None:
    """The jump that words call for, and the section that they name, as "Menuetto da capo" does."""
    text = _plain(words)
    if _TO_CODA.match(text):
        return "to coda", ""
    if _FINE.match(text):
        return "fine", ""
    for jump, pattern in _RETURNS.items():
        if (found := pattern.search(text)) and not _ONLY_MENTIONS.search(before := text[: found.start()]):
            is_remark = len(before.split()) > 4 or re.match(r"\W*(only|aria)\b", text[found.end() :])
            return None if is_remark else (jump, section_name(before) if jump == "da capo" else "")
    return None


def target_in(words: str) -> Target | None:
    """The segno or coda, if the words are only that sign or its name."""
    name = _plain(words).strip("[]. ")
    return "segno" if name == "segno" else "coda" if name == "coda" else None


def section_name(words: str) -> str:
    """Just enough of a heading to know it by: "Men.", "Menuetto I" and "Minuet" are one."""
    text = _plain(words)
    if _TRIO.match(text):
        return "trio"
    if _MINUET.search(text):
        return "minuet"
    first = re.search("[a-z]{4}", _NUMBERING.sub("", text))
    return first[0] if first else ""


def passes_in(text: str) -> frozenset[int]:
    """The numbers of an ending, such as "1, 3" or "1-3"."""
    ranges = re.findall(r"(\d{1,2})(?:\.? ?- ?(\d{1,2}))?", text[:100])
    return frozenset(number for first, last in ranges for number in range(int(first), int(last or first) + 1))


def tempo_in(
    words: str, metre: tuple[int, int], now: Fraction, steady: Fraction, first: Fraction | None
) -> TempoWords | None:
    """`now` is the tempo in force, `steady` the one before any "meno mosso", and `first` the opening one."""
    text = _plain(words)
    is_compound = metre[0] % 3 == 0 and metre[0] > 3
    beat = Fraction(4, metre[1]) * (3 if is_compound else 1)
    if (mark := _MARK.search(text) or _COUNT.search(text)) and (count := Fraction(mark["count"])):
        parts = mark.groupdict()
        named = _BEATS.get(parts.get("value") or "", beat)
        value = Fraction(4, int(parts["part"])) if parts.get("part") else named
        dotting = Fraction(3, 2) if parts.get("dot") or parts.get("dotted") else 1
        return TempoWords(count * value * dotting, exact=True)
    if first and _FIRST_TEMPO.search(text):
        return TempoWords(first, exact=True)
    if _QUICKER.search(text) or _SLOWER.search(text):
        if _GRADUAL.search(text):
            return None
        bpm = steady * _CHANGE if _QUICKER.search(text) else steady / _CHANGE
        return TempoWords(Fraction(max(round(bpm), 1)), is_change=True)
    speed = _SPEED.search(text)
    # Within a piece, a new tempo has a capital letter; "lento" or "quickly" alone is a passing nuance.
    if speed and (first is None or not words.islower()) and len(text[: speed.start()].split()) <= 3:
        usual = _BPM["moderato" if _NEGATED.search(text[: speed.start()]) else speed[1]]
        # A longer beat is counted more slowly, but not in proportion.
        return TempoWords(Fraction(round(usual * (1 + max(beat, Fraction(1))) / 2)))
    return TempoWords(steady, exact=True) if now != steady and _A_TEMPO.search(text) else None
