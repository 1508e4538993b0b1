"""Reads a tune that a mail or a web page has quoted with `>`, or has given a blank line after each line."""

from dataclasses import replace

from converters.detect import detect
from converters.dialects.detection.pasting import single_spaced, unquoted
from converters.settings import Settings
from converters.text import decode_text
from mmml_core.forms.program import Program
from mmml_core.forms.score import Score
from mmml_core.messages.limits import TEXT_SIZE
from mmml_core.messages.report import Report, failure


def read(data: bytes, settings: Settings, report: Report) -> Score | Program:
    TEXT_SIZE.check(len(data))
    text = decode_text(data, settings.encoding)
    data = (unquoted(text) or single_spaced(text) or text).encode()
    settings = replace(settings, encoding="utf-8")
    found = detect(data, settings, report)
    if found.name == "pasted":
        raise failure(
            "unknown-format", "this has been quoted or spaced out more than once; undo that by hand"
        )
    return found.reader()(data, settings, report)
