"""Reads what steers playback in a MusicXML bar: repeats, endings, jumps, tempos and dynamics."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from xml.etree.ElementTree import Element

from converters.notation.dynamics import velocity_of
from converters.notation.musicxml.parse import number
from converters.notation.perform.words import jump_in, passes_in
from converters.notation.perform.written import Dynamic, Hairpin, Jump, Signs, Swing, Target, WrittenBar

_TYPES = (
    "maxima",
    "long",
    "breve",
    "whole",
    "half",
    "quarter",
    "eighth",
    "16th",
    "32nd",
    "64th",
    "128th",
    "256th",
)
_JUMPS: dict[str, Jump] = {"dacapo": "da capo", "dalsegno": "dal segno", "tocoda": "to coda", "fine": "fine"}
_TARGETS: tuple[Target, ...] = ("segno", "coda")
_HAIRPINS: dict[str | None, Hairpin] = {"crescendo": "crescendo", "diminuendo": "diminuendo", "stop": "stop"}
_SYMBOLS = {"Whole": "w", "HalfUp": "h", "QuarterUp": "q", "8thUp": "e", "metAugmentationDot": "."}
"""SMuFL's names for the notes of a metronome mark."""
_FORTE = 90
"""The velocity that MusicXML's `dynamics` attributes are a percentage of."""


def beats_of(type_name: str | None, dots: int) -> Fraction | None:
    if type_name not in _TYPES:
        return None
    return Fraction(32, 2 ** _TYPES.index(type_name)) * (2 - Fraction(1, 2 ** min(dots, 4)))


def stated_velocity(element: Element) -> int | None:
    percent = number(element.get("dynamics"))
    return None if percent is None or percent < 0 else round(percent * _FORTE / 100)


def read_barlines(measures: Sequence[Element], bars: Sequence[WrittenBar]) -> None:
    ending: frozenset[int] = frozenset()
    for index, (measure, bar) in enumerate(zip(measures, bars, strict=False)):
        closes = False
        for line in measure.iterfind("barline"):
            is_left = line.get("location") == "left"
            following = _signs_at(bars, index + (not is_left))
            for mark in line.iterfind("ending"):
                if mark.get("type") == "start":
                    ending = passes_in(mark.get("number", "")) or passes_in(mark.text or "")
                else:
                    closes = True
            for repeat in line.iterfind("repeat"):
                if repeat.get("direction") == "backward":
                    _signs_at(bars, index - is_left).times = max(int(number(repeat.get("times")) or 2), 1)
                    closes = closes or not is_left
                else:
                    (following if line.get("location") == "right" else bar.signs).opens_repeat = True
            for target in _TARGETS:
                if target in line.attrib or line.find(target) is not None:
                    following.targets[target] = line.get(target, "")
        bar.signs.ending = bar.signs.ending or ending
        if closes or _signs_at(bars, index + 1).opens_repeat:
            ending = frozenset()


def _signs_at(bars: Sequence[WrittenBar], index: int) -> Signs:
    return bars[index].signs if 0 <= index < len(bars) else Signs()


def words_of(direction: Element) -> str:
    """Editors split a text where its font changes, as they do around the note of a metronome mark."""
    pieces = (
        _SYMBOLS.get((piece.text or "").strip().removeprefix("metNote").removeprefix("note"), " ")
        if piece.tag == "symbol"
        else piece.text or ""
        for group in direction.findall("direction-type")
        for piece in group
        if piece.tag in ("words", "symbol", "rehearsal")
    )
    return " ".join(pieces).strip()


def read_jumps(
    direction: Element, words: str, bars: Sequence[WrittenBar], index: int, at_start: bool
) -> None:
    """`sound` attributes say it exactly; many files have only the printed words and signs."""
    signs = bars[index].signs
    stated = {name: text for sound in direction.iter("sound") for name, text in sound.items() if text != "no"}
    signs.opens_repeat |= "forward-repeat" in stated
    printed = jump_in(words) if words else None
    if not stated.keys().isdisjoint((*_JUMPS, *_TARGETS)):
        signs.jumps |= {jump: stated[name] for name, jump in _JUMPS.items() if name in stated}
        signs.targets |= {target: stated[target] for target in _TARGETS if target in stated}
        if "dacapo" in stated:  # Only the words can say which movement is meant.
            signs.jumps["da capo"] = printed[1] if printed else ""
    elif printed:
        signs.jumps.setdefault(*printed)
    else:
        for target in _TARGETS:
            if next(direction.iter(target), None) is not None or words.lower() == target:
                _signs_at(bars, index + (target == "coda" and not at_start)).targets.setdefault(target, "")


def tempo_of(direction: Element) -> Fraction | None:
    for sound in direction.iter("sound"):
        if (bpm := number(sound.get("tempo"))) and bpm > 0:
            return bpm
    for mark in direction.iter("metronome"):
        unit = beats_of(mark.findtext("beat-unit"), len(mark.findall("beat-unit-dot")))
        words = mark.findtext("per-minute", "").replace("-", " ").split()
        if unit and (count := next(filter(None, (number(word.lstrip("ca.")) for word in words)), None)):
            return unit * count
    return None


def swing_of(swing: Element) -> Swing | None:
    """None stands for straight notes."""
    first, second = (number(swing.findtext(name)) or 0 for name in ("first", "second"))
    unit = Fraction(1, 4) if swing.findtext("swing-type", "").strip() == "16th" else Fraction(1, 2)
    return Swing(unit, Fraction(first) / (first + second)) if first > 0 and second > 0 else None


def dynamics_of(direction: Element, offset: Fraction, instrument: int) -> Iterator[Dynamic]:
    stated = (stated_velocity(sound) for sound in direction.iter("sound"))
    printed = (velocity_of(mark.tag) for marks in direction.iter("dynamics") for mark in marks)
    if level := next(filter(None, (*stated, *printed)), None):
        yield Dynamic(offset, instrument, level)
    for wedge in direction.iter("wedge"):
        if hairpin := _HAIRPINS.get(wedge.get("type")):
            yield Dynamic(offset, instrument, hairpin)
