"""One channel of Pyxel's MML."""

import re
from collections.abc import Iterator
from functools import partial

from converters.dialects.core.draft import HIGHEST, DraftNote, PartDraft, ScoreDraft
from converters.dialects.core.lengths import WHOLE, dotted
from converters.dialects.core.loops import LoopingScanner, Passage
from converters.dialects.core.scanner import Command, command, ignored, number, semitone
from converters.dialects.core.source import Excerpt
from converters.dialects.core.timed import TimedVoice
from mmml_core.forms.score import DEFAULT_BPM, DEFAULT_VELOCITY, MIDI_DRUM_CHANNEL

_LENGTH = r"\s*+(\d*+)((?:\s*+\.)*+)"
_OCTAVES, _LENGTHS, _FASTEST = (-1, 9), (1, 192), 9999
_FIRST_GATE, _NOISE = 80, 3
# Noise below each pitch becomes a kick, a snare or a hi-hat.
_DRUMS = ((48, 36), (84, 38), (HIGHEST + 1, 42))


class ChannelScanner(LoopingScanner):
    NAME = "Pyxel's MML"
    FLAGS = re.IGNORECASE
    PASSES = 0

    def __init__(self, draft: ScoreDraft, name: str) -> None:
        super().__init__(draft.source)
        self.voice = TimedVoice(draft, name)
        self._drums = PartDraft(draft, f"{name} noise", MIDI_DRUM_CHANNEL)
        self._part: PartDraft = self.voice
        self._endless: Passage | None = None
        self.loop_start: int | None = None
        self._is_after_note = False
        self._start_sound()

    def passages(self, sounds: list[Excerpt]) -> list[Passage]:
        return [self.fold(self._resolved(sound), sound.offsets[0]) for sound in sounds if sound.text]

    def play(self, passages: list[Passage]) -> None:
        """Plays up to the end of the first pass of any endless loop."""
        for passage in passages:
            self._start_sound()
            for item in passage.items:
                start = self.voice.now
                self.run(item if isinstance(item, Passage) else [item])
                if isinstance(item, Passage) and item.is_endless:
                    self._endless, self.loop_start = item, start
                    return

    def repeat_until(self, end: int) -> None:
        """Repeats the endless loop for as long as the other channels play."""
        before = -1
        while self._endless and before < self.voice.now < end:
            before = self.voice.now
            self.source.expand(self._endless.commands, self._endless.offset)
            self.run(self._endless)
        for part in (self.voice, self._drums):
            part.sounds = [sound for sound in part.sounds if sound.start < end]
        self.voice.now = min(self.voice.now, end)

    def _start_sound(self) -> None:
        self._octave, self._length = 4, WHOLE // 4
        self._gate, self._transposition, self._part = _FIRST_GATE, 0, self.voice
        self.voice.bpm, self.voice.velocity = DEFAULT_BPM, DEFAULT_VELOCITY

    def _resolved(self, sound: Excerpt) -> Iterator[Command]:
        """Octaves and lengths count in the order of the text, so each loop opens by setting them again."""
        self._start_sound()
        for item in self.scan(*sound):
            handler, groups, self.at = item
            if handler in (ChannelScanner._set_octave, ChannelScanner._step, ChannelScanner._default_length):
                handler(self, *groups)
            yield item
            if handler is LoopingScanner.open_loop:
                yield partial(ChannelScanner._restore, octave=self._octave, length=self._length), (), self.at

    def _restore(self, octave: int, length: int) -> None:
        self._octave, self._length = octave, length

    @command(rf"([A-G])\s*+([#+-]?){_LENGTH}")
    def _note(self, letter: str, accidental: str, value: str, dots: str) -> None:
        pitch = 12 * (self._octave + 1) + semitone(letter, accidental) + self._transposition
        pitch = self.clamp("the MIDI pitch", pitch, 0, HIGHEST)
        if self._part is self._drums:
            pitch = next(key for below, key in _DRUMS if pitch < below)
        start, time = self.voice.now, self.voice.rest(self._ticks(value, dots))
        is_tied_on = any(last.joins and last.pitch == pitch for last in self._part.sounds[-1:])
        sounding = time if is_tied_on else time * self._gate // 100
        self._part.add(DraftNote(start, sounding, time, pitch, self.voice.velocity))
        self._is_after_note = True

    _space = ignored(r"\s+")

    @command(rf"R{_LENGTH}")
    def _rest(self, value: str, dots: str) -> None:
        self.voice.rest(self._ticks(value, dots))
        self._is_after_note = False

    @command(rf"&{_LENGTH}")
    def _tie(self, value: str, dots: str) -> None:
        more = self.voice.rest(self._ticks(value, dots)) if value else 0
        if self._is_after_note and self._part.sounds:
            last = self._part.sounds[-1]
            written = last.written + more
            sounding = written * self._gate // 100 if value else written
            self._part.sounds[-1] = last._replace(sounding=sounding, written=written, joins=not value)

    @command(r"O\s*+(-?\d+)")
    def _set_octave(self, digits: str) -> None:
        if self.within("the octave", number(digits), *_OCTAVES):
            self._octave = number(digits)

    @command(r"([<>])")
    def _step(self, sign: str) -> None:
        self._set_octave(str(self._octave + (1 if sign == ">" else -1)))

    @command(rf"L{_LENGTH}")
    def _default_length(self, value: str, dots: str) -> None:
        self._length = self._ticks(value, dots)

    @command(r"([TQVK@])\s*+(-?\d+)")
    def _setting(self, letter: str, digits: str) -> None:
        value, letter = number(digits), letter.upper()
        if letter == "T" and self.within("the tempo", value, 1, _FASTEST):
            self.voice.bpm = value
        elif letter == "Q" and self.within("Q, the percentage of a note that sounds,", value, 0, 100):
            self._gate = value
        elif letter == "V" and self.within("the volume", value, 0, HIGHEST):
            self.voice.velocity = value
        elif letter == "K":
            self._transposition = value
        elif letter == "@":
            self._part = self._drums if value == _NOISE else self.voice

    @command(r"Y\s*+-?\d+|@(?:ENV|VIB|GLI)\s*+\d++\s*+(?:\{[-\d\s,*]*+\})?")
    def _effect(self) -> None:
        self.source.report.lose("mml-unsupported", "envelopes, vibrato, glides and detuning were left out")

    def _ticks(self, value: str, dots: str) -> int:
        is_given = value and self.within("a length", number(value), *_LENGTHS)
        return dotted(WHOLE // number(value) if is_given else self._length, dots.count("."))
