"""Tells the text formats apart by evidence.

`pasting` looks for a mail's quoting. `layouts` knows the files that say what they are, `machines` tells
BASICs apart, and `foreign` knows what mmconv cannot read. For bare MML, `signs` ranks the dialects,
`trials` reads the text in each, and `verdict` chooses, warns or refuses.
"""

from collections.abc import Callable

from converters.dialects.basic.tokenised import is_msx, is_tokenised
from converters.dialects.detection.foreign import refuse_foreign, refuse_other_music, refuse_spectrum
from converters.dialects.detection.layouts import by_layout
from converters.dialects.detection.machines import judge_program
from converters.dialects.detection.pasting import judge_pasted
from converters.dialects.detection.signs import is_bare_abc
from converters.dialects.detection.verdict import judge_bare_text
from converters.dialects.gwbasic import CODE_PAGE, STRING_FILES
from converters.settings import Settings
from converters.text import PROGRAM_EXTENSIONS, decode_text, straightened
from mmml_core.messages.limits import TEXT_SIZE
from mmml_core.messages.report import ConversionError, Report

_EXTENSIONS = (".mml", ".bas", *STRING_FILES)
_TOKENISED_PLAY = b"\xfe\x93"


def detect(
    data: bytes, settings: Settings, report: Report, is_tune: Callable[[str], bool], in_folder: bool
) -> str | None:
    """The name of the format, or None if the content is no tune. Raises for one that would be misread.

    `is_tune` judges a text in any format, since a mail may also quote ABC or μMML.
    """
    if is_tokenised(data):
        has_play = data[0] == 0xFF and _TOKENISED_PLAY in data
        if not (settings.extension == ".bas" or is_msx(data) or has_play):
            return None
        name = "msx" if is_msx(data) else "gwbasic"
        report.note("dialect", f"read as {name}, because it is a tokenised BASIC program")
        return name
    try:
        legacy = CODE_PAGE if b"\x1b[" in data else "cp1252"
        text = straightened(decode_text(data[: TEXT_SIZE.most], settings.encoding, legacy))
    except ConversionError:
        if settings.encoding or settings.extension in _EXTENSIONS:
            raise
        return None
    if judge_pasted(text, is_tune, report):
        return "pasted"
    refuse_spectrum(text)
    if guess := by_layout(text, settings.extension, in_folder):
        guess = judge_program(text, guess, report) if guess.is_program else guess
        report.note("dialect", f"read as {guess.name}, because {guess.reason}")
        return guess.name
    refuse_other_music(text)
    if settings.extension in PROGRAM_EXTENSIONS:  # These are never bare MML.
        return None
    refuse_foreign(text, settings.extension)
    if not in_folder and is_bare_abc(text):
        report.note(
            "dialect", "read as abc, because it has ABC's bars and notes, though not its whole header"
        )
        return "abc"
    return judge_bare_text(text, settings.extension, report)
