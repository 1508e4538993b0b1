"""How a stretch of the tune opens, and how it ends or loops."""

from bisect import bisect_left, bisect_right
from fractions import Fraction
from functools import cached_property
from itertools import zip_longest
from math import ceil, inf

from mmml_core.analysis.form.phrases import Phrase
from mmml_core.analysis.key import guess_keys
from mmml_core.analysis.song import Analysis
from mmml_core.analysis.source_time import source_seconds
from mmml_core.arrange.excerpts.cutting import bar_span, silent_bars
from mmml_core.arrange.excerpts.plan import SLACK, Ending, Excerpt
from mmml_core.arrange.parts import choose_parts
from mmml_core.forms.score import DEFAULT_BPM, Key, Note, Tempo
from mmml_core.recipe.recipe import Recipe
from mmml_core.theory.timeline import Bars, Clock

HOLD = 1.8
"""The last chord lasts about this many seconds."""
EASING = (Fraction(13, 14), Fraction(6, 7))
"""The shares of the tempo in the two halves of the last bar. The last chord keeps the second."""
LEAD_IN_BEATS, LEAD_IN_SECONDS = 1.5, 0.9
"""The band may play for this long before the tune, so that an excerpt opens on a beat."""
HOME, CLASH = 1.5, -1.5
"""An ending gains `HOME` on the key's own chord, and `CLASH` if its note is not in its chord."""
_TRIADS = [frozenset((root, (root + third) % 12, (root + 7) % 12)) for third in (4, 3) for root in range(12)]


class Passage:
    """The bars in which an excerpt may lie. Its methods take indexes into `tune`, and count in ticks.

    Until the tune enters, the top notes or the drums stand in for it. `opens` has the first note of each
    phrase, and `closes` its last note, with the phrase that follows. A song has drums or an intro.
    """

    def __init__(self, analysis: Analysis, recipe: Recipe, stops: bool) -> None:
        chosen, grid, loop = choose_parts(analysis.score, recipe), analysis.grid, analysis.score.loop
        self._analysis, self._eases, self.stops = analysis, not recipe.steady, stops
        self._hold = min(HOLD, (recipe.excerpt or inf) / 4)
        self._notes, strokes, ruler, _ = analysis.on_ticks(chosen.pitched, chosen.drums)
        self.form = form = analysis.form_of(chosen.pitched, chosen.drums, chosen.melody)
        self.is_song = bool(strokes) or form.sections[0].name.lower().startswith("intro")
        self.per_beat, self._clock = ruler.ticks_per_beat, Clock(grid.tempos)
        self._bars, band = Bars(grid.metres, grid.pickup), [*self._notes, *strokes]
        end = self.beat(max(note.end for note in band))
        first, stop = map(self.tick, bar_span(recipe.bar_range or (0, None), self._bars, end))
        tops = {note.start: note for note in reversed(band) if first <= note.start < stop}
        if not tops:
            raise silent_bars()
        if loop and loop[1] and recipe.follows_loop_points:
            stop = max(min(stop, ruler.nearest(float(loop[1]))), min(tops) + 1)
        self.span = range(min(tops), stop)
        tune = [note for note in form.tune if note.start in self.span]
        self.tune = sorted(tops[at] for at in tops if at < (tune[0].start if tune else stop)) + tune
        self.starts = [note.start for note in self.tune]
        self.opens: dict[int, Phrase] = {}
        self.closes: dict[int, Phrase | None] = {}
        for phrase, following in zip_longest(form.phrases, form.phrases[1:]):
            start, after = (bisect_left(self.starts, at) for at in (phrase.ticks.start, phrase.ticks.stop))
            if 2 * (after - start) >= len(phrase.pitches):
                self.opens[start], self.closes[after - 1] = phrase, following

    def tick(self, beat: Fraction) -> int:
        return round(beat * self.per_beat)

    def beat(self, tick: int) -> Fraction:
        return Fraction(tick, self.per_beat)

    def seconds(self, tick: int) -> float:
        return self._clock.seconds(tick / self.per_beat)

    def opening(self, first: int) -> int:
        """The bar line or the beat just before this note, unless the phrase before is still going on."""
        start = self.starts[first]
        previous = self.starts[first - 1] if first - 1 in self.closes else -1
        earliest = max(previous + 1, start - LEAD_IN_BEATS * self.per_beat, self._bar_line(self.span.start))
        for tick in (self._bar_line(start), start - start % self.per_beat):
            if tick >= earliest and self.seconds(start) - self.seconds(tick) <= LEAD_IN_SECONDS:
                return tick
        return start

    def closing(self, opening: int, last: int) -> int:
        """The end of the held chord, or in a loop, the place that leads back to the opening in time."""
        if self.stops:
            tick = self._chord_tick(last)
            beats = self._hold * EASING[-1] / (self.seconds(tick + self.per_beat) - self.seconds(tick))
            return (round(tick / self.per_beat) + max(round(beats), 1)) * self.per_beat
        note, pickup = self.tune[last], self._bar_line(opening, 1) - opening
        heard = note.start + max(min(note.end - note.start, self.per_beat // 2), 1)
        closing = self._bar_line(heard + pickup - 1, 1) - pickup
        # A phrase that rests in its last bar keeps that bar.
        longer = self._bar_line(closing + pickup, 1) - pickup
        is_free = closing + longer < 2 * self._following(last)
        return longer if is_free and not self.evenness(opening, closing) else closing

    def evenness(self, opening: int, closing: int) -> float:
        """1 for a loop whose bars come in fours, a half for pairs, and otherwise 0."""
        bars = self._bars.number_at(self.beat(closing)) - self._bars.number_at(self.beat(opening))
        return (bars % 2 == 0) / 2 + (bars % 4 == 0) / 2

    def take(self, opening: int, last: int) -> Excerpt:
        """From this tick to the note at `last`."""
        closing, note, line = self.closing(opening, last), self.tune[last], self.form.tune
        first, after, stop = (bisect_left(line, (tick,)) for tick in (opening, note.start + 1, closing))
        neighbours = (*line[:first][-1:], *line[after:stop])
        strays = tuple((one.start / self.per_beat, one.pitch) for one in neighbours)
        if not self.stops:
            return self.stretch(opening, closing, min(closing, self.span.stop))._replace(strays=strays)
        tick = self._chord_tick(last)
        settled = tick + min(self.per_beat, ceil((closing - tick) / 3))
        until = min(max(self._following(last), tick + ceil(self.per_beat / 8)), settled)
        ending = Ending((note.start / self.per_beat, note.pitch), self.beat(tick), self._chord(last))
        taken = self.stretch(opening, closing, until)
        return taken._replace(strays=strays, ending=ending, tempos=self._eased(opening, tick))

    def harmony(self, last: int) -> float:
        """How final the chord under this note is."""
        chord = self._chord(last)
        return HOME * (chord == self._home(last)) if self.tune[last].pitch % 12 in chord else CLASH

    def _home(self, last: int) -> frozenset[int]:
        key = next(key for key in reversed(self._keys) if key.start * self.per_beat <= self.starts[last])
        return _TRIADS[12 * key.minor + 7 * (key.sharps + 3 * key.minor) % 12]

    @cached_property
    def _keys(self) -> tuple[Key, ...]:
        """Sequencers often state a wrong key, so the notes decide."""
        notes = [Note(self.beat(n.start), self.beat(n.end - n.start), n.pitch) for n in self._notes]
        return guess_keys(notes, self._bars) if notes else (Key(Fraction(0), 0),)

    def _following(self, last: int) -> int:
        return self.starts[last + 1] if last + 1 < len(self.starts) else self.span.stop

    def _bar_line(self, tick: int, later: int = 0) -> int:
        return ceil(self._bars.start_of(self._bars.number_at(self.beat(tick)) + later) * self.per_beat)

    def _chord_tick(self, last: int) -> int:
        """A last note that is tied over to a bar line or a beat waits for the chord there."""
        note, half = self.tune[last], self.per_beat // 2
        for tick in (self._bar_line(note.start - 1, 1), note.start + -note.start % self.per_beat):
            is_tied = note.start + self.per_beat >= tick and note.end > tick + half // 2
            if tick >= note.start and is_tied and self._following(last) >= tick + half:
                return tick
        return note.start

    def _chord(self, last: int) -> frozenset[int]:
        """The triad that is heard most under this note, and holds the bass. The tune counts twice."""
        tick, tune = self._chord_tick(last), self.tune[last]
        stop = min(tick + self.per_beat, max(self._following(last), tick + 1))
        struck = tick + SLACK * self.per_beat
        first, after = (bisect_left(self._notes, (at,)) for at in (tick - 16 * self.per_beat, stop))
        near = self._notes[first:after]
        notes = [tune, *(one for one in near if one.pedal_end > struck or one.start >= tick)]
        bass = min(note.pitch for note in notes if note.start <= struck)
        heard = [(note.pitch % 12, min(note.pedal_end, stop) - max(note.start, tick)) for note in notes]
        triads = (triad for triad in (self._home(last), *_TRIADS) if bass % 12 in triad)
        return max(triads, key=lambda triad: sum(ticks for pitch, ticks in heard if pitch in triad))

    def _eased(self, opening: int, chord: int) -> tuple[Tempo, ...]:
        beat, own = self.beat(chord), self._analysis.grid.tempos
        tempos = {Fraction(0): DEFAULT_BPM} | {start: bpm for start, bpm in own if start <= beat}
        half = max(round(1 / (self.seconds(chord + self.per_beat) - self.seconds(chord))), 1)
        steps = [Fraction(ceil(beat) - half * count) for count in (2, 1)]
        if self._eases and steps[0] - 2 * half > self.beat(opening):
            starts = [*tempos]
            tempos |= {step: tempos[starts[bisect_right(starts, step) - 1]] for step in steps}
            tempos = {at: bpm * (1, *EASING)[bisect_right(steps, at)] for at, bpm in tempos.items()}
        return tuple(Tempo(*tempo) for tempo in sorted(tempos.items()))

    def stretch(self, opening: int, closing: int, until: int) -> Excerpt:
        first, last = (self._bars.number_at(self.beat(tick)) for tick in (opening, until - 1))
        beats = self.beat(opening), self.beat(closing), self.beat(until)
        start, end = (source_seconds(self._analysis, beat) for beat in beats[::2])
        return Excerpt(*beats, start, end, first, last, self._analysis.grid.tempos)
