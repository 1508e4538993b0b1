"""What goes into the route, and what comes out of it for each song."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from mmconv.options import Options
from mmconv.route.source import Source
from mmml_core.forms.arrangement import Arrangement
from mmml_core.forms.program import Program
from mmml_core.forms.score import Score
from mmml_core.machine.transcribe import transcribe
from mmml_core.messages.report import Report

if TYPE_CHECKING:
    from mmml_core.arrange.result import Arranged


class Track(NamedTuple):
    """A song with its options. In an album of several, `max_bytes` limits this song alone.

    Work on the song runs within `blaming`, which can give a fault the line of a recipe.
    """

    source: Source
    options: Options
    protect: bool = False
    max_bytes: int | None = None
    blaming: Callable[[], AbstractContextManager[None]] = nullcontext


class Album(NamedTuple):
    """`options` are those of the whole output. A plain song is an album that is not `listed` as tracks."""

    tracks: Sequence[Track]
    options: Options
    is_listed: bool = False


@dataclass(frozen=True)
class ChipSong:
    """A track that is ready for the chip. `arranged` is None for μMML that kept its notes."""

    track: Track
    report: Report
    size_before_packing: int
    packed: Callable[[], Program]
    arranged: Arranged | None = None
    gave_up: Sequence[str] = ()
    """What it gave up to fit, with the greatest loss last."""
    is_adapted: bool = False
    """Whether it is μMML that kept its notes, but got another ending or tempo or was repacked to fit."""

    @cached_property
    def program(self) -> Program:
        """A preview never asks for it, and so skips packing."""
        return self.packed()

    @property
    def arrangement(self) -> Arrangement:
        """Raises ConversionError for μMML that is too long to play out."""
        return self.arranged.arrangement if self.arranged else self.track.source.play(self.report)

    def in_form(self, form: str, literal: bool) -> Program | Arrangement | Score:
        """A score shows the notes without their effects, unless it is to be `literal`."""
        if form != "score":
            return self.program if form == "program" else self.arrangement
        return transcribe(self.arrangement, self.arranged.notes if self.arranged else None, literal)
