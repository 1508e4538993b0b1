"""Works out which files a command line means."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from converters import recipe
from converters.detect import AMBIGUOUS_EXTENSIONS, detect
from converters.formats import FORMATS, Release
from converters.settings import Settings
from converters.text import decode_text
from mmconv.files.replacing import is_same_file
from mmconv.files.transfer import STANDARD_STREAM, read_input
from mmml_core.messages.report import ConversionError, Message, Report

FIRST_RELEASE = (0, 1)
SETTLED_RELEASE = (0, 2)
"""Since this release, a new kind of input changes neither the names nor the album that a folder gave."""


class Found(NamedTuple):
    """An input, and its path below the folder that it was found in, unless the user named it.

    `since` is the first release that took it as an input. Every release took a file that was named.
    """

    path: str
    relative: Path
    is_named: bool = False
    since: Release = FIRST_RELEASE
    folder: str | None = None


def is_folder(path: str) -> bool:
    return path != STANDARD_STREAM and (os.path.isdir(path) or path.endswith(("/", os.sep)))


def find_inputs(arguments: Sequence[str], skipped_folder: str | None = None) -> list[Found]:
    found: dict[str, Found] = {}
    for argument in arguments:
        if argument != STANDARD_STREAM and os.path.isdir(argument):
            songs = [
                Found(str(path), path.relative_to(argument), since=since, folder=argument)
                for path in _files_in(argument, skipped_folder)
                if (since := _taken_since(path))
            ]
        else:
            songs = [Found(argument, Path(Path(argument).name or "song"), is_named=True)]
        for song in songs:
            first = found.setdefault(key := os.path.abspath(song.path), song)
            found[key] = first._replace(since=min(first.since, song.since))
    return list(found.values())


def _files_in(folder: str, skipped_folder: str | None) -> Iterator[Path]:
    for parent, folders, files in os.walk(folder):
        folders[:] = (
            name
            for name in folders
            if not name.startswith(".") and not is_same_file(os.path.join(parent, name), skipped_folder or "")
        )
        folders.sort(key=_as_counted)
        yield from (Path(parent, name) for name in sorted(files, key=_as_counted) if not name.startswith("."))


def _taken_since(path: Path) -> Release | None:
    """The first release that took such a file from a folder, or None if it is no song."""
    extension = path.suffix.lower()
    if path.exists() and not path.is_file():
        return None
    releases = [row.since for row in FORMATS.values() if row.reads and extension in row.extensions]
    is_telling = extension not in (*AMBIGUOUS_EXTENSIONS, recipe.EXTENSION)
    if is_telling and min(releases, default=FIRST_RELEASE) <= SETTLED_RELEASE:
        return min(releases, default=None)
    try:
        if is_telling:  # Earlier releases passed over such a file, so its name alone must not fail the batch.
            found = detect(read_input(str(path)), Settings(), Report(), in_folder=True)
            return found.since if extension in found.extensions else None
        if extension == recipe.EXTENSION:
            return min(releases) if recipe.names_tunes(decode_text(read_input(str(path)))) else None
        found = detect(read_input(str(path)), Settings(extension=extension), Report(), in_folder=True)
    except ConversionError:
        return None
    return max(found.since, min(releases, default=SETTLED_RELEASE))


def without_recipes(found: Sequence[Found]) -> list[Found]:
    """A recipe in a folder of songs names those songs, which must not be taken twice."""
    songs = {each for each in found if each.is_named or each.relative.suffix.lower() != recipe.EXTENSION}
    folders = {song.folder for song in songs}
    return [each for each in found if each in songs or each.folder not in folders]


def album_tracks(songs: Sequence[Found]) -> tuple[list[Found], list[Message]]:
    """A folder's album stays as the first release that found a song there made it. Notes name the rest."""
    songs = without_recipes(songs)
    oldest: dict[str | None, Release] = {}
    for song in songs:
        oldest[song.folder] = min(oldest.get(song.folder, song.since), song.since)
    tracks, notes = [], []
    for song in songs:
        if song.since <= max(oldest[song.folder], SETTLED_RELEASE):
            tracks.append(song)
        else:
            text = f"{song.path} is left out, as in earlier releases; name it to put it in the album"
            notes.append(Message("note", "left-out", text))
    return tracks, notes


def _as_counted(name: str) -> tuple[str, str]:
    """Sorts 2 before 10."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), name), name
