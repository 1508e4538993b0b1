"""Writes one symbol of a Sheet as MusicXML `note` elements."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from converters.notation.engrave.bars import QUARTER, Bar
from converters.notation.engrave.rhythm import Value
from converters.notation.engrave.sheet import Head, Syllable, Symbol

_TYPES = ("128th", "64th", "32nd", "16th", "eighth", "quarter", "half", "whole", "breve")
_TYPE_OF = {QUARTER // 32 << doublings: name for doublings, name in enumerate(_TYPES)}
_ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}
_LONGEST_STACCATO = 3 * QUARTER // 2
_SHORTEST_TREMOLO = QUARTER // 2
_FORTE = 90
"""The velocity that a note's `dynamics` are a percentage of."""
_NOT_XML = re.compile("[^\t\n\x20-\x7e\xa0-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


class Voice(NamedTuple):
    """`drum_part` is the id of the part, if it is a kit."""

    number: int
    staff: int | None
    drum_part: str | None


def add(parent: Element, tag: str, text: str | float | None = None, /, **attributes: str) -> Element:
    element = SubElement(parent, tag, attributes)
    if text is not None:
        element.text = _NOT_XML.sub(" ", text) if isinstance(text, str) else str(text)
    return element


def decimal(number: float | Fraction, places: int) -> str:
    return f"{float(number):.{places}f}".rstrip("0").rstrip(".")


def instrument_id(part_id: str, drum: int = 0) -> str:
    return f"{part_id}-I{drum + 1}"


def note_elements(symbol: Symbol, bar: Bar, voice: Voice, lyrics: Sequence[Syllable]) -> Iterator[Element]:
    yield from _graces(symbol, voice)
    value = symbol.value
    ties = []
    if value.chord:
        ties = ["stop"] * (value.chord.start < value.start) + ["start"] * (value.end < value.chord.end)
    is_bar_rest = not symbol.heads and bar.is_full and value[:2] == bar.span[:2]
    for at, head in enumerate(symbol.heads or (None,)):
        note = Element("note", {"print-object": "no"} if symbol.hidden else {})
        if at:
            add(note, "chord")
        if head:
            _add_pitch(note, head, voice.drum_part)
        else:
            add(note, "rest", **({"measure": "yes"} if is_bar_rest else {}))
        add(note, "duration", value.end - value.start)
        for tie in ties:
            add(note, "tie", type=tie)
        _add_look(note, head, None if is_bar_rest else value, symbol.stem, voice)
        for number, beam in enumerate(() if at else symbol.beams, 1):
            add(note, "beam", beam, number=str(number))
        if len(notations := _notations(symbol, ties, is_first=not at)):
            note.append(notations)
        for lyric in lyrics if head and not at else ():
            words = add(note, "lyric", number=str(lyric.verse))
            add(words, "syllabic", lyric.place)
            add(words, "text", lyric.text)
        yield note


def _graces(symbol: Symbol, voice: Voice) -> Iterator[Element]:
    last = len(symbol.graces) - 1
    for at, head in enumerate(symbol.graces):
        note = Element("note")
        add(note, "grace", **({} if last else {"slash": "yes"}))
        _add_pitch(note, head, voice.drum_part)
        _add_look(note, head, Value(0, QUARTER // (4 if last else 2), None), "up", voice)
        for number in ("1", "2") if last else ():
            add(note, "beam", "begin" if at == 0 else "end" if at == last else "continue", number=number)
        yield note


def _add_pitch(note: Element, head: Head, drum_part: str | None) -> None:
    note.set("dynamics", decimal(100 * head.velocity / _FORTE, 2))
    letter, alter, octave = head.spelling
    pitch, prefix = (add(note, "unpitched"), "display-") if drum_part else (add(note, "pitch"), "")
    add(pitch, f"{prefix}step", letter)
    if alter:
        add(pitch, "alter", alter)
    add(pitch, f"{prefix}octave", octave)


def _add_look(note: Element, head: Head | None, value: Value | None, stem: str | None, voice: Voice) -> None:
    """A rest has no `head`, and one that fills its bar has no `value` either."""
    if head and voice.drum_part:
        add(note, "instrument", id=instrument_id(voice.drum_part, head.pitch))
    add(note, "voice", voice.number)
    if value:
        add(note, "type", _TYPE_OF[value.undotted])
        if value.dotted:
            add(note, "dot")
    if head and head.accidental:
        add(note, "accidental", _ACCIDENTALS[head.spelling.alter])
    if value and (tuplet := value.tuplet):
        ratio = add(note, "time-modification")
        add(ratio, "actual-notes", tuplet.actual)
        add(ratio, "normal-notes", tuplet.normal)
        add(ratio, "normal-type", _TYPE_OF[(tuplet.end - tuplet.start) // tuplet.normal])
    if head and stem:
        add(note, "stem", stem)
    if head and head.shape != "normal":
        add(note, "notehead", head.shape)
    if voice.staff:
        add(note, "staff", voice.staff)


def _notations(symbol: Symbol, ties: list[str], is_first: bool) -> Element:
    """Signs for a whole chord stand on its first note."""
    value, chord, notations = symbol.value, symbol.value.chord, Element("notations")
    for tie in ties:
        add(notations, "tied", type=tie)
    if is_first and value.tuplet and value.start == value.tuplet.start:
        add(notations, "tuplet", type="start", bracket="no" if symbol.beam_is_bracket else "yes")
    if is_first and value.tuplet and value.end == value.tuplet.end:
        add(notations, "tuplet", type="stop")
    if not chord:
        return notations
    is_struck, slur = value.start == chord.start, chord.notes[0].slur
    is_tremolo = chord.kind == "roll" or (
        chord.kind == "arpeggio" and chord.end - chord.start >= _SHORTEST_TREMOLO
    )
    if chord.kind in ("rolled", "arpeggio") and is_struck and not is_tremolo:
        add(notations, "arpeggiate")
    if not is_first:
        return notations
    if slur and (is_struck if slur == "start" else value.end == chord.end):
        add(notations, "slur", type=slur)
    if is_tremolo:
        add(add(notations, "ornaments"), "tremolo", max(3 - value.flags, 1), type="single")
    elif chord.kind == "trill" and is_struck:
        add(add(notations, "ornaments"), "trill-mark")
    is_short = not ties and value.end - value.start <= _LONGEST_STACCATO
    if is_short and not is_tremolo and all(note.staccato for note in chord.notes):
        add(add(notations, "articulations"), "staccato")
    return notations
