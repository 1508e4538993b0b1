"""The files that the page has sent, and the songs that were read from them. Nothing here opens a path."""

from collections import OrderedDict
from collections.abc import Iterable
from dataclasses import replace
from threading import Lock
from typing import Generic, TypeVar

from converters.target import Summary, Target
from mmconv import route
from mmconv.options import Options
from mmml_core.messages import limits
from mmml_core.messages.report import failure
from mmml_core.recipe.kinds import Stage, choices_of

_MOST_BYTES = 8 * limits.FILE_SIZE.most
_MOST_SONG_BYTES = 2 * limits.FILE_SIZE.most
_LEAST_FILE_BYTES, _LEAST_SONG_BYTES = 2**16, 2**20
"""A small file or song counts as this large, which limits how many are kept."""
_READING = [*choices_of(Options, Stage.READ)]

_Value = TypeVar("_Value")


class MissingError(Exception):
    """The page must send the files with these ids, and then ask again."""


class _Recent(Generic[_Value]):
    """Keeps the values that were used last, up to a total size. Several threads may use it."""

    def __init__(self, room: int) -> None:
        self._room, self._lock = room, Lock()
        self._items: OrderedDict[str, tuple[_Value, int]] = OrderedDict()

    def get(self, key: str) -> _Value | None:
        with self._lock:
            if key not in self._items:
                return None
            self._items.move_to_end(key)
            return self._items[key][0]

    def put(self, key: str, value: _Value, size: int) -> None:
        with self._lock:
            self._items[key] = value, size
            while sum(size for _, size in self._items.values()) > self._room:
                self._items.popitem(last=False)


class Uploads:
    """The page keeps the only lasting copy of each file, so anything here can be forgotten."""

    def __init__(self) -> None:
        self._files: _Recent[bytes] = _Recent(_MOST_BYTES)
        self._songs: _Recent[route.Source] = _Recent(_MOST_SONG_BYTES)

    def add(self, file_id: str, data: bytes) -> None:
        self._files.put(file_id, data, max(len(data), _LEAST_FILE_BYTES))

    def require(self, file_ids: Iterable[str]) -> None:
        if missing := {file_id for file_id in file_ids if self._files.get(file_id) is None}:
            raise MissingError(*sorted(missing))

    def data(self, file: Summary) -> bytes:
        """`file` has the `id` of an upload, or the `text` that the user has typed in its place."""
        if "text" in file:
            return str(file["text"]).encode(errors="replace")
        if (data := self._files.get(file["id"])) is None:
            raise MissingError(file["id"])
        return data

    def song(self, file: Summary, options: Options, target: Target | None) -> route.Source:
        """A song is kept with its analysis. Only μMML reads differently for another player."""
        name, options = file["file"], replace(options, from_format="mmml") if "text" in file else options
        key = repr((file["id"], file.get("text"), name, [getattr(options, choice) for choice in _READING]))
        key_for_player = f"{key} {target and target.player}"
        if song := self._songs.get(key) or self._songs.get(key_for_player):
            return song
        data = self.data(file)
        try:
            song = route.read(data, options, target, name)
        except ModuleNotFoundError as error:  # The static build has no music21.
            text = f"this format needs {error.name}, which this studio lacks; install mmconv to read it"
            raise failure("library", text, file=name) from None
        self._songs.put(key_for_player if song.program else key, song, max(len(data), _LEAST_SONG_BYTES))
        return song
