"""Lays the measures of a score, or of one player's part, end to end."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple
from xml.etree.ElementTree import Element

from music21 import bar, key, tempo

from converters.music21_bridge.guard import Unread, reading
from converters.music21_bridge.mei.elements import ID, children, target_of, text_of
from converters.music21_bridge.mei.layers import SIGNS, WHOLE_BARS, LayerReader, Step, count_of_bars
from converters.music21_bridge.mei.notes import ALTERS, Voices, check_pitch
from converters.music21_bridge.staves import Ending, Staff
from converters.notation.musicxml.parse import number
from converters.notation.perform.words import passes_in
from converters.notation.perform.written import tamed
from mmml_core.forms.score import Metre
from mmml_core.messages import limits
from mmml_core.messages.report import NOWHERE, Place


class Measure(NamedTuple):
    """`marks` are the elements that stand outside its staves."""

    start: Fraction
    end: Fraction
    metre: Metre
    place: Place
    marks: list[Element]


def tempo_of(element: Element, metre: Metre) -> tempo.MetronomeMark | None:
    unit = int(number(element.get("mm.unit")) or metre.denominator) or metre.denominator
    beats = Fraction(4, unit) * (2 - Fraction(1, 2 ** min(int(number(element.get("mm.dots")) or 0), 2)))
    microseconds = number(element.get("midi.mspb"))
    bpm = number(element.get("midi.bpm")) or (microseconds and 60_000_000 / microseconds)
    bpm = bpm or (number(element.get("mm")) or 0) * beats
    return tempo.MetronomeMark(number=float(bpm)) if bpm > 0 else None


class MeasureReader:
    def __init__(self, music: Element, unread: Unread) -> None:
        self.staves: defaultdict[str, Staff] = defaultdict(Staff)
        self.voices: Voices = defaultdict(list)
        self.measures: list[Measure] = []
        self.bar_lines: list[Fraction] = []
        self._unread, self._place = unread, NOWHERE
        self._now, self._metre = Fraction(0), Metre(Fraction(0), 4, 4)
        self._defaults: defaultdict[str, dict[str, str]] = defaultdict(dict)  # The key is the staff's number.
        self._sections: dict[str | None, tuple[Fraction, Fraction]] = {}
        self._expansions: dict[Element, Element] = {}  # The key is the section that holds one.
        self._repeats_ahead = 0
        self._spans: defaultdict[str, list[Element]] = defaultdict(list)
        for span in {
            (target_of(each), target_of(each, "endid")): each for each in music.iter("tupletSpan")
        }.values():
            self._spans[target_of(span)].append(span)
        self._read(music)

    def _warn(self, what: str) -> None:
        self._unread.warn(what, self._place)

    def _read(self, parent: Element, depth: int = 0) -> None:
        limits.NESTING.check(depth)
        for element in children(parent):
            start = self._now
            if element.tag in ("scoreDef", "staffDef"):
                self._define(element)
            elif element.tag == "measure":
                label = element.get("n", "")
                self._place = Place(
                    bar=int(label) if re.fullmatch("[0-9]{1,6}", label) else len(self.bar_lines) + 1
                )
                with reading("this bar", self._place):
                    self._add_measure(element)
            elif element.tag in ("section", "ending"):
                self._read(element, depth + 1)
                self._sections[element.get(ID)] = start, self._now
                if element.tag == "ending":
                    passes = passes_in(element.get("n", "")) or passes_in(element.get("label", ""))
                    self.add_to_all(start, Ending(passes, self._now))
            elif element.tag == "expansion":
                self._expansions.setdefault(parent, element)
            else:
                self._warn(f"<{element.tag[:40]}> outside the measures")

    def order_of_play(self) -> list[tuple[Fraction, Fraction]]:
        """The stretches that an `expansion` lists. If there is none, the repeat signs decide."""
        names = [
            name.removeprefix("#")
            for each in self._expansions.values()
            for name in each.get("plist", "").split()
        ]
        order = [self._sections[name] for name in names if name in self._sections]
        is_whole = order and min(order)[0] == 0 and max(end for _, end in order) == self._now
        if names and (len(order) < len(names) or not is_whole or len(self._expansions) > 1):
            self._unread.warn("an <expansion> that does not list the whole movement's sections")
            return []
        return order

    def add_to_all(self, beat: Fraction, element: object) -> None:
        """The first staff carries what holds for the whole score."""
        self.staves[next(iter(self.staves), "1")].add(beat, element)

    def _define(self, definition: Element) -> None:
        for each in definition.iter("staffDef"):
            staff, player = self.staves[each.get("n", "1")], next(each.iter("instrDef"), each)
            limits.PARTS.check(len(self.staves))
            staff.name = staff.name or each.get("label", "") or text_of(each.find("label"))
            if (program := number(player.get("midi.instrnum"))) in range(128):
                staff.program = int(program or 0)
        for group in reversed(list(definition.iter("staffGrp"))):
            for each in group.iterfind("staffDef"):
                staff = self.staves[each.get("n", "1")]
                staff.name = staff.name or group.get("label", "") or text_of(group.find("label"))
        for each in (definition, *definition.iterfind(".//staffDef")):
            names = [each.get("n", "1")] if each.tag == "staffDef" else list(self.staves)
            self._set(each.attrib, [*children(each), *each.iterfind("clef")], names, self._now)
        if mark := tempo_of(definition, self._metre):
            self.add_to_all(self._now, mark)

    def _set(
        self, told: dict[str, str], signs: Iterable[Element], names: Sequence[str], beat: Fraction
    ) -> None:
        """Metres, keys and clefs are attributes of a definition or, in newer files, elements."""
        told, altered = dict(told), []
        for sign in signs:
            if sign.tag == "meterSigGrp" and sign.get("func") != "interchanging":
                self._warn("a group of metres")
            for each in (sign, *sign.findall("meterSig")[:1]):
                told |= {f"{each.tag.removesuffix('Sig')}.{name}": value for name, value in each.items()}
            altered += [each for each in sign.iterfind("keyAccid") if each.get("accid") in ALTERS]
        usual = {"common": ("4", "4"), "cut": ("2", "2")}.get(told.get("meter.sym", ""), ("", ""))
        count = sum(map(int, re.findall("[0-9]{1,3}", told.get("meter.count", usual[0]))))
        if count and (unit := int(number(told.get("meter.unit", usual[1])) or 0)) > 0:
            self._metre = Metre(beat, count, unit)
            self.add_to_all(beat, self._metre)
        signature = _key(told, altered)
        for name in names:
            defaults = self._defaults[name]
            defaults |= told
            self.staves[name].transposition = int(number(defaults.get("trans.semi")) or 0)
            if signature is not None:
                self.staves[name].add(beat, signature)
        if "num.default" in told:
            self._warn("num.default")

    def _add_measure(self, measure: Element) -> None:
        marks: list[Element] = []
        layers: dict[tuple[str, str], list[Step]] = {}
        counts: Counter[str] = Counter()
        for index, element in enumerate(children(measure), 1):
            if element.tag == "staff":
                name = element.get("n", str(index))
                for layer in self._layers(element, name, marks):  # A bar may give one staff twice.
                    layers[name, str(counts[name])] = layer
                    counts[name] += 1
            elif element.tag == "staffDef":
                self._define(element)
            else:
                marks.append(element)
        steps = [step for layer in layers.values() for step in layer]
        if self._repeats_ahead and {step.tag for step in steps} <= {"mSpace"}:
            self._repeats_ahead -= 1  # A sign that repeats several bars has filled this one.
            return
        start, full = self._now, self._metre.bar_length
        limits.BARS.check(len(self.bar_lines) + (bars := max([1, *map(count_of_bars, steps)])))
        # A layer with a space of no stated length does not tell how long the bar is.
        sums = {name: sum(step.length or 0 for step in layer) for name, layer in layers.items()}
        is_short = measure.get("metcon") == "false" and any(sums.values())
        is_known = is_short or any(
            sums[name] and all(step.length is not None for step in layers[name]) for name in layers
        )
        length = Fraction(max([*sums.values(), 0 if is_known else bars * full]))
        bars = bars if length == bars * full else 1
        self.bar_lines.append(start)
        for voice, layer in layers.items():
            self._add_layer(layer, voice, length - sums[voice])
        inner = {step.beat for step in steps if step.tag == "barLine" and start < step.beat < start + length}
        self.bar_lines += sorted(inner.union(start + full * index for index in range(1, bars)))
        self._repeats_ahead = (bars - 1) * any("Rpt" in step.tag for step in steps)
        self._now = tamed(start + length)
        self.measures.append(Measure(start, self._now, self._metre, self._place, marks))
        self._add_bar_line(start, measure.get("left"))
        self._add_bar_line(self._now, measure.get("right"))

    def _layers(self, staff: Element, name: str, marks: list[Element]) -> Iterator[list[Step]]:
        self.staves.setdefault(name, Staff())
        limits.PARTS.check(len(self.staves))
        for element in children(staff):
            if element.tag == "staffDef":
                self._define(element)
            elif element.tag != "layer" or element.get("copyof"):
                marks.append(element)
            else:
                reader = LayerReader(self._defaults[name], self._metre, self._spans, self._warn)
                yield reader.read(element)
                marks += reader.marks

    def _add_layer(self, layer: Sequence[Step], name: tuple[str, str], spare: Fraction) -> None:
        """Spaces of no stated length share the `spare` time."""
        now, staff = self._now, name[0]
        spaces = [at for at, step in enumerate(layer) if step.length is None and step.tag == "space"]
        if (
            spare
            and spaces
            and any(
                step.length and step.heads[0].source.tag == "note" for step in layer[spaces[0] : spaces[-1]]
            )
        ):
            self._warn("the length of a <space> with no dur")
        defaults = self._defaults[staff]
        common = {name: defaults.get(name, "") for name in ("oct.default", "clef.shape")}
        common["trans.semi"] = str(self.staves[staff].transposition)
        for step in layer:
            step.beat, sign = now, step.heads[0].source
            if step.tag in SIGNS:
                self._set({}, [sign], [staff], now)
                self._add_bar_line(now, sign.get("form"))
                continue
            if step.tag in WHOLE_BARS and "Rpt" in step.tag:
                step.length = now - self.bar_lines[-1 - count_of_bars(step) :][0]
            elif step.length is None:
                step.length = spare / len(spaces) if step.tag == "space" else spare
            for head in step.heads:
                head.told = common | head.told
                if head.source.tag == "note" and not {"pname", "pname.ges", "pnum", "loc"} & head.told.keys():
                    self._warn("a note with no pname")
                check_pitch(head)
            self.voices[name].append(step)
            now = tamed(now + step.length)

    def _add_bar_line(self, beat: Fraction, form: str | None) -> None:
        if form in ("rptend", "rptboth"):
            self.add_to_all(beat, bar.Repeat("end"))
        if form in ("rptstart", "rptboth"):
            self.add_to_all(beat, bar.Repeat("start"))


def _key(told: dict[str, str], altered: Sequence[Element]) -> key.KeySignature | None:
    if match := re.fullmatch("([0-7])([sf]?)", told.get("key.sig") or told.get("keysig", "")):
        signature = key.KeySignature(int(match[1]) * (-1 if match[2] == "f" else 1))
        return signature.asKey("minor") if told.get("key.mode") == "minor" else signature
    if not altered:
        return None
    signature = key.KeySignature(None)
    signature.alteredPitches = [each.attrib["pname"].upper() for each in altered]
    for pitch, each in zip(signature.alteredPitches, altered, strict=True):
        pitch.accidental = ALTERS[each.attrib["accid"]]
    return signature
