"""The notes of one track in mml2mid's form."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

from converters.dialects.core.draft import HIGHEST, DraftNote, ScoreDraft
from converters.dialects.core.lengths import dotted
from converters.dialects.core.scanner import Command, command, ignored, number, semitone
from converters.dialects.modern.channel import (
    MORE_VALUES,
    NUMBER,
    VALUE,
    ChannelScanner,
    changed,
    value_of,
    values_of,
)
from converters.dialects.modern.layout import MACRO_NAME, Layout
from mmml_core.theory.keys import parse_key
from mmml_core.theory.pitches import signature_alter

_TERM = r"(?:%?\d++|%)?\.*+"
_LENGTH = rf"((?: *+(?=[\d%]))?{_TERM}(?: *+[\^-] *+{_TERM})*+)"
_TERMS = re.compile(r"([\^-])(%?)(\d*)(\.*)")


@dataclass
class _Pending:
    """A note, or a rest if it has no pitch. It waits, since a `^` or `&` may follow on a later line."""

    pitch: int | None
    lengths: list[str]
    offset: int
    velocity: int = 0
    early: int = 0
    holds: bool = False


class TrackScanner(ChannelScanner):
    """`line_starts` is shared by all tracks: the tick at which each line of a main track began."""

    NAME = "mml2mid's track form"
    TOOL = "mml2mid"
    MENDS: ClassVar[dict[str, str]] = dict.fromkeys("ABCDEFGLORT", "notes and their commands are lower case")

    def __init__(self, draft: ScoreDraft, layout: Layout, track: str, line_starts: dict[str, int]) -> None:
        super().__init__(draft, layout, track)
        self._line_starts = line_starts
        self._octave, self._length = 4, layout.timebase
        self._transposition = self._fixed_pitch = self._sharps = 0
        self._eighths, self._early, self._least = 8, 1, 0
        self._accent, self._crescendo = 4, 0
        self._is_rhythm = self._has_ended = False
        self._pending: _Pending | None = None
        self._held: list[DraftNote] = []

    def play(self, commands: Iterable[Command]) -> None:
        for handler, groups, self.at in commands:
            if self._pending and handler not in _CONTINUING:
                self._settle()
            if self._has_ended:
                break
            handler(self, *groups)
        self._settle()
        self._release(self.voice.now)

    def begin_line(self, line: str) -> None:
        if line not in self._line_starts:
            waiting = self._ticks("".join(self._pending.lengths)) if self._pending else 0
            self._line_starts[line] = self.voice.now + waiting

    def align_with(self, line: str) -> None:
        self.voice.now = max(self.voice.now, self._line_starts.get(line, 0))

    @command(rf"([a-h])(\+\+|--|[-+*#]|){_LENGTH}{MORE_VALUES}")
    def _note(self, letter: str, accidental: str, length: str, more: str) -> None:
        voice = self.voice
        voice.velocity = min(max(voice.velocity + self._crescendo, 0), HIGHEST)
        note = _Pending(self._pitch(letter, accidental), [length], self.at, voice.velocity, self._early)
        if more:
            velocity, early, *_ = values_of(more)
            note.velocity = min(max(changed(note.velocity, velocity or "+0"), 0), HIGHEST)
            note.early = value_of(early, note.early)
        self._pending = note

    spacing = ignored(r"[\s|]+")

    @command(rf"([r\\]){_LENGTH}")
    def _rest(self, letter: str, length: str) -> None:
        self._pending = _Pending(None, [length], self.at, holds=letter != "r")

    @command(rf"\^{_LENGTH}")
    def _tie(self, length: str) -> None:
        if self._pending:
            self._pending.lengths.append(f"^{length}")
        else:
            self.warn("mml-slip", "this ^ follows no note, so it is a rest; put it straight after one")
            self._rest("r", length)

    @command(r"&")
    def _hold(self) -> None:
        if self._pending:
            self._pending.holds = True

    call_macro = ignored(MACRO_NAME)  # The macro's commands replace it before any is run.

    @command(rf"o{VALUE}")
    def _set_octave(self, text: str) -> None:
        self._octave = changed(self._octave, text)

    @command(r"([<>]+)")
    def _octave_step(self, signs: str) -> None:
        self._octave += (signs.count(">") - signs.count("<")) * (
            -1 if "swap<>" in self.layout.switches else 1
        )

    @command(rf"l{_LENGTH}")
    def _default_length(self, length: str) -> None:
        self._length = self._ticks(length)

    @command(rf"k(?!r) *+([+-]?{NUMBER}|[+-]){MORE_VALUES}")
    def _velocity(self, text: str, more: str) -> None:
        velocity = changed(self.voice.velocity, text + "1" * (text in "+-"))
        self.voice.velocity = min(max(velocity, 0), HIGHEST)
        self._crescendo = value_of(values_of(more)[0])

    @command(r"([()])(\d*)")
    def _velocity_step(self, sign: str, digits: str) -> None:
        step = number(digits, self._accent) * (
            1 if (sign == ")") != ("swap()" in self.layout.switches) else -1
        )
        self.voice.velocity = min(max(self.voice.velocity + step, 0), HIGHEST)

    @command(rf"([VQJ]){VALUE}")
    def _setting(self, name: str, text: str) -> None:
        if name == "V":
            self._accent = value_of(text)
        elif name == "Q":
            self._eighths = value_of(text)
        else:
            self._fixed_pitch = value_of(text)

    @command(rf"q{VALUE}{MORE_VALUES}")
    def _gate(self, early: str, more: str) -> None:
        self._early, self._least = value_of(early), value_of(values_of(more)[0])

    @command(rf"(__?){VALUE}")
    def _transpose(self, name: str, text: str) -> None:
        self._transposition = value_of(text) + (self._transposition if name == "__" else 0)

    @command(r"K([JI])([a-g])([+-]?)")
    def _key(self, mode: str, tonic: str, accidental: str) -> None:
        if key := parse_key(tonic + accidental.replace("-", "b") + "m" * (mode == "I")):
            self._sharps, self.draft.keys[self.voice.now] = key.sharps, key
        else:
            self.error("mml-value", "this key has more than 7 sharps or flats; use its enharmonic twin")

    @command(r"RT")
    def _rhythm(self) -> None:
        self._is_rhythm = True

    @command(r"!")
    def _end_track(self) -> None:
        self._has_ended = True

    def _pitch(self, letter: str, accidental: str) -> int:
        is_german = "german" in self.layout.switches
        if accidental == "#":
            self.slip("# for a sharp", "write +")
        if letter == "h" and not is_german:
            self.error("mml-syntax", "h is a note only after #german; write b")
        step = semitone(letter, accidental)
        if letter == "b" and is_german:
            step -= 1
        elif self._sharps and not accidental:
            step += signature_alter(letter.replace("h", "b").upper(), self._sharps)
        pitch = self._fixed_pitch or 12 * (self._octave + 1) + step + self._transposition
        return self.clamp("the MIDI pitch", pitch, 0, HIGHEST)

    def _ticks(self, length: str) -> int:
        """Sums and differences group from the right: 8-32-48 is 8-(32-48)."""
        if not length:
            return self._length
        total, whole = 0, 4 * self.layout.timebase
        for sign, in_ticks, digits, dots in reversed(_TERMS.findall("^" + length.replace(" ", ""))):
            value = number(digits)
            ticks = self._length if not digits else value if in_ticks or not value else whole // value
            total = (dotted(ticks, len(dots)) + total) * (-1 if sign == "-" else 1)
        if total < 0:
            self.error("mml-value", "this length is less than nothing; subtract less")
        return max(total, 0)

    def _settle(self) -> None:
        """Plays the pending note. A held note, or one of no length, ends with the next ordinary note."""
        note, self._pending = self._pending, None
        if not note:
            return
        at, self.at = self.at, note.offset
        ticks, start = self._ticks("".join(note.lengths)), self.voice.now
        self.at = at
        self.voice.advance(ticks)
        if note.pitch is None:
            if not note.holds:
                self._release(self.voice.now)
            return
        if note.holds and "ampasandtie" in self.layout.switches:
            self.voice.add(DraftNote(start, ticks, ticks, note.pitch, note.velocity, joins=True))
            return
        self._held.append(DraftNote(start, 0, 0, note.pitch, note.velocity))
        if ticks and not note.holds:
            share = max((ticks * self._eighths + 4) // 8, self._eighths > 0)
            self._release(start + (1 if self._is_rhythm else max(share - note.early, self._least, 0)))

    def _release(self, end: int) -> None:
        for start, _, _, pitch, velocity, _ in self._held:
            self.voice.add(DraftNote(start, end - start, self.voice.now - start, pitch, velocity))
        self._held.clear()


_CONTINUING = (TrackScanner._tie, TrackScanner._hold, TrackScanner.spacing, TrackScanner.begin_line)
