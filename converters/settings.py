"""What readers and writers are told: the user's choices, and a few facts about the conversion."""

from dataclasses import dataclass

from mmml_core.recipe.recipe import Recipe


@dataclass(frozen=True, kw_only=True, repr=False)
class Settings(Recipe):
    """`extension` is that of the file being read or written, in lower case.

    The other two fields tell the readers of μMML which player the song is bound for.
    """

    extension: str | None = None
    for_wavexe: bool = False
    for_original_player: bool = True
