"""What a file says in words about its form: its markers, and the lines of its lyrics."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from mmml_core.analysis.form.line import Line
from mmml_core.forms.score import Text

Words = Iterable[tuple[int, Text]]
"""A file's texts in order, each with its tick."""

LONGEST_NAME = 40
"""A longer marker is a credit or a remark."""
FEWEST_BARS = 2
"""Markers that mostly come closer than this name chords or count bars."""
REFRAIN_SYLLABLES = 6
"""So many syllables in a row must come twice to be a refrain."""

_NEW_LINE, _NEW_VERSE = re.compile(r"\s*[/\\]|[\r\n]"), re.compile(r"\s*\\|(\r\n|\r|\n(?!\r)){2}")
_LINE_END = re.compile(r"[\r\n.!?;]\s*$")


class Lyrics(NamedTuple):
    """The notes of the line that open a line of the words, that open a verse, and that have a refrain."""

    lines: set[int]
    verses: set[int]
    refrains: set[int]


def read_markers(words: Words, bar_lines: Sequence[int]) -> dict[int, str]:
    """The names of the sections, each at its nearest bar line. A lone one at the start is a title."""
    middles, named = [(before + after) / 2 for before, after in pairwise(bar_lines)], {}
    for tick, (_, kind, text, _) in words:
        if kind == "marker" and 0 < len(name := " ".join(text.replace("\0", " ").split())) <= LONGEST_NAME:
            named[bisect_right(middles, tick)] = name
    named.pop(len(middles), None)
    is_dense = len(named) > 4 and max(named) - min(named) < FEWEST_BARS * (len(named) - 1)
    return {} if is_dense or set(named) == {0} else {bar_lines[bar]: name for bar, name in named.items()}


def read_lyrics(words: Words, line: Line) -> Lyrics:
    """Where several verses are sent at once, the first is read."""
    found, signs = Lyrics(set(), set(), set()), ""
    syllables: dict[int, str] = {}
    for tick, (_, kind, text, _) in words:
        if kind not in ("lyric", "karaoke") or text.startswith("@"):
            continue
        letters = "".join(filter(str.isalpha, text)).lower()
        note = line.nearest(tick)
        if not letters:
            signs += text
        elif note not in syllables:
            syllables[note] = letters
            if abs(line.starts[note] - tick) <= line.per_beat:
                if _LINE_END.search(signs) or _NEW_LINE.match(signs) or _NEW_LINE.match(text):
                    found.lines.add(note)
                if _NEW_VERSE.match(signs + text):
                    found.verses.add(note)
            signs = text[len(text.rstrip("\r\n.!?; ")) :].strip(" ")
    sung = [*syllables.values()]
    runs = [tuple(sung[at : at + REFRAIN_SYLLABLES]) for at in range(len(sung))]
    counts = Counter(runs)
    found.refrains.update(note for note, run in zip(syllables, runs, strict=True) if counts[run] > 1)
    return found
