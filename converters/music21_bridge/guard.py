"""Says what cannot be read in mmconv's own messages, and keeps music21's off the terminal."""

import os
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout

from converters.text import one_line
from mmml_core.messages.report import NOWHERE, ConversionError, Place, Report, failure

_LONGEST_CAUSE = 120
_REDIRECTING = threading.RLock()


@contextmanager
def quietly() -> Iterator[None]:
    """The streams belong to the whole process, so only one thread at a time may swap them."""
    with (
        _REDIRECTING,
        open(os.devnull, "w", encoding="utf-8", errors="replace") as nowhere,
        redirect_stdout(nowhere),
        redirect_stderr(nowhere),
        warnings.catch_warnings(action="ignore"),
    ):
        yield


@contextmanager
def reading(what: str, place: Place = NOWHERE, advice: str = "") -> Iterator[None]:
    """On bad input music21 raises exceptions of any class, and only its own have a helpful text."""
    try:
        yield
    except (ConversionError, MemoryError):
        raise
    except Exception as error:
        is_explained = type(error).__module__.startswith("music21") and str(error)
        cause = f" ({one_line(str(error))[:_LONGEST_CAUSE].rstrip('.')})" if is_explained else ""
        raise failure("notation", f"cannot read {what}{cause}{advice and '; '}{advice}", place) from None


class Unread:
    """Names what a reader passes over, so that no pitch or time is wrong in silence.

    `features` are ways of playing the notes, such as slides. The writer reports them as dropped.
    """

    def __init__(self, report: Report) -> None:
        self.features: set[str] = set()
        self._report = report
        self._named: set[str] = set()

    def warn(self, what: str, place: Place = NOWHERE) -> None:
        """For something that may change the notes themselves. Only its first place is named."""
        if what not in self._named:
            self._named.add(what)
            text = (
                f"{what} is not read, so notes may be missing or wrong; export the score as MIDI to keep it"
            )
            self._report.warn("not-read", text, place)

    def listed(self) -> tuple[str, ...]:
        return tuple(sorted(self.features))
