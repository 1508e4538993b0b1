"""Reads a MIDI file's meta events: tempo, metre, key, names, credits, lyrics and markers."""

import re
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeVar

from converters.text import decode_unmarked, one_line
from mmml_core.forms.score import Key, Metre, Tempo, Text, TextKind
from mmml_core.messages.report import Place, Report

TEXT, COPYRIGHT, TRACK_NAME, INSTRUMENT_NAME, LYRIC, MARKER, CUE = range(1, 8)
PORT, TEMPO, METRE, KEY, SEQUENCER_SPECIFIC = 0x21, 0x51, 0x58, 0x59, 0x7F
TEXT_KINDS: dict[int, TextKind] = {TEXT: "comment", LYRIC: "lyric", MARKER: "marker", CUE: "cue"}
MICROSECONDS_PER_MINUTE = 60_000_000
_CREDIT = re.compile(r"(composer|lyricist|arranger|translator|artist|encoder|source): (.+)", re.IGNORECASE)
_PLACEHOLDER = re.compile(
    r"untitled|(tempo|control|conductor|master|system)( ?track)?|(track|seq(uence)?)[ -]?\d*", re.IGNORECASE
)
_KARAOKE_SIGNS = (b"@K", b"@T")
_MICROSOFT = b"\0\0\x41"
_CODE_PAGES = ("utf-8", "cp932", "cp1252", "cp437")
_LATE_BEATS = Fraction(1, 48)
_Change = TypeVar("_Change", Tempo, Metre, Key)


class TextEvent(NamedTuple):
    tick: int
    track: int
    kind: TextKind
    data: bytes


class MetaEvents:
    def __init__(self, beat: Callable[[int], Fraction], encoding: str | None, report: Report) -> None:
        self._beat, self._encoding, self._report = beat, encoding, report
        self.tempos: list[Tempo] = []
        self.metres: list[Metre] = []
        self.keys: list[Key] = []
        self.names: dict[int, str] = {}
        self.instruments: dict[int, str] = {}
        self.ports: dict[int, int] = {}
        self.credits: dict[str, str] = {}
        self.texts: list[TextEvent] = []
        self.marked_for_windows = False

    def add(self, tick: int, track: int, kind: int, offset: int, data: bytes) -> None:
        if kind == TEMPO and len(data) >= 3 and any(data[:3]):
            bpm = Fraction(MICROSECONDS_PER_MINUTE, int.from_bytes(data[:3]))
            _change(self.tempos, Tempo(self._beat(tick), bpm))
        elif kind == METRE and len(data) >= 2 and 0 < data[0] < 100 and data[1] <= 6:
            if len(data) < 4:
                self._report.warn("short-meta", "read a metre event that is too short", Place(byte=offset))
            _change(self.metres, Metre(self._on_the_beat(tick), data[0], 1 << data[1]))
        elif (
            kind == KEY and len(data) >= 2 and abs(int.from_bytes(data[:1], signed=True)) <= 7 and data[1] < 2
        ):
            _change(
                self.keys, Key(self._on_the_beat(tick), int.from_bytes(data[:1], signed=True), bool(data[1]))
            )
        elif kind in (TEMPO, METRE, KEY):
            name = {TEMPO: "tempo", METRE: "metre", KEY: "key"}[kind]
            self._report.warn(f"impossible-{name}", f"ignored an impossible {name}", Place(byte=offset))
        elif kind == PORT and data:
            self.ports[track] = data[0]
        elif kind == SEQUENCER_SPECIFIC:
            self.marked_for_windows |= data == _MICROSOFT
        elif TEXT <= kind <= CUE:
            text = one_line(self._decode(data)) if kind < LYRIC else ""
            is_kept = not self._take_name(track, kind, text) if text else kind in TEXT_KINDS
            if is_kept and data.strip(b"\0"):
                self.texts.append(TextEvent(tick, track, TEXT_KINDS.get(kind, "comment"), data))

    def _on_the_beat(self, tick: int) -> Fraction:
        """Some programs write signatures a tick late, which must not open a bar of its own."""
        beat = self._beat(tick)
        return Fraction(round(beat)) if abs(beat - round(beat)) <= _LATE_BEATS else beat

    def _decode(self, data: bytes) -> str:
        """Sequencers cut a long name in the middle of a character, so a fault in one is no error."""
        return data.decode(self._encoding, "replace") if self._encoding else decode_unmarked(data)

    def _take_name(self, track: int, kind: int, text: str) -> bool:
        """False for text that must be kept as it is, such as a second copyright notice."""
        if kind == TRACK_NAME:
            self.names.setdefault(track, text)
        elif kind == INSTRUMENT_NAME:
            self.instruments.setdefault(track, text)
        elif kind == COPYRIGHT:
            return self.credits.setdefault("copyright", text) == text
        elif text.startswith("@T") and text[2:]:  # A karaoke file gives its title, and then its artist.
            self.credits.setdefault("artist" if "title" in self.credits else "title", text[2:].strip())
        elif credit := _CREDIT.fullmatch(text):
            return self.credits.setdefault(credit[1].lower(), credit[2]) == credit[2]
        return kind != TEXT

    def take_title(self) -> None:
        """For a file whose first track is named after the song rather than a part."""
        name = self.names.pop(0, None)
        if name and not _PLACEHOLDER.fullmatch(name):
            self.credits = {"title": name} | self.credits


def decode_texts(
    events: Sequence[TextEvent], beat: Callable[[int], Fraction], given: str | None
) -> Iterator[tuple[int, Text]]:
    """Each text with its track. A syllable is too short to tell its encoding, so all are judged together."""
    whole = b"".join(event.data for event in sorted(events, key=lambda event: (event.track, event.kind)))
    decoded = decode_unmarked(whole)
    likeliest = sorted(_CODE_PAGES, key=lambda name: whole.decode(name, "replace") != decoded)
    likeliest[:0] = [given] if given else []
    is_karaoke = any(event.kind == "comment" and event.data.startswith(_KARAOKE_SIGNS) for event in events)
    for tick, track, kind, data in events:
        encoding = next(name for name in likeliest if data.decode(name, "ignore").encode(name) == data)
        kind = "karaoke" if is_karaoke and kind == "comment" else kind
        yield track, Text(beat(tick), kind, data.decode(encoding), encoding)


def _change(changes: list[_Change], change: _Change) -> None:
    """The last event of a tick holds, and one that changes nothing is dropped."""
    if changes and changes[-1].start == change.start:
        changes.pop()
    if not changes or changes[-1][1:] != change[1:]:
        changes.append(change)
