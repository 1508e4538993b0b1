"""The user's choices. `recipe` declares each one, and `kinds` and `values` check them."""

from mmml_core.recipe.kinds import Choice, OptionError, Stage, choice, choices_of, given_choices, one_of
from mmml_core.recipe.recipe import (
    Button,
    Effort,
    Envelope,
    Layout,
    PartName,
    Recipe,
    Section,
    StyleName,
)
from mmml_core.recipe.values import BarRange

__all__ = [
    "BarRange",
    "Button",
    "Choice",
    "Effort",
    "Envelope",
    "Layout",
    "OptionError",
    "PartName",
    "Recipe",
    "Section",
    "Stage",
    "StyleName",
    "choice",
    "choices_of",
    "given_choices",
    "one_of",
]
