"""Reads MusicXML, plain or compressed, part-wise or time-wise.

music21's importer drops what playback needs (the drum of each note, `sound` jumps, changes of
transposition) and cannot be held to the limits, so the elements are read here.
"""

from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

from converters.notation.musicxml.archive import is_archive, unpack
from converters.notation.musicxml.parse import parse_xml
from converters.notation.musicxml.reading.measures import PartReader
from converters.notation.musicxml.reading.size import check_length, thin_out_signs
from converters.notation.perform.order import play_order
from converters.notation.perform.play import perform
from converters.notation.perform.swing import apply_swing
from converters.notation.perform.written import System, WrittenBar
from converters.settings import Settings
from mmml_core.forms.score import Score
from mmml_core.messages import limits
from mmml_core.messages.report import Place, Report, failure

_ROLES = {"poet": "lyricist", "lyrics": "lyricist", "words": "lyricist", "music": "composer"}
_CREDIT_KEYS = {key: key for key in ("title", "composer", "lyricist", "arranger")} | {"rights": "copyright"}


def read(data: bytes, settings: Settings, report: Report) -> Score:
    root = parse_xml(unpack(data) if is_archive(data) else data, settings.encoding)
    parts = _measures_by_part(root)
    limits.PARTS.check(len(parts))
    longest = max(parts.values(), key=len, default=[])
    limits.BARS.check(len(longest))
    if not longest:
        raise failure("empty", "the score has no bars")
    thin_out_signs(measure for measures in parts.values() for measure in measures)
    check_length(root, longest)
    entries = {entry.get("id"): entry for entry in root.iterfind("part-list/score-part")}
    numbers = [measure.get("number", "") for measure in longest]
    bars = [
        WrittenBar(Place(bar=int(text) if text.isdecimal() and len(text) < 9 else index))
        for index, text in enumerate(numbers, 1)
    ]
    readers = [PartReader(number, entries.get(name), report) for number, name in enumerate(parts, 1)]
    for reader, measures in zip(readers, parts.values(), strict=True):
        reader.read(measures, bars)
    report.raise_errors()
    for index, bar in enumerate(bars):
        bar.length = bar.length or max(reader.rest_lengths.get(index, bar.length) for reader in readers)
    apply_swing(bars, report)
    score = perform([System(bars, play_order(bars, report))], settings, report)
    has_lyrics = next(root.iter("lyric"), None) is not None
    return replace(score, metadata=tuple(_metadata(root)), unread=("lyrics",) * has_lyrics)


def _measures_by_part(root: Element) -> dict[str | None, list[Element]]:
    parts: dict[str | None, list[Element]] = {}
    if root.tag == "score-partwise":
        for index, part in enumerate(root.iterfind("part")):
            name = part.get("id")
            parts[f"{name} {index}" if name in parts else name] = part.findall("measure")
    elif root.tag == "score-timewise":
        for measure in root.iterfind("measure"):
            for part in measure.iterfind("part"):
                part.set("number", measure.get("number", ""))
                parts.setdefault(part.get("id"), []).append(part)
    else:
        mend = "export it as MusicXML from the program that made it"
        raise failure("not-musicxml", f"this XML holds <{root.tag[:40]}>, not a MusicXML score; {mend}")
    return parts


def _metadata(root: Element) -> Iterator[tuple[str, str]]:
    """Printed credits stand in for fields that the file leaves empty."""
    fields = [(key, text.strip()) for key, text in _fields(root) if text and text.strip()]
    yield from dict.fromkeys(fields)
    known = {key for key, _ in fields}
    for credit in root.iterfind("credit"):
        key = _CREDIT_KEYS.get(credit.findtext("credit-type", ""))
        if key and key not in known and (text := credit.findtext("credit-words", "").strip()):
            yield key, text


def _fields(root: Element) -> Iterator[tuple[str, str | None]]:
    work, movement = (root.findtext(path, "").strip() for path in ("work/work-title", "movement-title"))
    yield "title", work or movement
    if work and movement != work:
        yield "movement", movement
    for creator in root.iterfind("identification/creator"):
        role = creator.get("type", "").lower() or "composer"
        yield _ROLES.get(role, role), creator.text
    for key, path in (("copyright", "rights"), ("encoder", "encoding/encoder"), ("source", "source")):
        yield from ((key, element.text) for element in root.iterfind(f"identification/{path}"))
    for field in root.iterfind("identification/miscellaneous/miscellaneous-field"):
        yield field.get("name", "").lower() or "notes", field.text
