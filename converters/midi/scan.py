"""A tolerant scanner: from the bytes of a MIDI file, as players accept them, to its events."""

from fractions import Fraction
from operator import itemgetter
from typing import NamedTuple

from mmml_core.messages import limits
from mmml_core.messages.report import Place, Report, failure

NOTE_OFF, NOTE_ON, KEY_PRESSURE, CONTROL, PROGRAM, PRESSURE, BEND = range(0x80, 0xF0, 0x10)
SYSEX, ESCAPE, META = 0xF0, 0xF7, 0xFF
END_OF_TRACK = 0x2F
HEADER, TRACK = b"MThd", b"MTrk"
LONGEST_WRAPPER = 4096
_SYSTEM_DATA_BYTES = {0xF1: 1, 0xF2: 2, 0xF3: 1}
_SMPTE_RATES = {24: Fraction(24), 25: Fraction(25), 29: Fraction(30_000, 1001), 30: Fraction(30)}
_USUAL_DIVISION = 96

MidiEvent = tuple[int, int, int, int, int, bytes]
"""Tick, track, status, first and second data byte, and the payload of a meta or sysex event.

A meta event has its type as the first data byte and its offset in the file as the second.
"""


class Scan(NamedTuple):
    """Events in the order of playing. A file in SMPTE time is given beats of half a second."""

    events: list[MidiEvent]
    track_ends: list[int]
    ticks_per_beat: Fraction
    smpte: bool


def scan(data: bytes, report: Report) -> Scan:
    start = data.find(HEADER, 0, LONGEST_WRAPPER)
    if start < 0:
        raise failure("not-midi", "not a MIDI file: it has no MThd header")
    if len(data) < start + 14:
        raise failure("not-midi", "the file is cut off inside its MIDI header", Place(byte=len(data)))
    kind, declared, division = (int.from_bytes(data[at : at + 2]) for at in range(start + 8, start + 14, 2))
    scanner = _Scanner(_unwrap(data, start, report), report)
    scanner.read_chunks(start + 14, one_after_another=kind == 2)
    found = len(scanner.track_ends)
    if not found:
        raise failure("not-midi", "the MIDI file has no tracks", Place(byte=start + 14))
    if found != declared:
        scanner.repair("track-count", f"the header promises {declared} tracks; {found} were read", start + 10)
    scanner.events.sort(key=itemgetter(0))
    return Scan(scanner.events, scanner.track_ends, _ticks_per_beat(division, report), division >= 0x8000)


def _unwrap(data: bytes, start: int, report: Report) -> bytes:
    """Cuts off what a RIFF or MacBinary wrapper puts after the MIDI file."""
    size = None
    if data.startswith(b"RIFF") and data[start - 8 : start - 4] == b"data":
        size = int.from_bytes(data[start - 4 : start], "little")
    elif start:
        report.warn("wrapper", f"skipped {start} bytes before the MIDI header", Place(byte=0))
        size = int.from_bytes(data[83:87]) if start == 128 else None
    whole = size is not None and data[: start + size].endswith(bytes([META, END_OF_TRACK, 0]))
    return data[: start + size] if size and whole else data


def _ticks_per_beat(division: int, report: Report) -> Fraction:
    if division >= 0x8000:
        ticks = _SMPTE_RATES.get(256 - (division >> 8), Fraction(0)) * (division & 0xFF) / 2
    else:
        ticks = Fraction(division)
    if not ticks:
        report.warn("division", f"the header's time division is impossible; using {_USUAL_DIVISION}")
    return ticks or Fraction(_USUAL_DIVISION)


class _Scanner:
    def __init__(self, data: bytes, report: Report) -> None:
        self.data, self.report = data, report
        self.events: list[MidiEvent] = []
        self.track_ends: list[int] = []
        self._repaired: set[tuple[str, int]] = set()
        self._steps_left = limits.MIDI_EVENTS.most

    def repair(self, code: str, text: str, at: int) -> None:
        """Warns once for each kind of fault in a track."""
        if (code, len(self.track_ends)) not in self._repaired:
            self._repaired.add((code, len(self.track_ends)))
            self.report.warn(code, text, Place(byte=at))

    def read_chunks(self, at: int, one_after_another: bool) -> None:
        while (start := self._next_track(at)) is not None:
            limits.PARTS.check(len(self.track_ends) + 1)
            tick = self.track_ends[-1] if one_after_another and self.track_ends else 0
            at = self._read_track(start + 8, tick)

    def _next_track(self, at: int) -> int | None:
        data = self.data
        if at >= len(data) or data.startswith(TRACK, at):
            return at if at < len(data) else None
        after = at + 8 + int.from_bytes(data[at + 4 : at + 8])
        if data[at : at + 4].isalnum() and (after == len(data) or data.startswith(TRACK, after)):
            self.repair("unknown-chunk", f"skipped a chunk of type {data[at : at + 4].decode()}", at)
            return self._next_track(after)
        start = data.find(TRACK, at)
        self.repair(
            "padding", f"skipped {(start if start >= 0 else len(data)) - at} bytes outside any track", at
        )
        return start if start >= 0 else None

    def _read_track(self, start: int, tick: int) -> int:
        """Returns where the track really ends, whatever its length says."""
        data = self.data
        declared = start + int.from_bytes(data[start - 4 : start])
        is_plausible = declared == len(data) or data.startswith(TRACK, declared)
        following = data.find(TRACK, start)
        limit = declared if is_plausible else following if following >= 0 else len(data)
        end, tick, closed = self._read_events(data[start:limit], start, tick)
        number = len(self.track_ends) + 1
        if not closed and limit == len(data) < declared:
            self.repair(
                "cut-off", f"the file is cut off in track {number}; read the music up to there", limit
            )
        elif not closed:
            self.repair("no-end-of-track", f"track {number} has no end mark", limit)
        elif end != declared:
            self.repair(
                "track-length", f"track {number} is not as long as it says; read to its end mark", end
            )
        self.track_ends.append(tick)
        return end

    def _read_events(self, track: bytes, base: int, tick: int) -> tuple[int, int, bool]:
        """Returns the offset and tick where the events end, and whether an end mark closed them."""
        number, add = len(self.track_ends), self.events.append
        at = running = 0
        steps_left = self._steps_left
        try:
            for steps_left in range(self._steps_left, 0, -1):  # noqa: B007
                delta = track[at]
                if delta < 0x80:
                    at += 1
                elif track[at + 1] < 0x80:
                    delta, at = (delta & 0x7F) << 7 | track[at + 1], at + 2
                else:
                    delta, at = _variable_number(track, at)
                tick += delta
                status = track[at]
                if status < 0x80:
                    status = running
                else:
                    at += 1
                if NOTE_OFF <= status < SYSEX:
                    running, size = status, 1 if PROGRAM <= status < BEND else 2
                    first, second = track[at], track[at + 1] if size == 2 else 0
                    if first > 127 or second > 127:
                        self.repair("data-byte", "a value over 127 is read as 127", base + at)
                        first, second = min(first, 127), min(second, 127)
                    add((tick, number, status, first, second, b""))
                    at += size
                elif status in (META, SYSEX, ESCAPE):
                    kind = track[at] if status == META else 0
                    size, start = _variable_number(track, at + (status == META))
                    if kind == END_OF_TRACK:
                        return base + start, tick, True
                    if start + size > len(track):
                        break
                    add((tick, number, status, kind, base + at, track[start : start + size]))
                    at = start + size
                else:
                    self.repair("stray-message", "skipped a message that has no place in a file", base + at)
                    at += _SYSTEM_DATA_BYTES.get(status, 0) if status else 1
            else:
                raise limits.MIDI_EVENTS.exceeded()
        except IndexError:
            pass
        finally:
            self._steps_left = steps_left
        return base + len(track), tick, False


def _variable_number(track: bytes, start: int) -> tuple[int, int]:
    value = 0
    for at in range(start, start + 4):
        value = value << 7 | track[at] & 0x7F
        if track[at] < 0x80:
            break
    return value, at + 1
