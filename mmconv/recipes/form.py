"""What a recipe holds."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from mmconv.options import Options
from mmconv.recipes.places import Places
from mmml_core.recipe.kinds import Stage, choices_of

VERSION = 1
"""A recipe without the key `version` is of version 1, in every release."""
OUTPUT_CHOICES = tuple(choices_of(Options, Stage.PLAY))
"""These describe the whole output, so the tunes of an album cannot differ in them."""

Choices = Mapping[str, Any]
"""Only the choices that were given, by the names of `Options`."""


@dataclass(frozen=True)
class Tune:
    """`file` is as the recipe spells it. Fitting takes from a protected tune last."""

    file: str
    choices: Choices = field(default_factory=dict)
    protect: bool = False
    text: str = field(default="", compare=False, repr=False)


@dataclass(frozen=True)
class RecipeFile:
    """`choices` serve every tune. Several tunes always make an album, and with `album` one does too."""

    choices: Choices = field(default_factory=dict)
    tunes: tuple[Tune, ...] = ()
    album: bool = False
    name: str | None = field(default=None, compare=False)
    places: Places = field(default_factory=Places, compare=False, repr=False)
    text: str = field(default="", compare=False, repr=False)


def layered(*layers: Choices) -> dict[str, Any]:
    """A later layer's choice replaces an earlier one's."""
    merged: dict[str, Any] = {}
    for layer in layers:
        if layer.keys() & {"seconds", "passes"}:  # These two set the same thing.
            merged |= {"seconds": None, "passes": None}
        merged |= layer
    return {name: value for name, value in merged.items() if value is not None}


def with_keys_for_flags(text: str) -> str:
    """A message about `--max-bytes` becomes one about `max_bytes`."""
    keys = {each.shown(name): name for name, each in choices_of(Options).items()}
    return re.sub(r"(?<![\w'])--[a-z-]+", lambda flag: keys.get(flag[0], flag[0]), text)
