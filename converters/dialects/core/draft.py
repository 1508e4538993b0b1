"""The note-building core: voices that collect notes in whole ticks, and the Score they make."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import groupby
from typing import NamedTuple

from converters.dialects.core.lengths import FINE
from converters.dialects.core.source import Source
from mmml_core.forms.score import (
    DEFAULT_VELOCITY,
    MIDI_DRUM_CHANNEL,
    Control,
    ControlKind,
    Key,
    Metre,
    Note,
    Part,
    Score,
    Tempo,
)
from mmml_core.messages.limits import BARS, DURATION, NOTES, PARTS
from mmml_core.messages.report import failure
from mmml_core.theory.timeline import Clock

HIGHEST = 127
"""Of a MIDI pitch, velocity or controller."""
BEND_RANGE = (-8192, 8191)
_PARAMETER_HIGH, _PARAMETER_LOW, _DATA_ENTRY = 101, 100, 6


class DraftNote(NamedTuple):
    """A note in ticks. One that `joins` runs on into an equal pitch that starts as it ends."""

    start: int
    sounding: int
    written: int
    pitch: int
    velocity: int
    joins: bool = False


class Setting(NamedTuple):
    start: int
    kind: ControlKind
    value: int
    number: int


class PartDraft:
    """One line of music. `now` is where its next note starts."""

    def __init__(self, draft: ScoreDraft, name: str, channel: int | None = None) -> None:
        self.draft = draft
        self.name = name
        self.channel = channel
        self.now = 0
        self.velocity = DEFAULT_VELOCITY
        self.sounds: list[DraftNote] = []
        self.settings: list[Setting] = []
        self._last_tick = BARS.most * 4 * draft.ticks_per_beat
        draft.voices.append(self)
        PARTS.check(len(draft.voices))

    def add(self, sound: DraftNote) -> None:
        self.sounds.append(sound)
        self.draft.count_notes(1)

    def strike(self, pitch: int, length: int) -> None:
        """Starts a note without moving on, as in a chord."""
        self.add(DraftNote(self.now, length, length, pitch, self.velocity))

    def play(self, pitch: int, length: int) -> None:
        self.strike(pitch, length)
        self.advance(length)

    def advance(self, ticks: int) -> None:
        self.now += ticks
        if self.now > self._last_tick:
            raise BARS.exceeded()

    def lengthen(self, extra: int) -> None:
        """Makes the last note longer, as a tie does."""
        start, _, written, pitch, velocity, joins = self.sounds[-1]
        self.sounds[-1] = DraftNote(start, written + extra, written + extra, pitch, velocity, joins)

    def tie(self) -> None:
        """Lets the last note run on into the next, if that has its pitch."""
        self.sounds[-1:] = [last._replace(sounding=last.written, joins=True) for last in self.sounds[-1:]]

    def set(self, kind: ControlKind, value: int, number: int = 0) -> None:
        self.settings.append(Setting(self.now, kind, value, number))

    def set_parameter(self, parameter: int, value: int) -> None:
        """A registered parameter of MIDI, such as the bend range."""
        for number, data in ((_PARAMETER_HIGH, 0), (_PARAMETER_LOW, parameter), (_DATA_ENTRY, value)):
            self.set("control", data, number)

    def audible(self) -> Iterator[DraftNote]:
        """The notes in order, with joined ones as one."""
        joined: list[DraftNote] = []
        for sound in self.sounds:
            last = joined[-1] if joined else sound._replace(joins=False)
            touches = last.joins and last.start + last.written == sound.start
            if touches and last.pitch == sound.pitch and bool(last.velocity) == bool(sound.velocity):
                lengths = last.written + sound.sounding, last.written + sound.written
                joined[-1] = DraftNote(last.start, *lengths, last.pitch, last.velocity, sound.joins)
            else:
                joined.append(sound)
        return (sound for sound in sorted(joined) if sound.sounding > 0 and sound.velocity)


class ScoreDraft:
    """Everything that a text says. The dictionaries go by tick, so the last word at a tick stands."""

    def __init__(self, source: Source, ticks_per_beat: int = FINE) -> None:
        self.source = source
        self.ticks_per_beat = ticks_per_beat
        self.voices: list[PartDraft] = []
        self.tempos: dict[int, Fraction | int] = {}
        self.metres: dict[int, Metre] = {}
        self.keys: dict[int, Key] = {}
        self.pickup = Fraction(0)
        self.metadata: dict[str, str] = {}
        self.notes = 0

    @property
    def end(self) -> int:
        return max((voice.now for voice in self.voices), default=0)

    def count_notes(self, more: int) -> None:
        self.notes += more
        if self.notes > NOTES.most:
            raise NOTES.exceeded()

    def score(self, to_beat_ticks: Callable[[int], int] = int) -> Score:
        """Stops at any error reported so far. `to_beat_ticks` is for voices that count in clock time."""
        self.source.report.raise_errors()
        beats = cache(lambda ticks: Fraction(ticks, self.ticks_per_beat))
        changes = (next(run) for _, run in groupby(sorted(self.tempos.items()), key=lambda tempo: tempo[1]))
        tempos = tuple(Tempo(beats(to_beat_ticks(at)), Fraction(bpm)) for at, bpm in changes)
        ends = (sound.start + sound.sounding for voice in self.voices for sound in voice.sounds)
        last = max(self.end, max(ends, default=0))
        DURATION.check(Clock(tempos).seconds(beats(to_beat_ticks(last))))
        parts = _gather_controls([_part(voice, to_beat_ticks, beats) for voice in self.voices])
        if not last:
            raise failure("no-notes", "there are no notes in this text; is it the right file and dialect?")
        if not parts:
            self.source.report.warn("no-notes", "nothing sounds: there are only rests and silent notes")
        return Score(
            parts,
            tempos,
            tuple(metre._replace(start=beats(at)) for at, metre in sorted(self.metres.items())),
            tuple(key._replace(start=beats(at)) for at, key in sorted(self.keys.items())),
            self.pickup,
            tuple((key, self.source.as_typed(value)) for key, value in self.metadata.items() if value),
            beats(to_beat_ticks(self.end)),
        )


def _part(voice: PartDraft, ticks: Callable[[int], int], beats: Callable[[int], Fraction]) -> Part:
    notes = []
    for at, sounding, written, pitch, velocity, _ in voice.audible():
        start = ticks(at)
        notated = beats(ticks(at + written) - start) if written > sounding else None
        notes.append(Note(beats(start), beats(ticks(at + sounding) - start), pitch, velocity, notated))
    settings = sorted(voice.settings, key=lambda setting: setting.start)
    controls = tuple(Control(beats(ticks(at)), kind, value, number) for at, kind, value, number in settings)
    name = voice.draft.source.as_typed(voice.name)
    return Part(name, tuple(notes), voice.channel == MIDI_DRUM_CHANNEL, controls, voice.channel)


def _gather_controls(parts: list[Part]) -> tuple[Part, ...]:
    """Drops the parts with no notes, and hands their controls to a part on the same channel."""
    kept = [part for part in parts if part.notes]
    for channel in {part.channel for part in kept} - {None}:
        first = next(index for index, part in enumerate(kept) if part.channel == channel)
        silent = [part for part in parts if part.channel == channel and not part.notes]
        controls = [control for part in (*silent, kept[first]) for control in part.controls]
        controls.sort(key=lambda control: control.start)
        kept[first] = replace(kept[first], controls=tuple(controls))
    return tuple(kept)
