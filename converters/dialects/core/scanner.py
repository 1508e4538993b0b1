"""The one scanner. A dialect subclasses it and marks a method for each command with its pattern."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from math import log2
from typing import ClassVar, TypeVar

from converters.dialects.core.source import Source
from mmml_core.theory.pitches import SEMITONES

Handler = Callable[..., None]
Command = tuple[Handler, tuple[str, ...], int]
"""A method, the groups of its pattern, and the command's offset in the source."""
Span = tuple[int, int]

_SEMITONES = SEMITONES | {"H": SEMITONES["B"]}
_MOST_DIGITS = 9
_PATTERNS: dict[Handler, str] = {}
_Method = TypeVar("_Method", bound=Handler)


def command(pattern: str) -> Callable[[_Method], _Method]:
    """The method gets the pattern's groups. Patterns are tried in order, a subclass's first."""

    def register(method: _Method) -> _Method:
        _PATTERNS[method] = pattern
        return method

    return register


def ignored(pattern: str) -> Handler:
    """A command that does nothing when it runs, such as a space."""
    return command(pattern)(lambda *_: None)


def number(digits: str, default: int = 0) -> int:
    """Signed decimal digits. Absurd numbers stop at a billion, which no range admits."""
    if len(digits) <= _MOST_DIGITS:
        return int(digits) if digits.strip("+-") else default
    significant = digits.lstrip("+-").lstrip("0")
    size = int(significant or 0) if len(significant) <= _MOST_DIGITS else 10**_MOST_DIGITS
    return -size if digits[0] == "-" else size


def semitone(letter: str, accidentals: str = "") -> int:
    """Semitones above the C of the note's own octave."""
    sharps = accidentals.count("+") + accidentals.count("#")
    return _SEMITONES[letter.upper()] + sharps - accidentals.count("-")


def pitch_of(hertz: float) -> float:
    """The MIDI pitch of a frequency, not rounded."""
    return 69 + 12 * log2(hertz / 440)


def without_spaces(text: str, offsets: Sequence[int]) -> tuple[str, Sequence[int]]:
    """For the dialects in which spaces vanish, even within numbers."""
    if " " not in text:
        return text, offsets
    return text.replace(" ", ""), [at for char, at in zip(text, offsets, strict=False) if char != " "]


class Scanner:
    """Splits text into commands and runs them. `at` is the offset of the one that is running."""

    NAME: ClassVar[str]
    TOOL: ClassVar[str]
    """The program that would reject a `slip`."""
    FLAGS: ClassVar[re.RegexFlag] = re.NOFLAG
    MENDS: ClassVar[dict[str, str]] = {}
    """What to say about characters that mean something in another dialect."""
    skips_unknown = False

    def __init__(self, source: Source) -> None:
        self.source = source
        self.at = 0

    def scan(self, text: str, offsets: Sequence[int]) -> Iterator[Command]:
        """`offsets` gives the place in the source of each character of `text`."""
        pattern, rules = self._grammar()
        # Music repeats itself, so each command is looked up only once.
        known: dict[tuple[int | None, str], tuple[Handler, tuple[str, ...]]] = {}
        for match in pattern.finditer(text):
            if not (found := known.get(key := (match.lastindex, match[0]))):
                handler, groups = rules[key[0]]
                found = known[key] = handler, match.groups("")[groups]
            yield found[0], found[1], offsets[match.start()]

    def scan_span(self, start: int, end: int) -> Iterator[Command]:
        return self.scan(self.source.text[start:end], range(start, end))

    def run(self, commands: Iterable[Command]) -> None:
        for handler, groups, self.at in commands:
            handler(self, *groups)

    def warn(self, code: str, text: str) -> None:
        self.source.warn(code, text, self.at)

    def slip(self, what: str, mend: str) -> None:
        self.warn("mml-slip", f"{self.TOOL} rejects {what}; it was read as meant, but {mend}")

    def error(self, code: str, text: str) -> None:
        self.source.error(code, text, self.at)

    def clamp(self, what: str, value: int, lowest: int, highest: int) -> int:
        """The value, or with a warning the nearest one in range."""
        nearest = min(max(value, lowest), highest)
        if nearest != value:
            self.warn("mml-range", f"{what} takes {lowest} to {highest}; read {value} as {nearest}")
        return nearest

    def within(self, what: str, value: int, lowest: int, highest: int) -> bool:
        """Whether the value is in range, with an error if not."""
        if lowest <= value <= highest:
            return True
        self.error("mml-value", f"{what} is {value}; it must be from {lowest} to {highest}")
        return False

    def unknown(self, char: str) -> None:
        mend = self.MENDS.get(char, "remove it, or name the right dialect with --from")
        if self.skips_unknown:
            self.warn("mml-skipped", f"{char!r} is not a command in {self.NAME}; it was skipped")
        else:
            self.error("mml-syntax", f"{char!r} is not a command in {self.NAME}; {mend}")

    @command(r"(.)")
    def _other(self, char: str) -> None:
        self.unknown(char)

    @classmethod
    @cache
    def _grammar(cls) -> tuple[re.Pattern[str], dict[int | None, tuple[Handler, slice]]]:
        """One pattern for all of a dialect's commands, and for each its method and its groups."""
        members = (member for base in cls.__mro__ for member in vars(base).values())
        handlers = [member for member in members if callable(member) and member in _PATTERNS]
        rules: dict[int | None, tuple[Handler, slice]] = {}
        first = 0
        for handler in handlers:
            last = first + re.compile(_PATTERNS[handler]).groups
            rules[last + 1] = handler, slice(first, last)
            first = last + 1
        # The empty group that closes each alternative tells which one matched.
        alternatives = "|".join(f"(?:{_PATTERNS[handler]})()" for handler in handlers)
        return re.compile(alternatives, cls.FLAGS | re.ASCII | re.DOTALL), rules
