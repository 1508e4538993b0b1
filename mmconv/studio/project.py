"""The page's work, which is a recipe whose tunes also have their songs. See `page/editor/project.js`."""

from contextlib import nullcontext
from dataclasses import replace
from pathlib import PureWindowsPath

from converters.target import Summary
from mmconv import recipes
from mmconv.files.folders import zipped
from mmconv.options import OptionError, Options, target_named
from mmconv.recipes import Playlist, RecipeFile, Tune
from mmconv.recipes.form import layered
from mmconv.studio.uploads import Uploads
from mmml_core.messages.report import ConversionError, Message


def recipe_of(project: Summary) -> RecipeFile:
    """The page keeps a value that is refused, so that the user can mend it. No recipe may hold one."""
    tunes = []
    for tune in project["tunes"]:
        choices = tune["choices"]
        if "text" in tune and "encoding" in project["choices"] | choices:
            choices = choices | {"encoding": "utf-8"}
        try:
            Options(**layered(project["choices"], choices))
        except OptionError as error:
            message = Message("error", "option", str(error), choice=(error.name or "",))
            raise ConversionError(message, file=tune["file"]) from None
        tunes.append(Tune(tune["file"], choices, bool(tune.get("protect")), tune.get("toml", "")))
    toml = project.get("recipe", {}).get("toml", "")
    return RecipeFile(project["choices"], tuple(tunes), bool(project.get("album")), text=toml)


def playlist_of(project: Summary, uploads: Uploads) -> Playlist:
    tunes = {tune["file"]: tune for tune in project["tunes"]}
    uploads.require(tune["id"] for tune in tunes.values())
    recipe, target = recipe_of(project), target_named(project["board"])
    playlist = recipes.playlist(recipe, lambda file, *how: uploads.song(tunes[file], *how), target=target)
    # The page shows a fault beside its control, and not at a line of the recipe.
    return replace(playlist, tracks=tuple(track._replace(blaming=nullcontext) for track in playlist.tracks))


def with_songs(project: Summary, uploads: Uploads, name: str) -> bytes:
    """A ZIP archive of the recipe and its songs. A song keeps its name, since that can be its title."""
    recipe, files, places = recipe_of(project), {name: b""}, {}
    for file, tune in {tune["file"]: tune for tune in project["tunes"]}.items():
        path = PureWindowsPath(file)  # It splits at both kinds of slash.
        place = path.name if path.anchor or {"..", "~"} & {*path.parts} else path.as_posix()
        while place.casefold() in map(str.casefold, files):
            place = f"{len(files)}/{place}"
        places[file], files[place] = place, uploads.data(tune)
    tunes = tuple(replace(tune, file=places[tune.file]) for tune in recipe.tunes)
    return zipped(files | {name: recipes.to_text(replace(recipe, tunes=tunes)).encode()})
