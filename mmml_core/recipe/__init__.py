"""The user's choices. `recipe` declares each one, and `kinds` and `values` check them."""

from mmml_core.recipe.kinds import Choice, OptionError, choice, choices_of, given_choices, one_of
from mmml_core.recipe.recipe import (
    ARRANGING,
    FITTING,
    READING,
    WRITING,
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
    "ARRANGING",
    "FITTING",
    "READING",
    "WRITING",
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
    "StyleName",
    "choice",
    "choices_of",
    "given_choices",
    "one_of",
]
