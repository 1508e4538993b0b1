"""The user's files.

`replacing` holds the rules for what may be written over, with `ledger` as its memory. `transfer` moves
the bytes. `folders` serves an output of several files.
"""

from mmconv.files.replacing import (
    Output,
    is_same_file,
    is_unchanged_output,
    path_key,
    refuse_overwriting,
    resolved,
    write_outputs,
)
from mmconv.files.transfer import STANDARD_STREAM, draft_path, folders_for, read_input

__all__ = [
    "STANDARD_STREAM",
    "Output",
    "draft_path",
    "folders_for",
    "is_same_file",
    "is_unchanged_output",
    "path_key",
    "read_input",
    "refuse_overwriting",
    "resolved",
    "write_outputs",
]
