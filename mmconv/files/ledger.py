"""Remembers what mmconv has written, so that its own outputs can be told from a user's work.

The ledger is a list of digests in the user's cache folder. It marks no file and leaves nothing beside one.
Without it, all that happens is that more backups are made.
"""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

_LARGEST = 2**21  # bytes; a full ledger becomes the old one, so at least 32,000 outputs are remembered


def digest_of(path: str | Path) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def remember(digest: str) -> None:
    with suppress(OSError, RuntimeError):
        current, old = _ledgers()
        current.parent.mkdir(parents=True, exist_ok=True)
        with current.open("ab") as file:
            file.write(f"{digest}\n".encode())
        if current.stat().st_size > _LARGEST:
            current.replace(old)


def remembers(digest: str) -> bool:
    with suppress(OSError, RuntimeError):
        return any(path.exists() and digest.encode() in path.read_bytes() for path in _ledgers())
    return False


def _ledgers() -> tuple[Path, Path]:
    """Raises RuntimeError for a user with no home."""
    named = (Path(os.environ.get(name, "")) for name in ("XDG_CACHE_HOME", "LOCALAPPDATA"))
    cache = next(filter(Path.is_absolute, named), None) or Path.home() / ".cache"
    return cache / "mmconv" / "outputs", cache / "mmconv" / "outputs.old"
