"""Reads MMLlib's extended files: a header, then blocks in which line k continues voice k.

`header` reads the fields, and `voice` plays each voice's lines. Their bar lines then tell whether the
voices agree, and the metre where no header gives it.
"""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise

from converters.dialects.core.draft import ScoreDraft
from converters.dialects.core.lengths import FINE
from converters.dialects.core.scanner import without_spaces
from converters.dialects.core.source import Source
from converters.dialects.core.timed import SECOND, TimedVoice, conduct
from converters.dialects.mmllib.header import header_lines, read_header
from converters.dialects.mmllib.voice import VoiceScanner
from converters.settings import Settings
from mmml_core.forms.score import Metre, Score
from mmml_core.messages.limits import PARTS
from mmml_core.messages.report import Place, Report

__all__ = ["TRAILING_COMMENT", "header_lines", "read", "read_header"]

Block = list[range]
"""The offsets of each of its lines."""
TRAILING_COMMENT = re.compile(r"(?<=\s)# *[A-Za-z]{2}|(?<=\s)# [A-Za-z] [A-Za-z]{2}")
_MOST_BEATS = 12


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
        _infer_metre(draft, scanners[0], to_beat_ticks)
    first_bar = 0 if draft.pickup else 1
    _check_tracks(draft.source, blocks, scanners, promised, first_bar)
    _check_bars(draft, scanners, first_bar)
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


def _bar_lengths(scanner: VoiceScanner, ticks: Callable[[int], int] = int) -> list[int]:
    times = [0, *(ticks(line.time) for line in scanner.bar_lines)]
    return [end - start for start, end in pairwise(times)]


def _infer_metre(draft: ScoreDraft, scanner: VoiceScanner, to_beat_ticks: Callable[[int], int]) -> None:
    """Takes the metre from bars that are all equal, except for a short first and last one."""
    lengths = [Fraction(length, FINE) for length in _bar_lengths(scanner, to_beat_ticks)]
    if len(lengths) < 3 or len(set(lengths[1:-1])) > 1 or max(lengths) > lengths[1]:
        return
    bar = lengths[1]
    if not draft.metres and bar.denominator <= 2 and bar <= _MOST_BEATS:
        draft.metres[0] = Metre(Fraction(0), bar.numerator, 4 * bar.denominator)
    if draft.metres and not draft.pickup and lengths[0] < bar == draft.metres[0].bar_length:
        draft.pickup = lengths[0]


def _check_bars(draft: ScoreDraft, scanners: Sequence[VoiceScanner], first_bar: int) -> None:
    """Warns of bars that a voice lacks, and of bars that are not as long as in most voices."""
    voices = [(scanner, _bar_lengths(scanner)) for scanner in scanners]
    most = max((len(lengths) for _, lengths in voices), default=0)
    for scanner, lengths in voices:
        if len(lengths) < most:
            code = "missing-bar" if lengths else "missing-track"
            text = f"this voice has {len(lengths)} of the {most} bars; fill the missing bars with rests"
            draft.source.warn_in_bar(code, text, scanner.at, scanner.voice.name, first_bar + len(lengths))
    for bar in range(most):
        voices = [(scanner, lengths) for scanner, lengths in voices if bar < len(lengths)]
        _check_bar(draft, [(scanner, lengths[bar]) for scanner, lengths in voices], bar, first_bar)


def _check_bar(draft: ScoreDraft, voices: list[tuple[VoiceScanner, int]], bar: int, first_bar: int) -> None:
    counts = Counter(length for _, length in voices)
    usual = max(counts, key=lambda length: (counts[length], length))
    model = next(scanner.voice.name for scanner, length in voices if length == usual)
    for scanner, length in voices:
        if length != usual and not draft.source.report.is_full("unequal-bar"):
            text = (
                f"this bar lasts {length / SECOND:.4g} s, but {usual / SECOND:.4g} s in {model}; "
                "check its lengths, and that each voice sets the tempo"
            )
            offset = scanner.bar_lines[bar].offset
            draft.source.warn_in_bar("unequal-bar", text, offset, scanner.voice.name, first_bar + bar)
