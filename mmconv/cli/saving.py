"""`--save-recipe`."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from converters.detect import AMBIGUOUS_EXTENSIONS
from converters.formats import FORMATS, format_for_extension
from mmconv import recipes
from mmconv.cli import terminal
from mmconv.files.replacing import Output, path_key, refuse_overwriting, write_outputs
from mmconv.files.transfer import STANDARD_STREAM
from mmconv.options import OptionError, Options
from mmconv.summary_lines import counted
from mmml_core.messages.report import failure


def recipe_saver(
    path: str, songs: Sequence[str], options: Options, album: bool, outputs: Sequence[str | None], quiet: bool
) -> Callable[[], None]:
    """Finds every fault of the call before any work is done, and returns the function that saves."""
    extension = Path(path).suffix.lower()
    is_a_song = format_for_extension(extension) not in (None, FORMATS["recipe"])
    is_a_flag = path.startswith("-") and path != STANDARD_STREAM
    if (is_a_song and extension not in AMBIGUOUS_EXTENSIONS) or is_a_flag or not path or os.path.isdir(path):
        raise OptionError(f"--save-recipe takes the name of a file to write, such as box.toml, not '{path}'")
    if path_key(path) in map(path_key, filter(None, outputs)):
        raise OptionError("--save-recipe and the other outputs need different names")
    if STANDARD_STREAM in songs:
        raise OptionError("a recipe names files, so it cannot be saved for standard input")
    for song in songs:
        if not os.path.isfile(song):
            raise failure("file", "there is no such file", file=song)
    recipe = recipes.recipe_for(songs, options, album, path)
    text, inputs = recipes.to_text(recipe), [file for song in songs for file in recipes.files_of(song)]
    refuse_overwriting(inputs, [path])

    def save() -> None:
        notes = write_outputs([Output(path, [text.encode()], "back up")])
        terminal.say(f"mmconv: note: {note.text}" for note in notes)
        if not quiet and path != STANDARD_STREAM:
            terminal.say([f"Saved a recipe of {counted(len(recipe.tunes), 'tune')} as {path}."])

    return save
