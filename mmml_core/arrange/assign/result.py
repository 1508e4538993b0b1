"""The notes that each channel got."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from mmml_core.analysis.song import Analysis
from mmml_core.arrange.assign.candidates import Candidate
from mmml_core.arrange.assign.seating import Seating
from mmml_core.arrange.sections import Passage
from mmml_core.arrange.time.quantize import Timed
from mmml_core.forms.arrangement import Hit
from mmml_core.recipe.recipe import Recipe


class Assignment(NamedTuple):
    """`candidates` are all the notes that asked for a channel, and `voices` those that each channel got."""

    analysis: Analysis
    recipe: Recipe
    timed: Timed
    candidates: Sequence[Candidate]
    seating: Seating
    voices: Sequence[Sequence[Candidate]]
    hits: Sequence[Hit]
    transposed: int
    """The arranger moved the song by these semitones of its own accord."""
    takes: Sequence[Take] = ()
    """A song with sections is joined from these. They are played apart, unless the song is simplified."""


class Take(NamedTuple):
    """A passage, and the whole song as it would be with that passage's choices."""

    passage: Passage
    song: Assignment
