"""Makes a Source of each kind of thing that a program can hand to the library."""

from __future__ import annotations

import io
import os
import struct
import sys
from copy import copy
from dataclasses import replace
from typing import IO, TYPE_CHECKING, Any, Protocol, TypeAlias

from converters.target import Target
from mmconv import route
from mmconv.files.replacing import resolved
from mmconv.options import Options, settings_for
from mmconv.score.internal import internal_score
from mmconv.score.public import Score, origin_of
from mmml_core.messages import limits
from mmml_core.messages.report import Report, failure

if TYPE_CHECKING:
    import music21


class _MidiFile(Protocol):
    """Stands for `mido.MidiFile`, which has no type annotations."""

    ticks_per_beat: int
    tracks: list[Any]


Input: TypeAlias = (
    "str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes] | IO[str] "
    "| Score | _MidiFile | music21.stream.Stream[Any]"
)


def source_of(given: Any, options: Options, target: Target | None = None) -> route.Source:
    if isinstance(given, str | os.PathLike):
        return route.read(given, options, target)
    if isinstance(given, bytes | bytearray | memoryview):
        return route.read(bytes(given), options, target)
    if isinstance(given, Score):
        return _from_score(given)
    if _is_instance(given, "mido", "MidiFile"):
        return _read_named(_midi_bytes(given), options, target, _path(given.filename))
    if _is_instance(given, "music21.stream", "Stream"):
        return _from_stream(given, options)
    if callable(getattr(given, "read", None)):
        return _from_open_file(given, options, target)
    kinds = "a path, bytes, an open file, an mmconv.Score, a mido.MidiFile or a music21 stream"
    raise TypeError(f"a song is {kinds}, not {type(given).__name__}")


def _is_instance(given: object, module: str, name: str) -> bool:
    """Whoever holds such an object has imported its module, so there is no need to import it here."""
    return module in sys.modules and isinstance(given, getattr(sys.modules[module], name))


def _path(name: object) -> str | None:
    return os.fspath(name) if isinstance(name, str | os.PathLike) and os.path.isfile(name) else None


def _read_named(data: bytes, options: Options, target: Target | None, path: str | None) -> route.Source:
    """The path gives the song its title, and keeps `save` from replacing the file."""
    return replace(route.read(data, options, target, path), resolved_path=path and resolved(path))


def _from_score(score: Score) -> route.Source:
    """An unchanged score is the song that it came from, so μMML keeps its own loops and macros."""
    content, origin = internal_score(score), origin_of(score)
    if origin is None:
        return route.Source("score", content)
    if content is origin.score:
        return origin.source
    stops = origin.source.play(Report()).stops if origin.source.program else origin.source.stops
    return replace(origin.source, content=content, stops=stops)


def _midi_bytes(file: Any) -> bytes:
    """mido writes text in Latin-1 unless it is told otherwise, which fails for most of the world's titles."""
    file, buffer = copy(file), io.BytesIO()
    try:
        try:
            file.save(file=buffer)
        except UnicodeEncodeError:
            file.charset, buffer = "utf-8", io.BytesIO()
            file.save(file=buffer)
    except struct.error:
        text = f"a MIDI file has a whole number of ticks a beat up to 32,767, not {file.ticks_per_beat!r}"
        raise failure("mido", f"mido cannot write this MidiFile: {text}; scale its times down") from None
    except (ValueError, TypeError, AttributeError, OverflowError, LookupError) as error:
        raise failure("mido", f"mido cannot write this MidiFile: {error}") from None
    return buffer.getvalue()


def _from_stream(stream: Any, options: Options) -> route.Source:
    from converters.music21_bridge.streams import from_stream

    with route.reporting(None, report := Report(), options.strict):
        score = from_stream(stream, settings_for(options), report)
    return route.Source("music21", score, messages=report.messages)


def _from_open_file(file: Any, options: Options, target: Target | None) -> route.Source:
    """Reads from where the file stands, and leaves it open."""
    path, pieces, size = _path(getattr(file, "name", None)), [], 0
    try:
        while size <= limits.FILE_SIZE.most and (piece := file.read(limits.FILE_SIZE.most + 1 - size)):
            pieces.append(piece)
            size += len(piece)
    except UnicodeDecodeError:
        raise failure("file", "cannot read it as text; open it with mode 'rb'", file=path) from None
    except (OSError, ValueError) as error:
        raise failure("file", f"cannot read it: {error}", file=path) from None
    if pieces and isinstance(pieces[0], str):
        data, options = "".join(pieces).encode("utf-8", "replace"), replace(options, encoding="utf-8")
        return _read_named(data, options, target, path)
    return _read_named(b"".join(pieces), options, target, path)
