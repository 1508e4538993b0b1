"""Every choice about a song. A choice is declared here once, for the flags, the library and recipe files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, get_args

from mmml_core.forms.opcodes import MAX_CHANNELS
from mmml_core.forms.program import CHANNELS
from mmml_core.forms.score import Key, Metre
from mmml_core.machine.chips import CHIPS, DEFAULT_CHIP, SKETCH_CHIPS
from mmml_core.machine.drums import Kit
from mmml_core.messages import limits
from mmml_core.recipe.kinds import (
    PART,
    PARTS,
    PINS,
    SWITCH,
    Kind,
    OptionError,
    Stage,
    choice,
    choices_of,
    number,
    one_of,
    whole,
    whole_among,
    written_like,
)
from mmml_core.recipe.values import (
    BarRange,
    checked_tempo,
    clock_hertz,
    parse_bars,
    parse_encoding,
    parse_tempo,
)
from mmml_core.theory.keys import parse_beats, parse_key, parse_metre

PartName = str | int
"""A part's name, or its number from 1."""
Effort = Literal["fast", "normal", "max"]
Envelope = Literal["none", "plucked", "sustained"]
StyleName = Literal["plain", "natural", "chiptune"]
Player = Literal["auto", "plain", "dense"]
Button = Literal["next", "once", "shuffle"]
Layout = Literal["phrases", "smallest"]
Speaker = Literal["piezo"]
GRIDS = (8, 12, 16, 24, 32)


class _Unstated(int):
    """A default of 0 that can be told from a 0 which the user gave. Copies of it are the same object."""

    def __reduce__(self) -> str:
        return "_UNSTATED"


_UNSTATED = _Unstated(0)


@dataclass(frozen=True, kw_only=True)
class Section:
    """The choices that can differ for a stretch of bars."""

    # fmt: off
    bars: str | None = choice(None, written_like(parse_bars, "9-24, or 9- for the rest"), Stage.SELECT,
        "9-24", "Take only these bars.")
    melody: PartName | None = choice(None, PART, Stage.ASSIGN, "PART",
        "The part with the tune, or 'top' for the top line.")
    pin: Mapping[Any, str] = choice(None, PINS, Stage.ASSIGN, "PART=A",
        "Keep a part on one channel. Can be repeated.")
    drop: Sequence[PartName] = choice((), PARTS, Stage.SELECT, "PART",
        "Leave a part out. Can be repeated.")
    style: StyleName | None = choice(None, one_of(get_args(StyleName)), Stage.EXPRESS, "STYLE",
        "How it sounds: plain, natural or chiptune. Default: natural for outputs that play or with --chip.")
    # fmt: on

    def __post_init__(self) -> None:
        for name, declared in choices_of(type(self)).items():
            object.__setattr__(self, name, declared.checked(name, getattr(self, name)))

    @property
    def bar_range(self) -> BarRange | None:
        return parse_bars(self.bars) if self.bars else None

    @property
    def names_melody(self) -> bool:
        return self.melody not in (None, "")


def _sections(value: object) -> tuple[Section, ...]:
    """Each is given as a Section, or as a table of its choices."""
    known = choices_of(Section)
    shape = f"takes a list of tables, each with bars and any of {', '.join([*known][1:])}"
    if not isinstance(value, list | tuple):
        raise ValueError(shape)
    sections = [
        Section(**one) if isinstance(one, Mapping) and one.keys() <= known.keys() else one for one in value
    ]
    if not all(isinstance(section, Section) and section.bars for section in sections):
        raise ValueError(shape)
    return tuple(sections)


@dataclass(frozen=True, kw_only=True)
class Recipe(Section):
    """None leaves a choice to the file or the format. A wrong value raises OptionError."""

    # fmt: off
    tune: int | None = choice(None, whole(1), Stage.READ, "N",
        "Which tune, movement or piece of a file that has several.")
    channels: int | None = choice(None, whole(CHANNELS, MAX_CHANNELS), Stage.READ, "N",
        "How many channels a wavexe song has. Default: 4.")
    encoding: str | None = choice(None, written_like(parse_encoding, "cp1252"), Stage.READ, "NAME",
        "The input's text encoding, if it is misread.")
    ornaments: bool = choice(False, SWITCH, Stage.READ, None,
        "Scores: play trills, mordents and turns.")
    chords: bool = choice(False, SWITCH, Stage.READ, None,
        "Scores: give chord symbols a simple accompaniment.")
    strict: bool = choice(False, SWITCH, Stage.READ, None,
        "Treat warnings about the input as errors.")

    metre: str | None = choice(None, written_like(parse_metre, "3/4"), Stage.COUNT, "3/4",
        "The time signature, where the file has none or a wrong one.")
    pickup: str | None = choice(None, written_like(parse_beats, "1 or 1/2"), Stage.COUNT, "BEATS",
        "How many quarter notes come before bar 1.")
    beat: float | None = choice(None, number(20, 400), Stage.COUNT, "BPM",
        "About how many beats a minute the player felt, where the file does not know.")

    grid: int | None = choice(None, whole_among(GRIDS), Stage.ROUND, "N",
        "Round every onset to this note value: 8, 16 or 32, or 12 or 24 for triplets and swing.")
    steady: bool = choice(False, SWITCH, Stage.ROUND, None,
        "Keep one tempo throughout.")

    excerpt: float | None = choice(None, number(1, limits.DURATION.most), Stage.SELECT, "SECONDS",
        "Take about this many seconds of the song's best-known part.")

    transpose: int = choice(_UNSTATED, whole(-48, 48), Stage.ADJUST, "N",
        "Move the song up N semitones, or down if negative. 0 keeps its key.")
    tempo: str | float | None = choice(None, Kind(str, checked_tempo), Stage.ADJUST, "BPM",
        "The opening tempo, such as 150, or a share of the song's own, such as 90%.")

    section: Sequence[Any] = choice((), Kind(tuple, _sections), Stage.ASSIGN, None,
        "Other choices for some bars. Where sections overlap, the later one decides.")

    arpeggio: bool = choice(False, SWITCH, Stage.EXPRESS, None,
        "Play chords as fast arpeggios.")
    envelope: Envelope = choice("none", one_of(get_args(Envelope)), Stage.EXPRESS, "SHAPE",
        "Shape each note: none, plucked or sustained.")

    stop: bool | None = choice(None, SWITCH, Stage.END, None,
        "Play once, or for ever. Default: loop.", "--stop/--loop")

    max_bytes: int | None = choice(None, whole(1, rounds_down=True), Stage.FIT, "N",
        "Simplify the song until it packs into N bytes.")
    cut: bool = choice(False, SWITCH, Stage.FIT, None,
        "Let fitting shorten the song.")

    layout: Layout | None = choice(None, one_of(get_args(Layout)), Stage.PACK, "KIND",
        "Pack along the phrases, or into the smallest size. Default: phrases for μMML source.")
    optimize: bool | None = choice(None, SWITCH, Stage.PACK, None,
        "Pack into loops and macros. Default: on, except for μMML input.", "--optimize/--no-optimize")
    unpack: bool = choice(False, SWITCH, Stage.PACK, None,
        "μMML to edit: no loops or macros, and a bar to a line.")
    effort: Effort = choice("normal", one_of(get_args(Effort)), Stage.PACK, "LEVEL",
        "How hard to pack: fast, normal (default) or max.")

    chip: str | None = choice(None, one_of([*CHIPS, *SKETCH_CHIPS]), Stage.PLAY, "CHIP",
        f"Fit the song to {', '.join(CHIPS)}. Default for HEX: {DEFAULT_CHIP}. "
        "A sketch also takes atmega32u4 (Leonardo) and atmega2560 (Mega).")
    speaker: Speaker | None = choice(None, one_of(get_args(Speaker)), Stage.PLAY, "KIND",
        "piezo: as loud as a piezo disc can be.")
    button: Button = choice("next", one_of(get_args(Button)), Stage.PLAY, "KIND",
        "HEX: next (default) skips to the next tune; with once or shuffle, a press plays one tune.")
    player: Player = choice("auto", one_of(get_args(Player)), Stage.PLAY, "KIND",
        "HEX: plain, dense, or auto (default) for the smaller image.")
    clock: int | None = choice(None, Kind(str, clock_hertz), Stage.PLAY, "HZ",
        "HEX: the chip's real clock, such as 8000000 or 8.2MHz.")
    drums: Kit | None = choice(None, one_of(get_args(Kit)), Stage.PLAY, "KIND",
        "HEX and WAV: samples (default) or noise.")
    seconds: float | None = choice(None, number(0.001, limits.DURATION.most), Stage.PLAY, "S",
        "WAV: how long to play. Default: one pass.")
    passes: int | None = choice(None, whole(1), Stage.PLAY, "N",
        "WAV: how many times to play the song.")

    key: str | None = choice(None, written_like(parse_key, "G, Bb or f#m"), Stage.NOTATE, "KEY",
        "The key signature, such as G, Bb or f#m.")
    literal: bool = choice(False, SWITCH, Stage.NOTATE, None,
        "Write echoes, arpeggios and slides note for note.")
    # fmt: on

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.seconds and self.passes:
            raise OptionError("give --seconds or --passes, not both", "passes")
        if self.unpack and self.optimize:
            raise OptionError("give --unpack or --optimize, not both", "unpack")
        if self.unpack:
            object.__setattr__(self, "optimize", False)

    def speed(self, opening_bpm: Fraction) -> Fraction:
        """How many times faster the song is to be played."""
        number, is_share = parse_tempo(str(self.tempo)) or (Fraction(100), True)
        return number / (100 if is_share else opening_bpm)

    @property
    def sections(self) -> Sequence[Section]:
        return self.section

    @property
    def signatures(self) -> tuple[Metre | None, Key | None, Fraction | None]:
        """The metre, the key and the beats of the pickup, where the user has stated them."""
        return parse_metre(self.metre or ""), parse_key(self.key or ""), parse_beats(self.pickup or "")

    @property
    def may_change_key(self) -> bool:
        return self.transpose is _UNSTATED

    @property
    def follows_loop_points(self) -> bool:
        return not (self.stop or self.bars)

    @property
    def changes_notes(self) -> bool:
        """Whether it asks for other notes than the song's own."""
        return bool(self.transpose) or self.asks_for(Stage.SELECT, Stage.ROUND)

    def asks_for(self, *stages: Stage) -> bool:
        """Whether it gives one of these stages something to do."""
        declared = choices_of(type(self), *stages).items()
        return any(getattr(self, name) not in ("", [], each.checked(name, None)) for name, each in declared)
