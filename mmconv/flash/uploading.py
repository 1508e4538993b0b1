"""Runs the program that writes a chip."""

import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from typing import NamedTuple

from mmml_core.messages.report import failure

NO_PERMISSION = (
    r"permission|access is denied",
    "you may not use the programmer; on Linux, join the dialout group or add a udev rule for it",
)


class Upload(NamedTuple):
    """`source` says how to get the program. An explanation is a pattern in its messages, and the cause.

    `prompt` tells the user what to do once the program runs. `lack` is why the command cannot run yet.
    """

    command: list[str]
    source: str
    explanations: Sequence[tuple[str, str]]
    prompt: str | None = None
    lack: str | None = None


def run(upload: Upload) -> None:
    """Shows the program's own messages as they come, and explains a failure."""
    name, *arguments = upload.command
    program = shutil.which(name)
    if program is None:
        raise failure(name, f"{name} is not installed, or is not on the PATH; {upload.source}")
    if upload.prompt:
        print(upload.prompt, file=sys.stderr, flush=True)
    try:
        status, messages = _relay([program, *arguments])
    except OSError as error:
        raise failure(name, f"cannot run {program}: {error.strerror}") from None
    if status:
        causes = (text for sign, text in upload.explanations if re.search(sign, messages, re.IGNORECASE))
        raise failure(name, next(causes, f"{name} failed with status {status}; its messages are above"))


def _relay(arguments: list[str]) -> tuple[int, str]:
    messages = ""
    with subprocess.Popen(
        arguments, bufsize=0, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    ) as process:
        while process.stdout and (text := process.stdout.read(4096).decode(errors="replace")):
            print(text, end="", file=sys.stderr, flush=True)
            messages += text
    return process.returncode, messages
