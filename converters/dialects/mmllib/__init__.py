"""Reads MMLlib's extended files: a header, then blocks in which line k continues voice k.

`header` reads the fields, `voice` plays each voice's lines, and `bars` compares their bar lines.
"""

from __future__ import annotations

import re
from bisect import bisect_right

from converters.dialects.core.draft import ScoreDraft
from converters.dialects.core.scanner import without_spaces
from converters.dialects.core.source import Source
from converters.dialects.core.timed import TimedVoice, conduct
from converters.dialects.mmllib.bars import check_bars, infer_metre
from converters.dialects.mmllib.header import header_lines, read_header
from converters.dialects.mmllib.voice import VoiceScanner
from converters.settings import Settings
from mmml_core.forms.score import Score
from mmml_core.messages.limits import PARTS
from mmml_core.messages.report import Place, Report

__all__ = ["TRAILING_COMMENT", "header_lines", "read", "read_header"]

Block = list[range]
"""The offsets of each of its lines."""
TRAILING_COMMENT = re.compile(r"(?<=\s)# *[A-Za-z]{2}|(?<=\s)# [A-Za-z] [A-Za-z]{2}")


def read(data: bytes, settings: Settings, report: Report) -> Score:
    draft = ScoreDraft(Source.decode(data, settings, report))
    promised = read_header(draft)
    blocks = _blocks(draft.source)
    lines: list[list[range]] = [[] for _ in range(max(map(len, blocks), default=0))]
    for block in blocks:
        for voice, line in zip(lines, block, strict=False):
            voice.append(line)
    scanners = [_play(draft, number, voice) for number, voice in enumerate(lines, 1)]
    to_beat_ticks = conduct(draft, [scanner.voice for scanner in scanners])
    if scanners:
        infer_metre(draft, scanners[0], to_beat_ticks)
    first_bar = 0 if draft.pickup else 1
    _check_tracks(draft.source, blocks, scanners, promised, first_bar)
    check_bars(draft, scanners, first_bar)
    return draft.score(to_beat_ticks)


def _blocks(source: Source) -> list[Block]:
    blocks: list[Block] = [[]]
    for start, line in source.lines:
        text = line.strip()
        if not text:
            blocks.append([])
        elif text[0] != "#":
            first = start + line.index(text[0])
            blocks[-1].append(range(first, first + len(text)))
            source.check(PARTS, len(blocks[-1]), first)
            if comment := TRAILING_COMMENT.search(line):
                words = "MMLlib plays the letters after this # as notes; a comment needs a line of its own"
                source.warn("mml-comment", words, start + comment.start())
    return [block for block in blocks if block]


def _play(draft: ScoreDraft, number: int, lines: list[range]) -> VoiceScanner:
    scanner = VoiceScanner(TimedVoice(draft, f"Voice {number}"))
    text = "".join(draft.source.text[line.start : line.stop] for line in lines)
    scanner.run(scanner.scan(*without_spaces(text, [offset for line in lines for offset in line])))
    scanner.end_bar()
    return scanner


def _check_tracks(
    source: Source, blocks: list[Block], scanners: list[VoiceScanner], promised: int, first_bar: int
) -> None:
    if promised and promised != len(scanners):
        text = f"the header promises {promised} voices, but the file has {len(scanners)}; correct one of them"
        source.report.warn(
            "missing-track", text, Place(part=f"Voice {min(promised, len(scanners)) + 1}", bar=first_bar)
        )
    for block in blocks:
        if len(block) < len(scanners) and not source.report.is_full("missing-track"):
            text = (
                f"this block has {len(block)} of the {len(scanners)} voices, so the last ones fall behind; "
                "give each voice a line, of rests if need be"
            )
            bars_before = bisect_right(scanners[0].bar_lines, block[0].start, key=lambda line: line.offset)
            missing = scanners[len(block)].voice.name
            source.warn_in_bar("missing-track", text, block[-1].start, missing, first_bar + bars_before)
