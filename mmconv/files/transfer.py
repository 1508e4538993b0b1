"""Reads inputs, and writes streams and the drafts of files."""

import os
import stat
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mmml_core.messages import limits
from mmml_core.messages.report import failure

STANDARD_STREAM = "-"
_STANDARD_OUTPUT = 1


@contextmanager
def plain_errors(action: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise failure("file", f"cannot {action}: the pipe was closed") from None
    except OSError as error:
        raise failure("file", f"cannot {action}: {(error.strerror or str(error)).lower()}") from None


def read_input(path: str) -> bytes:
    with plain_errors("read it"):
        if path == STANDARD_STREAM:
            if sys.stdin is None or sys.stdin.closed:
                raise OSError("standard input is closed")
            return sys.stdin.buffer.read(limits.FILE_SIZE.most + 1)
        with open(path, "rb") as file:
            return file.read(limits.FILE_SIZE.most + 1)


def draft_path(path: str, process: int) -> Path:
    """Where a process writes an output until it is whole."""
    target = Path(os.path.realpath(path))
    return target.with_name(f".mmconv-{process}-{zlib.crc32(os.fsencode(target.name)):08x}.tmp")


@contextmanager
def drafted(path: str, chunks: Iterable[bytes]) -> Iterator[Path]:
    """The whole output under a temporary name, which is gone afterwards."""
    draft = draft_path(path, os.getpid())
    try:
        with plain_errors(f"write {path}"):
            _write_draft(draft, path, chunks)
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def folders_for(path: str) -> Iterator[None]:
    """Makes the folders that a file needs, and removes the new ones again if nothing is put in them."""
    folder = Path(path).parent
    new = [each for each in (folder, *folder.parents) if not os.path.lexists(each)]
    try:
        with plain_errors(f"make the folder {folder}"):
            folder.mkdir(parents=True, exist_ok=True)
        yield
    finally:
        for each in new:
            with suppress(OSError):
                each.rmdir()


def is_stream(path: str) -> bool:
    return path == STANDARD_STREAM or (os.path.exists(path) and not os.path.isfile(path))


def write_stream(path: str, chunks: Iterable[bytes]) -> None:
    is_stdout = path == STANDARD_STREAM
    with (
        plain_errors(f"write {'to standard output' if is_stdout else path}"),
        open(_STANDARD_OUTPUT if is_stdout else path, "wb", closefd=not is_stdout) as stream,
    ):
        stream.writelines(chunks)


def _write_draft(draft: Path, path: str, chunks: Iterable[bytes]) -> None:
    exists = os.path.exists(path)
    if exists and not os.access(path, os.W_OK):
        raise PermissionError("it is read-only")
    if not draft.parent.is_dir():
        raise FileNotFoundError("its folder does not exist")
    draft.unlink(missing_ok=True)
    with draft.open("xb") as file:
        file.writelines(chunks)
        file.flush()
        os.fsync(file.fileno())
    if exists:
        draft.chmod(stat.S_IMODE(os.stat(path).st_mode))
