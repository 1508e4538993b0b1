"""Reads what MusicXML prints over the notes for the player to fill in: ornaments and chord symbols."""

from collections.abc import Callable
from fractions import Fraction
from xml.etree.ElementTree import Element

from converters.notation.musicxml.parse import number
from converters.notation.musicxml.reading.signs import beats_of
from converters.notation.perform.ornaments import neighbours
from converters.notation.perform.written import Figure, Ornament
from mmml_core.messages.report import Report

_FIGURES: dict[str, Figure] = {
    "trill-mark": "trill",
    "shake": "trill",
    "wavy-line": "trill",
    "inverted-mordent": "upper mordent",
    "mordent": "lower mordent",
    "turn": "turn",
    "vertical-turn": "turn",
    "haydn": "turn",
    "inverted-turn": "inverted turn",
    "inverted-vertical-turn": "inverted turn",
    "delayed-turn": "delayed turn",
    "delayed-inverted-turn": "delayed inverted turn",
}
_ACCIDENTALS = {"flat-flat": -2, "flat": -1, "natural": 0, "sharp": 1, "double-sharp": 2, "sharp-sharp": 2}
_MOST_STROKES = 8
_KINDS = {
    "major": "", "minor": "m", "augmented": "aug", "diminished": "dim", "power": "5", "pedal": "5no5",
    "dominant": "7", "major-seventh": "maj7", "minor-seventh": "m7", "diminished-seventh": "dim7",
    "augmented-seventh": "aug7", "half-diminished": "m7b5", "major-minor": "mM7",
    "major-sixth": "6", "minor-sixth": "m6", "suspended-second": "sus2", "suspended-fourth": "sus4",
    "dominant-ninth": "9", "major-ninth": "maj9", "minor-ninth": "m9",
    "dominant-11th": "11", "major-11th": "maj11", "minor-11th": "m11",
    "dominant-13th": "13", "major-13th": "maj13", "minor-13th": "m13",
    "dominant-seventh": "7", "Neapolitan": "", "Italian": "7no5", "French": "7b5", "German": "7",
    "Tristan": "m7b5",
}  # fmt: skip


def ornament_of(
    note: Element, on_drums: bool, alter_of: Callable[[str, int], int], report: Report
) -> Ornament | None:
    """The note's pitch must be valid. `alter_of` knows the key and the bar's accidentals."""
    marks = note.findall("notations/ornaments/*")
    for mark in marks:
        if mark.tag == "tremolo" and mark.get("type", "single") in ("single", "unmeasured"):
            strokes = min(int(number(mark.text) or 0), _MOST_STROKES)
            beamed = min(beats_of(note.findtext("type"), 0) or Fraction(1), Fraction(1))
            return Ornament("tremolo", stroke=beamed / 2**strokes if strokes > 0 else None)
        if mark.tag in _FIGURES and mark.get("type", "start") == "start":
            return Ornament("tremolo") if on_drums else _pitched(note, _FIGURES[mark.tag], alter_of)
    if any(mark.tag in ("tremolo", "schleifer", "other-ornament") for mark in marks):
        report.lose("rare-ornaments", "slides and tremolos between two notes are played as plain notes")
    return None


def _pitched(note: Element, figure: Figure, alter_of: Callable[[str, int], int]) -> Ornament:
    """A small accidental changes the neighbour on its side; a turn may have two, the upper one first."""
    letter = note.findtext("pitch/step", "").strip().upper()
    octave, alter = (round(number(note.findtext(f"pitch/{name}")) or 0) for name in ("octave", "alter"))
    intervals = list(neighbours(letter, octave, alter, alter_of))
    for index, mark in enumerate(note.iterfind("notations/ornaments/accidental-mark")):
        is_below = index > 0 or mark.get("placement") == "below"
        is_lower = figure == "lower mordent" or ("turn" in figure and is_below)
        if (stated := _ACCIDENTALS.get((mark.text or "").strip())) is not None:
            intervals[is_lower] = neighbours(letter, octave, alter, lambda *_: stated)[is_lower]
    return Ornament(figure, intervals[0], intervals[1])


def chord_text(harmony: Element) -> str:
    """The symbol as it would be typed, such as `F#m7/A`. Empty for a Roman numeral or a function."""
    kind = harmony.find("kind")
    name = "" if kind is None else (kind.text or "").strip()
    if name == "none":
        return "N.C."
    root, bass = (
        harmony.findtext(f"{tag}/{tag}-step", "").strip()
        + _accidental(harmony.findtext(f"{tag}/{tag}-alter"))
        for tag in ("root", "bass")
    )
    suffix = _KINDS.get(name, "" if kind is None else kind.get("text", ""))
    for degree in harmony.iterfind("degree"):
        word = "no" if degree.findtext("degree-type") == "subtract" else "add"
        suffix += word + _accidental(degree.findtext("degree-alter")) + degree.findtext("degree-value", "")
    return root and f"{root}({suffix}){'/' * bool(bass)}{bass}"


def _accidental(alter: str | None) -> str:
    semitones = number(alter) or 0
    return "#" if semitones > 0 else "b" if semitones < 0 else ""
