"""The Sheet: a score with every choice of notation made, ready to be written down."""

from fractions import Fraction
from typing import Literal, NamedTuple

from converters.notation.engrave.bars import Bar
from converters.notation.engrave.rhythm import Beam, Value
from converters.notation.engrave.spelling import Spelling
from mmml_core.forms.score import Key, Part


class Clef(NamedTuple):
    sign: str
    line: int | None
    octave: int = 0


class Head(NamedTuple):
    """One note head. `pitch` is a drum's General MIDI key, and `spelling` then only places it."""

    pitch: int
    velocity: int
    spelling: Spelling
    accidental: bool = False
    shape: str = "normal"


class Symbol(NamedTuple):
    """A note, a chord or, with no heads, a rest."""

    value: Value
    heads: tuple[Head, ...]
    beams: tuple[Beam, ...]
    stem: str | None = None
    hidden: bool = False
    beam_is_bracket: bool = False
    graces: tuple[Head, ...] = ()


class Syllable(NamedTuple):
    text: str
    place: Literal["single", "begin", "middle", "end"]
    verse: int


class TempoMark(NamedTuple):
    """`bpm` steers playback. The page has the number that is `shown`, or `words` such as "rit."."""

    bpm: Fraction
    shown: Fraction | None = None
    words: str = ""


class Measure(NamedTuple):
    """What all parts share of a written bar, or of one piece of a bar that is too wide for the page.

    `times` is how often the repeat that it closes is played. `ending` has the passes of the ending that
    it stands under. Marks are by time.
    """

    bar: Bar
    key: Key
    tempos: dict[int, TempoMark]
    markers: dict[int, str]
    opens_repeat: bool = False
    times: int = 0
    ending: range = range(0)
    piece: int = 0
    runs_on: bool = False


class StaffBar(NamedTuple):
    """`voices` are by number, and each fills the measure. One that is `as_before` is shown as a sign."""

    voices: dict[int, list[Symbol]]
    as_before: bool = False


class Player(NamedTuple):
    """Each staff has a StaffBar for every measure, and its changes of clef. Marks are by time."""

    part: Part
    name: str
    short_name: str
    staves: list[list[StaffBar]]
    clefs: list[dict[int, Clef]]
    dynamics: dict[int, str]
    words: dict[int, str]
    lyrics: dict[int, tuple[Syllable, ...]]


class Sheet(NamedTuple):
    """`staff_height` is in millimetres."""

    players: list[Player]
    measures: list[Measure]
    staff_height: float
