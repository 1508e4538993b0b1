"""All that a score implies before any choice is made. It is kept with the song, and worked out only once."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, lru_cache

from mmml_core.analysis.beats.choice import find_grid
from mmml_core.analysis.beats.grid import Counting, Grid
from mmml_core.analysis.beats.placing import placed
from mmml_core.analysis.effects import without_effects
from mmml_core.analysis.form.finder import Form, find_form
from mmml_core.analysis.melody.hints import hints_of
from mmml_core.analysis.melody.prediction import Prediction, predict_melody
from mmml_core.analysis.melody.tune import Melody, choose_melody
from mmml_core.analysis.performance import Played, perform
from mmml_core.analysis.rhythm.regrid import Timing, tidied
from mmml_core.analysis.rhythm.ruler import OnTicks, on_ticks
from mmml_core.analysis.timed_note import TimedNote
from mmml_core.forms.score import DEFAULT_BPM, Score
from mmml_core.messages import limits
from mmml_core.messages.report import Report
from mmml_core.recipe.recipe import Recipe
from mmml_core.theory.tempo import scaled, with_speed
from mmml_core.theory.timeline import Bars, Clock

_ANSWERS_KEPT = 8


class Analysis:
    """Each fact is worked out when it is first asked for. Parts are indexes into the score's parts."""

    def __init__(self, score: Score, counting: Counting | None = None) -> None:
        self._written, report = score, Report()
        self.score, self.remarks = without_effects(score, report), report.messages
        self.clock, self.counting = Clock(score.tempos), counting or Counting()
        self.origin = self
        """The analysis with the same beats and the file's own tempo."""
        self._counted = lru_cache(2)(lambda counting: Analysis(score, counting))
        self.played = lru_cache(None)(self._played)
        self.on_ticks = lru_cache(_ANSWERS_KEPT)(self._on_ticks)
        self.melody = lru_cache(_ANSWERS_KEPT)(self._melody)
        self.form_of = lru_cache(_ANSWERS_KEPT)(self._form_of)
        self.at_speed = lru_cache(2)(self._at_speed)
        self._in_time = lru_cache(2)(self._tidied)
        self._prediction = lru_cache(_ANSWERS_KEPT)(self._predict)

    def __reduce__(self) -> tuple[type[Analysis], tuple[Score, Counting]]:
        """A song that is sent to another process leaves its analysis behind."""
        return Analysis, (self._written, self.counting)

    def counted(self, recipe: Recipe) -> Analysis:
        """The same song, counted with the recipe's metre, pickup and beat."""
        metre, _, pickup = recipe.signatures
        counting = Counting(metre, pickup, recipe.beat)
        return self if counting == self.counting else self._counted(counting)

    def in_time(self, recipe: Recipe) -> Analysis:
        """The same song on the recipe's grid, and at one tempo if the recipe is steady."""
        timing = Timing(recipe.grid, recipe.steady, recipe.bar_range if recipe.steady else None)
        return self._in_time(timing) if any(timing) else self

    @cached_property
    def grid(self) -> Grid:
        return find_grid(self.score, self.counting)

    @cached_property
    def barred(self) -> Score:
        """The score in the beats and bars of the grid. It sounds the same, since nothing is rounded."""
        return placed(self._written, self.grid)

    def explain_bars(self, report: Report) -> None:
        """Says what was guessed about the beat and the bars, and which options would settle it."""
        report.extend(self.grid.remarks)

    @property
    def form(self) -> Form:
        """The phrases and sections of the whole song."""
        parts = [(index, part.drums) for index, part in enumerate(self.score.parts) if part.notes]
        pitched, drums = (tuple(index for index, kind in parts if kind == wanted) for wanted in (False, True))
        return self.form_of(pitched, drums, frozenset()) if parts else Form((), ())

    def opening_bpm(self, first_bar: int = 0) -> Fraction:
        """The tempo at the start of that bar, or of the first bar with a note if that is later."""
        grid = self.grid
        first_note = min((part.notes[0].start for part in self.score.parts if part.notes), default=0)
        bars = Bars(grid.metres, grid.pickup)
        beat = bars.start_of(max(first_bar, bars.number_at(Fraction(grid.place(float(first_note))))))
        return next((bpm for start, bpm in reversed(grid.tempos) if start <= beat), DEFAULT_BPM)

    def _at_speed(self, speed: Fraction) -> Analysis:
        """The same song so many times faster. Its beats and bars stay where they were found."""
        other = Analysis(with_speed(self._written, speed), self.counting)
        other.grid = replace(self.grid, tempos=scaled(self.grid.tempos, speed))
        other.origin = self.origin
        return other

    def _tidied(self, timing: Timing) -> Analysis:
        other = Analysis(tidied(self.barred, timing), self.counting)
        other.grid = replace(other.grid, remarks=self.grid.remarks)
        other.origin = self.origin
        return other

    def _played(self, part: int) -> list[Played]:
        return perform(self.score.parts[part], self.clock)

    def _on_ticks(self, pitched: tuple[int, ...], drums: tuple[int, ...]) -> OnTicks:
        played = {index: self.played(index) for index in (*pitched, *drums)}
        limits.DURATION.check(self.clock.seconds(max(n.end for notes in played.values() for n in notes)))
        return on_ticks(self.grid, played, drums)

    def _melody(self, notes: tuple[TimedNote, ...], named: Collection[int], ticks_per_beat: int) -> Melody:
        return choose_melody(self._prediction(notes, ticks_per_beat), self._hints, named)

    def _form_of(self, pitched: tuple[int, ...], drums: tuple[int, ...], named: frozenset[int]) -> Form:
        notes, strokes, ruler, _ = self.on_ticks(pitched, drums)
        melody = self.melody(tuple(notes), named, ruler.ticks_per_beat)
        return find_form(self.score, notes, strokes, melody, ruler)

    def _predict(self, notes: tuple[TimedNote, ...], ticks_per_beat: int) -> Prediction:
        return predict_melody(notes, self.score.parts, ticks_per_beat)

    @cached_property
    def _hints(self) -> list[float]:
        return hints_of(self.score)
