"""Tells a program for the MSX from one for the PC. Their octaves are two apart."""

import re
from statistics import median

from converters.dialects.basic import is_numbered
from converters.dialects.detection.signs import Guess
from converters.dialects.detection.trials import read, warn_of_choice
from mmml_core.messages.report import Report

_MSX_WORDS = re.compile(
    r"(?i)VPOKE|VPEEK|PUT ?SPRITE|(?:CALL ?|(?<![A-Z])_)MUSIC|PLAY ?#|ON ?INTERVAL ?=|COLOR ?15,4,[47]"
)
_PC_STRINGS = re.compile(r'(?i)PLAY *"[^"\n]*?(?:M[FBLN]|P\d)')
_VOLUME = re.compile(r'(?i)"[A-GLNORTV\d .#+-]*V\d[A-GLNORTV\d .#+-]*"')
_C5, _E5 = 72, 76
_FOR_MSX = Guess("msx", "it is a BASIC program that an MSX understands, and GW-BASIC does not")
_QUOTED_TEXT = re.compile(r'"[^"\n]*+"?|(?:\'|REM ).*')


def judge_program(text: str, guess: Guess, report: Report) -> Guess:
    """`guess` is GW-BASIC, which stands unless the MSX has the better case."""
    if is_numbered(text) and (word := _MSX_WORDS.search(_QUOTED_TEXT.sub("", text))):
        return Guess("msx", f"it is a BASIC program with the MSX's {word[0].upper()}")
    if "PLAY" not in text.upper() or _PC_STRINGS.search(text):
        return guess
    ours, theirs = read("gwbasic", text), read("msx", text)
    slips = [sum(fault.code.startswith("mml-") for fault in each.faults) for each in (ours, theirs)]
    if not theirs.notes or 0 < slips[1] >= slips[0]:
        return guess
    if not ours.notes:
        return _FOR_MSX
    # The PC's SOUND makes notes, and its later BASICs, whose lines have no numbers, do take R and V.
    if len(theirs.notes) < len(ours.notes) or not (is_numbered(text) or ours.has_chords):
        return guess
    middle = median(pitch for _, pitch in ours.notes)
    if len(theirs.faults) < len(ours.faults) and middle >= _C5:
        return _FOR_MSX
    if re.search(r"(?i)SOUND +ON", text):
        return guess
    if not ours.has_chords and not _VOLUME.search(text):
        return guess._replace(
            reason=f"{guess.reason}; if it is for an MSX (2 octaves lower), pass --from msx"
        )
    # Of PCs, only a Tandy or a PCjr would run this, and their music does not lie so high.
    is_msx = middle > _E5 and re.search(r"(?i)O *\d", text)
    doubt = "a Tandy and an MSX both play this, two octaves apart"
    warn_of_choice(doubt, "msx", "gwbasic", bool(is_msx), report)
    return Guess("msx", "it is a BASIC program that would be shrill on a Tandy") if is_msx else guess
