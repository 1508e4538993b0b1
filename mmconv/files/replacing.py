"""The rules for replacing files, all on resolved paths.

1. An input is never replaced.
2. A file with the same bytes as its replacement, or an unchanged output of mmconv, is replaced freely.
3. Any other file is backed up first, or kept, even if the user typed its name. An empty file needs neither.
4. No file is replaced until all of a conversion's files are whole.
"""

import os
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, suppress
from itertools import count
from pathlib import Path, PurePath
from typing import Literal, NamedTuple

from mmconv.files import ledger
from mmconv.files.transfer import STANDARD_STREAM, drafted, folders_for, is_stream, plain_errors, write_stream
from mmml_core.messages.report import Message, failure


class Output(NamedTuple):
    """`remedy` is for a user's file in the way. `is_unedited` knows mmconv's own by a mark within."""

    path: str
    chunks: Iterable[bytes]
    remedy: Literal["back up", "keep"] = "back up"
    is_unedited: Callable[[bytes], bool] | None = None
    makes_folders: bool = False


def resolved(path: str) -> str:
    """Names the same file after a change of folder."""
    return path if path == STANDARD_STREAM else os.path.realpath(path)


def path_key(path: str | Path) -> str:
    """Equal for paths that Windows or macOS would take for one file, whether it exists or not."""
    return unicodedata.normalize("NFC", os.path.realpath(path)).casefold()


def is_same_file(first: str, second: str) -> bool:
    try:
        return STANDARD_STREAM not in (first, second) and os.path.samefile(first, second)
    except OSError:
        return False


def is_unchanged_output(path: str) -> bool:
    try:
        return os.path.isfile(path) and ledger.remembers(ledger.digest_of(path))
    except OSError:
        return False


def refuse_overwriting(inputs: Iterable[str], outputs: Sequence[str]) -> None:
    for source in inputs:
        if any(is_same_file(source, output) for output in outputs):
            text = f"the output would replace the input {PurePath(source).name}; give another name with -o"
            raise failure("overwrite", text)


def write_outputs(outputs: Sequence[Output], inputs: Iterable[str] = ()) -> list[Message]:
    """Returns a note for each file that was backed up or kept."""
    refuse_overwriting(inputs, [output.path for output in outputs])
    with ExitStack() as clearing_up:
        drafts = []
        for output in outputs:
            if output.makes_folders:
                clearing_up.enter_context(folders_for(output.path))
            if is_stream(output.path):
                write_stream(output.path, output.chunks)
            else:
                drafts.append((output, clearing_up.enter_context(drafted(output.path, output.chunks))))
        notes = [_put_in_place(output, draft) for output, draft in drafts]
    return [note for note in notes if note]


def _put_in_place(output: Output, draft: Path) -> Message | None:
    target = Path(resolved(output.path))
    with plain_errors(f"write {output.path}"):
        digest, backup = ledger.digest_of(draft), None
        if _is_users_work(target, digest, output):
            if output.remedy == "keep":
                return Message("note", "kept", f"{output.path} has been edited, so it is left as it is")
            backup = _free_backup_name(target)
        _replace(target, draft, backup)
    ledger.remember(digest)
    if backup is None:
        return None
    shown = backup if os.path.islink(output.path) else Path(output.path).with_name(backup.name)
    return Message("note", "backup", f"{output.path} was in the way, and is now {shown}")


def _is_users_work(path: Path, new_digest: str, output: Output) -> bool:
    if not path.exists() or not path.stat().st_size:
        return False
    try:
        digest = ledger.digest_of(path)
        is_marked = output.is_unedited is not None and output.is_unedited(path.read_bytes())
    except OSError:
        return True
    return not (is_marked or digest == new_digest or ledger.remembers(digest))


def _free_backup_name(path: Path) -> Path:
    """Creates it, empty, so that no other process can take the name."""
    for number in count(1):
        backup = path.with_name(f"{path.name}{f'.{number}' if number > 1 else ''}.bak")
        with suppress(FileExistsError):
            backup.touch(exist_ok=False)
            break
    return backup


def _replace(target: Path, draft: Path, backup: Path | None) -> None:
    try:
        if backup:
            os.replace(target, backup)
        os.replace(draft, target)
    except BaseException:
        if backup and not target.exists():
            os.replace(backup, target)
        elif backup and draft.exists():  # nothing was moved, so it is still empty
            backup.unlink()
        raise
