"""Plays bare strings, with no program round them."""

from __future__ import annotations

import re
from collections.abc import Sequence

from converters.dialects.basic.speaker import Speaker
from converters.dialects.basic.strings import StringScanner
from converters.dialects.core.source import Excerpt

_REMARK = re.compile(r"\s*(?:['#]|REM\b)", re.IGNORECASE)


def play_lines(speaker: Speaker, scanners: Sequence[StringScanner], expects_lines: bool) -> None:
    """Each line is what follows one PLAY: a string for each voice, with or without quotes."""
    source = speaker.draft.source
    lines = [(start, line) for start, line in source.lines if line.strip()]
    if len(lines) > 1 and not expects_lines:
        text = "PLAY takes no line breaks; each line was read as a PLAY of its own, as in a .ply file"
        source.warn("mml-slip", text, lines[1][0])
    for start, line in lines:
        if _REMARK.match(line):
            source.warn("mml-skipped", "PLAY strings have no comments; this line was skipped", start)
            continue
        speaker.level()
        strings = Excerpt.of(line.replace('"', " "), start).split(",")
        for scanner, string in zip(scanners, strings, strict=False):
            scanner.play(*string)
        if len(strings) > len(scanners):
            extra = start + sum(len(string.text) + 1 for string in strings[: len(scanners)])
            source.error("mml-syntax", f"PLAY takes at most {len(scanners)} strings; remove this one", extra)
