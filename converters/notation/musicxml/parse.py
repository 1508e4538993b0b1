"""Parses XML without fetching or expanding anything, and reads its numbers."""

import re
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from html.entities import name2codepoint
from xml.etree.ElementTree import Element, ParseError, XMLParser
from xml.parsers.expat import ErrorString

from converters.text import decode_text
from mmml_core.messages import limits
from mmml_core.messages.report import Place, failure

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_CONTROL_CODES = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NUMBER = re.compile(r"\s*[-+]?(\d{1,15}([.,]\d{0,20})?|\.\d{1,20})\s*", re.ASCII)


def parse_xml(data: bytes, encoding: str | None = None) -> Element:
    """The root, with namespaces dropped. A document that declares entities is refused."""
    text = _CONTROL_CODES.sub(" ", _decode(data, encoding))
    if (at := text.find("<!ENTITY")) >= 0 and "<!DOCTYPE" in text[:at]:
        mend = "which mmconv neither fetches nor expands; write their text in place"
        raise failure("xml-entity", f"the file declares entities, {mend}", Place.in_text(text, at))
    limits.NOTES.check(text.count("</note>"))
    limits.XML_ELEMENTS.check(text.count("<") - text.count("</"))
    body = text.lstrip()
    parser = XMLParser()
    parser.entity.update({name: chr(code) for name, code in name2codepoint.items()})
    try:
        parser.feed(body)
        root: Element = parser.close()
    except ParseError as error:
        line, column = error.position
        at = len(text) - len(body) + sum(len(row) + 1 for row in body.split("\n", line)[: line - 1]) + column
        cause = f"this is not well-formed XML ({ErrorString(error.code)}); export the score again"
        raise failure("xml", cause, Place.in_text(text, at)) from None
    if root.tag.startswith("{"):
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
    return root


def _decode(data: bytes, encoding: str | None) -> str:
    """Editors save a file in another encoding and leave its declaration, so valid UTF-8 comes first."""
    if not encoding and (declared := _DECLARED.match(data)):
        with suppress(UnicodeError):
            return decode_text(data.decode("utf-8").encode("utf-8"), "utf-8")
        name = declared[1].decode().lower()
        with suppress(LookupError, UnicodeError):
            if not name.startswith(("utf", "iso-8859-1", "latin")) or name == "iso-8859-15":
                return decode_text(data.decode(name).encode("utf-8"), "utf-8")
    return decode_text(data, encoding)


@lru_cache(maxsize=1024)
def number(text: str | None) -> Fraction | None:
    """A decimal number, or None if the text is missing or is something else."""
    return Fraction(text.replace(",", ".")) if text and _NUMBER.fullmatch(text) else None
