"""The page's work, which is a recipe whose tunes also have the id of an upload. See `page/editor/work.js`."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PureWindowsPath
from typing import Any

from converters.target import Summary, Target
from mmconv import recipes, route
from mmconv.options import Options
from mmconv.recipes import Playlist, RecipeFile, Tune
from mmconv.recipes.form import OUTPUT_CHOICES
from mmconv.studio.roll import title_of
from mmconv.studio.uploads import Uploads
from mmml_core.messages.report import Report, failure
from mmml_core.recipe import Stage, choices_of, given_choices

_OWN_CHOICES = choices_of(Options).keys() - choices_of(
    Options, Stage.END, Stage.FIT, Stage.PACK, Stage.PLAY, Stage.NOTATE
)
"""The page holds these for each tune, even where a recipe has them at its top."""


def base_name(file: str) -> str:
    """A Windows path splits at both kinds of slash."""
    return PureWindowsPath(file).name


def recipe_of(project: Summary) -> RecipeFile:
    tunes = (Tune(tune["file"], tune["choices"], bool(tune.get("protect"))) for tune in project["tunes"])
    return RecipeFile(project["choices"], tuple(tunes), bool(project.get("album")))


def playlist_of(project: Summary, uploads: Uploads, target: Target) -> Playlist:
    ids = {tune["file"]: tune["id"] for tune in project["tunes"]}
    uploads.require(ids.values())
    return recipes.playlist(
        recipe_of(project), lambda file, *how: uploads.song(ids[file], file, *how), target=target
    )


def with_songs(project: Summary, uploads: Uploads) -> bytes:
    """A ZIP archive of the recipe and its songs. A song keeps its name, since that can be its title."""
    ids, recipe = {tune["file"]: tune["id"] for tune in project["tunes"]}, recipe_of(project)
    names = [base_name(file).casefold() for file in ids]
    paths = {
        file: f"{number}/" * (names.count(name) > 1 or name == "recipe.toml") + base_name(file)
        for number, (file, name) in enumerate(zip(ids, names, strict=True), 1)
    }
    tunes = tuple(replace(tune, file=paths[tune.file]) for tune in recipe.tunes)
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("recipe.toml", recipes.to_text(replace(recipe, tunes=tunes)))
        for file, file_id in ids.items():
            archive.writestr(paths[file], uploads.data(file_id))
    return buffer.getvalue()


def tune_from_song(file: Summary, uploads: Uploads, target: Target) -> Summary:
    """The style is stated, so that every download sounds like the preview."""
    song = uploads.song(file["id"], file["file"], Options(), target)
    with route.reporting(song.path, Report(), strict=False):
        song.notes(Report())
    return _tune(file["file"], file["id"], song, {} if song.program else {"style": "natural"})


def project_from_recipe(
    file: Summary, others: Sequence[Summary], uploads: Uploads, target: Target
) -> Summary:
    """The recipe's paths are only looked up among the other uploads."""
    recipe, ids = recipes.parse(uploads.data(file["id"]), file["file"]), {}

    def song_for(name: str, options: Options, target: Target | None) -> route.Source:
        namesakes = [other for other in others if base_name(other["file"]) == base_name(name)]
        if not namesakes:
            raise failure("file", "the studio does not have this song; add it together with the recipe")
        ids[name] = min(namesakes, key=lambda other: other["file"] != name)["id"]
        return uploads.song(ids[name], name, options, target)

    tracks = recipes.playlist(recipe, song_for, target=target).tracks
    shared = {key: value for key, value in recipe.choices.items() if key not in _OWN_CHOICES}
    tunes = []
    for tune, track in zip(recipe.tunes, tracks, strict=True):
        shared |= {key: value for key, value in tune.choices.items() if key in OUTPUT_CHOICES}
        keys = (recipe.choices.keys() & _OWN_CHOICES | tune.choices.keys()) - {*OUTPUT_CHOICES}
        choices = {key: getattr(track.options, key) for key in sorted(keys)}
        if "section" in choices:
            choices["section"] = [*map(given_choices, track.options.sections)]
        tunes.append(_tune(tune.file, ids[tune.file], track.source, choices) | {"protect": tune.protect})
    return {"choices": shared, "tunes": tunes, "album": recipe.album}


def _tune(file: str, file_id: str, song: route.Source, choices: Mapping[str, Any]) -> Summary:
    given = {key: value for key, value in choices.items() if value is not None}
    return {"file": file, "id": file_id, "title": title_of(song), "choices": given}
