"""Errors, warnings and losses, collected in one report."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

Severity = Literal["error", "warning", "loss", "note"]
Progress = Callable[[float], None]
"""Told now and then what share of a long job is done, from 0 to 1."""

MESSAGES_PER_CODE = 100


@dataclass(frozen=True)
class Place:
    """Where in the input: line and column of text, byte of a binary file, or part and bar."""

    line: int | None = None
    column: int | None = None
    excerpt: str | None = None
    byte: int | None = None
    part: str | None = None
    bar: int | None = None

    @staticmethod
    def in_text(text: str, offset: int) -> Place:
        start = text.rfind("\n", 0, offset) + 1
        end = text.find("\n", offset)
        line = text[start : end if end >= 0 else len(text)]
        return Place(line=text.count("\n", 0, start) + 1, column=offset - start + 1, excerpt=line)


NOWHERE = Place()


class LineIndex:
    """`Place.in_text` for a text in which many places are asked for."""

    def __init__(self, text: str) -> None:
        self._text = text

    @cached_property
    def _starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self._text)), len(self._text) + 1]

    def place(self, offset: int) -> Place:
        line = min(bisect_right(self._starts, offset), len(self._starts) - 1)
        start, end = self._starts[line - 1 : line + 1]
        return Place(line=line, column=offset - start + 1, excerpt=self._text[start : end - 1])


@dataclass(frozen=True)
class Message:
    """`code` is a stable name for the kind of message; `text` gives the cause and how to fix it.

    `choice` leads to the choice that caused it, as in ("pin",) or ("section", 0, "bars"), if one did.
    """

    severity: Severity
    code: str
    text: str
    place: Place = NOWHERE
    choice: tuple[str | int, ...] = field(default=(), compare=False, repr=False)


class ConversionError(Exception):
    """The input cannot be converted. `messages` holds every cause, and `file` names the file."""

    def __init__(self, *messages: Message, file: str | None = None) -> None:
        super().__init__(*messages)
        self.messages = messages
        self.file = file

    def __str__(self) -> str:
        errors = (message for message in self.messages if message.severity == "error")
        return "\n".join(f"{locate(self.file, error.place)}{error.text}" for error in errors)


def failure(code: str, text: str, place: Place = NOWHERE, file: str | None = None) -> ConversionError:
    """An exception for a fault that ends the work at once: `raise failure(...)`."""
    return ConversionError(Message("error", code, text, place), file=file)


def wrong_choice(choice: str, code: str, text: str) -> ConversionError:
    """A failure that one of the user's choices has caused."""
    return ConversionError(Message("error", code, text, choice=(choice,)))


def listed(names: Sequence[str]) -> str:
    """Joins names for a message, as in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def locate(file: str | None, place: Place) -> str:
    """The opening of a message, such as `song.mmml:12:7: ` or `song.mid: Piano, bar 3: `."""
    position = ":".join(str(item) for item in (file, place.line, place.column) if item is not None)
    details = [
        place.part,
        None if place.bar is None else f"bar {place.bar}",
        None if place.byte is None else f"byte {place.byte}",
    ]
    return "".join(f"{item}: " for item in (position, ", ".join(filter(None, details))) if item)


class Report:
    """Gathers messages as the stages run. It keeps the first hundred of each code, once each."""

    def __init__(self, messages: Iterable[Message] = ()) -> None:
        self._messages: dict[Message, None] = {}
        self._counts: Counter[str] = Counter()
        self.extend(messages)

    @property
    def messages(self) -> tuple[Message, ...]:
        return tuple(self._messages)

    def is_full(self, code: str) -> bool:
        """Lets a reader skip working out a place that would be thrown away."""
        return self._counts[code] >= MESSAGES_PER_CODE

    def add(self, message: Message) -> None:
        if not self.is_full(message.code) and message not in self._messages:
            self._messages[message] = None
            self._counts[message.code] += 1

    def extend(self, messages: Iterable[Message]) -> None:
        for message in messages:
            self.add(message)

    def error(self, code: str, text: str, place: Place = NOWHERE) -> None:
        """A fault that reading can get past, to find the others; `raise_errors` then stops."""
        self.add(Message("error", code, text, place))

    def warn(self, code: str, text: str, place: Place = NOWHERE) -> None:
        """A flaw in the input. `--strict` makes it an error."""
        self.add(Message("warning", code, text, place))

    def lose(self, code: str, text: str, place: Place = NOWHERE) -> None:
        """Music that the output cannot hold."""
        self.add(Message("loss", code, text, place))

    def note(self, code: str, text: str, place: Place = NOWHERE) -> None:
        """A choice that was made for the user."""
        self.add(Message("note", code, text, place))

    def raise_errors(self) -> None:
        if any(message.severity == "error" for message in self._messages):
            raise ConversionError(*self._messages)
