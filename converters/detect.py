"""Tells a file's format from its content; the extension decides only what the content leaves open."""

import re

from converters.formats import FORMATS, Format, format_for_extension
from converters.midi.scan import HEADER, LONGEST_WRAPPER
from converters.mmml.bytecode import chunk_offsets
from converters.mmml.c_array import holds_bytecode, target_of
from converters.recipe import names_tunes
from converters.settings import Settings
from converters.text import PROGRAM_EXTENSIONS, decode_text, straightened
from converters.unreadable import cannot_read, refuse_by_extension, refuse_unreadable
from mmml_core.forms.opcodes import CHUNK_END
from mmml_core.forms.program import CHANNELS
from mmml_core.messages import limits
from mmml_core.messages.report import ConversionError, Report, failure

AMBIGUOUS_EXTENSIONS = (".txt", ".asc", ".xml", ".pde", *PROGRAM_EXTENSIONS)
"""Files with these are as likely not to be music."""

_XML = re.compile(r"\s*<[?!s]")
_MUSICXML = re.compile(r"<(score-partwise|score-timewise|opus)\b")
_SCORES = {
    "mei": re.compile(r"\A\s*(?=<)[\s\S]*?<((\w{1,20}:)?mei(Corpus)?[\s>]|music [^<>]{0,999}/ns/mei)"),
    "capella": re.compile(r"\A\s*<[?!s][\s\S]*?capella\.de/CapXML"),
    "kern": re.compile(r"^ *(\*\*[\w-]+[\t ]+){0,99}\*\*kern([\t ]+\*\*|[\t ]*$)", re.MULTILINE),
    "noteworthy": re.compile(r"^ *!NoteWorthyComposer", re.MULTILINE),
}
_ABC_NUMBER, _ABC_KEY = re.compile(r"^X: *[0-9]", re.MULTILINE), re.compile(r"^K:", re.MULTILINE)
_COMMENT = re.compile("%.*")


def detect(data: bytes, settings: Settings, report: Report, in_folder: bool = False) -> Format:
    """With `in_folder`, what 0.2.0 passed over stays unknown, so that a folder keeps the same songs."""
    named = format_for_extension(settings.extension or "")
    trusted = named if named and named.reads and settings.extension not in AMBIGUOUS_EXTENSIONS else None
    name = _by_binary_signature(data) or _by_text_signature(data, settings, trusted)
    if name is None and not (trusted and trusted.name in ("mmml", "abc", "rtttl", *_SCORES)):
        # A damaged array goes to its reader, which says what is wrong with it.
        name = _dialect(data, settings, report, in_folder) or target_of(_text(data, settings))
    found = FORMATS[name] if name else trusted
    if not found and named and settings.extension not in AMBIGUOUS_EXTENSIONS:
        found = named  # This format cannot be read.
    if found is None or (name is None and found.name in ("gwbasic", "mmllib")):
        refuse_by_extension(settings.extension)
        text = "the content is in no format that mmconv knows; name one with --from (see 'mmconv formats')"
        raise failure("unknown-format", text)
    if not found.reads:
        raise cannot_read(found.name)
    if trusted and settings.extension not in found.extensions and found.name != "pasted":
        report.note("format", f"read as {found.name}, going by its content rather than its extension")
    return found


def is_tune(text: str, in_folder: bool = False) -> bool:
    try:
        return bool(detect(text.encode(), Settings(), Report(), in_folder))
    except ConversionError:
        return False


def _by_binary_signature(data: bytes) -> str | None:
    if HEADER + b"\0\0\0" in data[:LONGEST_WRAPPER]:
        return "midi"
    refuse_unreadable(data)
    if data.startswith((b"[NWZ]\0", b"[NoteWorthy ArtWare]")):
        return "noteworthy"
    if data.startswith(b"PK\3\4"):
        return "capella" if b"score.xml" in data and _holds_capella(data) else "musicxml"
    if len(chunk_offsets(data) or ()) >= CHANNELS and data.rstrip(b"\0")[-1] == CHUNK_END:
        return "data"
    return None


def _holds_capella(archive: bytes) -> bool:
    from converters.notation.musicxml.archive import unpack

    return b"capella.de/CapXML" in unpack(archive)[:1000]


def _by_text_signature(data: bytes, settings: Settings, trusted: Format | None) -> str | None:
    text = _text(data, settings)
    if _XML.match(text) and _MUSICXML.search(text):
        return "musicxml"
    if names_tunes(text):
        return "recipe"
    if name := next((name for name, sign in _SCORES.items() if sign.search(text)), None):
        return name
    if trusted and trusted.name == "rtttl" and text.startswith("Filetype: Flipper"):
        return "flipper"
    code = straightened(_COMMENT.sub("", text)).lstrip()
    # Other dialects choose an instrument with @ and a number, or define one in braces.
    if code.startswith("@") and code.count("@") >= CHANNELS and not re.search("@ ?[0-9]|[{(]", code):
        return "mmml"
    if trusted and trusted.name == "mmml" and "@" in code:
        return "mmml"
    if _ABC_NUMBER.search(text) and _ABC_KEY.search(text):
        return "abc"
    return target_of(text) if holds_bytecode(text) else None


def _text(data: bytes, settings: Settings) -> str:
    try:
        return decode_text(data[: limits.TEXT_SIZE.most], settings.encoding)
    except ConversionError:
        return ""


def _dialect(data: bytes, settings: Settings, report: Report, in_folder: bool) -> str | None:
    from converters.dialects.detection import detect as detect_dialect

    return detect_dialect(data, settings, report, lambda text: is_tune(text, in_folder), in_folder)
