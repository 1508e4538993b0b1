"""The Score: any music in exact fractions of a beat. A beat is always a quarter note."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal, NamedTuple

from mmml_core.forms.manuscript import Manuscript

Metadata = tuple[tuple[str, str], ...]
"""Pairs with lower-case keys, such as title, composer, lyricist, arranger, translator, copyright,
encoder and source."""

ControlKind = Literal["program", "control", "bend", "pressure", "key pressure"]
TextKind = Literal["lyric", "karaoke", "marker", "cue", "comment"]
Loop = tuple[Fraction, Fraction | None]
"""The beat that playing goes back to, and the beat at which it does: None is the end of the score."""
Barring = Literal["stated", "assumed", "counted", "tracked"]
"""Where a score's bar lines come from. A MIDI file's are "assumed", since they may be a default that nobody
set. The analysis leaves them "counted", or "tracked" if it had to follow free playing."""

DEFAULT_BPM = Fraction(120)
DEFAULT_VELOCITY = 100
MIDI_DRUM_CHANNEL = 9
"""Counted from 0; people call it channel 10."""
VOLUME, PAN, EXPRESSION, SUSTAIN = 7, 10, 11, 64


class Note(NamedTuple):
    """`length` is how long it sounds; `written` is its notated length, where the source has both."""

    start: Fraction
    length: Fraction
    pitch: int
    velocity: int = DEFAULT_VELOCITY
    written: Fraction | None = None

    @property
    def end(self) -> Fraction:
        return self.start + self.length


class Control(NamedTuple):
    """A MIDI setting. A "bend" is -8192 to 8191, and the two kinds of pressure are aftertouch.

    `number` is the controller of a "control", and the pitch of a "key pressure".
    """

    start: Fraction
    kind: ControlKind
    value: int
    number: int = 0


class Text(NamedTuple):
    """Words at a beat. "karaoke" is a lyric as .kar files hold it, with their signs for lines and titles.

    MIDI has no way to name an encoding, so text is written back to it in the `encoding` that it came in.
    """

    start: Fraction
    kind: TextKind
    text: str
    encoding: str = "utf-8"


class Tempo(NamedTuple):
    start: Fraction
    bpm: Fraction


class Metre(NamedTuple):
    start: Fraction
    numerator: int
    denominator: int

    @property
    def bar_length(self) -> Fraction:
        return Fraction(4 * self.numerator, self.denominator)


class Key(NamedTuple):
    start: Fraction
    sharps: int
    minor: bool = False


@dataclass(frozen=True)
class Part:
    """Notes, controls and texts in order of start. Pitches are MIDI's 0-127, or General MIDI keys for drums.

    Every note has a positive length. `channel` is the MIDI channel, 0-15, where the source has one.
    `instrument` names what a channel of μMML stands for, such as "Flute, Oboe".
    """

    name: str
    notes: tuple[Note, ...]
    drums: bool = False
    controls: tuple[Control, ...] = ()
    channel: int | None = None
    texts: tuple[Text, ...] = ()
    instrument: str = ""

    @property
    def program(self) -> int | None:
        """The General MIDI program, 0-127, in force at the first note, or else the first one set."""
        changes = [control for control in self.controls if control.kind == "program"]
        before = [change for change in changes if self.notes and change.start <= self.notes[0].start]
        return before[-1].value if before else changes[0].value if changes else None


@dataclass(frozen=True)
class Score:
    """Tempos, metres and keys are in order, and empty where the source has none.

    `pickup` is the length of an incomplete first bar. `written_end` is where the source ends, closing
    rests included, if it says. A `loop` holds a note. `texts` are those that belong to no one part.
    `unread` names what the source has and a Score cannot hold, for writers to report as lost.
    A score `from_chip` was transcribed from μMML, which has no bars of its own; `manuscript` is its text.
    """

    parts: tuple[Part, ...]
    tempos: tuple[Tempo, ...] = ()
    metres: tuple[Metre, ...] = ()
    keys: tuple[Key, ...] = ()
    pickup: Fraction = Fraction(0)
    metadata: Metadata = ()
    written_end: Fraction = Fraction(0)
    loop: Loop | None = None
    texts: tuple[Text, ...] = ()
    unread: tuple[str, ...] = ()
    from_chip: bool = False
    barring: Barring = field(default="stated", compare=False)
    manuscript: Manuscript | None = field(default=None, compare=False, repr=False)

    @property
    def end(self) -> Fraction:
        return max([self.written_end, *(note.end for part in self.parts for note in part.notes)])

    def with_marks_moved(self, beat: Callable[[Fraction], Fraction]) -> Score:
        """The loop and all texts at new beats, to go with notes that are being moved."""

        def moved(texts: tuple[Text, ...]) -> tuple[Text, ...]:
            return tuple(text._replace(start=beat(text.start)) for text in texts)

        loop = self.loop and (beat(self.loop[0]), None if self.loop[1] is None else beat(self.loop[1]))
        parts = tuple(replace(part, texts=moved(part.texts)) for part in self.parts)
        manuscript = self.manuscript and self.manuscript.moved(beat)
        return replace(self, parts=parts, loop=loop, texts=moved(self.texts), manuscript=manuscript)
