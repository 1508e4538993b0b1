"""What is known about a μMML song beyond its sound."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

from mmml_core.forms.manuscript import Manuscript
from mmml_core.forms.score import Key, Metadata, Metre

PLAIN_TICKS_PER_BEAT = 32


class Heading(NamedTuple):
    """A section of the song starts at this bar line, in beats. Like sections have the same name."""

    start: Fraction
    name: str


@dataclass(frozen=True)
class Header:
    """Metres, keys and the pickup are in beats, as in a Score.

    `channel_parts` says which of the source's parts each channel plays, such as "Flute, Oboe".
    `comment` is the opening comment of the source that the song was read from, kept word for word.
    `style` is set if mmconv added effects to the notes.
    `first_bar` is the number that the first full bar has in the source.
    `phrases` are the beats at which the tune's phrases start, each with its pickup.
    `triplet_bars` are the numbers of the bars that are written half as long again, under a faster `t`.
    All beats here are as written, so such a bar of 4/4 is one of 12/8.
    `manuscript` is the μMML source that the song was read from.
    """

    metadata: Metadata = ()
    ticks_per_beat: int = PLAIN_TICKS_PER_BEAT
    metres: tuple[Metre, ...] = ()
    keys: tuple[Key, ...] = ()
    pickup: Fraction = Fraction(0)
    channel_parts: tuple[str, ...] = ()
    comment: str = ""
    style: Literal["natural", "chiptune"] | None = None
    first_bar: int = 1
    sections: tuple[Heading, ...] = ()
    phrases: tuple[Fraction, ...] = ()
    triplet_bars: tuple[int, ...] = ()
    manuscript: Manuscript | None = field(default=None, compare=False, repr=False)

    @property
    def opening_ticks_per_beat(self) -> int:
        """The ticks of the first beat that a musician would count. The opening tempo is stated in these."""
        opens_with_triplets = self.first_bar - bool(self.pickup) in self.triplet_bars
        return self.ticks_per_beat * 3 // 2 if opens_with_triplets else self.ticks_per_beat
