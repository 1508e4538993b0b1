"""Turns the items of one NoteWorthy staff into music21's objects, each at its beat."""

import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby
from typing import Any

from music21 import articulations, bar, dynamics, expressions, key, note, pitch, tempo, tie
from music21.noteworthy.translate import NoteworthyTranslator

from converters.music21_bridge.guard import Unread, reading
from converters.music21_bridge.noteworthy.binary import BASES, EXPORT, FLOW
from converters.music21_bridge.noteworthy.items import TIMED, Item
from converters.music21_bridge.staves import Ending, Staff, length_of
from converters.notation.perform.words import passes_in
from converters.notation.perform.written import AFTER_JUMP
from mmml_core.forms.score import MIDI_DRUM_CHANNEL, Metre
from mmml_core.messages import limits

_POSITION = re.compile(r"([#bnxv]?)(-?\d{1,2})[^^]*(\^?).*")
_ALTERS = {"#": 1, "b": -1, "n": 0, "x": 2, "v": -2}
_MIDDLE_LINES = {"Treble": "B4", "Alto": "C4", "Tenor": "A3", "Bass": "D3", "Percussion": "D3"}
_OCTAVE_SHIFTS = {"Octave Up": 7, "Octave Down": -7, "None": 0}
_ENDS_ENDING = re.compile("Double|Section|Master")
_FEATURES = {"SustainPedal": "sustain pedal", "PerformanceStyle": "performance styles", "User": "plug-ins"}
_ONLY_SEEN = re.compile(
    "SongInfo|Editor|Pg.*|Font|Text|Spacer|Boundary|Marker|Context|Locale|DynamicVariance|Lyric.*|"
)


class StaffReader:
    """`jumps` are the beats of the signs for D.C., segno and the like, which may stand inside a bar."""

    def __init__(self, unread: Unread, is_binary: bool) -> None:
        self.staff = Staff()
        self.bar_lines: list[Fraction] = []
        self.jumps: list[Fraction] = []
        self._unread, self._is_binary = unread, is_binary
        self._now, self._bar_length = Fraction(0), Fraction(4)
        self._middle_line = pitch.Pitch(_MIDDLE_LINES["Treble"]).diatonicNoteNum
        self._key: dict[str, int] = {}  # Both hold semitones by letter, for every octave.
        self._accidentals: dict[str, int] = {}
        self._tied: dict[int, int] = {}  # This holds semitones by line.
        self._ending: tuple[Fraction, frozenset[int]] | None = None
        self._properties: dict[str, str] = {}
        self._has_fermata = False
        self._translator: Any = NoteworthyTranslator()

    def read(self, items: Sequence[Item]) -> None:
        what, advice = ("this .nwc file", EXPORT) if self._is_binary else ("this line", "")
        for _, run in groupby(items, lambda item: item.kind == "Bar"):
            in_bar = list(run)
            is_alone = sum(item.kind in TIMED for item in in_bar) == 1
            for item in in_bar:
                with reading(what, item.place, advice):
                    self._take(item, is_alone)
        self._add_bar_line(self._properties.get("EndingBar", "").replace(" ", ""))
        self._close_ending()

    def _take(self, item: Item, is_alone: bool) -> None:
        kind, fields, staff = item.kind, item.fields, self.staff
        if kind == "RestMultiBar":
            self._add_bars_of_rest(int(fields["NumBars"]))
        elif kind == "Rest" and is_alone and re.fullmatch("Whole(,Slur)?", fields["Dur"]):
            self._add_bars_of_rest(1)
        elif kind in TIMED:
            self._add_notes(item)
        elif kind == "Bar":
            self._add_bar_line(fields.get("Style", ""))
        elif kind == "AddStaff":
            staff.name = fields.get("Label") or fields.get("Name", "")
        elif kind == "StaffProperties":
            self._properties |= fields
            staff.drums = self._properties.get("Channel") == str(MIDI_DRUM_CHANNEL + 1)
        elif kind in ("StaffInstrument", "Instrument"):
            self._set_instrument(fields)
        elif kind == "Clef":
            shift = _OCTAVE_SHIFTS[fields.get("OctaveShift", "None")]
            self._middle_line = pitch.Pitch(_MIDDLE_LINES[fields["Type"]]).diatonicNoteNum + shift
        elif kind == "Ending":
            # With no numbers, it only draws the bracket further.
            if listed := fields.get("Endings"):
                self._close_ending()
                self._ending = self._now, passes_in(listed) | frozenset([AFTER_JUMP] * ("D" in listed))
        elif (sign := self._sign(kind, fields)) is not None:
            staff.add(self._now, sign)
        else:
            self._pass_over(item)

    def _sign(self, kind: str, fields: dict[str, str]) -> object:
        if kind == "Key":
            listed = re.findall("([A-G])([#b])", fields.get("Signature", ""))
            self._key, self._accidentals = {letter: _ALTERS[sign] for letter, sign in listed}, {}
            return key.KeySignature(sum(self._key.values()))
        if kind == "TimeSig":
            text = {"Common": "4/4", "AllaBreve": "2/2"}.get(fields["Signature"], fields["Signature"])
            metre = Metre(self._now, *map(int, text.split("/")))
            self._bar_length = metre.bar_length
            return metre
        if kind == "Tempo":
            return tempo.MetronomeMark(number=int(fields["Tempo"]) * BASES[fields.get("Base", "Quarter")])
        if kind == "Dynamic":
            return dynamics.Dynamic(fields.get("Style", ""))
        if kind == "Flow":
            self.jumps.append(self._now)
            return FLOW[fields["Style"]]
        return None

    def _pass_over(self, item: Item) -> None:
        kind, fields, features = item.kind, item.fields, self._unread.features
        if kind == "TempoVariance" and fields.get("Style") == "Fermata":
            self._has_fermata = True
        elif kind == "TempoVariance":
            is_pause = fields.get("Style") in ("Breath Mark", "Caesura")
            features.add("breath marks" if is_pause else "gradual tempo changes")
        elif kind == "MPC" and fields.get("Controller") == "tempo":
            self._unread.warn("a controller (MPC) for the tempo", item.place)
        elif kind == "MPC":
            features.add("pitch bends" if fields.get("Controller") == "pitch" else "other controllers")
        elif kind.startswith("Lyric") and fields.get("Text"):
            features.add("lyrics")
        elif kind in _FEATURES:
            features.add(_FEATURES[kind])
        elif not _ONLY_SEEN.fullmatch(kind):
            self._unread.warn(f"the item '{kind[:40]}'", item.place)

    def _set_instrument(self, fields: dict[str, str]) -> None:
        """A part has one instrument, so only the transposition changes after the start."""
        self.staff.transposition = int(fields.get("Trans", self.staff.transposition))
        program = int(fields["Patch"]) % 128 if "Patch" in fields else self.staff.program
        if not self._now or self.staff.program is None:
            self.staff.program = program
        elif program != self.staff.program:
            self._unread.features.add("changes of instrument")

    def _close_ending(self) -> None:
        if self._ending:
            self.staff.add(self._ending[0], Ending(self._ending[1], self._now))
        self._ending = None

    def _add_bar_line(self, style: str) -> None:
        self._accidentals = {}
        self.bar_lines.append(self._now)
        if _ENDS_ENDING.search(style):
            self._close_ending()
        if style.startswith("MasterRepeat"):
            self.staff.add(self._now, bar.Repeat("start" if style.endswith("Open") else "end"))

    def _add_bars_of_rest(self, count: int) -> None:
        limits.BARS.check(len(self.bar_lines) + count)
        self.bar_lines += [self._now + index * self._bar_length for index in range(1, count)]
        rest = note.Rest(quarterLength=max(count, 1) * self._bar_length)
        self._add(rest)
        self._now, self._has_fermata = self._now + length_of(rest), False

    def _add(self, sound: Any) -> None:
        sound.expressions += [expressions.Fermata()] * self._has_fermata
        self.staff.add(self._now, sound)

    def _add_notes(self, item: Item) -> None:
        """A chord may have notes of two lengths. The next one starts when the shorter ends.

        A muted staff has rests in place of its notes, and still gives its repeats and tempos.
        """
        durations = [value for name, value in item.pairs if name in ("Dur", "Dur2")]
        positions = [value for name, value in item.pairs if name in ("Pos", "Pos2")]
        is_muted = "Muted" in item.fields.get("Opts", "").split(",") or self._properties.get("Muted") == "Y"
        lengths = []
        for duration, listed in zip(durations, [""] * item.kind.startswith("Rest") + positions, strict=True):
            for position in listed.split(",")[:128]:
                head = self._head(position) if position else None  # A muted note's accidental still holds.
                sound = note.Rest() if head is None or is_muted else head
                marks = duration.split(",")
                self._translator.setDurationForObject(sound, duration.replace(",Slur", ""))
                sound.articulations += [articulations.Staccato()] * ("Staccato" in marks)
                sound.articulations += [articulations.Accent()] * ("Accent" in marks)
                self._add(sound)
                lengths.append(length_of(sound))
        limits.NOTES.check(len(self.staff.events) / 2)
        self._now, self._has_fermata = self._now + min(lengths), False

    def _head(self, position: str) -> Any:
        """An accidental holds in every octave until the bar line, and a tie carries it over that."""
        match: Any = _POSITION.fullmatch(position)
        accidental, line, is_tied = match[1], self._middle_line + int(match[2]), match[3]
        head = note.Note()
        head.pitch.diatonicNoteNum = line
        letter, held = head.pitch.step, self._tied.pop(line, None)
        if accidental:
            self._accidentals[letter] = _ALTERS[accidental]
        alter = (self._key | self._accidentals).get(letter, 0) if accidental or held is None else held
        head.pitch.accidental = alter or None
        if self.staff.drums:  # A drum staff is transposed so that its line strikes the right drum.
            head.pitch.ps += self.staff.transposition
        if is_tied:
            head.tie, self._tied[line] = tie.Tie("start"), alter
        return head
