"""Reads the measures of one MusicXML part into written bars."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from xml.etree.ElementTree import Element

from converters.notation.drums import drum_key
from converters.notation.musicxml.parse import number
from converters.notation.musicxml.reading import signs
from converters.notation.musicxml.reading.decorations import chord_text, ornament_of
from converters.notation.musicxml.reading.staves import Staves
from converters.notation.perform.chords import read_chord_symbol
from converters.notation.perform.written import Graces, Instrument, WrittenBar, WrittenNote, tamed
from converters.text import one_line
from mmml_core.forms.score import MIDI_DRUM_CHANNEL
from mmml_core.messages.report import Place, Report
from mmml_core.theory.pitches import SEMITONES, concert_key, signature_alter

_SHORT = {"staccato", "staccatissimo", "spiccato"}
_ACCENTS = {"accent", "strong-accent"}
_LARGEST_SHARE = Fraction(3, 4)
"""Of a note, that the grace notes before it may take."""


class PartReader:
    """`rest_lengths` holds, by index, the length of each bar in which the part has nothing to count."""

    def __init__(self, position: int, entry: Element | None, report: Report) -> None:
        entry = Element("score-part") if entry is None else entry
        name = entry.findtext("part-name", "").strip() or entry.findtext("score-instrument/instrument-name")
        stated = _whole(entry.findtext("midi-instrument/midi-program"))
        program = stated - 1 if 1 <= stated <= 128 else None
        self._instrument = Instrument(position, one_line(name or "") or f"Part {position}", program=program)
        midis = entry.findall("midi-instrument")
        keys = {midi.get("id"): _whole(midi.findtext("midi-unpitched")) for midi in midis}
        self._drum_keys = {name: key - 1 for name, key in keys.items() if 1 <= key <= 128}
        channel = _whole(entry.findtext("midi-instrument/midi-channel"))
        self._on_drum_channel = channel == MIDI_DRUM_CHANNEL + 1
        self._report = report
        self._divisions: Fraction | None = None
        self._bar_length = Fraction(4)
        self._transpositions: dict[str | None, int] = {}  # The keys are staves, and None stands for all.
        self._staves = Staves(is_first_part=position == 1)
        self._sharps = 0  # This is the written key, before transposition.
        self._graces: dict[str, list[Element]] = {}  # The keys are voices.
        self.rest_lengths: dict[int, Fraction] = {}

    def read(self, measures: Sequence[Element], bars: Sequence[WrittenBar]) -> None:
        signs.read_barlines(measures, bars)
        for index, measure in enumerate(measures):
            self._bar = bars[index]
            self._counted = self._time = self._chord_start = Fraction(0)
            self._times = {self._counted: self._time}
            self._chord_marks: set[str] = set()
            # These are the bar's accidentals so far, by letter and octave.
            self._alters: dict[tuple[str, int], int] = {}
            self._sounds: list[tuple[str, WrittenNote | Graces]] = []  # Each note is paired with its staff.
            self.rest_lengths[index] = Fraction(0)
            for element in measure:
                if element.tag == "note":
                    self._note(element, index)
                elif element.tag in ("backup", "forward"):
                    self._move(element)
                elif element.tag == "attributes":
                    self._attributes(element)
                elif element.tag in ("direction", "sound"):
                    words = signs.words_of(element)
                    self._direction(element, words)
                    signs.read_jumps(element, words, bars, index, at_start=not self._time)
                elif element.tag == "harmony":
                    self._harmony(element)
            self._place_all_graces()
            for sound in self._staves.without_doubles(self._sounds):
                if isinstance(sound, WrittenNote):
                    self._bar.sounds.append(sound)
                else:
                    self._bar.graces.append(sound)
            self.rest_lengths[index] = self.rest_lengths[index] or self._bar_length

    @property
    def _place(self) -> Place:
        return replace(self._bar.place, part=self._instrument.name)

    def _error(self, code: str, text: str) -> None:
        self._report.error(code, text, self._place)

    def _attributes(self, element: Element) -> None:
        if (text := element.findtext("divisions")) is not None:
            self._divisions = number(text)
            if not self._divisions or self._divisions < 0:
                self._error("divisions", f"<divisions> must be a number above 0, not '{text[:20]}'")
                self._divisions = Fraction(1)
        for shift in element.iterfind("transpose"):
            if shift.get("number") is None:
                self._transpositions.clear()
            semitones = _whole(shift.findtext("chromatic")) + 12 * _whole(shift.findtext("octave-change"))
            self._transpositions[shift.get("number")] = semitones
        self._staves.read(element)
        if (time := element.find("time[beats]")) is not None:
            self._metre(time)
        key = element.find("key[fifths]")
        if key is not None and not (self._staves.is_percussion("1") or self._drum_keys):
            self._sharps = _whole(key.findtext("fifths"))
            sharps = concert_key(self._sharps, self._transpositions.get(None, 0))
            self._bar.key = self._bar.key or (sharps, key.findtext("mode") in ("minor", "aeolian"))

    def _metre(self, time: Element) -> None:
        """Such metres as 3+2/8 and 2/4+3/8 become their sum."""
        counts = [sum(map(_whole, (beats.text or "").split("+"))) for beats in time.iterfind("beats")]
        units = [_whole(unit.text) for unit in time.iterfind("beat-type")]
        if len(counts) != len(units) or not all(0 < value < 256 for value in counts + units):
            self._report.warn("metre", "this time signature makes no sense and is ignored", self._place)
            return
        self._bar_length = 4 * sum(map(Fraction, counts, units), Fraction(0))
        self._bar.metre = self._bar.metre or (round(self._bar_length * max(units) / 4), max(units))

    def _time_of(self, element: Element) -> Fraction:
        """A direction's offset only moves it on the page, unless it says otherwise."""
        offset = element.find("offset")
        if offset is None or (element.tag == "direction" and offset.get("sound") != "yes"):
            return self._time
        return max(self._time + (number(offset.text) or 0) / (self._divisions or Fraction(1)), Fraction(0))

    def _harmony(self, element: Element) -> None:
        if chord := read_chord_symbol(chord_text(element), self._transpositions.get(None, 0)):
            self._bar.chords.setdefault(self._time_of(element), chord)
        else:
            self._report.note("chord-unknown", "a harmony that names no root and kind of chord is not played")

    def _direction(self, element: Element, words: str) -> None:
        time = self._time_of(element)
        if words:
            self._bar.words.append((time, words))
        if bpm := signs.tempo_of(element):
            self._bar.tempos[time] = bpm
        for swing in element.iter("swing"):
            self._bar.swings[time] = signs.swing_of(swing)
        self._bar.dynamics += signs.dynamics_of(element, time, self._instrument.number)

    def _duration(self, element: Element) -> Fraction:
        text = element.findtext("duration")
        count = number(text)
        if (count is None or self._divisions is None) and (shown := _shown_length(element)):
            return shown
        if count is None or count < 0:
            found = "none" if text is None else f"'{text[:20]}'"
            self._error("duration", f"<{element.tag}> needs a <duration> of 0 or more, and has {found}")
            return Fraction(0)
        return count / (self._divisions or 1)

    def _move(self, element: Element) -> None:
        self._place_all_graces()
        length = self._duration(element)
        step = length if element.tag == "forward" else -length
        self._counted = max(tamed(self._counted + step), Fraction(0))
        self._time = self._times.get(self._counted, self._counted)
        self._bar.length = max(self._bar.length, self._time)

    def _note(self, element: Element, index: int) -> None:
        tags = {child.tag for child in element}
        voice = element.findtext("voice", "1")
        is_heard = not tags & {"rest", "cue"} and self._staves.is_played(_staff(element))
        if "grace" in tags:
            if is_heard:
                self._graces.setdefault(voice, []).append(element)
            return
        counted = length = self._duration(element)
        if "time-modification" in tags and (shown := _shown_length(element)):
            # Files round a tuplet that their divisions cannot count.
            length = shown if abs(shown - counted) * (self._divisions or 1) < 2 and counted else counted
        if "chord" not in tags:
            if voice in self._graces:
                self._place_graces(voice, length if is_heard else Fraction(0))
            self._chord_start, self._chord_marks = self._time, set()
            self._counted, self._time = tamed(self._counted + counted), tamed(self._time + length)
            self._times[self._counted] = self._time
            if element.find("rest[@measure='yes']") is not None:
                self.rest_lengths[index] = length
            else:
                self._bar.length = max(self._bar.length, self._time)
        elif _is_tied(element) and _shown_length(element) in (None, self._time - self._chord_start):
            # Sibelius may give a tied note of a chord too short a duration, which would break the tie.
            length = max(length, self._time - self._chord_start)
        if length and "notations" in tags and element.find("notations/fermata") is not None:
            self._bar.fermatas.add((self._chord_start, length))
        if length and is_heard:
            self._sound(element, tags, voice, length)

    def _place_all_graces(self) -> None:
        """Grace notes that no note follows close the note before them."""
        for voice in list(self._graces):
            self._place_graces(voice, Fraction(0))

    def _place_graces(self, voice: str, next_length: Fraction) -> None:
        elements, percent = self._graces.pop(voice), Fraction(0)
        chords: list[list[int]] = []
        for element in elements:
            instrument, pitch = self._played(element)
            if pitch is not None and chords and element.find("chord") is not None:
                chords[-1].append(pitch)
            elif pitch is not None:
                chords.append([pitch])
                stolen = (number(each.get("steal-time-following")) for each in element.iter("grace"))
                percent += sum(filter(None, stolen))
        if chords:
            share = min(max(percent / 100, Fraction(0)), _LARGEST_SHARE)
            graces = Graces(self._time, tuple(map(tuple, chords)), instrument, voice, next_length, share)
            self._sounds.append((_staff(elements[0]), graces))

    def _played(self, element: Element) -> tuple[Instrument, int | None]:
        on_drums = self._on_drum_channel or self._staves.is_percussion(_staff(element))
        if on_drums or element.find("unpitched") is not None:
            return self._instrument._replace(drums=True, program=None), self._drum(element)
        return self._instrument, self._pitch(element)

    def _sound(self, element: Element, tags: set[str], voice: str, length: Fraction) -> None:
        if "notations" in tags:
            self._chord_marks |= {mark.tag for mark in element.iterfind("notations/articulations/*")}
            for marks in element.iterfind("notations[dynamics]"):
                self._bar.dynamics += signs.dynamics_of(marks, self._chord_start, self._instrument.number)
        instrument, pitch = self._played(element)
        if pitch is None:
            return
        sound = WrittenNote(
            self._chord_start,
            length,
            pitch,
            instrument,
            voice,
            tied=bool(tags & {"tie", "notations"}) and _is_tied(element),
            staccato=bool(self._chord_marks & _SHORT),
            accent=bool(self._chord_marks & _ACCENTS),
            velocity=signs.stated_velocity(element),
            ornament=ornament_of(element, instrument.drums, self._alter_of, self._report)
            if "notations" in tags
            else None,
        )
        self._sounds.append((_staff(element), sound))

    def _alter_of(self, letter: str, octave: int) -> int:
        return self._alters.get((letter, octave), signature_alter(letter, self._sharps))

    def _pitch(self, element: Element) -> int | None:
        step = element.findtext("pitch/step", "").strip().upper()
        octave = number(element.findtext("pitch/octave"))
        if step not in SEMITONES or octave is None:
            self._error("pitch", "a note needs a <pitch> with a <step> from A to G and an <octave>")
            return None
        alter = number(element.findtext("pitch/alter")) or 0
        if alter.denominator > 1:
            self._report.lose("microtones", "microtones are rounded to semitones")
        self._alters[step, int(octave)] = round(alter)
        shift = self._transpositions.get(_staff(element), self._transpositions.get(None, 0))
        return 12 * (int(octave) + 1) + SEMITONES[step] + round(alter) + shift

    def _drum(self, element: Element) -> int | None:
        """Finds the drum by the note's instrument, the part's only drum, or its place on the staff."""
        for named in element.iterfind("instrument"):
            if named.get("id") in self._drum_keys:
                return self._drum_keys[named.get("id")]
        if len(self._drum_keys) == 1:
            return next(iter(self._drum_keys.values()))
        if element.find("pitch") is not None and not self._staves.is_percussion(_staff(element)):
            return self._pitch(element)
        letter = element.findtext("unpitched/display-step") or element.findtext("pitch/step", "")
        octave = _whole(element.findtext("unpitched/display-octave") or element.findtext("pitch/octave"))
        place = (letter, octave) if letter in SEMITONES else ("C", 5)
        return drum_key(*place, element.findtext("notehead", "normal"))


def _is_tied(note: Element) -> bool:
    return any(tie.get("type") in ("start", "continue") for tag in ("tie", "tied") for tie in note.iter(tag))


def _staff(note: Element) -> str:
    return note.findtext("staff", "1").strip()


def _whole(text: str | None) -> int:
    return int(number(text) or 0)


def _shown_length(note: Element) -> Fraction | None:
    """The length that a note's type, dots and tuplet stand for."""
    length = signs.beats_of(note.findtext("type"), len(note.findall("dot")))
    count = _whole(note.findtext("time-modification/actual-notes"))
    normal = _whole(note.findtext("time-modification/normal-notes"))
    return length * Fraction(normal, count) if length and count > 0 < normal else length
