"""Writes a Score as MusicXML 4.0, plain or compressed."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element, indent, tostring

from converters.notation.engrave.layout import lay_out
from converters.notation.engrave.sheet import Sheet
from converters.notation.musicxml.archive import pack
from converters.notation.musicxml.export import export_measures
from converters.notation.musicxml.head import credits, page, part_list
from converters.settings import Settings
from converters.target import Target
from mmml_core.forms.losses import Feature, report_dropped
from mmml_core.forms.score import Metadata, Score
from mmml_core.messages.report import Place, Report

_KEPT: tuple[Feature, ...] = ("loop points", "lyrics", "markers", "instruments", "dynamics", "pitch bends")
_PROLOGUE = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN" \
"http://www.musicxml.org/dtds/partwise.dtd">
"""


def write(score: Score, settings: Settings, report: Report) -> bytes:
    _report_losses(score, report)
    document = "".join(_document(lay_out(score, settings, report), score.metadata)).encode()
    return pack(document) if settings.extension == ".mxl" else document


def _report_losses(score: Score, report: Report) -> None:
    report_dropped(score, report, "the score", keeps=_KEPT)
    if any(control.kind == "bend" and control.value for part in score.parts for control in part.controls):
        text = "a bend that rests on a semitone is written as that note; other bends are left out"
        report.lose("bends-dropped", text)
    for part in filter(lambda part: part.notes and not part.drums, score.parts):
        first, last = part.notes[0].start, part.notes[-1].start
        programs = {c.value for c in part.controls if c.kind == "program" and first < c.start <= last}
        if programs - {part.program}:
            report.lose(
                "instruments-dropped", "keeps its first instrument throughout", Place(part=part.name or None)
            )


def _document(sheet: Sheet, metadata: Metadata) -> Iterator[str]:
    """Measure by measure, so that a long score is never held as a tree."""
    ids = [f"P{number}" for number in range(1, len(sheet.players) + 1)]
    yield f'{_PROLOGUE}<score-partwise version="4.0">\n'
    for element in (*credits(metadata), page(sheet.staff_height), part_list(sheet.players, ids)):
        yield _indented(element, 1)
    for player, part_id in zip(sheet.players, ids, strict=True):
        yield f' <part id="{part_id}">\n'
        for measure in export_measures(player, sheet.measures, part_id, leads=part_id == ids[0]):
            yield _indented(measure, 2)
        yield " </part>\n"
    yield "</score-partwise>\n"


def _indented(element: Element, level: int) -> str:
    indent(element, " ", level)
    return f"{' ' * level}{tostring(element, encoding='unicode')}\n"


MUSICXML = Target(
    write, choices=("key", "literal"), keeps_closing_rest=False, shows_bars=True, shows_title=True
)
