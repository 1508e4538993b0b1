"""Puts a song's phrases and sections together."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from mmml_core.analysis.beats import Ruler
from mmml_core.analysis.form.line import tune_line
from mmml_core.analysis.form.phrases import Phrase, find_breaths, phrase_of, phrase_openings
from mmml_core.analysis.form.repeats import find_repeats, twins_of
from mmml_core.analysis.form.sections import INTRO, Section, lettered, section_bars, section_gains
from mmml_core.analysis.form.words import marked_bars, read_lyrics
from mmml_core.analysis.melody import Melody
from mmml_core.analysis.timed_note import TimedNote
from mmml_core.forms.header import Heading
from mmml_core.forms.score import Score
from mmml_core.theory.timeline import Bars

SHORTEST_SECTION = 2
"""In bars. Music before or after the tune is a section of its own only if it is this long."""


class Form(NamedTuple):
    """Sections and phrases in order, in the beats of the song's grid. A song with no tune has no phrases.

    The sections cover the song. They are `marked` if the file names them. `tune` has the phrases' notes.
    Music `has_verses` if it seems to be a song with a band, rather than a hymn, a folk tune or a piece.
    """

    sections: tuple[Section, ...]
    phrases: tuple[Phrase, ...]
    marked: bool = False
    tune: Sequence[TimedNote] = ()
    has_verses: bool = False

    def headings_between(self, opening: Fraction, closing: Fraction) -> tuple[Heading, ...]:
        """Counted from `opening`. A section that leaves only a pickup there gives way to the next."""
        within = [one for one in self.sections if one.end > opening and one.start < closing]
        first = next((phrase for phrase in self.phrases if phrase.last_note >= opening), None)
        if len(within) > 1 and first and first.start >= opening > within[0].start:
            del within[: 2 * within[0].end < first.start + first.end]
        return tuple(
            Heading(one.start - opening if at else Fraction(0), one.name) for at, one in enumerate(within)
        )

    def phrase_starts_between(self, opening: Fraction, closing: Fraction) -> tuple[Fraction, ...]:
        return tuple(phrase.start - opening for phrase in self.phrases if opening <= phrase.start < closing)


def find_form(
    score: Score, notes: Sequence[TimedNote], strokes: Sequence[TimedNote], melody: Melody, ruler: Ruler
) -> Form:
    grid, band = ruler.grid, [*notes, *strokes]
    bars = Bars(grid.metres, grid.pickup)
    line = tune_line(notes, melody, bars, ruler.ticks_per_beat)
    texts = sorted(
        (*score.texts, *(text for part in score.parts for text in part.texts)), key=lambda text: text.start
    )
    ticks = [note.start for note in band]
    first_bar, last_bar = (max(bars.number_at(line.beat(tick)), 1) for tick in (min(ticks), max(ticks)))
    marked = {bar: name for bar, name in marked_bars(texts, grid.place, bars).items() if bar <= last_bar}
    phrases: list[Phrase] = []
    twins: Sequence[list[int]] = ()
    found: list[int] = []
    if line.notes:
        lyrics, repeats = read_lyrics(texts, grid.place, line), find_repeats(line)
        twins = twins_of(repeats, len(line.notes))
        breaths = find_breaths(line, repeats, twins, lyrics.lines)
        openings = phrase_openings(line, breaths)
        phrases = [
            phrase_of(line, range(first, after), breaths[first], twins, lyrics.refrains)
            for first, after in pairwise([*openings, len(line.notes)])
        ]
        gains = section_gains(line, openings, phrases, repeats, lyrics.verses, band)
        found = section_bars(line, openings, phrases, gains)
        found.append(bars.number_at(phrases[-1].end) + 1)
    limit = min([last_bar + 1, *marked]) - SHORTEST_SECTION
    numbers = sorted({bar for bar in found if first_bar + SHORTEST_SECTION <= bar <= limit} | {*marked})
    # The first section takes in any silence before it.
    numbers = [
        max([1, *(bar for bar in numbers if bar <= first_bar)]),
        *(b for b in numbers if b > first_bar),
    ]
    end = line.beat(max(note.end for note in band))
    edges = [Fraction(0), *map(bars.start_of, numbers[1:]), end]
    letters = lettered(line, edges, twins, marked.values())
    names = [marked.get(bar, letter) for bar, letter in zip(numbers, letters, strict=True)]
    for at in {bisect_right(phrases, edge, key=lambda one: (one.start + one.end) / 2) for edge in edges[:-1]}:
        phrases[at : at + 1] = [phrase._replace(opens_section=True) for phrase in phrases[at : at + 1]]
    has_verses = names[0].lower().startswith(INTRO.lower()) or bool(strokes)
    return Form(
        tuple(map(Section, edges, edges[1:], names)), tuple(phrases), bool(marked), line.notes, has_verses
    )
