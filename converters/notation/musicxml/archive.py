"""Compressed MusicXML (.mxl): a zip archive whose container file names the score."""

import io
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from converters.notation.musicxml.parse import parse_xml
from mmml_core.messages import limits
from mmml_core.messages.report import failure

_CONTAINER = "META-INF/container.xml"
_SCORE = "score.musicxml"
_CONTAINER_TEXT = f"""<?xml version="1.0" encoding="UTF-8"?>
<container>
  <rootfiles>
    <rootfile full-path="{_SCORE}" media-type="application/vnd.recordare.musicxml+xml"/>
  </rootfiles>
</container>
"""
_UNIX = 3
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, OverflowError, ValueError)


def is_archive(data: bytes) -> bool:
    return data.startswith(b"PK")


def pack(document: bytes) -> bytes:
    """With no date and no sign of the machine. The standard wants `mimetype` first and uncompressed."""
    members = (
        ("mimetype", b"application/vnd.recordare.musicxml", zipfile.ZIP_STORED),
        (_CONTAINER, _CONTAINER_TEXT.encode(), zipfile.ZIP_DEFLATED),
        (_SCORE, document, zipfile.ZIP_DEFLATED),
    )
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content, method in members:
            member = zipfile.ZipInfo(name)
            member.create_system, member.external_attr = _UNIX, 0o644 << 16
            archive.writestr(member, content, method)
    return buffer.getvalue()


def unpack(data: bytes) -> bytes:
    with _opened(data) as archive:
        return _read(archive, _score_name(archive))


def members(data: bytes, names: Iterable[str]) -> dict[str, bytes]:
    """These files of any zip archive, under the same guards."""
    with _opened(data) as archive:
        return {name: _read(archive, name) for name in names}


@contextmanager
def _opened(data: bytes) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            limits.UNPACKED_SIZE.check(sum(member.file_size for member in archive.infolist()))
            yield archive
    except _DAMAGE:
        raise failure("archive", "the archive is damaged or cut off; export it again") from None


def _read(archive: zipfile.ZipFile, name: str) -> bytes:
    """Never inflates past the size that the archive declares, which may be a lie."""
    member = archive.getinfo(name)
    if member.flag_bits & 1 or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise failure("archive", "the archive has a password or an unusual compression; unpack it first")
    with archive.open(member) as file:
        return file.read(member.file_size)


def _score_name(archive: zipfile.ZipFile) -> str:
    """The first root file or, in a plain zip, the first XML file."""
    names = archive.namelist()
    roots = parse_xml(_read(archive, _CONTAINER)).iter("rootfile") if _CONTAINER in names else ()
    plain = (name for name in names if not name.startswith(("META-INF/", "__MACOSX/")))
    candidates = [root.get("full-path", "") for root in roots]
    candidates += (name for name in plain if name.lower().endswith((".xml", ".musicxml")))
    for name in candidates:
        if name in names:
            return name
    raise failure("archive", "the archive holds no MusicXML score")
