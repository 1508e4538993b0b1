"""Smaller versions of one song."""

from __future__ import annotations

from fractions import Fraction
from math import fsum, inf
from typing import NamedTuple

from mmml_core.arrange.arranger import Draft, draft
from mmml_core.arrange.assign.assignment import assign, simplified
from mmml_core.arrange.assign.result import Assignment
from mmml_core.arrange.excerpts.plan import Excerpt
from mmml_core.arrange.express.palette import Palette
from mmml_core.arrange.simplification import IN_FULL, Simplification
from mmml_core.arrange.time.tempo import steadier
from mmml_core.fit.effects import effects_given_up
from mmml_core.fit.merge_order import MergeOrder
from mmml_core.messages.report import Report
from mmml_core.theory.timeline import source_bars

NEAR_REPEAT_PRICE = 0.25
"""Merges that cost more than this wait until the accompaniment has been moved into one octave."""


class Version(NamedTuple):
    """What a song gives up. A version that compares as greater gives up more."""

    is_arranged: bool = True
    """False for μMML that is kept as it was written."""
    effects: int = 0
    """How many of the style's effects are given up."""
    levels: tuple[Simplification, ...] = IN_FULL
    cut: int = 0
    """It stops at an earlier ending, counted from the last."""
    merges: int = -1
    """How many of the planned merges of bars are made, or -1 if there is no plan."""


class Versions:
    def __init__(self, song: Assignment) -> None:
        self.song, self.effects = song, Palette(song).effects
        self._plans: dict[tuple[Simplification, ...], MergeOrder] = {}

    def draft(self, version: Version) -> Draft:
        if version.merges < 0:
            return draft(simplified(self.song, version.levels), version.levels, version.effects)
        plan, timed = self.plan(version.levels), self.song.timed
        voices, hits = plan.apply(version.merges)
        price = max((merge.price for _, merge in plan.merges[: version.merges]), default=0.0)
        timed = timed._replace(tempos=steadier(timed.tempos, timed.length, price, timed.header))
        return draft(
            self.song._replace(voices=voices, hits=hits, timed=timed), version.levels, version.effects
        )

    def plan(self, levels: tuple[Simplification, ...]) -> MergeOrder:
        if levels not in self._plans:
            highest_price = inf if min(levels) == Simplification.ONE_OCTAVE else NEAR_REPEAT_PRICE
            self._plans[levels] = MergeOrder(simplified(self.song, levels), highest_price)
        return self._plans[levels]

    @property
    def last_bar(self) -> int:
        timed = self.song.timed
        if timed.excerpt:
            return timed.excerpt.last_bar
        return source_bars(timed.header).number_at(Fraction(timed.length - 1, timed.header.ticks_per_beat))

    def ended(self, ending: Excerpt) -> Versions:
        return Versions(assign(self.song.analysis, self.song.recipe, Report(), ending))

    def given_up(self, version: Version) -> list[str]:
        """In words, with the greatest loss last."""
        level, recipe = max(version.levels), self.song.recipe
        merges = self.plan(version.levels).merges[: version.merges] if version.merges > 0 else []
        tune = round(fsum(merge.tune_lost for _, merge in merges))
        given_up = {
            "dynamics": level >= Simplification.ONE_VOLUME,
            "the envelope": level >= Simplification.ONE_VOLUME and recipe.envelope != "none",
            "short rests": level >= Simplification.LEGATO,
            "arpeggios": level >= Simplification.LEGATO and recipe.arpeggio,
            "the octaves of the accompaniment": level >= Simplification.ONE_OCTAVE,
            "the details of some bars": bool(merges),
            f"about {tune:,} of the melody's notes": tune > 0,
        }
        losses = effects_given_up(self.effects, version.effects)
        return losses + [name for name, applies in given_up.items() if applies]
