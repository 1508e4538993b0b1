"""Puts a song's phrases and sections together."""

from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from math import ceil
from typing import NamedTuple

from mmml_core.analysis.form.line import tune_line
from mmml_core.analysis.form.phrases import Phrase, find_phrases
from mmml_core.analysis.form.sections import find_sections
from mmml_core.analysis.form.words import read_lyrics, read_markers
from mmml_core.analysis.melody.tune import Melody
from mmml_core.analysis.rhythm.ruler import Ruler
from mmml_core.analysis.timed_note import TimedNote
from mmml_core.forms.header import Heading
from mmml_core.forms.score import Score
from mmml_core.theory.timeline import Bars


class Section(NamedTuple):
    """From the bar line at `start` to the next section, in beats. The first also has the song's pickup."""

    start: Fraction
    end: Fraction
    name: str


class Form(NamedTuple):
    """Sections and phrases in order, in the beats of the song's grid. A song with no tune has no phrases.

    The sections cover the song. They are `marked` if the file names them. `tune` has the phrases' notes.
    """

    sections: tuple[Section, ...]
    phrases: tuple[Phrase, ...]
    marked: bool = False
    tune: Sequence[TimedNote] = ()

    def name_at(self, beat: Fraction) -> str:
        return self.sections[bisect_right(self.sections, beat, key=lambda one: one.start) - 1].name

    def headings_between(self, opening: Fraction, closing: Fraction) -> tuple[Heading, ...]:
        """Counted from `opening`. A section that leaves only a pickup or a last note there has no heading."""
        shares = ((one, min(one.end, closing) - max(one.start, opening)) for one in self.sections)
        within = [one for one, beats in shares if beats >= min(Fraction(3), one.end - one.start)]
        return tuple(
            Heading(one.start - opening if at else Fraction(0), one.name) for at, one in enumerate(within)
        )

    def phrase_starts_between(self, opening: Fraction, closing: Fraction) -> tuple[Fraction, ...]:
        starts = (phrase.start for phrase in self.phrases)
        return tuple(start - opening for start in starts if opening <= start < closing)


def find_form(
    score: Score, notes: Sequence[TimedNote], strokes: Sequence[TimedNote], melody: Melody, ruler: Ruler
) -> Form:
    grid, per_beat, bands = ruler.grid, ruler.ticks_per_beat, [band for band in (notes, strokes) if band]
    bars, onsets = Bars(grid.metres, grid.pickup), sorted(band[at].start for band in bands for at in (0, -1))
    first, last = (max(bars.number_at(Fraction(onsets[at], per_beat)), 1) for at in (0, -1))
    bar_lines = [ceil(bars.start_of(number) * per_beat) for number in range(first, last + 2)]
    line = tune_line(notes, melody, bar_lines, per_beat)
    texts = (*score.texts, *(text for part in score.parts for text in part.texts))
    words = sorted(((ruler.tick(float(text.start)), text) for text in texts), key=lambda word: word[0])
    marks = read_markers(words, bar_lines)
    phrases = find_phrases(line, bar_lines, read_lyrics(words, line), marks) if line.notes else []
    names = find_sections(line, phrases, bar_lines, marks)
    starts = [*names][1:]
    end = Fraction(max(note.end for band in bands for note in band), per_beat)
    edges = [Fraction(0), *(bars.start_of(first + bar_lines.index(tick)) for tick in starts), end]
    middles = [phrase.middle_tick for phrase in phrases]
    opening = {bisect_right(middles, tick) for tick in (0, *starts)}
    return Form(
        tuple(map(Section, edges, edges[1:], names.values())),
        tuple(phrase._replace(opens_section=at in opening) for at, phrase in enumerate(phrases)),
        bool(marks),
        line.notes,
    )
