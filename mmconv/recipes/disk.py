"""Finds recipes and their songs on the disk."""

import os
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import PurePath

from converters.target import Target
from mmconv import route
from mmconv.files.replacing import resolved
from mmconv.files.transfer import STANDARD_STREAM, read_input
from mmconv.options import Options, flags_given
from mmconv.recipes.form import OUTPUT_CHOICES, RecipeFile, Tune
from mmconv.recipes.parsing import is_recipe, parse
from mmconv.recipes.parts import named_parts, parts_among
from mmconv.recipes.playlist import Entry, Playlist, assemble, entries_of, output_choices, read_song
from mmml_core.messages.nearest import did_you_mean
from mmml_core.messages.report import ConversionError, Report, failure


def load(
    paths: Sequence[str],
    flags: Options,
    target: Target | None = None,
    album: bool = False,
    parts_elsewhere: Collection[str] = (),
) -> Playlist:
    """Reads songs and recipes, and the songs that those name. More than one tune makes an album."""
    entries = _entries(paths, flags)
    is_album = album or len(entries) > 1 or entries[0].recipe.album
    sources = [
        read_song(entry, route.read if entry.is_bare else partial(_read, entry), flags, target, is_album)
        for entry in entries
    ]
    names = dict.fromkeys(resolved(entry.recipe.name) for entry in entries if entry.recipe.name)
    playlist = assemble(entries, sources, flags, is_album, parts_elsewhere)
    return replace(playlist, resolved_recipes=tuple(names))


def is_recipe_file(path: str, flags: Options | None = None) -> bool:
    """A pipe can be read only once, and has no folder, so it is never taken for a recipe."""
    if path == STANDARD_STREAM or not os.path.isfile(path):
        return False
    if flags and flags.from_format == "recipe":
        return True
    try:
        return is_recipe(read_input(path), path)
    except ConversionError:
        return False


def _entries(paths: Sequence[str], flags: Options) -> list[Entry]:
    entries = []
    for path in paths:
        if is_recipe_file(path, flags):
            with route.reporting(path, Report(), strict=False):
                entries += entries_of(parse(read_input(path), path), flags)
        else:
            entries.append(Entry(RecipeFile(tunes=(Tune(path),)), is_bare=True))
    return entries


def _path_of(entry: Entry) -> str:
    """A recipe from Windows may have backslashes between its folders."""
    if entry.is_bare:
        return entry.tune.file
    folder = os.path.dirname(entry.recipe.name or "")
    spellings = (entry.tune.file, entry.tune.file.replace("\\", "/"), os.path.expanduser(entry.tune.file))
    paths = [os.path.join(folder, spelling) for spelling in spellings]
    path = next(filter(os.path.exists, paths), paths[1])
    return os.path.join(os.curdir, path) if path == STANDARD_STREAM else path


def _read(entry: Entry, file: str, options: Options, target: Target | None) -> route.Source:
    path = _path_of(entry)
    if not os.path.isfile(path):
        folder, name = os.path.split(path)
        nearest = ""
        with suppress(OSError):
            others = [other for other in sorted(os.listdir(folder or os.curdir)) if other != name]
            nearest = did_you_mean(name, others)
        cause = "it is not a file" if os.path.exists(path) else f"there is no such file{nearest}"
        raise failure("file", f"{cause}; paths start at the recipe's folder")
    return route.read(path, options, target)


def files_of(path: str) -> list[str]:
    """The file itself, and the songs that it names if it is a recipe that can be read."""
    try:
        return list(dict.fromkeys([path, *map(_path_of, _entries([path], Options()))]))
    except ConversionError:
        return [path]


def songs_of(path: str) -> dict[str, str]:
    """The path of each song in a recipe, by the recipe's spelling of it."""
    return {entry.tune.file: _path_of(entry) for entry in _entries([path], Options())}


def output_options(paths: Sequence[str], flags: Options) -> Options:
    """Tells the chip and its clock before any song is read."""
    return Options(**output_choices(_entries(paths, flags), flags_given(flags)))


def shared_parts(paths: Sequence[str], flags: Options) -> frozenset[str]:
    """Those of the parts that the flags name that at least one of the files has."""
    names = {name for _, name in named_parts(flags_given(flags))}
    unseen = set(names)
    for source in _sources_in(paths if names else (), flags):
        unseen -= parts_among(unseen, source)
        if not unseen:
            break
    return frozenset(names - unseen)


def _sources_in(paths: Sequence[str], flags: Options) -> Iterator[route.Source]:
    for path in filter(os.path.isfile, paths):
        with suppress(Exception):  # The file's own job reports what is wrong with it.
            yield from load([path], flags).sources


def recipe_for(paths: Sequence[str], flags: Options, album: bool, destination: str) -> RecipeFile:
    """A recipe, to be saved at `destination`, that does what a call with these files and flags does."""
    entries, given = _entries(paths, flags), flags_given(flags)
    top = entries[0].flags(output_choices(entries, given))
    tunes = []
    for entry in entries:
        choices = {
            key: value
            for key, value in entry.choices(given).items()
            if key not in OUTPUT_CHOICES
            and (key not in top or key in entry.tune.choices.keys() - given.keys())
        }
        tunes.append(Tune(_relative(_path_of(entry), destination), choices, entry.tune.protect))
    if len(tunes) == 1 and not (album or entries[0].recipe.album):
        # More tunes can then be added without taking on this one's bars and parts.
        own = {key: value for key, value in top.items() if key in ("bars", "melody", "pin", "drop", "tune")}
        tunes = [replace(tunes[0], choices={**own, **tunes[0].choices})]
        top = {key: value for key, value in top.items() if key not in own}
    return RecipeFile(top, tuple(tunes), album or entries[0].recipe.album)


def _relative(path: str, recipe: str) -> str:
    """Links among the folders are followed, since `..` would not lead back through one."""
    folder, name = os.path.split(path)
    real = os.path.join(os.path.realpath(folder), name)
    try:
        return PurePath(os.path.relpath(real, os.path.realpath(os.path.dirname(recipe)))).as_posix()
    except ValueError:  # On Windows, no relative path leads to another drive.
        return PurePath(real).as_posix()
