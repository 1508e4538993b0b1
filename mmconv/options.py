"""The options of a conversion, as the user gives them."""

from dataclasses import dataclass, field
from typing import Any

from converters.formats import FORMATS, Format, format_for_extension
from converters.settings import Settings
from converters.target import Target
from mmml_core.recipe.kinds import OptionError, Stage, choice, choices_of, given_choices, one_of
from mmml_core.recipe.recipe import Recipe

__all__ = [
    "Flags",
    "OptionError",
    "Options",
    "flags_given",
    "settings_for",
    "target_named",
    "writable_format",
]

_READABLE = one_of(row.name for row in FORMATS.values() if row.reads)


@dataclass(frozen=True, kw_only=True)
class Options(Recipe):
    """The command line's options, with `_` for `-`. A wrong value raises ValueError."""

    from_format: str | None = choice(
        None, _READABLE, Stage.READ, "FORMAT", "The format to read. Default: by the content.", "--from"
    )


@dataclass(frozen=True, kw_only=True)
class Flags(Options):
    """Options from a command line. A flag that was `typed` overrides a recipe even with its default value."""

    typed: frozenset[str] = field(default=frozenset(), compare=False)


def flags_given(options: Options) -> dict[str, Any]:
    typed = options.typed if isinstance(options, Flags) else ()
    return {name: getattr(options, name) for name in sorted(typed)} | given_choices(options)


def settings_for(options: Options, **facts: Any) -> Settings:
    return Settings(**{name: getattr(options, name) for name in choices_of(Recipe)} | facts)


def writable_format(name: str) -> tuple[Format, str]:
    """The format and the extension for a format's name, or for an extension with or without its dot."""
    extension = "." + name.lower().removeprefix(".")
    found = FORMATS.get(name.lower()) or format_for_extension(extension)
    if not found or not found.writes:
        names = ", ".join(row.name for row in FORMATS.values() if row.writes)
        raise OptionError(f"mmconv cannot write '{name}'; give --to one of {names}")
    return found, found.extensions[0] if name.lower() in FORMATS else extension


def target_named(name: str) -> Target:
    return writable_format(name)[0].target()
