"""One tune, and the steps by which it can get smaller."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache, cached_property
from itertools import pairwise
from math import sqrt
from typing import NamedTuple

from mmml_core.arrange.arranger import Draft, finish
from mmml_core.arrange.assign.result import Assignment
from mmml_core.arrange.excerpts.choice import earlier_endings
from mmml_core.arrange.excerpts.plan import Excerpt
from mmml_core.arrange.express.styles import NO_EFFECTS
from mmml_core.arrange.result import Arranged
from mmml_core.arrange.simplification import Simplification
from mmml_core.fit.versions import NEAR_REPEAT_PRICE, Version, Versions
from mmml_core.forms.arrangement import VOICES, Arrangement
from mmml_core.messages.report import Report, listed

VOICE_ORDER = (1, 2, 0)
"""The inner voice gives things up first, and the melody last."""
PRICES = {Simplification.ONE_VOLUME: 0.02, Simplification.LEGATO: 0.04}
REARRANGING_PRICE = 0.15
"""These prices compare with those of merges. μMML that is arranged afresh loses its author's envelopes."""
MELODY_SURCHARGE = 20.0
"""It is added for each note of the melody, so that the other tunes' accompaniments go first."""
SMALL_SAVING, OCTAVE_SAVING, ENVELOPE_SAVING, CUT_SAVING = 0.003, 0.02, 0.25, 0.7
"""About how many bytes a step saves for each note. These only guide the search."""
FEW_BARS = 4
"""To cut a tune shorter than this has a high price."""
_LEGATO, _ALL_MERGES = (Simplification.LEGATO,) * VOICES, 1 << 30


class Step(NamedTuple):
    """`price` is the music that is lost for each byte saved. `tune_lost` is in notes of the melody."""

    price: float
    tune: Tune
    version: Version
    saving: float
    tune_lost: float = 0.0


class Tune:
    """`version` is the one that has been chosen. μMML is `played` as it was written until it must shrink.

    It `ends` if it is played only once, though it has no command to stop.
    """

    def __init__(
        self,
        assign: Callable[[], Assignment],
        played: Callable[[], Arrangement] | None = None,
        protect: bool = False,
        ends: bool = False,
    ) -> None:
        self._assign, self._played, self.protect, self._ends = assign, played, protect, ends
        self.version = Version(is_arranged=played is None)
        self._versions, self._draft = cache(self._shortened), cache(self._make_draft)

    @cached_property
    def notes(self) -> int:
        song = self._played() if self._played else self._versions(0).song
        return sum(map(len, song.voices)) + len(song.hits)

    def arrangement(self, version: Version) -> Arrangement | None:
        """None for μMML that is kept as it was written."""
        return self._draft(version).arrangement if version.is_arranged else None

    def _make_draft(self, version: Version) -> Draft:
        return self._versions(version.cut).draft(version)

    def _shortened(self, cut: int) -> Versions:
        return self._versions(0).ended(self._endings[-cut]) if cut else Versions(self._assign())

    @cached_property
    def _endings(self) -> list[Excerpt]:
        song = self._versions(0).song
        (opening, closing), taken = song.timed.beats, song.timed.excerpt
        stops, until = self._ends or bool(song.recipe.stop), taken.until if taken else closing
        return earlier_endings(song.analysis, song.recipe, stops, opening, until) if song.recipe.cut else []

    def _cuts(self) -> Iterator[tuple[int, float]]:
        """Each way to cut it, from the longest on, with the share of the tune that is kept."""
        opening, closing = self._versions(0).song.timed.beats
        for cut, ending in enumerate(reversed(self._endings), 1):
            yield cut, float((ending.until - opening) / (closing - opening))

    def openings(self, room: int) -> Iterator[Version]:
        """Longer and longer openings of a tune that may be cut, if it has far more notes than room."""
        least = 2 * room / max(self.notes, 1) if self.version.is_arranged else 1
        for cut, kept in reversed([*self._cuts()]) if least < 1 / 2 else ():
            if least < kept < 1 / 2:
                yield Version(effects=NO_EFFECTS, levels=_LEGATO, cut=cut)
                least = 2 * kept

    def effect_steps(self) -> list[Step]:
        """The price is the effect's rank, so every tune gives up one effect before any gives up the next."""
        effects = sorted(self._versions(0).effects) if self.version.is_arranged else ()
        steps = (Step(effect, self, Version(effects=effect + 1), self.notes) for effect in effects)
        return [step for step in steps if step.version > self.version]

    def note_steps(self, usual_notes: float) -> Iterator[Step]:
        """The steps after the effects. They are planned only as far as they are asked for."""
        start, steps = self.version, self._note_steps(usual_notes) if self.notes else ()
        return (step for step in steps if step.version > start)

    def _note_steps(self, usual_notes: float) -> Iterator[Step]:
        def weighted(price: float) -> float:
            """A note is a greater loss to a short tune than to a long one."""
            return price * sqrt(usual_notes / notes)

        def step(price: float, version: Version, bytes_per_note: float) -> Step:
            return Step(weighted(price), self, version, bytes_per_note * self.notes)

        def merge_steps(version: Version) -> Iterator[Step]:
            plan = self._versions(version.cut).plan(version.levels)
            for count, (_, merge) in enumerate(plan.merges, 1):
                price = weighted(merge.price) + MELODY_SURCHARGE * merge.tune_lost / merge.saving
                yield Step(price, self, version._replace(merges=count), merge.saving, merge.tune_lost)

        notes, version, whole = float(self.notes), Version(effects=NO_EFFECTS), self._versions(0)
        if self._played:
            for effects in (*sorted(whole.effects), NO_EFFECTS):
                yield step(REARRANGING_PRICE, Version(effects=effects), SMALL_SAVING)
        levels = list(version.levels)
        for level, price in PRICES.items():
            ends_envelope = level is Simplification.ONE_VOLUME and whole.song.recipe.envelope != "none"
            for voice in VOICE_ORDER:
                levels[voice] = level
                version = version._replace(levels=tuple(levels))
                yield step(price, version, ENVELOPE_SAVING if ends_envelope else SMALL_SAVING)
        if whole.song.recipe.cut:
            for (_, before), (cut, kept) in pairwise([(0, 1.0), *self._cuts()]):
                notes, version, ending = self.notes * kept, version._replace(cut=cut), self._endings[-cut]
                price = NEAR_REPEAT_PRICE * max(FEW_BARS / (ending.last_bar - ending.first_bar + 1), 1) ** 4
                yield step(price, version, CUT_SAVING * (before - kept))
        else:
            yield from merge_steps(version)
        # The near repeats are merged again at once, so that these steps do not make the tune larger.
        for voice in VOICE_ORDER:
            levels[voice] = Simplification.ONE_OCTAVE
            version = version._replace(levels=tuple(levels), merges=_ALL_MERGES)
            if voice != VOICE_ORDER[-1]:
                yield step(NEAR_REPEAT_PRICE, version, OCTAVE_SAVING)
        steps = list(merge_steps(version))
        is_near = (each.price <= weighted(NEAR_REPEAT_PRICE) for each in steps)
        near = [*is_near, False].index(False)
        yield step(NEAR_REPEAT_PRICE, version._replace(merges=near), OCTAVE_SAVING)
        yield from steps[near:]

    def finish(self, room: str, report: Report) -> tuple[Arranged, list[str]]:
        """The chosen version, and what it gives up to fit the `room`, with the greatest loss last."""
        version, versions = self.version, self._versions(self.version.cut)
        losses = versions.given_up(version)
        if self._played:
            report.note("rearranged", f"to fit {room}, the song is arranged afresh")
        if any(version.levels):
            report.lose("simplified", f"to fit {room}, the song gives up {listed(losses)}")
        elif losses:
            report.note("fewer-effects", f"to fit {room}, the song gives up {listed(losses)}")
        if version.cut:
            report.lose(
                "cut", f"the song is cut after bar {versions.last_bar} of {self._versions(0).last_bar}"
            )
            losses.append(f"all after bar {versions.last_bar}")
        return finish(versions.song, self._draft(version), report), losses
