"""The words on the page: the parts' names, the lyrics and the markers."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from converters.notation.engrave.bars import EIGHTH, divisions
from converters.notation.engrave.parts import PlacedPart
from converters.notation.engrave.sheet import Syllable
from converters.text import one_line
from mmml_core.forms.score import Part, Score, Text
from mmml_core.messages.report import Report

_SHORT_WORD = 5
_VERSE_NUMBER = re.compile(r"\s*\d+\.\s*")
_MOST_VERSES = 8
_LINE_SIGNS = str.maketrans("/\\\r\n", "    ")


def part_names(parts: Sequence[Part]) -> list[str]:
    names = (
        one_line(part.name) or ("Drums" if part.drums else f"Part {n}") for n, part in enumerate(parts, 1)
    )
    return _numbered(list(names))


def short_names(names: Sequence[str]) -> list[str]:
    """`A` for Channel A and `Vio. 2` for Violin 2, with more letters or a number where two would be alike."""
    shorts = [_abbreviation(name, more=False) for name in names]
    counts = Counter(shorts)
    return _numbered(
        [_abbreviation(name, counts[short] > 1) for name, short in zip(names, shorts, strict=True)]
    )


def _abbreviation(name: str, more: bool) -> str:
    def cut(word: str, letters: int) -> str:
        return word if len(word) <= _SHORT_WORD else f"{word[:letters]}."

    first, *others = re.findall(r"[^\s()\[\],]+", name.removeprefix("Channel ")) or [name]
    if others and (more or len(others) == 1 or len(others[-1]) <= 3):
        return f"{cut(first, 3)} {cut(others[-1], 3)}"
    return first if more and len(first) <= 2 * _SHORT_WORD else cut(first, 3)


def _numbered(names: Sequence[str]) -> list[str]:
    counts, taken, numbered = Counter(names), set(names), []
    for name in names:
        if counts[name] > 1:
            name = next(new for n in range(1, 2 * len(names)) if (new := f"{name} {n}") not in taken)
            taken.add(name)
        numbered.append(name)
    return numbered


def markers(score: Score) -> dict[int, str]:
    """The source's markers by time, and the place that a looping song goes back to."""
    texts = (*score.texts, *(text for part in score.parts for text in part.texts))
    marks = [(text.start, one_line(text.text)) for text in texts if text.kind in ("marker", "cue")]
    if score.loop:
        start, end = score.loop
        marks += [(start, "loop from here"), *([(end, "loop to here")] if end and end < score.end else [])]
    by_time: dict[int, dict[str, None]] = {}
    for beat, text in sorted(marks, key=lambda mark: mark[0]):
        if text:
            by_time.setdefault(divisions(beat), {})[text] = None
    return {time: "; ".join(texts) for time, texts in by_time.items()}


def with_lyrics(score: Score, parts: Sequence[PlacedPart], report: Report) -> list[PlacedPart]:
    """Lyrics that belong to no part go under the one that has a note for most of them."""
    starts = [[chord.start for chord in placed.staves[0][0]] for placed in parts]
    sung = [_verses(placed.part.texts) for placed in parts]
    if loose := _verses(score.texts):

        def suits(at: int) -> tuple[bool, int, int]:
            met = len({divisions(text.start) for text in loose[0]} & set(starts[at]))
            return not parts[at].part.drums, 3 * met - len(starts[at]) // 2, -at

        singer = max(range(len(parts)), key=suits)
        sung[singer] = sung[singer] or loose
    result, lost = [], 0
    for placed, times, verses in zip(parts, starts, sung, strict=True):
        lyrics: dict[int, tuple[Syllable, ...]] = {}
        for number, verse in enumerate(verses, 1):
            taken: set[int] = set()
            for time, syllable in _syllables(verse, number):
                near = times[bisect_left(times, time - EIGHTH) : bisect_left(times, time + EIGHTH + 1)]
                free = [start for start in near if start not in taken and number <= _MOST_VERSES]
                if free:
                    taken.add(nearest := min(free, key=lambda start: abs(start - time)))
                    lyrics[nearest] = (*lyrics.get(nearest, ()), syllable)
                lost += not free
        result.append(placed._replace(lyrics=lyrics))
    if lost:
        report.lose("lyrics-dropped", f"left out {lost:,} of the lyrics' syllables, which have no note")
    return result


def _verses(texts: Sequence[Text]) -> list[list[Text]]:
    """Notation programs send the syllables of all verses at once. `@` opens a karaoke title."""
    lyrics = [text for text in texts if text.kind == "lyric"] or [
        text for text in texts if text.kind == "karaoke" and not text.text.startswith("@")
    ]
    verses: dict[int, list[Text]] = {}
    for _, together in groupby(lyrics, lambda text: text.start):
        verse, label = 0, ""
        for text in together:
            if _VERSE_NUMBER.fullmatch(text.text):
                label = text.text
            else:
                verses.setdefault(verse, []).append(text._replace(text=label + text.text))
                verse, label = verse + bool(text.text.translate(_LINE_SIGNS).strip()), ""
        if label:
            verses.setdefault(verse, []).append(text._replace(text=label))
    return list(verses.values())


def _syllables(lyrics: Sequence[Text], verse: int) -> Iterator[tuple[int, Syllable]]:
    """Files end a word with a space, or else carry one on with a hyphen."""
    words = [text.text.translate(_LINE_SIGNS) for text in lyrics]
    is_spaced = any(word.strip() not in ("", word) for word in (text.text.strip("\r\n") for text in lyrics))
    within = False
    for text, word, following in zip(lyrics, words, [*words[1:], " "], strict=False):
        if bare := one_line(word).rstrip("-"):
            goes_on = word.rstrip().endswith("-") or (is_spaced and word[-1] != " " and following[:1] != " ")
            if within:
                yield divisions(text.start), Syllable(bare, "middle" if goes_on else "end", verse)
            else:
                yield divisions(text.start), Syllable(bare, "begin" if goes_on else "single", verse)
            within = goes_on
