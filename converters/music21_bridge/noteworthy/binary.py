"""Turns a binary .nwc file into the lines of NoteWorthy's text."""

import zlib
from collections.abc import Iterator
from functools import partial
from typing import Any

from music21.noteworthy.binaryTranslate import NWCConverter

from converters.text import decode_text
from mmml_core.messages import limits
from mmml_core.messages.report import failure

BINARY, _COMPRESSED = b"[NoteWorthy ArtWare]", b"[NWZ]\0"
EXPORT = "in NoteWorthy Composer, export it as .nwctxt"
_OLDEST_VERSION = 170
_LARGEST_FILE = 4 * 2**20
# These three tables are in the order of the binary file's numbers.
BASES = {
    "Eighth": 0.5, "Eighth Dotted": 0.75, "Quarter": 1, "Quarter Dotted": 1.5, "Half": 2, "Half Dotted": 3,
}  # fmt: skip
FLOW = {
    "Coda": "coda", "Segno": "segno", "Fine": "Fine", "ToCoda": "To Coda", "DaCapo": "D.C.",
    "DCalCoda": "D.C.", "DCalFine": "D.C.", "DalSegno": "D.S.", "DSalCoda": "D.S.", "DSalFine": "D.S.",
}  # fmt: skip
_VARIANCES = {0: "Breath Mark", 1: "Fermata"}
_UNPARSED = {
    "Instrument": "change of instrument in a binary file",
    "MPC": "controller in a binary file",
    "Pedal": "SustainPedal",
    "Performance": "PerformanceStyle",
}
"""music21 skips the contents of these. Each becomes an item that is then reported."""


def inflated(data: bytes) -> bytes:
    if not data.startswith(_COMPRESSED):
        return data
    unpacker = zlib.decompressobj()
    try:
        whole = unpacker.decompress(data[len(_COMPRESSED) :], limits.UNPACKED_SIZE.most + 1)
    except zlib.error:
        whole = b""
    limits.UNPACKED_SIZE.check(len(whole))
    if not unpacker.eof:
        raise failure("archive", "the .nwc file is damaged or cut off; save it again")
    return whole


class _BinaryParser(NWCConverter):  # type: ignore[misc]
    """In a damaged file music21 would read the same bytes millions of times."""

    reads = 0

    def _count(self) -> None:
        self.reads += 1
        if self.reads > len(self.fileContents):
            raise ValueError

    def readLEShort(self, updateParsePosition: bool = True) -> Any:
        self._count()
        return super().readLEShort(updateParsePosition)

    def readToNUL(self, updateParsePosition: bool = True) -> Any:
        self._count()
        return super().readToNUL(updateParsePosition)


def binary_lines(data: bytes, encoding: str | None) -> Iterator[str]:
    song: Any = _BinaryParser()
    song.fileContents = data
    if len(data) > _LARGEST_FILE or song.fileVersion() < _OLDEST_VERSION:
        raise ValueError
    song.parse()
    decoded = partial(decode_text, encoding=encoding)
    yield f"|SongInfo|Title:{decoded(song.title)}|Author:{decoded(song.author)}"
    for staff in song.staves:
        objects, staff.objects = staff.objects, []
        staff.transposition = staff.transposition or 0
        yield f"|AddStaff|Name:{decoded(staff.label or staff.name)}"
        yield from staff.dump()[1:]
        yield from map(_line, objects)


def _line(item: Any) -> str:
    """music21 parses jumps, endings, keys and tempos, but does not write them whole."""
    if item.type == "FlowDir":
        return f"|Flow|Style:{list(FLOW)[item.style]}"
    if item.type == "Ending":
        return f"|Ending|Endings:{','.join(_flagged('1234567D', item.style))}"
    if item.type == "KeySig":
        flats, sharps = (_flagged("ABCDEFG", bits) for bits in (item.flats, item.sharps))
        return "|Key|Signature:" + ",".join(
            [*(f"{each}b" for each in flats), *(f"{each}#" for each in sharps)]
        )
    if item.type == "Tempo":
        return f"|Tempo|Base:{list(BASES)[item.base]}|Tempo:{item.value}"
    if item.type == "TempoVariation":
        return f"|TempoVariance|Style:{_VARIANCES.get(item.style)}"
    if item.type == "Barline":
        item.style &= 0x7F  # The top bit breaks the line on the page.
        return f"{item.dumpMethod(item)}|Repeat:{item.localRepeatCount}"
    if item.type == "RestChordMember":
        *heads, rest = item.data2
        positions = ",".join(f"{head.alterationStr}{head.pos}{head.tieInfo}" for head in heads)
        return f"|RestChord|Dur:{rest.durationStr}|Dur2:{heads[0].durationStr}|Pos2:{positions}"
    # A chord that music21 cannot parse comes with no notes, which is then an error.
    return f"|{_UNPARSED[item.type]}" if item.type in _UNPARSED else str(item.dumpMethod(item))


def _flagged(names: str, bits: int) -> list[str]:
    return [name for bit, name in enumerate(names) if bits >> bit & 1]
