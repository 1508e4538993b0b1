"""The kinds of value that a choice can have, and how each is checked."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import field, fields
from enum import Enum
from numbers import Integral, Real
from typing import Any, NamedTuple


class OptionError(ValueError):
    """A wrong call, as opposed to a file that cannot be converted. `name` is the choice at fault."""

    def __init__(self, text: str, name: str | None = None) -> None:
        super().__init__(text)
        self.name = name


class Stage(Enum):
    """The stage of a conversion that reads a choice. Its value is a heading in the help."""

    READ = "Reading"
    COUNT = "Beats and bars"
    ROUND = "Rhythm"
    SELECT = "What to take"
    ADJUST = "Key and tempo"
    ASSIGN = "Channels"
    EXPRESS = "Sound"
    END = "Ending"
    FIT = "Fitting a size"
    PACK = "Packing"
    PLAY = "Chip and player"
    NOTATE = "Scores and MIDI"


class Kind(NamedTuple):
    """`check` returns the value to keep, or raises ValueError with the words that follow the flag's name.

    `type` is what the command line makes of the flag's text. A list or a dict collects repeated flags.
    """

    type: type
    check: Callable[[Any], object]


class Choice(NamedTuple):
    """All that the command line, the library and a recipe know of one choice."""

    default: object
    kind: Kind
    stage: Stage
    metavar: str | None
    help: str
    flag: str | None

    @property
    def has_flag(self) -> bool:
        """A list of tables cannot be typed on a command line."""
        return self.kind.type is not tuple

    def flag_for(self, name: str) -> str:
        return self.flag or "--" + name.replace("_", "-")

    def shown(self, name: str, value: object = True) -> str:
        """Its name in a message. A switch with two flags is named by the one that gives the value."""
        flags = self.flag_for(name).split("/")
        return flags[-1 if value is False else 0] if self.has_flag else name

    def checked(self, name: str, value: object) -> object:
        """None stands for the default."""
        if value is None or value is self.default:
            return dict[Any, str]() if self.kind is PINS else self.default
        try:
            return self.kind.check(value)
        except ValueError as error:
            raise OptionError(f"{self.shown(name)} {error}", name) from None


def choice(
    default: object, kind: Kind, stage: Stage, metavar: str | None, text: str, flag: str | None = None
) -> Any:
    """Declares a field of a dataclass as a choice."""
    return field(default=default, metadata={"choice": Choice(default, kind, stage, metavar, text, flag)})


def choices_of(holder: type, *stages: Stage) -> dict[str, Choice]:
    """The choices that a dataclass declares, by name: those of some stages, or else all."""
    declared = {each.name: each.metadata["choice"] for each in fields(holder) if each.metadata}
    return {name: each for name, each in declared.items() if not stages or each.stage in stages}


def given_choices(holder: Any) -> dict[str, Any]:
    """The choices that are not at their defaults, as a recipe file holds them."""
    given = {}
    for name, declared in choices_of(type(holder)).items():
        value, default = getattr(holder, name), declared.checked(name, None)
        if type(value) is not type(default) or value != default:  # A given 0 differs from a default 0.
            given[name] = [*map(given_choices, value)] if name == "section" else value
    return given


def _wrong(value: object, advice: str) -> ValueError:
    return ValueError(f"cannot be {value!r}; {advice}")


def _switch(value: object) -> bool:
    if value not in (True, False):
        raise _wrong(value, "it is true or false")
    return bool(value)


def number(least: float, most: float = math.inf) -> Kind:
    def check(value: Any) -> object:
        if isinstance(value, bool) or not hasattr(value, "__float__") or hasattr(value, "__len__"):
            raise _wrong(value, "give a number")
        if not least <= value <= most or value == math.inf:
            bounds = f"at least {least:,}" if most == math.inf else f"from {least:,} to {most:,}"
            raise ValueError(f"must be {bounds}")
        return value if isinstance(value, int) else float(value)

    return Kind(float, check)


def whole(least: int, most: float = math.inf, rounds_down: bool = False) -> Kind:
    def check(value: Any) -> int | None:
        if rounds_down and value == math.inf:
            return None
        number(least, most).check(value)
        if value != int(value) and not rounds_down:
            raise _wrong(value, "give a whole number")
        return int(value)

    return Kind(int, check)


def whole_among(numbers: Sequence[int]) -> Kind:
    def check(value: Any) -> int:
        if isinstance(value, bool) or not isinstance(value, Real) or value not in numbers:
            raise _wrong(value, f"choose from {', '.join(map(str, numbers))}")
        return numbers[numbers.index(value)]

    return Kind(int, check)


def one_of(names: Iterable[str]) -> Kind:
    """Case is ignored, since mmconv itself prints "ATtiny85" and "MIDI"."""
    listed = tuple(names)

    def check(value: object) -> str:
        if not (isinstance(value, str) and value.lower() in listed):
            raise _wrong(value, f"choose from {', '.join(listed)}")
        return value.lower()

    return Kind(str, check)


def written_like(parse: Callable[[str], object | None], example: str) -> Kind:
    """Text that `parse` can read. A number stands for its digits."""

    def check(value: object) -> str:
        if not isinstance(value, str | Real) or parse(str(value)) is None:
            raise _wrong(value, f"write it like {example}")
        return str(value)

    return Kind(str, check)


def _part(value: object) -> object:
    if isinstance(value, bool) or not isinstance(value, str | Integral):
        raise _wrong(value, "give a part's name or number")
    return value


def _parts(value: object) -> object:
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        raise ValueError("takes a list of parts")
    parts = [*map(_part, value)]
    return parts if isinstance(value, list) else tuple(parts)


def _pins(value: object) -> object:
    if not isinstance(value, Mapping):
        raise _wrong(value, 'give each part its channel, as in "Bass": "C"')
    for part, channel in value.items():
        _part(part)
        if str(channel).upper() not in tuple("ABCD"):
            raise ValueError(f"has no channel {channel!r}; choose from A, B, C, D")
    return dict(value)


SWITCH, PART, PARTS, PINS = Kind(bool, _switch), Kind(str, _part), Kind(list, _parts), Kind(dict, _pins)
