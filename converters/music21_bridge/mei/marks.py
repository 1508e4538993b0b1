"""Applies what stands outside a measure's staves, and points to a note or to a beat."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from operator import attrgetter
from xml.etree.ElementTree import Element

from music21 import dynamics, expressions

from converters.music21_bridge.guard import Unread
from converters.music21_bridge.mei.elements import ID, target_of, text_of
from converters.music21_bridge.mei.layers import Head, Step
from converters.music21_bridge.mei.measures import MeasureReader, tempo_of
from converters.notation.musicxml.parse import number
from converters.notation.perform.words import jump_in, target_in
from mmml_core.messages import limits

_ORNAMENTS = {
    "fermata": (expressions.Fermata, expressions.Fermata, ""),
    "trill": (expressions.Trill, expressions.Trill, ""),
    "mordent": (expressions.Mordent, expressions.InvertedMordent, "upper inv"),
    "turn": (expressions.Turn, expressions.InvertedTurn, "lower inv"),
}
"""The usual sign, the inverted one, and the values of `form` that ask for the second."""
_FEATURES = {
    "arpeg": "spread chords", "bend": "slides", "gliss": "slides", "breath": "breath marks",
    "caesura": "breath marks", "harm": "chord symbols", "ornam": "ornaments", "pedal": "sustain pedal",
}  # fmt: skip
_OCTAVES = {"8": 1, "15": 2, "22": 3}
_SLACK = Fraction(1, 50)
"""A time stamp is a rounded number, so it names the notes that start within this many beats."""


def apply_marks(part: MeasureReader, unread: Unread) -> None:
    """A mark may point to a note of a later bar, so all bars are read first."""
    marks = _Marks(part)
    for index, measure in enumerate(part.measures):
        for mark in measure.marks:
            if mark.tag in _FEATURES:
                unread.features.add(_FEATURES[mark.tag])
            elif not marks.apply(mark, index):
                unread.warn(f"this <{mark.tag[:40]}>", measure.place)


class _Marks:
    def __init__(self, part: MeasureReader) -> None:
        self._part, self._visits = part, 0
        self._steps: defaultdict[str, list[Step]] = defaultdict(list)  # The key is the staff's number.
        self._named: dict[str | None, tuple[str, Fraction, list[Head]]] = {}
        for (staff, _), steps in part.voices.items():
            self._steps[staff] += steps
            for step in steps:
                self._named.setdefault(
                    step.heads[0].told.get("chord") or None, (staff, step.beat, step.heads)
                )
                for head in step.heads:
                    self._named.setdefault(head.source.get(ID) or None, (staff, step.beat, [head]))
        for steps in self._steps.values():
            steps.sort(key=attrgetter("beat"))

    def apply(self, mark: Element, index: int) -> bool:
        """Returns whether the mark is understood. `index` is that of its measure."""
        part, measure = self._part, self._part.measures[index]
        staff, beat, heads = self._named.get(target_of(mark)) or (
            "",
            self._beat(index, mark.get("tstamp")),
            [],
        )
        staves = mark.get("staff", staff).split() or list(part.staves)
        if mark.tag == "tie":
            for head in heads or self._between(staves, beat, beat):
                head.told["tie"] = head.told.get("tie", "") + " i"
            for head in self._named.get(target_of(mark, "endid"), ("", beat, []))[2]:
                head.told["tie"] = head.told.get("tie", "") + " t"
        elif mark.tag in _ORNAMENTS:
            usual, inverted, forms = _ORNAMENTS[mark.tag]
            for head in heads or self._between(staves, beat, beat):
                head.marks.append(inverted() if mark.get("form") in forms.split() else usual())
        elif mark.tag == "octave":
            return self._shift_octave(mark, index, staves, beat)
        elif mark.tag == "dynam":
            for name in set(staves) & set(part.staves):
                part.staves[name].add(beat, dynamics.Dynamic(text_of(mark)))
        elif mark.tag in ("tempo", "dir", "repeatMark"):
            words, function = text_of(mark), mark.get("func", "") * (mark.tag == "repeatMark")
            words = words if jump_in(words) else function or words
            is_late = target_in(words) and 2 * beat > measure.start + measure.end
            beat = measure.end if is_late or jump_in(words) else beat
            part.add_to_all(beat, tempo_of(mark, measure.metre) or words)
        else:
            return mark.tag == "tupletSpan" and target_of(mark) in self._named
        return True

    def _beat(self, index: int, stamp: str | None) -> Fraction:
        measure = self._part.measures[min(index, len(self._part.measures) - 1)]
        offset = max((number(stamp) or 1) - 1, 0) * Fraction(4, measure.metre.denominator)
        return min(measure.start + offset, measure.end)

    def _between(self, staves: Sequence[str], first: Fraction, last: Fraction) -> list[Head]:
        found = []
        for steps in (self._steps[name] for name in set(staves)):
            start = bisect_left(steps, first - _SLACK, key=attrgetter("beat"))
            end = bisect_right(steps, last + _SLACK, key=attrgetter("beat"))
            found += [head for step in steps[start:end] for head in step.heads]
        self._visits += len(found)
        limits.EXPANSION.check(self._visits)
        return found

    def _shift_octave(self, line: Element, index: int, staves: Sequence[str], first: Fraction) -> bool:
        """The line ends at a note, or so many measures on at a beat, as in `1m+3`."""
        stamp = re.fullmatch(r"(?:(\d{1,6})m *\+ *)?([\d.]+)", line.get("tstamp2", ""))
        if end := self._named.get(target_of(line, "endid")):
            last = end[1]
        elif stamp:
            measure = self._part.measures[min(index + int(stamp[1] or 0), len(self._part.measures) - 1)]
            last = min(self._beat(index + int(stamp[1] or 0), stamp[2]), measure.end - 2 * _SLACK)
        else:
            return False
        octaves = _OCTAVES.get(line.get("dis", ""), 0) * (-1 if line.get("dis.place") == "below" else 1)
        for head in self._between(staves, first, last):
            head.octaves = octaves
        return bool(octaves) and first <= last and "coll" not in line.attrib
