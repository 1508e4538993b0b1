"""Turns songs, recipes and ZIP archives into the page's tunes. Paths are only looked up in the uploads."""

import io
import posixpath
import re
import zipfile
from base64 import b64encode
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import PureWindowsPath

from converters.formats import FORMATS
from converters.notation.musicxml.archive import members
from converters.recipe import EXTENSION
from converters.target import Summary
from converters.text import decode_text
from mmconv import recipes, route
from mmconv.options import Options, target_named
from mmconv.recipes.form import RecipeFile, layered
from mmconv.studio.roll import title_of
from mmconv.studio.uploads import Uploads
from mmml_core.messages import limits
from mmml_core.messages.report import ConversionError, Report, failure

_SOUND = target_named("wav")
_UNWANTED = re.compile(r"/$|(^|/)\.[^/]*$")  # These are folders, and the hidden files that macOS adds.


def unzipped(file: Summary, uploads: Uploads) -> dict[str, str]:
    """The files of an archive that holds a recipe, in Base64, by their paths from the recipe's folder."""
    data, names = uploads.data(file), []
    with suppress(zipfile.BadZipFile, NotImplementedError, ValueError):
        names = [name for name in zipfile.ZipFile(io.BytesIO(data)).namelist() if not _UNWANTED.search(name)]
    if not (recipe := next((name for name in names if name.lower().endswith(EXTENSION)), None)):
        return {}
    with route.reporting(file["file"], Report(), strict=False):
        files, folder = members(data, names).items(), posixpath.dirname(f"/{recipe}")
    return {posixpath.relpath(f"/{name}", folder): b64encode(content).decode() for name, content in files}


def own_text(song: route.Source) -> str | None:
    manuscript = song.program and song.program.header.manuscript
    return manuscript.text if manuscript else None


def opened_song(file: Summary, uploads: Uploads) -> Summary:
    """The style that is heard is stated, so that a recipe gives that sound in every format."""
    tune, song = _tune(file, Options(), uploads)
    style = {"style": _SOUND.style} if song and not song.program else {}
    return {"choices": {}, "tunes": [tune | {"choices": style}]}


def opened_recipe(file: Summary, pools: Sequence[Sequence[Summary]], uploads: Uploads) -> Summary:
    """A song is taken from the first of the `pools` that has it."""
    recipe = recipes.parse(uploads.data(file), file["file"])
    tunes, songs = [], {}
    for index, entry in enumerate(recipe.tunes):
        found = _found(entry.file, recipe, pools, uploads) | {"file": entry.file}
        tune, songs[entry.file] = _tune(found, Options(**layered(recipe.choices, entry.choices)), uploads)
        tunes.append(
            tune | {"choices": entry.choices, "protect": entry.protect, "toml": recipe.places.text_of(index)}
        )
    read = {name: song for name, song in songs.items() if song}
    if len(read) == len(songs):  # The page has no control that mends the name of a part.
        recipes.playlist(recipe, lambda name, *_: read[name])
    text = {"name": file["file"], "toml": recipe.places.text_of(None)}
    return {"choices": recipe.choices, "tunes": tunes, "album": recipe.album, "recipe": text}


def _found(name: str, recipe: RecipeFile, pools: Sequence[Sequence[Summary]], uploads: Uploads) -> Summary:
    """A browser does not tell a file's folder, so a name alone serves only where it cannot be mistaken."""
    path, paths = PureWindowsPath(name), [PureWindowsPath(tune.file) for tune in recipe.tunes]
    is_unique = all(other == path or other.name != path.name for other in paths)
    cause = "the studio does not have this song; add it together with the recipe"
    for pool in pools:
        namesakes = [file for file in pool if PureWindowsPath(file["file"]).name == path.name]
        exact = [file for file in namesakes if PureWindowsPath(file["file"]) == path]
        if len({uploads.data(file) for file in exact or namesakes}) == 1 and (exact or is_unique):
            return (exact or namesakes)[0]
        if namesakes:
            cause = f"several songs are called {path.name}; add the recipe and its folders as one ZIP"
            break
    place = recipe.places.of(("tune", paths.index(path), "file"))
    raise failure("file", f"{name}: {cause}", place, recipe.name)


def _tune(file: Summary, options: Options, uploads: Uploads) -> tuple[Summary, route.Source | None]:
    """μMML with a mistake gives no song. It still opens, so that it can be mended."""
    path, data = PureWindowsPath(file["file"]), uploads.data(file)
    try:
        song = uploads.song(file, replace(options, strict=False), _SOUND)
        with route.reporting(song.path, Report(), strict=False):
            song.notes(Report())
    except ConversionError:
        is_source = path.suffix.lower() in FORMATS["mmml"].extensions and len(data) <= limits.SOURCE_SIZE.most
        if not is_source or "\0" in (text := decode_text(data, options.encoding)):
            raise
        return file | {"title": path.stem, "text": text}, None
    return file | {"title": title_of(song)} | ({"text": own} if (own := own_text(song)) else {}), song
