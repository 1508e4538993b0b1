"""Knows the files that say what they are: by a heading, by a program's statements, or by holding a tune."""

import re

from converters.dialects.basic import is_numbered, uses
from converters.dialects.core.source import Source
from converters.dialects.detection.foreign import ARDUINO_FUNCTION
from converters.dialects.detection.signs import HASH_LINE, SAMPLE, SLASH_COMMENT, Guess, is_musical
from converters.dialects.gwbasic import ANSI_MUSIC
from converters.dialects.modern import MABINOGI
from converters.dialects.rlib import NAMES
from mmml_core.messages.report import ConversionError, Report

_HEADINGS = (
    (
        "flipper",
        "it is a Flipper music file",
        r"(?im)^ *Filetype *: *Flipper Music|^ *Octave *: *\d\s+Notes *:",
    ),
    ("3mle", "it has 3MLE's [Channel] sections", r"(?im)^[ \t]*+\[Channel *\d+\]"),
    ("ms2mml", "it has MapleStory 2's <ms2> element", r"(?m)^(?:\s*+<\?.*\?>)?[ \t]*+<ms2[ >]"),
)
_HEADER_FIELD = re.compile(r"^# [A-Za-z][A-Za-z ]{0,20}: (?![dob] *=).*", re.MULTILINE)
_RINGTONE = re.compile(r"(?i)[dob] *= *\w{1,4} *[,;:]|: *+:[ \d]*+[a-hp]")
_SKETCH = re.compile(r"(?i)tone\s*\(|\bnote_[a-g]|(?:melod|song|tune|notes)\w{0,40}\s*\[\w*\]")
_SWITCHED_PIN = re.compile(r"delayMicroseconds|_delay_us|micros\(|toneAC")
_MICROBIT = re.compile(
    r"""(?i)\bmusic\.|\A\s*+(?:\w+ *= *)?[\[(]\s*+["']|(?<![^\s"'])[a-gr][#b]?\d?:\d+["'\s,]"""
)
_RLIB_FUNCTION = re.compile(rf"({'|'.join(NAMES)})\(")


def by_layout(text: str, extension: str | None, in_folder: bool) -> Guess | None:
    text = _HEADER_FIELD.sub("", text)  # A title may look like anything.
    if ANSI_MUSIC.search(text):
        return Guess("gwbasic", "it is ANSI music")
    for name, reason, sign in _HEADINGS:
        if re.search(sign, text):
            return Guess(name, reason)
    code = HASH_LINE.sub("", text)
    try:
        if ARDUINO_FUNCTION.search(code) and not in_folder:  # Its comments may look like BASIC.
            return _by_tunes_inside(text, in_folder)
        return (
            _by_statements(text, code, extension)
            or _by_tunes_inside(text, in_folder)
            or _by_rlib_functions(code)
        )
    except ConversionError:  # The text is over a limit.
        return None


def _by_statements(text: str, code: str, extension: str | None) -> Guess | None:
    if uses(code, "MUSIC") or (uses(code, "TEMPO") and not uses(code, "PLAY") and is_numbered(code)):
        return Guess("classical", "it is a BASIC program with MUSIC or TEMPO")
    if uses(code, "PLAY") or (uses(code, "SOUND") and (extension == ".bas" or is_numbered(code))):
        return Guess("gwbasic", "it is a BASIC program with PLAY or SOUND", is_program=True)
    if is_numbered(text) and (extension == ".bas" or "PLAY" in text):
        return Guess("gwbasic", "it is a BASIC program", is_program=True)
    return Guess("modern", "it has Mabinogi's MML@") if MABINOGI.search(code) else None


def _by_tunes_inside(text: str, in_folder: bool) -> Guess | None:
    """Each pattern only says which reader to ask, so that the others need not be loaded."""
    source = Source(text, Report())
    if _RINGTONE.search(text):
        from converters.dialects.buzzers.rtttl import has_ringtone

        if has_ringtone(source):
            return Guess("rtttl", "it has a name, defaults and notes with colons between them")
    if "pyxel" in text:
        from converters.dialects import pyxel

        if pyxel.GAME.search(text) and pyxel.find_music(source):
            return Guess("pyxel", "it is a Pyxel game with MML")
    if _MICROBIT.search(text):
        from converters.dialects.buzzers import microbit

        if microbit.has_tune(source):
            return Guess("microbit", "it has a micro:bit's list of notes")
    if "{" in text and (_SKETCH.search(text) or (not in_folder and _SWITCHED_PIN.search(text))):
        from converters.dialects.buzzers import sketch

        if sketch.has_melody(text, in_folder):
            return Guess("sketch", "it is an Arduino sketch with a melody")
    return None


def _by_rlib_functions(code: str) -> Guess | None:
    if functions := _RLIB_FUNCTION.findall(code):
        outside = re.sub(r"\w{0,20}\([^()]*\)", "", SLASH_COMMENT.sub("", code[:SAMPLE]))
        if any(NAMES[name].startswith("Create") for name in functions) or is_musical(outside):
            return Guess("rlib", f"it calls {functions[0]}()")
    return None
