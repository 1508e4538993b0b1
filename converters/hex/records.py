"""Writes and reads Intel HEX."""

import re
from typing import NamedTuple

from converters.text import decode_text
from mmml_core.messages.report import Place, failure

_DATA, _END_OF_FILE, _SEGMENT, _LINEAR, _LAST_KIND = 0, 1, 2, 4, 5
_ADDRESS_SHIFTS = {_SEGMENT: 4, _LINEAR: 16}
_OPENING_BYTES = 1024
_RECORD_BYTES = 16


class HexFile(NamedTuple):
    """`records` are its lines, tidied. It fills flash up to `size`, which opens with `opening`."""

    records: bytes
    size: int
    opening: bytes


def intel_hex(image: bytes) -> bytes:
    """For images of up to 64 KiB."""
    starts = range(0, len(image), _RECORD_BYTES)
    records = [_record(_DATA, start, image[start : start + _RECORD_BYTES]) for start in starts]
    return "".join([*records, _record(_END_OF_FILE, 0, b"")]).encode("ascii")


def _record(kind: int, address: int, data: bytes) -> str:
    body = bytes([len(data), *address.to_bytes(2, "big"), kind, *data])
    return f":{body.hex().upper()}{-sum(body) & 0xFF:02X}\n"


def read_intel_hex(data: bytes) -> HexFile:
    lines, base, size, opening = [], 0, 0, bytearray(b"\xff" * _OPENING_BYTES)
    for number, line in enumerate(decode_text(data).split("\n"), 1):
        if not (text := re.split("//|[#;]", line)[0].strip()):
            continue
        kind, address, content = _fields(text, Place(line=number))
        lines.append(text)
        if kind == _END_OF_FILE:
            if not size:
                break
            return HexFile("\n".join([*lines, ""]).encode("ascii"), size, bytes(opening))
        if kind in _ADDRESS_SHIFTS:
            base = int.from_bytes(content, "big") << _ADDRESS_SHIFTS[kind]
        elif kind == _DATA and content:
            size = max(size, base + address + len(content))
            if base + address < _OPENING_BYTES:
                opening[base + address : base + address + len(content)] = content
    cause = "the HEX file is cut short: it has no end record" if size else "it holds no firmware"
    raise failure("not-hex", cause)


def _fields(line: str, place: Place) -> tuple[int, int, bytes]:
    """A record's kind, address and content."""
    if not line.startswith(":"):
        raise failure("not-hex", "this is not Intel HEX, in which every line opens with a colon", place)
    record = bytes.fromhex(line[1:]) if re.fullmatch(r":([0-9A-Fa-f]{2}){5,}", line) else b""
    if not record or record[0] != len(record) - 5 or record[3] > _LAST_KIND:
        raise failure("not-hex", "this record is damaged: it is not a whole line of Intel HEX", place)
    if sum(record) % 256:
        raise failure("not-hex", "this record is damaged: its checksum is wrong", place)
    return record[3], int.from_bytes(record[1:3], "big"), record[4:-1]
