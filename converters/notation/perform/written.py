"""Music as it stands on the page. The readers fill these in; offsets are in beats from the bar line."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Literal, NamedTuple, TypeVar

from mmml_core.messages.report import NOWHERE, Place

Target = Literal["segno", "coda"]
Jump = Literal["da capo", "dal segno", "to coda", "fine"]
Hairpin = Literal["crescendo", "diminuendo", "stop"]
Figure = Literal[
    "trill",
    "upper mordent",
    "lower mordent",
    "turn",
    "inverted turn",
    "delayed turn",
    "delayed inverted turn",
    "tremolo",
]

AFTER_JUMP = -1
"""Among an ending's passes, this is the one after a D.C. or D.S."""

_T = TypeVar("_T")
_FINEST = 2**24


class Instrument(NamedTuple):
    """What becomes one Part. `number` tells apart two of one name."""

    number: int
    name: str
    drums: bool = False
    program: int | None = None


class Ornament(NamedTuple):
    """`above` and `below` are semitones to its neighbours; `stroke` is a measured tremolo's note length."""

    figure: Figure
    above: int = 0
    below: int = 0
    stroke: Fraction | None = None


class WrittenNote(NamedTuple):
    """A note at concert pitch. `tied` leads on to the next."""

    offset: Fraction
    length: Fraction
    pitch: int
    instrument: Instrument
    voice: str = ""
    tied: bool = False
    staccato: bool = False
    accent: bool = False
    velocity: int | None = None
    ornament: Ornament | None = None


class Graces(NamedTuple):
    """Grace notes or chords that lead to a beat, where a note of `next_length` starts, or none if that is 0.

    `share` is the part of that note which they take, where the file says so.
    """

    offset: Fraction
    chords: tuple[tuple[int, ...], ...]
    instrument: Instrument
    voice: str = ""
    next_length: Fraction = Fraction(0)
    share: Fraction = Fraction(0)


class ChordSymbol(NamedTuple):
    """In pitch classes. "No chord" has no tones."""

    tones: tuple[int, ...]
    bass: int


class Swing(NamedTuple):
    """Of two notes of `unit` beats each, the first takes `first_share` of their time."""

    unit: Fraction
    first_share: Fraction


class Dynamic(NamedTuple):
    """A velocity or a hairpin, for the instruments of that `number`."""

    offset: Fraction
    number: int
    level: int | Hairpin


@dataclass
class Signs:
    """What steers the order of play. Targets stand at the bar's start and jumps at its end; both have names.

    `times` is how often a repeat that closes here is played. `ending` holds the passes that take this bar.
    A `section` is where a repeat with no opening sign goes back to.
    """

    opens_repeat: bool = False
    section: bool = False
    times: int = 0
    ending: frozenset[int] = frozenset()
    targets: dict[Target, str] = field(default_factory=dict)
    jumps: dict[Jump, str] = field(default_factory=dict)


@dataclass
class WrittenBar:
    """`metre` and `key` (sharps, minor) are None where they stay as they were.

    `words` and `fermatas` are pairs that start with an offset; a fermata has the length of its note or rest.
    """

    place: Place = NOWHERE
    length: Fraction = Fraction(0)
    metre: tuple[int, int] | None = None
    key: tuple[int, bool] | None = None
    signs: Signs = field(default_factory=Signs)
    sounds: list[WrittenNote] = field(default_factory=list)
    graces: list[Graces] = field(default_factory=list)
    dynamics: list[Dynamic] = field(default_factory=list)
    tempos: dict[Fraction, Fraction] = field(default_factory=dict)
    words: list[tuple[Fraction, str]] = field(default_factory=list)
    fermatas: set[tuple[Fraction, Fraction]] = field(default_factory=set)
    chords: dict[Fraction, ChordSymbol] = field(default_factory=dict)
    swings: dict[Fraction, Swing | None] = field(default_factory=dict)


@dataclass(frozen=True)
class System:
    """Bars that are shared by some instruments, and the order in which they are played."""

    bars: Sequence[WrittenBar]
    order: Sequence[int]

    @cached_property
    def starts(self) -> list[Fraction]:
        """When each played bar starts, and then when the last one ends."""
        return running_sums([self.bars[index].length for index in self.order])


def running_sums(lengths: Sequence[Fraction]) -> list[Fraction]:
    return list(accumulate(lengths, lambda time, length: tamed(time + length), initial=Fraction(0)))


def in_force(changes: Sequence[_T | None]) -> list[_T | None]:
    """The value that holds in each written bar, so that a jump back restores it."""
    held: _T | None = None
    return [held := held if change is None else change for change in changes]


def tamed(time: Fraction) -> Fraction:
    """Sums of many odd lengths would otherwise grow denominators that take minutes to add."""
    return time if time.denominator <= _FINEST else Fraction(round(time * _FINEST), _FINEST)
