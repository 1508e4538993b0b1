"""Recipes: TOML files that name tunes and the choices for each.

`form` is what a recipe holds. `parsing` reads its text, with `places` for the line of a fault, and `printing`
writes it. `playlist` joins it to its songs, after `parts` has checked the parts that it names, and
`converting` makes the output. `unused` warns of choices that have no effect. Only `disk` opens files.
"""

from mmconv.recipes.converting import convert, inspect
from mmconv.recipes.disk import (
    files_of,
    is_recipe_file,
    load,
    output_options,
    recipe_for,
    shared_parts,
    songs_of,
)
from mmconv.recipes.form import RecipeFile, Tune
from mmconv.recipes.parsing import is_recipe, parse
from mmconv.recipes.playlist import Playlist, playlist, playlist_of_song
from mmconv.recipes.printing import to_text
from mmconv.recipes.unused import unused_choices

__all__ = [
    "Playlist",
    "RecipeFile",
    "Tune",
    "convert",
    "files_of",
    "inspect",
    "is_recipe",
    "is_recipe_file",
    "load",
    "output_options",
    "parse",
    "playlist",
    "playlist_of_song",
    "recipe_for",
    "shared_parts",
    "songs_of",
    "to_text",
    "unused_choices",
]
