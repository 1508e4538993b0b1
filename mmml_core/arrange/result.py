"""An arrangement, and what became of each note of its source."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from mmml_core.arrange.excerpts.plan import Excerpt
from mmml_core.forms.arrangement import Arrangement, Voices
from mmml_core.recipe.recipe import StyleName

Outcome = Literal["kept", "moved", "doubled", "lost"]
"""A "moved" note is played in another octave; a "doubled" one is heard through a note that doubles it."""


class NoteOutcome(NamedTuple):
    """`part` is an index into the score's parts, `pitch` is the source's, and times are in ticks.

    `channel` (0 to 3) is None unless the note is played, and `played_pitch` is None for drums too.
    """

    part: int
    pitch: int
    start: int
    end: int
    outcome: Outcome
    channel: int | None = None
    played_pitch: int | None = None


@dataclass(frozen=True)
class Arranged:
    arrangement: Arrangement
    outcomes: tuple[NoteOutcome, ...]
    style: StyleName = "plain"
    notes: Voices | None = None
    """Each channel's notes without their effects, if they have any. Those of an arpeggio sound together."""
    transposed: int = 0
    """The arranger moved the song by these semitones of its own accord."""
    excerpt: Excerpt | None = None
    """The stretch that was taken for `--excerpt` or `--cut`."""
