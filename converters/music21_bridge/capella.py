"""Reads Capella's CapXML: a zip archive (.capx) that holds score.xml, or that file alone."""

import re
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any
from xml.etree.ElementTree import Element

from music21 import articulations
from music21.capella.fromCapellaXML import CapellaImporter

from converters.music21_bridge.guard import Unread, quietly, reading
from converters.music21_bridge.staves import Ending, Staff, length_of, play
from converters.notation.musicxml.archive import is_archive, unpack
from converters.notation.musicxml.parse import number, parse_xml
from converters.notation.perform.words import jump_in
from converters.notation.perform.written import tamed
from converters.settings import Settings
from converters.text import one_line
from mmml_core.forms.score import Metre, Score
from mmml_core.messages import limits
from mmml_core.messages.report import Report, failure

_NAMED_METRES = {"C": "4/4", "allaBreve": "2/2", "longAllaBreve": "4/2"}
_SIGNS = {"d": "D.C.", "e": "D.S.", "n": "coda", "o": "coda", "y": "segno", "$": "segno"}
"""What these letters show in Capella's music font."""


def read(data: bytes, settings: Settings, report: Report) -> Score:
    root = parse_xml(unpack(data) if is_archive(data) else data, settings.encoding)
    systems = root.findall("systems/system")
    if not systems:
        raise failure("notation", "the file holds no Capella score; in Capella, save it as .capx or MusicXML")
    limits.NOTES.check(sum(1 for tag in ("head", "rest") for _ in root.iter(tag)))
    limits.BARS.check(len(systems))
    with quietly():
        reader = _Reader(root, Unread(report))
        for index, system in enumerate(systems, 1):
            with reading(f"system {index}"):
                reader.read(system)
        score = play(list(reader.staves.values()), reader.bar_lines, settings, report, implies_bar_lines=True)
    author = one_line(root.findtext("info/author", ""))
    return replace(score, metadata=(("composer", author),) if author else ())


def _staff(layout: Element) -> Staff:
    sound, player = (next(layout.iter(tag), Element(tag)) for tag in ("sound", "instrument"))
    program = number(sound.get("instr"))
    return Staff(
        player.get("name") or player.findtext("name", ""),
        int(program or 0) if program in range(128) else None,
        int(number(sound.get("transpose")) or 0),
        drums=sound.get("percussion") == "true",
    )


class _Reader:
    """A system is one line of the score. It starts when the longest voice of the one before has ended."""

    def __init__(self, root: Element, unread: Unread) -> None:
        self._unread = unread
        layouts = root.iterfind("layout/staves/staffLayout")
        self.staves = {layout.get("description"): _staff(layout) for layout in layouts}
        self.bar_lines: list[Fraction] = []
        self._importer: Any = CapellaImporter()
        self._now, self._bar_length = Fraction(0), Fraction(4)

    def read(self, system: Element) -> None:
        ends = [self._now]
        for element in system.iterfind("staves/staff"):
            staff = self.staves.setdefault(element.get("layout"), Staff())
            if bpm := number(system.get("tempo")):
                staff.add(self._now, f"q = {round(bpm)}")
            for voice, objects in enumerate(element.iterfind("voices/voice/noteObjects")):
                self._set_metre(staff, self._now, element.get("defaultTime", ""))
                ends.append(self._voice(objects, staff, str(voice)))
        self._now = max(ends)

    def _set_metre(self, staff: Staff, beat: Fraction, text: str, is_printed: bool = False) -> None:
        if match := re.fullmatch(r"([1-9]\d?)/([1-9]\d{0,2})", _NAMED_METRES.get(text, text)):
            metre = Metre(beat, int(match[1]), int(match[2]))
            self._bar_length = metre.bar_length
            if is_printed:
                staff.add(beat, metre)

    def _voice(self, objects: Element, staff: Staff, voice: str) -> Fraction:
        now, ends = self._now, []
        for element in objects:
            start = now
            if element.tag == "timeSign":
                self._set_metre(staff, now, element.get("time", ""), is_printed=True)
            elif element.tag == "keySign":
                staff.add(now, self._importer.keySignatureFromKeySign(element))
            elif element.tag == "barline":
                self.bar_lines.append(now)
                for line in self._importer.barlineListFromBarline(element):
                    staff.add(now, line)
            elif element.tag in ("chord", "rest"):
                sound = self._sound(element)
                staff.add(now, sound, voice)
                now = tamed(now + length_of(sound))
            elif element.tag != "clefSign":
                self._unread.warn(f"<{element.tag[:40]}>")
            if element.find("drawObjects/drawObj/octaveClef") is not None:
                self._unread.warn("an octave line")
            for text in element.iterfind("drawObjects/drawObj/text"):
                words, font = text.findtext("content", ""), next(text.iter("font"), text).get("face", "")
                words = _SIGNS.get(words, "") if font.lower().startswith("capella") else words
                staff.add(now if jump_in(words) else start, words)
            ends.append((start, now))
        for first, last, passes in _endings(objects):
            staff.add(ends[first][0], Ending(passes, ends[min(last, len(ends) - 1)][1]))
        return now

    def _sound(self, element: Element) -> Any:
        """music21 knows neither rests of whole bars, nor grace notes, nor most tuplets."""
        duration = next(element.iter("duration"))
        tuplet = duration.find("tuplet")
        duration[:] = []
        is_rest = element.tag == "rest"
        sound = (self._importer.restFromRest if is_rest else self._importer.chordOrNoteFromChord)(element)
        if (base := duration.get("base", "")).isdecimal():
            limits.BARS.check(int(base))
            sound.quarterLength = int(base) * self._bar_length
        elif tuplet is not None:
            sound.quarterLength = length_of(sound) * _ratio(tuplet)
        marks = " ".join(mark.get("type", "") for mark in element.iterfind("articulation"))
        sound.articulations += [articulations.Staccato()] * ("staccat" in marks)
        sound.articulations += [articulations.Accent()] * ("Accent" in marks)
        return sound.getGrace() if duration.get("noDuration") == "true" else sound


def _ratio(tuplet: Element) -> Fraction:
    """So many notes take the time of a power of two, or of three times one, just below or above."""
    count, normal = int(tuplet.get("count", "3")[:2]), 3 if tuplet.get("tripartite") == "true" else 1
    while normal * (1 if tuplet.get("prolong") == "true" else 2) < count:
        normal *= 2
    return Fraction(normal, count)


def _endings(objects: Element) -> Iterator[tuple[int, int, frozenset[int]]]:
    """The first and last object under each bracket, and the passes that take it."""
    for index, element in enumerate(objects):
        for drawing in element.iterfind("drawObjects/drawObj[volta]"):
            volta, basic = (next(drawing.iter(tag), Element(tag)) for tag in ("volta", "basic"))
            first, last = (int(volta.get(name, "0")[:2]) for name in ("firstNumber", "lastNumber"))
            if first:
                passes = frozenset(range(first, max(first, last) + 1))
                yield index, index + max(int(basic.get("noteRange", "0")), 0), passes
