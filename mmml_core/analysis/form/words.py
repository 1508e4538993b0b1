"""What a file says in words about its form: its markers, and the lines of its lyrics."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple

from mmml_core.analysis.form.line import Line
from mmml_core.forms.score import Text
from mmml_core.theory.timeline import Bars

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


def marked_bars(texts: Iterable[Text], place: Callable[[float], float], bars: Bars) -> dict[int, str]:
    """The names that the file gives to its sections, by bar. A lone marker at the start is a title."""
    named: dict[int, str] = {}
    for text in texts:
        name = " ".join(text.text.replace("\0", " ").split())
        if text.kind == "marker" and 0 < len(name) <= LONGEST_NAME:
            named.setdefault(nearest_bar(Fraction(place(float(text.start))), bars), name)
    is_dense = len(named) > 2 and max(named) - min(named) < FEWEST_BARS * (len(named) - 1)
    return {} if is_dense or max(named, default=0) <= 1 else named


def nearest_bar(beat: Fraction, bars: Bars) -> int:
    """The bar in whose first half the beat lies, or else the next one. A pickup goes with bar 1."""
    number = bars.number_at(beat)
    return max(number + (2 * beat >= bars.start_of(number) + bars.start_of(number + 1)), 1)


def read_lyrics(texts: Iterable[Text], place: Callable[[float], float], line: Line) -> Lyrics:
    """`texts` are in order. Where several verses are sent at once, the first is read."""
    found, signs = Lyrics(set(), set(), set()), ""
    syllables: dict[int, str] = {}
    for start, kind, text, _ in texts:
        if kind not in ("lyric", "karaoke") or text.startswith("@"):
            continue
        letters = "".join(filter(str.isalpha, text)).lower()
        tick = place(float(start)) * line.per_beat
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
    words = [*syllables.values()]
    runs = [tuple(words[at : at + REFRAIN_SYLLABLES]) for at in range(len(words))]
    counts = Counter(runs)
    found.refrains.update(note for note, run in zip(syllables, runs, strict=True) if counts[run] > 1)
    return found
