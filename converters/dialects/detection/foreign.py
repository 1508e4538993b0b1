"""Refuses by name the kinds of text that mmconv does not read, and might misread as a dialect of its own."""

import re

from converters.dialects.basic import is_numbered
from converters.dialects.detection.signs import SAMPLE
from converters.unreadable import foreign_file
from mmml_core.messages.report import Place, failure

_PMD, _MCK = "the MML of PMD, for the PC-98", "the MML of MCK or PPMCK, for the NES"
_TRACK_LINE = re.compile(
    r"^(?:[A-Za-z]{1,12}|R\d+)[ \t]++(?:[@\[!]|\S*[lotv]\d|[a-z].*\d|[a-g]{3})", re.MULTILINE
)
_SIGNS = [
    (name, re.compile(pattern, re.MULTILINE))
    for name, pattern in (
        (_MCK, r"^@(?:v|EP|EN|MP|DPCM|FM|MW|N|OP)?\d+[ \t]*+=?[ \t]*+\{"),
        (_MCK, r"(?i)^#(?:PROGRAMM?ER|MAKER|EX-[A-Z]+\d*|OCTAVE-REV|GATE-DENOM|(?:AUTO-)?BANK-?\w+)\s(?!:)"),
        (
            _PMD,
            r"(?i)^#(?:Filename|Option|Zenlen|DT2Flag|P(?:CM|PS|PZ)File|FFFile|FM3Extend|Volumedown)\s(?!:)",
        ),
        (_PMD, r"^@[ \t]*+\d{1,3}[ \t,]++\d{1,3}[ \t,]++\d{1,3}\b"),
        (_MCK, r"^#(?:TITLE|COMPOSER)[ \t]++[^:\s]"),
        (_PMD, r"^#(?:Title|Composer|Arranger|Memo|Tempo|Timer)[ \t]++[^:\s]"),
    )
]
_4ML_LINE = re.compile(r"^[ \t]*+C[1-4][ \t]++(?:[\[<>]|[a-gr][+#-]?\d|[lotv]\d).*", re.MULTILINE)

ARDUINO_FUNCTION = re.compile(r"^[ \t]*+void\s++(?:setup|loop)\s*+\(", re.MULTILINE)
_STATEMENT = r"(?:^[ \t]*+\d++|:|THEN)[ \t]*+"
_SPECTRUM = re.compile(
    rf"{_STATEMENT}(?:BEEP(?![A-Z_(]) *+(?!ELSE)[^:,\n]++,|RANDOMIZE USR|PAPER \d *+: *+INK \d *+[:\n])",
    re.I | re.M,
)
_BASIC_WORDS = re.compile(r'"[^"\n]*+"?|(?:\'|\bREM\b).*', re.IGNORECASE)
_FIND_MIDI = "convert the MIDI file or ringtone that it was made from"
# fmt: off
_OTHER_MUSIC = (
    ("a LilyPond score", r"add \midi { } to its \score, and convert the MIDI file that LilyPond then writes",
     r'^[^%#\n]*?\\(?:version "|relative\b|score *+\{|new (?:Piano)?Staff\b|clef \w|time \d+/\d)'),
    ("notes copied from Online Sequencer", "use Export MIDI on the sequence's page there",
     r"Online Sequencer:\d+:|(?<![\d.])(?:[\d.]++ [A-G]#?\d [\d.]++ \d++(?: [\d.]++)?; *+){2}"),
    ("a Pyxel game with no MML in plain strings", "write its set() notes as MML, and give that to mml()",
     r"\bpyxel\.(?:sounds?[\[(]|playm?\()"),
    ("a MicroPython or CircuitPython program", f"{_FIND_MIDI}, or list its notes in a text file: C4 E4 G4",
     r"^[ \t]*+(?:from|import(?: \w++,)*) "
     r"(?:machine|pwmio|pulseio|simpleio|picozero|buzzer_music|adafruit_\w+)\b"),
    ("an Arduino sketch whose melody is not in this file, or needs a timer or a library",
     "paste in any header that has its notes{}, and play them with tone()", ARDUINO_FUNCTION.pattern),
    ("a ringtone that lacks a colon", "put one after its name and its defaults: Name:d=4,o=5,b=120:c,e",
     r"\b(?:[dob] *+= *+\d++ *+, *+){2}[dob] *+= *+\d++ *+,? *+\d*+[a-gp]#?[\d.]*+ *+,"),
)
# fmt: on


def refuse_spectrum(text: str) -> None:
    """The Spectrum's BEEP takes seconds and semitones, where the PC's takes nothing."""
    code = _BASIC_WORDS.sub(lambda words: " " * len(words[0]), text[:SAMPLE])
    if is_numbered(text) and (match := _SPECTRUM.search(code)):
        advice = "write its notes as GW-BASIC's PLAY, or as note names such as C4 E4 G4 (BEEP's 0 is C4)"
        raise foreign_file("ZX Spectrum BASIC", advice, Place.in_text(text, match.end() - 1))


def refuse_other_music(text: str) -> None:
    """For a text in which no reader found a tune."""
    for title, advice, sign in _OTHER_MUSIC:
        if re.search(sign, text, re.MULTILINE):
            headers = ", ".join(re.findall(r'#include *"([\w./ -]{1,60})"', text)[:5])
            raise foreign_file(title, advice.replace("{}", f" ({headers})" if headers else ""))


def refuse_foreign(text: str, extension: str | None) -> None:
    text = text[:SAMPLE]
    lines = _4ML_LINE.findall(text)
    is_4ml = len(lines) > 1 and any(re.search(r"[otv]\d", line) for line in lines) and "#title" not in text
    found = [("4ML", _4ML_LINE.search(text))] if is_4ml else []
    if _TRACK_LINE.search(text) or len(text) == SAMPLE:
        found += [(name, match) for name, sign in _SIGNS if (match := sign.search(text))]
    if extension == ".4ml":
        found.append(("4ML", None))
    for name, match in found:
        words = (
            f"this looks like {name}, which mmconv does not read; "
            "convert it to MIDI first, or force a reading with --from"
        )
        raise failure("unknown-format", words, Place.in_text(text, match.start()) if match else Place())
