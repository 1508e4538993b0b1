"""Works out where each input's output goes."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from converters.formats import Release, format_for_extension
from converters.target import Folder
from mmconv.batch.finding import FIRST_RELEASE, SETTLED_RELEASE, Found, is_folder
from mmconv.batch.jobs import Job
from mmconv.files.folders import main_file_path
from mmconv.files.replacing import is_same_file, is_unchanged_output, path_key
from mmconv.files.transfer import STANDARD_STREAM
from mmconv.options import OptionError, Options, writable_format

_PAGE_OPENING = b"<!DOCTYPE html>"


def choose_target(to: str | None, output: str | None) -> str:
    """The name or extension that says what to write."""
    if output == "":
        raise OptionError("-o takes the name of a file or folder")
    suffix = "" if output is None or is_folder(output) else Path(output).suffix.lower()
    if to is None and not suffix:
        raise OptionError("say what to write, with -o song.mmml or --to mmml (see 'mmconv formats')")
    if (to or suffix).lower().removeprefix(".") in ("recipe", "toml"):
        raise OptionError("a recipe is written with --save-recipe FILE.toml")
    target = writable_format(to or suffix)[0]
    return suffix if suffix in target.extensions and format_for_extension(suffix) == target else to or suffix


def output_beside(source: str, output: str | None, to: str) -> str:
    """The output for one input: where -o says, or else beside the input."""
    if output is not None and not is_folder(output):
        return output
    if source == STANDARD_STREAM and output is None:
        return STANDARD_STREAM
    name = "song" if source == STANDARD_STREAM else Path(source).stem
    return str(Path(output or Path(source).parent, name + writable_format(to)[1]))


def folder_beside(sources: Sequence[str], output: str | None, folder: Folder) -> str:
    """`-o` names the output's own folder. Without it, that is named after the one input."""
    if output is None and len(sources) == 1 and sources[0] != STANDARD_STREAM:
        output = str(Path(sources[0]).with_name(folder.safe_name(Path(sources[0]).stem)))
    if output is None or output == STANDARD_STREAM:
        raise OptionError("this format is a folder; name it, as in -o Tune")
    return main_file_path(output, folder)


def plan_batch(inputs: Sequence[Found], folder: str | None, to: str, options: Options) -> list[Job]:
    """Mirrors subfolders. Inputs that would share an output keep their extensions, then get numbers.

    A file that mmconv wrote is not converted back over the user's own file, which it probably came from.
    """
    extension = writable_format(to)[1]
    places = {song.path: Path(folder, song.relative) if folder else Path(song.path) for song in inputs}
    # A song that is its own output is in the right place and format already.
    places = {
        path: place
        for path, place in places.items()
        if path_key(place.with_suffix(extension)) != path_key(path) or not os.path.isfile(path)
    } or places
    spared = {
        path_key(song.path): song.path
        for song in inputs
        if song.path in places or (song.is_named and not is_unchanged_output(song.path))
    }
    outputs = _output_names(inputs, places, extension)
    named = {song.path for song in inputs if song.is_named}
    jobs = []
    for path in places:
        output, *copies = outputs[path]
        if path not in named and any(map(_is_users_file, outputs[path])) and is_unchanged_output(path):
            if _is_users_file(output):
                continue
            copies = []
        spares = (spared[key],) if (key := path_key(output)) in spared else ()
        copies = [copy for copy in copies if path_key(copy) not in spared]
        jobs.append(Job((path,), output, to, options, is_named=False, spares=spares, copies=tuple(copies)))
    return jobs


def _is_users_file(path: str) -> bool:
    return os.path.isfile(path) and not is_unchanged_output(path)


def _output_names(inputs: Sequence[Found], places: dict[str, Path], extension: str) -> dict[str, list[str]]:
    """Each input's output, and then the name that the first release gave it, if that was another."""
    since = {song.path: song.since for song in inputs}

    def name_all(release: Release, claimed: set[str]) -> Iterator[tuple[str, str]]:
        known = {path: place for path, place in places.items() if since[path] <= release}
        rivals = Counter(path_key(place.with_suffix(extension)) for place in known.values())
        for path, place in known.items():
            if release > SETTLED_RELEASE and since[path] < release:
                continue
            plain = path_key(place.with_suffix(extension))
            is_taken = rivals[plain] > 1 or (release > SETTLED_RELEASE and plain in claimed)
            stem = place.name if is_taken else place.stem
            names = (f"{stem}{f'-{number}' if number > 1 else ''}{extension}" for number in count(1))
            output = next(name for name in map(place.with_name, names) if path_key(name) not in claimed)
            claimed.add(path_key(output))
            yield path, str(output)

    claimed: set[str] = set()
    outputs = {path: [name] for path, name in name_all(SETTLED_RELEASE, claimed)}
    for path, name in name_all(FIRST_RELEASE, set()):
        if path_key(name) not in claimed:
            outputs[path].append(name)
            claimed.add(path_key(name))
    for release in sorted({release for release in since.values() if release > SETTLED_RELEASE}):
        # A newcomer's output must not take the place of a song that the folder had.
        claimed |= {
            path_key(path) for path in since if since[path] < release and not is_unchanged_output(path)
        }
        outputs |= {path: [name] for path, name in name_all(release, claimed)}
    return outputs


def check_report_page(page: str, source: str, output: str) -> None:
    """`--report a.mid b.mid` is a slip: its author took `--report` for a switch."""
    if path_key(page) == path_key(output):
        raise OptionError("--report and the output need different names")
    if is_same_file(page, source):
        return  # The job refuses this, as it does for any output.
    is_a_flag = page.startswith("-") and page != STANDARD_STREAM
    if is_a_flag or (os.path.isfile(page) and not _is_page_or_empty(page)):
        raise OptionError(f"--report takes the name of a page to write, such as song.html, not {page}")


def _is_page_or_empty(path: str) -> bool:
    if Path(path).suffix.lower() in (".html", ".htm"):
        return True
    with suppress(OSError), open(path, "rb") as file:
        return file.read(len(_PAGE_OPENING)) in (b"", _PAGE_OPENING)
    return False
