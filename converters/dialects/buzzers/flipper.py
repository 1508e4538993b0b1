"""Reads the Flipper Zero's `.fmf`: RTTTL's notes, after a `Key: value` line for each default."""

import re

from converters.dialects.buzzers.rtttl import RingtoneScanner
from converters.dialects.core.draft import ScoreDraft
from converters.dialects.core.lengths import WHOLE, compounded
from converters.dialects.core.source import Excerpt, Source
from converters.settings import Settings
from mmml_core.forms.score import Score
from mmml_core.messages.report import Report, failure

_DEFAULT_KEYS = {"BPM": "b", "Duration": "d", "Octave": "o"}
_NOTES = re.compile(r"^[ \t]*+Notes *:(.*(?:\n(?![^:\n]*+:).*)*+)", re.IGNORECASE | re.MULTILINE)


def read(data: bytes, settings: Settings, report: Report) -> Score:
    source = Source.decode(data, settings, report)
    draft = ScoreDraft(source)
    scanner = FlipperScanner(draft)
    lists = [Excerpt.of(match[1], match.start(1)) for match in _NOTES.finditer(source.text)]
    if not lists:
        raise failure("no-notes", "there is no line of notes; one looks like Notes: 8C5, 8E5, 4G5")
    for key, name in _DEFAULT_KEYS.items():
        if match := re.search(rf"(?im)^[ \t]*+{key} *: *([0-9]+)", source.text):
            scanner.at = match.start(1)
            scanner.set_default(name, match[1])
        else:
            text = f"the Flipper needs a line such as {key}: {scanner.defaults[name]}, so that was assumed"
            report.warn("mml-header", text)
    for notes in lists:
        scanner.run(scanner.scan(*Excerpt.joined(notes.split(r"\n[ \t]*+#(?![\d.]*,).*"))))
    return draft.score()


class FlipperScanner(RingtoneScanner):
    NAME = "Flipper music"

    def ticks(self, length: int, dots: int) -> int:
        return compounded(WHOLE // length, dots)
