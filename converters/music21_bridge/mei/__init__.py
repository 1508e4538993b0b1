"""Reads MEI in common notation, versions 2 to 5.

elements   finds the way through groups, copies and versions
layers     gives each note of a layer its length
measures   lays the measures end to end
marks      applies what points to notes, such as ties and tempos
notes      gives each note its pitch, and plays the signs for "the same again"
"""

from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

from converters.dialects.core.tunes import choose_tune
from converters.music21_bridge.guard import Unread, quietly, reading
from converters.music21_bridge.mei.elements import fill_copies, text_of, to_latest_version
from converters.music21_bridge.mei.marks import apply_marks
from converters.music21_bridge.mei.measures import MeasureReader
from converters.music21_bridge.mei.notes import put_on_staves
from converters.music21_bridge.staves import play
from converters.notation.musicxml.parse import parse_xml
from converters.settings import Settings
from converters.text import one_line
from mmml_core.forms.score import Score
from mmml_core.messages import limits
from mmml_core.messages.report import Report, failure


def read(data: bytes, settings: Settings, report: Report) -> Score:
    root = parse_xml(data, settings.encoding)
    to_latest_version(root)
    movements = dict(_movements(root))
    if not movements:
        raise failure("notation", "the file has no MEI score with measures; export it as MusicXML or MIDI")
    movement = list(movements)[choose_tune(list(movements.values()), settings.tune, report)]
    fill_copies(movement)
    limits.NOTES.check(sum(1 for tag in ("note", "rest", "space") for _ in movement.iter(tag)))
    limits.BARS.check(sum(1 for _ in movement.iter("measure")))
    unread = Unread(report)
    with quietly(), reading("the score"):
        parts = [MeasureReader(part, unread) for part in movement.findall("part") or [movement]]
        for part in parts:
            apply_marks(part, unread)
            put_on_staves(part.voices, part.staves, part.bar_lines)
        longest = max(parts, key=lambda part: len(part.bar_lines))
        staves = [staff for part in parts for staff in part.staves.values()]
        score = play(staves, longest.bar_lines, settings, report, sections=longest.order_of_play())
    if any(True for _ in movement.iter("syl")):
        unread.features.add("lyrics")
    return replace(score, metadata=tuple(_credits(root)), unread=unread.listed())


def _movements(root: Element) -> Iterator[tuple[Element, str]]:
    """Each movement's score or, if it has none, its players' parts, with its title."""
    for music in root.iter("music"):
        for holder in (music, *music.iter("mdiv")):
            for each in holder.findall("score") or holder.findall("parts"):
                if each.find(".//measure") is not None:
                    yield each, holder.get("label") or "movement"


def _credits(root: Element) -> Iterator[tuple[str, str]]:
    head = root.find("meiHead/fileDesc/titleStmt")
    if head is None:
        return
    if title := one_line(head.findtext("title", "")):
        yield "title", title
    for role in ("composer", "lyricist", "arranger"):
        if name := text_of(head.find(role)) or text_of(head.find(f".//persName[@role='{role}']")):
            yield role, one_line(name)
