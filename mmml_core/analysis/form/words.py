"""What a file says in words about its form: its markers, and the lines of its lyrics."""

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
"""Markers that mostly lie closer than this are names of chords or numbers of bars."""
REFRAIN_SYLLABLES = 6
"""So many syllables in a row must come twice to be a refrain."""

_NEW_LINE, _LINE_END = re.compile(r"\s*[/\\]|[\r\n]"), re.compile(r"[\r\n.!?;]\s*$")


class Lyrics(NamedTuple):
    """The notes of the tune that open a line of the words, and those whose words come again."""

    lines: set[int]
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
    lines, syllables, is_new = set(), dict[int, str](), True
    for tick, (_, kind, text, _) in words:
        if kind in ("lyric", "karaoke") and not text.startswith("@"):
            note, letters = line.nearest(tick), "".join(filter(str.isalpha, text)).lower()
            is_new |= bool(_NEW_LINE.match(text))
            if letters and note not in syllables:
                if is_new and abs(line.starts[note] - tick) <= line.per_beat:
                    lines.add(note)
                syllables[note], is_new = letters, bool(_LINE_END.search(text))
    sung = [*syllables.values()]
    runs = [tuple(sung[at : at + REFRAIN_SYLLABLES]) for at in range(len(sung))]
    counts = Counter(runs)
    return Lyrics(lines, {note for note, run in zip(syllables, runs, strict=True) if counts[run] > 1})
