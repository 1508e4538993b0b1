"""Writes MMLlib's extended format, with as many voices as the music needs."""

from collections.abc import Iterator

from converters.dialects.mmllib import header_lines
from converters.dialects.writing.lines import all_lines
from converters.dialects.writing.voices import spell_voices
from converters.settings import Settings
from converters.target import Target
from mmml_core.forms.score import Score
from mmml_core.messages.report import Report

_WIDTH = 100


def write(score: Score, settings: Settings, report: Report) -> bytes:
    voices, score = spell_voices(score, all_lines, report)
    bars = [[" ".join(bar).lower() for bar in in_each_voice] for in_each_voice in zip(*voices, strict=True)]
    blocks = [header_lines(score, len(voices)), *_blocks(bars)]
    return "\n".join("".join(f"{line}\n" for line in block) for block in blocks).encode()


def _blocks(bars: list[list[str]]) -> Iterator[list[str]]:
    """As many bars to a block as fit the page, with the voices' bar lines one above another."""
    block = [""] * len(bars[0])
    for voices in bars:
        width = max(map(len, voices))
        if block[0] and len(block[0]) + width + 2 > _WIDTH:
            yield block
            block = [""] * len(block)
        block = [f"{line} {bar:{width}} |".lstrip() for line, bar in zip(block, voices, strict=True)]
    yield [f"{line}|" for line in block]


MMLLIB = Target(write)
