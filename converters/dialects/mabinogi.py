"""Reads the files of the editors for Mabinogi's kind of MML: 3MLE's `.mml`, and MapleStory 2's `.ms2mml`."""

import re
from contextlib import suppress
from dataclasses import replace
from html import unescape

from converters.dialects.core.draft import PartDraft, ScoreDraft
from converters.dialects.core.scanner import command
from converters.dialects.core.source import Excerpt, Source
from converters.dialects.modern import COMMENT, GenericScanner, play_voices
from converters.settings import Settings
from converters.text import is_in_code_page
from mmml_core.forms.score import MIDI_DRUM_CHANNEL, Score
from mmml_core.messages.report import ConversionError, Report, failure

_SECTION = re.compile(
    r"^[ \t]*+\[(Settings|Channel *\w+|3MLE EXTENSION|[\w ]++(?=\]\s++\w++=))\]", re.IGNORECASE | re.MULTILINE
)
_ENCODING = re.compile(rb"^Encoding=([\w-]+)", re.MULTILINE)
_WINDOWS_PAGES = {"ks_c_5601-1987": "cp949", "shift_jis": "cp932", "big5": "cp950", "gb2312": "gbk"}
_FIELD = re.compile(r"^(Title|Source|Memo) *=(.*)", re.MULTILINE)
_DRUMS = re.compile(r"//#using_channel *= *10\b")
_ELEMENT = re.compile(r"<(melody|chord)\b[^<>]{0,80}(?<!/)>(.*?)(?:</\1\s*>|\Z)", re.DOTALL)
_MARKUP = r"(?s)<!\[CDATA\[|\]\]>|<!--.*?(?:-->|\Z)|&(?:amp|lt|gt|#\d{1,3});"


def read_3mle(data: bytes, settings: Settings, report: Report) -> Score:
    """The sections with instruments and markers are not read."""
    draft = ScoreDraft(_decode(data, settings, report))
    text = draft.source.text
    headings = list(_SECTION.finditer(text))
    voices = []
    for heading, end in zip(headings, [*(each.start() for each in headings[1:]), len(text)], strict=False):
        body = Excerpt.of(text[heading.end() : end], heading.end())
        if heading[1].lower() == "settings":
            draft.metadata = {key.lower(): value.strip() for key, value in _FIELD.findall(body.text)}
        elif re.fullmatch(r"(?i)Channel *\d+", heading[1]):
            channel = MIDI_DRUM_CHANNEL if _DRUMS.search(body.text) else None
            voices.append(
                (PartDraft(draft, f"Channel {heading[1][len('Channel') :].strip()}", channel), body)
            )
    return _play(draft, voices, "[Channel1]")


def read_ms2mml(data: bytes, settings: Settings, report: Report) -> Score:
    """Editors leave < and & unescaped, so this is not parsed as XML."""
    draft = ScoreDraft(Source.decode(data, settings, report))
    voices = []
    for index, element in enumerate(_ELEMENT.finditer(draft.source.text)):
        body = Excerpt.of(element[2], element.start(2))
        body = body.replaced(_MARKUP, lambda markup: unescape(markup[0]) if markup[0][0] == "&" else "")
        voices.append((PartDraft(draft, "Melody" if element[1] == "melody" else f"Chord {index}"), body))
    return _play(draft, voices, "<melody>")


def _decode(data: bytes, settings: Settings, report: Report) -> Source:
    """The file names its code page, which is wrong if it has since been saved as Unicode."""
    if (named := _ENCODING.search(data)) and not settings.encoding and is_in_code_page(data):
        name = named[1].decode().lower()
        with suppress(ConversionError):
            return Source.decode(data, replace(settings, encoding=_WINDOWS_PAGES.get(name, name)), report)
    return Source.decode(data, settings, report)


def _play(draft: ScoreDraft, voices: list[tuple[PartDraft, Excerpt]], heading: str) -> Score:
    if not voices:
        raise failure("no-notes", f"there is no {heading} here; is it the right file and format?")
    # The editors wrap lines anywhere, even inside a command.
    bare = rf"(?si)(?:\s+|{COMMENT}|MML@|;)+"
    play_voices([(EditorScanner(voice), Excerpt.joined(body.split(bare))) for voice, body in voices])
    return draft.score()


class EditorScanner(GenericScanner):
    NAME = "Mabinogi's MML"
    skips_unknown = True

    def __init__(self, voice: PartDraft) -> None:
        super().__init__(voice, is_mabinogi=True)

    @command(r"(?:[PSM~]|Y\d+,|(?-i:V)(?=1[6-9]|[2-9]\d|1\d\d))-?\d+")
    def _extension(self) -> None:
        text = "the editor's commands for pan, sustain, bend and controllers were left out"
        self.source.report.lose("mml-unsupported", text)
