"""The MML that most of today's players share, and Mabinogi's `MML@a,b,c;` with MabiIcco's fields."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import ClassVar

from converters.dialects.core.draft import HIGHEST, DraftNote, PartDraft, ScoreDraft
from converters.dialects.core.lengths import FINE, WHOLE, dotted
from converters.dialects.core.loops import LoopingScanner, admit
from converters.dialects.core.scanner import Span, command, ignored, number, semitone
from converters.dialects.core.source import Excerpt
from converters.dialects.core.timed import LEGATO
from mmml_core.messages.limits import PARTS

MABINOGI = re.compile(r"MML@([^;]*);?", re.IGNORECASE)
COMMENT = r"//[^\n]*|/\*.*?(?:\*/|\Z)|(?<![^\n])#[# ][^\n]*"
_BREAK = re.compile(rf"{COMMENT}|([,;])", re.DOTALL)
_VOLUME = re.compile(rf"{COMMENT}|(?<!@)v *(\d+)", re.DOTALL | re.IGNORECASE | re.ASCII)
_LENGTH = r" *+(\d*)(\.*)"
_SMALL_SCALE, _MABINOGI_VOLUME = 15, 8
_SHORTEST, _HIGHEST_OCTAVE = 1920, 10
_MABIICCO = re.compile(r"^\[mml-score\]", re.MULTILINE)
_FIELD = re.compile(r"^([\w-]+)=(.*)", re.MULTILINE)
_TEMPO = re.compile(r"(\d+)T([1-9]\d{0,3})\b")
_TICK = FINE // 96
_SONG_VOICE = 3


def play_generic(draft: ScoreDraft) -> None:
    """Commas and semicolons separate the voices. Volumes go up to 15, or to 127 if any is higher."""
    text = draft.source.text
    scores = [match.span(1) for match in MABINOGI.finditer(text)]
    loudest = max((number(digits) for digits in _VOLUME.findall(text)), default=0)
    scale = _SMALL_SCALE if scores or loudest <= _SMALL_SCALE else HIGHEST
    spans = [span for score in scores or [(0, len(text))] for span in _voices(text, *score)]
    PARTS.check(len(spans))
    voices = [PartDraft(draft, f"Voice {index + 1}") for index in range(len(spans))]
    if _MABIICCO.search(text):
        _apply_mabiicco_fields(draft, voices, spans)
    scanners = [GenericScanner(voice, bool(scores), scale) for voice in voices]
    excerpts = [Excerpt.of(text[start:end], start) for start, end in spans]
    play_voices(list(zip(scanners, excerpts, strict=True)))


def play_voices(voices: Sequence[tuple[GenericScanner, Excerpt]]) -> None:
    """A voice with no loops is played as it is scanned, which is quicker and stops sooner at a limit."""
    looping = {
        scanner: scanner.fold(scanner.scan(*text), text.offsets[0])
        for scanner, text in voices
        if any(sign in text.text for sign in "[]:")
    }
    if looping:
        admit(list(looping.values()), voices[0][0].source)
    for scanner, text in voices:
        scanner.run(looping.get(scanner) or scanner.scan(*text))


def _voices(text: str, start: int, end: int) -> list[Span]:
    breaks = [match.start() for match in _BREAK.finditer(text, start, end) if match[1]]
    spans = zip([start, *(at + 1 for at in breaks)], [*breaks, end], strict=True)
    return [span for span in spans if text[span[0] : span[1]].strip()]


class GenericScanner(LoopingScanner):
    NAME = "generic MML"
    FLAGS = re.IGNORECASE
    MENDS: ClassVar[dict[str, str]] = dict.fromkeys("#+-", "an accidental must touch its letter")

    def __init__(self, voice: PartDraft, is_mabinogi: bool, loudest: int = _SMALL_SCALE) -> None:
        super().__init__(voice.draft.source)
        self.voice = voice
        self.octave, self.length, self.eighths = 4, WHOLE // 4, LEGATO
        self._loudest = loudest
        self._is_mabinogi = is_mabinogi
        self._after_note = False
        if is_mabinogi:
            self._volume(str(_MABINOGI_VOLUME))

    @command(rf"([A-G])([#+-]*){_LENGTH}")
    def _note(self, letter: str, accidentals: str, value: str, dots: str) -> None:
        self._play(12 * (self.octave + 1) + semitone(letter, accidentals), self._ticks(value, dots))

    _layout = ignored(rf"[\s|]+|{COMMENT}")

    @command(rf"[RP]{_LENGTH}")
    def _rest(self, value: str, dots: str) -> None:
        self.voice.advance(self._ticks(value, dots))
        self._after_note = False

    @command(r"N *(\d+)(\.*)")
    def _numbered_note(self, digits: str, dots: str) -> None:
        self._play(12 * self._is_mabinogi + number(digits), self._ticks("", dots))

    @command(r"(?:\^|&(?= *\d))" + _LENGTH)
    def _extend(self, value: str, dots: str) -> None:
        ticks = self._ticks(value, dots)
        if self._after_note:
            self.voice.lengthen(ticks)
        self.voice.advance(ticks)

    @command(r"&")
    def _tie(self) -> None:
        if self._after_note:
            self.voice.tie()

    @command(r"O *(\d+)")
    def _octave(self, digits: str) -> None:
        if self.within("the octave", number(digits), 0, _HIGHEST_OCTAVE):
            self.octave = number(digits)

    @command(r"([<>]+)")
    def _octave_step(self, signs: str) -> None:
        self.octave += signs.count(">") - signs.count("<")

    @command(r"L *(\d+)(\.*)")
    def _default_length(self, value: str, dots: str) -> None:
        self.length = self._ticks(value, dots)

    @command(r"T *(\d{1,5}(?:\.\d{1,6})?)")
    def _tempo(self, digits: str) -> None:
        if self.within("the tempo", int(float(digits)), 1, 9999):
            self.voice.draft.tempos[self.voice.now] = Fraction(digits)

    @command(r"V *(\d+)")
    def _volume(self, digits: str) -> None:
        volume = self.clamp("the volume", number(digits), 0, self._loudest)
        self.voice.velocity = round(volume * HIGHEST / self._loudest)

    @command(r"Q *(\d+)")
    def _gate(self, digits: str) -> None:
        self.eighths = self.clamp("q, the eighths of a note that sound,", number(digits), 1, LEGATO)

    @command(r"@ *(\d+)")
    def _program(self, digits: str) -> None:
        self.voice.set("program", self.clamp("a MIDI program", number(digits), 0, HIGHEST))

    @command(r"([OLTVQN@])\.*")
    def _incomplete(self, letter: str) -> None:
        if self._is_mabinogi and letter.upper() in "OLTV":  # The game plays such songs.
            self.warn("mml-skipped", f"{letter} has no number after it; it was skipped")
        else:
            self.error("mml-value", f"{letter} needs a number after it")

    def _play(self, pitch: int, ticks: int) -> None:
        self._after_note = self.within("the MIDI pitch", pitch, 0, HIGHEST)
        if self._after_note:
            voice = self.voice
            voice.add(DraftNote(voice.now, ticks * self.eighths // LEGATO, ticks, pitch, voice.velocity))
            voice.advance(ticks)

    def _ticks(self, value: str, dots: str) -> int:
        is_given = value and self.within("a length", number(value), 1, _SHORTEST)
        return dotted(WHOLE // number(value) if is_given else self.length, len(dots))


def _apply_mabiicco_fields(draft: ScoreDraft, voices: Sequence[PartDraft], spans: Sequence[Span]) -> None:
    """The tempos, the title and each track's delay, which comes before its line. `spans` are the voices'."""
    text, waiting = draft.source.text, list(zip(voices, spans, strict=True))
    ticks: dict[str, int] = {}
    for field in _FIELD.finditer(text):
        key, value = field[1], field[2].strip()
        if key == "mml-track":
            while waiting and waiting[0][1][0] < field.end():
                voice, (start, _) = waiting.pop(0)
                delay = (
                    "startSongDelta" if text.count(",", field.start(), start) == _SONG_VOICE else "startDelta"
                )
                voice.advance(max(ticks.get("startOffset", 0) + ticks.get(delay, 0), 0) * _TICK)
            ticks = {"startOffset": ticks.get("startOffset", 0)}
        elif key.startswith("start") and re.fullmatch(r"-?[0-9]+", value):
            ticks[key] = number(value)
        elif key == "tempo":
            draft.tempos |= {number(at) * _TICK: number(bpm) for at, bpm in _TEMPO.findall(value)}
        elif key in ("title", "author"):
            draft.metadata["title" if key == "title" else "composer"] = value
