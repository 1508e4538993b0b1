"""Gives each note, rest and sign of one layer of a measure its length."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any
from xml.etree.ElementTree import Element

from music21 import expressions

from converters.music21_bridge.mei.elements import ID, children, target_of
from converters.notation.musicxml.parse import number
from converters.notation.perform.written import tamed
from mmml_core.forms.score import Metre
from mmml_core.messages import limits

WHOLE_BARS = {"mRest": 1, "mSpace": 1, "multiRest": 1, "mRpt": 1, "mRpt2": 2, "multiRpt": 2}
"""How many bars each of these signs stands for, unless its `num` says otherwise."""
SIGNS = ("keySig", "meterSig", "meterSigGrp", "barLine")
_VALUES = {"maxima": Fraction(32), "long": Fraction(16), "breve": Fraction(8)}
_VALUES |= {str(2**power): Fraction(4, 2**power) for power in range(12)}


@dataclass
class Head:
    """One note of a chord, or a rest or sign. `told` holds its attributes, with those of its chord.

    `octaves` are those of an octave line, and `implied` the semitones that its key, bar or tie adds.
    """

    source: Element
    told: dict[str, str]
    length: Fraction = Fraction(0)
    marks: list[Any] = field(default_factory=list)
    octaves: int = 0
    implied: float = 0


@dataclass
class Step:
    """What starts at one moment of a layer. A space or a whole-bar sign has no `length` until its bar has."""

    tag: str
    heads: list[Head]
    length: Fraction | None
    beat: Fraction = Fraction(0)


def count_of_bars(step: Step) -> int:
    stated = number(step.heads[0].told.get("num")) if step.tag.startswith("multi") else None
    return max(int(stated or WHOLE_BARS.get(step.tag, 0)), 0)


def _ratio(tuplet: Element) -> Fraction:
    count = int(number(tuplet.get("num")) or 3)
    return Fraction(int(number(tuplet.get("numbase")) or 1 << (count.bit_length() - 1)), count)


class LayerReader:
    """`defaults` are the attributes of the staff's definition, and `spans` the tuplets by first note.

    Elements that take no time in the layer go to `marks`.
    """

    def __init__(
        self,
        defaults: Mapping[str, str],
        metre: Metre,
        spans: Mapping[str, Sequence[Element]],
        warn: Callable[[str], None],
    ) -> None:
        self._defaults, self._metre, self._spans, self._warn = defaults, metre, spans, warn
        self._open_spans: list[Element] = []
        self._last_value = "4"
        self.marks: list[Element] = []

    def read(self, layer: Element) -> list[Step]:
        """Where only its notes mark a tuplet, it is taken to be the usual one: 3 for 2, or 5 or 7 for 4."""
        steps, run, is_known = list(self._steps(layer)), [], True
        for step in (step for step in steps if step.heads[0].told.get("bare tuplet")):
            run.append(step)
            if "t" in step.heads[0].told["bare tuplet"]:
                count = Fraction(sum(each.length or 0 for each in run)).numerator or 1
                share = Fraction(1 << (count.bit_length() - 1), count)
                for each in run:
                    each.length = (each.length or 0) * share
                    for head in each.heads:
                        head.length *= share
                run, is_known = [], is_known and share != 1
        if run or not is_known:
            self._warn("a tuplet with no ratio")
        return steps

    def _steps(self, parent: Element, groups: tuple[Element, ...] = ()) -> Iterator[Step]:
        limits.NESTING.check(len(groups))
        for element in children(parent):
            tag = element.tag
            if element.get("copyof"):
                self._warn("a copy of something that does not stand before it")
            elif tag in ("tuplet", "graceGrp", "bTrem", "fTrem"):
                yield from self._steps(element, (*groups, element))
            elif tag in ("note", "chord", "tabGrp", "rest", "space"):
                yield self._sound(element, groups)
            elif tag in (*WHOLE_BARS, *SIGNS, "beatRpt", "halfmRpt"):
                yield Step(tag, [Head(element, element.attrib)], self._length_of_sign(element))
            elif tag != "tupletSpan":
                self.marks.append(element)

    def _length_of_sign(self, sign: Element) -> Fraction | None:
        if sign.tag == "beatRpt":
            return abs(number(sign.get("beatdef")) or Fraction(1)) * Fraction(4, self._metre.denominator)
        if sign.tag == "halfmRpt":
            return self._metre.bar_length / 2
        return Fraction(0) if sign.tag in SIGNS else None

    def _sound(self, element: Element, groups: Sequence[Element]) -> Step:
        """The notes of a chord may have lengths of their own. The layer goes on after the chord's."""
        notes = [each for each in children(element) if each.tag == "note"] or [element]
        kinds = [group.tag for group in groups]
        shared = {"grace": "acc"} if "graceGrp" in kinds else {}
        shared |= {
            name: notes[0].attrib[name] for name in ("dur", "dots", "grace") if name in notes[0].attrib
        }
        shared |= element.attrib
        scale = self._share({each.get(ID) for each in (element, *notes)}, groups)
        shared["bare tuplet"] = shared.get("tuplet", "") if scale == 1 and "grace" not in shared else ""
        # Both notes of a tremolo look whole.
        scale *= 0 if "grace" in shared else Fraction(1, 2) if "fTrem" in kinds else 1
        written = self._written(element, shared)
        heads = []
        for each in notes:
            own = (
                self._written(each, each.attrib) if each is not element and "dur" in each.attrib else written
            )
            marks = [expressions.Tremolo()] if "bTrem" in kinds else []
            told = shared | each.attrib | {"chord": element.get(ID, "")}
            holders = (element, each, *element.iterfind("artic"), *each.iterfind("artic"))
            told["artic"] = " ".join(holder.get("artic", "") for holder in holders)
            heads.append(Head(each, told, tamed((own or 0) * scale), marks))
        return Step(element.tag, heads, written and tamed(written * scale))

    def _share(self, names: set[str | None], groups: Sequence[Element]) -> Fraction:
        """The share of its written length that a note takes. A file may mark one tuplet in both ways."""
        self._open_spans += [span for name in names if name for span in self._spans.get(name, ())]
        limits.NESTING.check(len(self._open_spans))
        share = Fraction(1)
        for tuplet in [group for group in groups if group.tag == "tuplet"] or self._open_spans:
            share *= _ratio(tuplet)
        self._open_spans = [span for span in self._open_spans if target_of(span, "endid") not in names]
        return share

    def _written(self, element: Element, told: Mapping[str, str]) -> Fraction | None:
        """A note with no length has the staff's default, or else that of the note before."""
        value = told.get("dur.ges") if told.get("dur.ges") in _VALUES else told.get("dur")
        ticks, per_beat = number(told.get("dur.ppq")), number(self._defaults.get("ppq"))
        if not value and ticks and per_beat:
            return abs(ticks / per_beat)
        value = value or self._defaults.get("dur.default")
        if not value and element.tag == "space":
            return None
        self._last_value = value or self._last_value
        dots = int(told.get("dots.ges") or told.get("dots") or len(element.findall("dot")))
        dotted = 2 - Fraction(1, 2 ** min(dots, 4))
        return sum((_VALUES[each] for each in self._last_value.split()), Fraction(0)) * dotted
