"""Bytecode as the C arrays that the original AVR, Game Boy and wavexe players include."""

import re
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from converters.mmml.bytecode import assemble, chunk_offsets, disassemble
from converters.mmml.header import header_lines, read_header
from converters.settings import Settings
from converters.target import Target
from converters.text import decode_text
from mmml_core.forms.arrangement import Arrangement
from mmml_core.forms.program import CHANNELS, Program
from mmml_core.messages import limits
from mmml_core.messages.report import ConversionError, Place, Report, failure


class _Target(NamedTuple):
    array: str
    declaration: str
    includes: tuple[str, ...] = ()


_TARGETS = {
    "avr": _Target("data", "const unsigned char data[{size}] PROGMEM"),
    "gb": _Target("source", "const UINT8 source[{size}]", ("stdio.h", "gb/gb.h")),
    "wavexe": _Target("mmml_data", "const unsigned char mmml_data[{size}]"),
}
_BYTES_PER_LINE = 16
_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|//[^\n]*", re.DOTALL)
_ARRAY = re.compile(r"\b(\w{1,64})\s{0,9}\[[\w +]{0,64}\][\w\s()]{0,64}=\s*\{")
_NUMBER = re.compile(r"0[xX][0-9a-fA-F]{1,2}|0[bB][01]{1,8}|[1-9][0-9]{0,2}|0")
# Pairs that would open or close a comment, form a trigraph, or look like one of the array's bytes.
_MEANINGFUL_IN_C = re.compile(r"\\|\*(?=/)|/(?=\*)|\?(?=\?)|0(?=[xX])")


def _write(name: str, program: Program, settings: Settings, report: Report) -> bytes:
    target, data = _TARGETS[name], assemble(program, name)
    comment = [_MEANINGFUL_IN_C.sub(r"\g<0>\\", line) for line in header_lines(program)]
    rows = (data[at : at + _BYTES_PER_LINE] for at in range(0, len(data), _BYTES_PER_LINE))
    lines = [
        "/*",
        *comment,
        " */",
        *(f"#include <{include}>" for include in target.includes),
        "",
        # One larger than the data, as the original compiler declares it.
        target.declaration.format(size=len(data) + 1) + " = {",
        ",\n".join("    " + ",".join(f"0x{byte:02X}" for byte in row) for row in rows),
        "};\n",
    ]
    return "\n".join(lines).encode()


def _read(name: str, data: bytes, settings: Settings, report: Report) -> Program:
    limits.TEXT_SIZE.check(len(data))
    text = decode_text(data, settings.encoding)
    comment = _COMMENT.search(text)
    header = re.sub(r"(.)\\", r"\1", comment[0][2:].removesuffix("*/")) if comment else ""
    opening = read_header(header, report)
    if name == "wavexe" and not (opening.channels or settings.channels or opening.wavexe):
        report.note("channels", "read as four channels; --channels gives another number")
    return disassemble(_array_bytes(text), name, settings, report, opening._replace(wavexe=name == "wavexe"))


def _without_comments(text: str) -> str:
    return _COMMENT.sub(lambda match: " " * len(match[0]), text)


def _array_bytes(text: str) -> bytes:
    code = _without_comments(text)
    array = _ARRAY.search(code)
    if not array:
        raise failure("no-array", "no C array found; expected one like 'data[8] = {0x00, 0x08, ...};'")
    end = code.find("}", array.end())
    if end < 0:
        text_of_error = "this array is never closed with }; the file is cut off"
        raise failure("bad-array", text_of_error, Place.in_text(text, array.end() - 1))
    values = bytearray()
    for item in re.compile(r"[^,\s]+").finditer(code, array.end(), end):
        if not _NUMBER.fullmatch(item[0]) or int(item[0], 0) > 0xFF:
            raise failure("bad-array", "expected a byte, such as 0x1F", Place.in_text(text, item.start()))
        values.append(int(item[0], 0))
    return bytes(values)


def target_of(text: str) -> str | None:
    """Which player a C array is for, by its name. None if it has neither such a name nor bytecode."""
    array = _ARRAY.search(_without_comments(text))
    named = array and next((name for name, target in _TARGETS.items() if target.array == array[1]), None)
    return named or ("avr" if holds_bytecode(text) else None)


def holds_bytecode(text: str) -> bool:
    """Whether the first array is bytes that open with a table of chunks."""
    try:
        return chunk_offsets(_array_bytes(text)) is not None
    except ConversionError:
        return False


def _spell_for_wavexe(song: Arrangement, settings: Settings) -> Program:
    """Adds silent voices, since a wavexe player is built for a fixed number of channels."""
    from mmml_core.pack import spell

    extra = (settings.channels or CHANNELS) - CHANNELS
    header = song.header
    if header.channel_parts:
        *voices, drums = header.channel_parts
        header = replace(header, channel_parts=(*voices, *[""] * extra, drums))
    return spell(replace(song, voices=song.voices + ((),) * extra, header=header), wavexe=True)


read_avr, read_gb, read_wavexe = (partial(_read, name) for name in _TARGETS)
write_avr, write_gb, write_wavexe = (partial(_write, name) for name in _TARGETS)


AVR = Target(write_avr, "program", player="original")
GAME_BOY = Target(write_gb, "program", player="foreign")
WAVEXE = Target(write_wavexe, "program", takes_extra_channels=True, player="wavexe", spell=_spell_for_wavexe)
