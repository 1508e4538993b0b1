"""One track while it is arranged and fitted. The arranger is imported late, since a compile needs none."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

from converters.target import SizeLimit, Target
from mmconv.options import Options
from mmconv.route.album import ChipSong, Track
from mmconv.route.as_written import as_written
from mmconv.route.packing import Packer
from mmconv.route.source import Source, reporting
from mmml_core.forms.arrangement import HIGHEST_PITCH, LOWEST_PITCH, Arrangement
from mmml_core.messages.report import Progress, Report
from mmml_core.recipe.recipe import StyleName

if TYPE_CHECKING:
    from mmml_core.arrange.assign.result import Assignment
    from mmml_core.fit.tune import Tune


def default_style(source: Source, target: Target, options: Options) -> StyleName:
    """μMML that is arranged afresh keeps the style that mmconv gave it, and otherwise gets none."""
    if source.program:
        return source.program.header.style or "plain"
    if options.arpeggio or options.envelope != "none":
        return "plain"
    return "natural" if options.chip else target.style


class Member:
    """`written` is its μMML, unless it must be arranged. `room` names the last limit that it gave way to."""

    def __init__(self, track: Track, target: Target, is_listed: bool, progress: Progress | None) -> None:
        source, options = track.source.titled() if target.shows_title else track.source, track.options
        self.track, self.report, self.room = track, Report(source.messages), ""
        self._target, self._packer, self._arranging = target, Packer(target, options, progress), Report()
        is_joined, leads_on = is_listed and target.album == "joined", is_listed and target.has_one_ending
        # A tune that leads to the next one, or to sleep, needs an ending though it has no stop.
        self._ends = is_joined or leads_on or (options.button != "next" and "button" in target.choices)
        self.is_repacked = bool(options.optimize or options.layout)
        with self.reporting():
            self.written = as_written(source, target, options, self.report)
            self._is_adapted = self.written is not source
            if self.written and is_joined and not _is_in_range(self.written.play(self.report)):
                self.written = None

    @contextmanager
    def reporting(self) -> Iterator[None]:
        with self.track.blaming(), reporting(self.track.source.path, self.report, self.track.options.strict):
            yield

    @cached_property
    def tune(self) -> Tune:
        from mmml_core.fit.tune import Tune

        played = partial(self.written.play, Report()) if self.written else None
        return Tune(self._assign, played, self.track.protect, self._ends)

    def _assign(self) -> Assignment:
        from mmml_core.arrange.assign.assignment import assign
        from mmml_core.arrange.excerpts.choice import choose_excerpt

        source, options = self.track[:2]
        with self.reporting():
            stops = source.play(self.report).stops if source.program else source.stops or None
            style = options.style or default_style(source, self._target, options)
            options = replace(options, stop=stops if options.stop is None else options.stop, style=style)
            analysis, ends = source.analysed(options), self._ends or bool(options.stop)
            taken = choose_excerpt(analysis, options, ends, self._arranging) if options.excerpt else None
            return assign(analysis, options, self._arranging, taken)

    @property
    def is_arranged(self) -> bool:
        return not self.written or (bool(self.room) and self.tune.version.is_arranged)

    def chosen(self) -> Arrangement | None:
        """None while it is kept as it was written."""
        return self.tune.arrangement(self.tune.version) if self.is_arranged else None

    def size(self, arrangement: Arrangement | None, limit: SizeLimit) -> int:
        """μMML keeps its own loops and macros unless it `is_repacked`."""
        with self.reporting():
            song = arrangement or (self.written or self.track.source).program
            assert song
            flat = self._packer.flat(song)
            return self._packer.size(flat, limit) if arrangement or self.is_repacked else limit.measure(flat)

    def finish(self, limit: SizeLimit) -> ChipSong:
        with self.reporting():
            if self.written and self.written.program and not self.is_arranged:
                flat = self._packer.flat(self.written.program)
                packed = (
                    partial(self._packer.packed, flat, limit, self.report)
                    if self.is_repacked
                    else lambda: flat
                )
                is_adapted = self._is_adapted or (self.is_repacked and not self.track.options.optimize)
                track = self.track._replace(source=self.written)
                return ChipSong(track, self.report, flat.size, packed, is_adapted=is_adapted)
            arranged, gave_up = self.tune.finish(self.room, losses := Report())
            self.report.extend((*self._arranging.messages, *losses.messages))
            if self.track.source.program and self.track.source.program.is_album:
                self.report.lose("track-marks", "the tracks are arranged as one song, without their marks")
            flat = self._packer.flat(arranged.arrangement)
        packed = partial(self._packer.packed, flat, limit, self.report)
        return ChipSong(self.track, self.report, flat.size, packed, arranged, gave_up)


def _is_in_range(tune: Arrangement) -> bool:
    """μMML can reach further with K or o6, but a joined album is written without those."""
    return all(LOWEST_PITCH <= tone.pitch <= HIGHEST_PITCH for voice in tune.voices for tone in voice)
