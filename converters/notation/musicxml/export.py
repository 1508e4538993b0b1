"""Writes a Sheet's measures as MusicXML: attributes, directions and bar lines, around the notes."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TypeVar
from xml.etree.ElementTree import Element

from converters.notation.engrave.bars import QUARTER, is_compound
from converters.notation.engrave.sheet import Clef, Measure, Player, TempoMark
from converters.notation.engrave.voices import MOST_VOICES
from converters.notation.musicxml.export_notes import Voice, add, decimal, note_elements

_Mark = TypeVar("_Mark")
_Timed = list[tuple[int, Element]]


def export_measures(
    player: Player, measures: Sequence[Measure], part_id: str, leads: bool
) -> Iterator[Element]:
    """The part that `leads` carries the tempos and the markers."""
    clefs = [sorted(changes.items()) for changes in player.clefs]
    dynamics, words = sorted(player.dynamics.items()), sorted(player.words.items())
    drum_part = part_id if player.part.drums else None
    for at, measure in enumerate(measures):
        before, after = measures[at - 1] if at else None, measures[at + 1] if at + 1 < len(measures) else None
        start, end, _ = measure.bar.span
        element = Element(
            "measure", number=f"{measure.bar.number}{f'X{measure.piece}' * bool(measure.piece)}"
        )
        if measure.piece or not measure.bar.number:
            element.set("implicit", "yes")
        element.extend(_opening_barline(measure, before))
        element.extend(_attributes(player, measure, before, at))
        directions = [*(_shared_directions(measure) if leads else ())]
        directions += ((time, _text("words", text, "italic")) for time, text in _within(words, start, end))
        directions += ((time, _dynamic(mark)) for time, mark in _within(dynamics, start, end))
        for index, staff in enumerate(player.staves):
            number = index + 1 if len(player.staves) > 1 else None
            changes = _within(clefs[index], start + 1, end)
            if after:  # a new clef stands before the bar line
                opening = after.bar.span.start
                changes += ((end, clef) for _, clef in _within(clefs[index], opening, opening + 1))
            marks = [(time, _clef_change(clef, number)) for time, clef in changes]
            marks = sorted(marks + ([] if index else directions), key=lambda mark: mark[0], reverse=True)
            for voice, symbols in staff[at].voices.items():
                if index or voice != min(staff[at].voices):
                    add(add(element, "backup"), "duration", end - start)
                where = Voice(MOST_VOICES * index + voice + 1, number, drum_part)
                for symbol in symbols:
                    element.extend(_due(marks, symbol.value.start, symbol.value.end))
                    lyrics = () if index or voice else player.lyrics.get(symbol.value.start, ())
                    element.extend(note_elements(symbol, measure.bar, where, lyrics))
                element.extend(_due(marks, end, end + 1))
        element.extend(_closing_barline(measure, after))
        yield element


def _within(marks: list[tuple[int, _Mark]], start: int, end: int) -> list[tuple[int, _Mark]]:
    """The `marks` must be in order of time."""
    return marks[bisect_left(marks, (start,)) : bisect_left(marks, (end,))]


def _due(marks: _Timed, start: int, end: int) -> Iterator[Element]:
    """Takes the marks before `end` from a list that has the earliest last."""
    while marks and marks[-1][0] < end:
        time, mark = marks.pop()
        if time > start and mark.find("sound") is not None:  # MuseScore ignores the offset of a tempo
            forward, backup = Element("forward"), Element("backup")
            for move in (forward, backup):
                add(move, "duration", time - start)
            yield from (forward, mark, backup)
            continue
        if time > start:
            offset = Element("offset", sound="yes")
            offset.text = str(time - start)
            mark.insert(len(mark.findall("direction-type")), offset)
        yield mark


def _attributes(player: Player, measure: Measure, before: Measure | None, at: int) -> Iterator[Element]:
    attributes = Element("attributes")
    if not before:
        add(attributes, "divisions", QUARTER)
    if not player.part.drums and (not before or measure.key != before.key):
        key = add(attributes, "key")
        add(key, "fifths", measure.key.sharps)
        add(key, "mode", "minor" if measure.key.minor else "major")
    if not before or measure.bar.metre != before.bar.metre:
        time = add(attributes, "time")
        add(time, "beats", measure.bar.metre[0])
        add(time, "beat-type", measure.bar.metre[1])
    if not before:
        if len(player.staves) > 1:
            add(attributes, "staves", len(player.staves))
        for number, clefs in enumerate(player.clefs, 1):
            attributes.extend(_clef_change(clefs[min(clefs)], number if len(player.staves) > 1 else None))
    elif (as_before := player.staves[0][at].as_before) != player.staves[0][at - 1].as_before:
        style = add(attributes, "measure-style")
        add(style, "measure-repeat", 1 if as_before else None, type="start" if as_before else "stop")
    if len(attributes):
        yield attributes


def _clef_change(clef: Clef, staff: int | None) -> Element:
    attributes = Element("attributes")
    element = add(attributes, "clef", **({"number": str(staff)} if staff else {}))
    add(element, "sign", clef.sign)
    if clef.line:
        add(element, "line", clef.line)
    if clef.octave:
        add(element, "clef-octave-change", clef.octave)
    return attributes


def _opening_barline(measure: Measure, before: Measure | None) -> Iterator[Element]:
    barline = Element("barline", location="left")
    if measure.opens_repeat:
        add(barline, "bar-style", "heavy-light")
    if (passes := measure.ending) and (not before or before.ending != passes):
        text = f"{passes[0]}\N{EN DASH}{passes[-1]}." if len(passes) > 1 else f"{passes[0]}."
        add(barline, "ending", text, number=", ".join(map(str, passes)), type="start")
    if measure.opens_repeat:
        add(barline, "repeat", direction="forward")
    if len(barline):
        yield barline


def _closing_barline(measure: Measure, after: Measure | None) -> Iterator[Element]:
    barline = Element("barline", location="right")
    if measure.runs_on or measure.times or not after:
        add(barline, "bar-style", "dashed" if measure.runs_on else "light-heavy")
    if measure.ending and (not after or after.ending != measure.ending):
        kind = "stop" if measure.times else "discontinue"
        add(barline, "ending", number=", ".join(map(str, measure.ending)), type=kind)
    if measure.times:
        repeat = add(barline, "repeat", direction="backward")
        if measure.times > 2:
            repeat.set("times", str(measure.times))
    if len(barline):
        yield barline


def _shared_directions(measure: Measure) -> Iterator[tuple[int, Element]]:
    start, end, _ = measure.bar.span
    for time, text in measure.markers.items():
        if start <= time < end:
            yield time, _text("rehearsal", text)
    for time, mark in measure.tempos.items():
        if start <= time < end:
            if mark.words:
                yield time, _text("words", mark.words, "italic")
            yield time, _tempo(mark, is_compound(measure.bar.metre) and measure.bar.metre[1] == 8)
    if measure.times > 2 and not measure.ending:  # few programs print the count themselves
        yield start, _text("words", f"play {measure.times} times", "normal")


def _tempo(mark: TempoMark, is_dotted: bool) -> Element:
    """A mark counts the metre's own beat, and playback gets the exact tempo."""
    direction = Element("direction", placement="above")
    kind = add(direction, "direction-type")
    if mark.shown:
        metronome = add(kind, "metronome")
        add(metronome, "beat-unit", "quarter")
        if is_dotted:
            add(metronome, "beat-unit-dot")
        add(metronome, "per-minute", max(round(mark.shown / (Fraction(3, 2) if is_dotted else 1)), 1))
    else:  # MuseScore prints any tempo that has no words
        add(kind, "words", "\N{NO-BREAK SPACE}")
    add(direction, "sound", tempo=decimal(mark.bpm, 6))
    return direction


def _text(tag: str, text: str, style: str = "") -> Element:
    direction = Element("direction", placement="above")
    add(add(direction, "direction-type"), tag, text, **({"font-style": style} if style else {}))
    return direction


def _dynamic(mark: str) -> Element:
    direction = Element("direction", placement="below")
    add(add(add(direction, "direction-type"), "dynamics"), mark)
    return direction
