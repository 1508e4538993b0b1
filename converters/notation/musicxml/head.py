"""Writes what stands before the music: titles, credits, the page and the list of parts."""

from collections.abc import Iterator, Sequence
from itertools import cycle
from xml.etree.ElementTree import Element

from converters.notation.drums import drum_head
from converters.notation.engrave.page import MARGIN, PAGE_HEIGHT, PAGE_WIDTH
from converters.notation.engrave.sheet import Player
from converters.notation.musicxml.export_notes import add, instrument_id
from converters.text import one_line
from mmml_core.forms.score import MIDI_DRUM_CHANNEL, Metadata

_CREATORS = ("composer", "lyricist", "arranger", "translator")
_STAFF_TENTHS = 40
_SYSTEM_DISTANCE, _STAFF_DISTANCE = 70, 50
"""The least, in tenths of a staff space. Programs add room where notes or words need it."""


def credits(metadata: Metadata) -> Iterator[Element]:
    """Known keys go to their own fields, and the others to miscellaneous ones."""
    left = list(metadata)

    def take(name: str, most: int | None = None) -> list[str]:
        taken = [pair for pair in left if pair[0] == name][:most]
        for pair in taken:
            left.remove(pair)
        return [text for _, text in taken]

    for title in take("title", 1):
        work = Element("work")
        add(work, "work-title", title)
        yield work
    identification = Element("identification")
    for role in _CREATORS:
        for text in take(role):
            add(identification, "creator", text, type=role)
    for text in take("copyright"):
        add(identification, "rights", text)
    encoding = add(identification, "encoding")
    for text in take("encoder"):
        add(encoding, "encoder", text)
    add(encoding, "software", "mmconv")
    for element in ("accidental", "beam"):
        add(encoding, "supports", element=element, type="yes")
    for text in take("source", 1):
        add(identification, "source", text)
    if left:
        others = add(identification, "miscellaneous")
        for name, text in left:
            # music21 claims many lower-case names, and refuses a `date` that it cannot parse.
            add(others, "miscellaneous-field", text, name=one_line(name).capitalize())
    yield identification


def page(staff_height: float) -> Element:
    def tenths(millimetres: int) -> int:
        return round(millimetres * _STAFF_TENTHS / staff_height)

    defaults = Element("defaults")
    scaling = add(defaults, "scaling")
    add(scaling, "millimeters", staff_height)
    add(scaling, "tenths", _STAFF_TENTHS)
    layout = add(defaults, "page-layout")
    add(layout, "page-height", tenths(PAGE_HEIGHT))
    add(layout, "page-width", tenths(PAGE_WIDTH))
    margins = add(layout, "page-margins", type="both")
    for side in ("left", "right", "top", "bottom"):
        add(margins, f"{side}-margin", tenths(MARGIN))
    add(add(defaults, "system-layout"), "system-distance", _SYSTEM_DISTANCE)
    add(add(defaults, "staff-layout"), "staff-distance", _STAFF_DISTANCE)
    return defaults


def part_list(players: Sequence[Player], ids: Sequence[str]) -> Element:
    parts = Element("part-list")
    spare_channels = cycle(channel for channel in range(16) if channel != MIDI_DRUM_CHANNEL)
    for (part, name, short_name, *_), part_id in zip(players, ids, strict=True):
        entry = add(parts, "score-part", id=part_id)
        add(entry, "part-name", name)
        if len(players) > 1:
            add(entry, "part-abbreviation", short_name)
        drums = sorted({note.pitch for note in part.notes}) if part.drums else []
        for drum in drums or [0]:
            instrument = add(entry, "score-instrument", id=instrument_id(part_id, drum))
            add(instrument, "instrument-name", drum_head(drum).name if drums else name)
        for drum in drums or [0]:
            midi = add(entry, "midi-instrument", id=instrument_id(part_id, drum))
            add(midi, "midi-channel", 1 + (MIDI_DRUM_CHANNEL if drums else next(spare_channels)))
            if drums:
                add(midi, "midi-unpitched", 1 + drum)
            elif part.program is not None:
                add(midi, "midi-program", 1 + part.program)
    return parts
