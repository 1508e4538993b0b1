"""Notices when one of some files is saved."""

import os
import time
from collections.abc import Iterable

_WAIT_SECONDS = 0.05
_Stamp = tuple[int, int, int] | None


def _stamp(path: str) -> _Stamp:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns


class Watcher:
    """It looks at the files by name, since the system's own watch ends when their folder is deleted."""

    def __init__(self) -> None:
        self._stamps: dict[str, _Stamp] = {}

    def add(self, paths: Iterable[str]) -> None:
        self._stamps = {path: _stamp(path) for path in map(os.path.abspath, paths)} | self._stamps

    def wait(self) -> bool:
        """Waits for a moment, and says whether a file has changed and is no longer being written."""
        before = {path: _stamp(path) for path in self._stamps}
        time.sleep(_WAIT_SECONDS)
        if before == self._stamps or any(_stamp(path) != stamp for path, stamp in before.items()):
            return False
        self._stamps = before
        return True

    @property
    def is_watching(self) -> bool:
        return any(os.path.isdir(os.path.dirname(path)) for path in self._stamps)

    def close(self) -> None:
        self._stamps = {}
