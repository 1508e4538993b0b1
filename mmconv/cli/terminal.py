"""Everything that the command line prints. Users' text is stripped of control codes on the way."""

import codecs
import io
import os
import sys
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TextIO

import typer

from converters.text import printable
from mmml_core.messages.report import Progress

_STATUS_WIDTH = 24
_STAND_INS = {"μ": "u"}


def prepare_streams() -> None:
    """Lets a console that cannot show μ or an accent print something near it."""
    codecs.register_error("mmconv", _nearest_ascii)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="mmconv")


def _nearest_ascii(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    char = error.object[error.start]
    plain = _STAND_INS.get(char) or unicodedata.normalize("NFKD", char)[0]
    return plain if plain.isascii() else "?", error.start + 1


def say(lines: Iterable[str], colour: str | None = None) -> None:
    """Messages go to standard error."""
    coloured = colour and _wants_colour()
    _print((typer.style(line, fg=colour) if coloured else line for line in map(printable, lines)), sys.stderr)


def show_status(text: str | None) -> None:
    """On a terminal each status takes the place of the last, and None wipes it. Elsewhere each is a line."""
    if _is_watched():
        print((text or "").ljust(_STATUS_WIDTH), end="\r", file=sys.stderr, flush=True)
    elif text:
        say([text])


def _is_watched() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def _wants_colour() -> bool:
    return _is_watched() and os.name != "nt" and not os.environ.get("NO_COLOR")


def answer(lines: Iterable[str]) -> None:
    """What was asked for goes to standard output."""
    _print(map(printable, lines), sys.stdout)


def _print(lines: Iterable[str], stream: TextIO | None) -> None:
    """It is no fault if nobody listens, or if `head` or a pager has read all that it wants."""
    if stream is None:
        return
    try:
        stream.writelines(f"{line}\n" for line in lines)
        stream.flush()
    except OSError as error:
        # What the stream still holds would fail again when Python exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        if not isinstance(error, BrokenPipeError):
            raise


def answer_in_json(value: object) -> None:
    import json

    answer(json.dumps(value, indent=2).split("\n"))


def table(rows: Sequence[Sequence[str]], right_aligned: Sequence[int] = ()) -> list[str]:
    widths = [max(map(width, column)) for column in zip(*rows, strict=True)]

    def cell(text: str, column: int) -> str:
        padding = " " * (widths[column] - width(text))
        return padding + text if column in right_aligned else text + padding

    return ["  ".join(cell(text, column) for column, text in enumerate(row)).rstrip() for row in rows]


def width(text: str) -> int:
    """Columns on a terminal, where Japanese characters take two."""
    return sum(1 + (unicodedata.east_asian_width(char) in "WF") for char in text)


@contextmanager
def progress_bar(label: str, quiet: bool) -> Iterator[Progress | None]:
    """Shown only on a terminal, and wiped when the work ends."""
    if quiet or not _is_watched():
        yield None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
    )
    # No refresh thread: the pool forks while the bar is up.
    with progress.Progress(
        *columns, console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False
    ) as bar:
        task = bar.add_task(printable(label), total=1)
        yield lambda share: bar.update(task, completed=share, refresh=True)
