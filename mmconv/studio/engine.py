"""Answers the page's questions. The server and the static build differ only in how they carry them here.

A question is JSON. An answer is a line of JSON, and after it the bytes of a file if one was asked for.
"""

from __future__ import annotations

import json
import os
from base64 import b64decode
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PurePath
from typing import NamedTuple

from converters.formats import FORMATS
from converters.mmml.printer import print_source
from converters.target import Summary
from converters.text import decode_text, printable
from mmconv import recipes, route
from mmconv.options import OptionError, Options, target_named, writable_format
from mmconv.studio import project as projects
from mmconv.studio.listing import listing
from mmconv.studio.roll import roll_data, songs_of, title_of
from mmconv.studio.uploads import MissingError, Uploads
from mmconv.version import __version__
from mmml_core.machine.chips import CHIPS, DEFAULT_CHIP
from mmml_core.messages import limits
from mmml_core.messages.report import ConversionError, Message, Progress, Report, failure, locate

EXAMPLES = {
    "lantern-walk.mid": ("Lantern Walk", "A MIDI file for flute, guitar, bass and drums"),
    "notation/ferry-bell.abc": ("Ferry Bell at the Café", "A short score in ABC notation"),
    "clockwork-round.mmml": ("Clockwork Round", "A round in μMML, the chip's own language"),
}
_SOUND, _FIRMWARE = "wav", "hex"
_FITTING_CODES = ("simplified", "cut", "rearranged")


class File(NamedTuple):
    name: str
    data: bytes


class Cancelled(BaseException):
    """Raised by `progress` when nobody waits for the answer. No handler of errors may catch it."""


def example_path(name: str) -> Path:
    """The wheel carries the examples beside this file. A checkout has them among its fixtures."""
    here = Path(__file__).parent
    return (here / "examples" if (here / "examples").is_dir() else here.parents[1] / "fixtures") / name


class Engine:
    """Each group of `given` files is a song, or a recipe and its songs."""

    def __init__(self, given: Sequence[Sequence[File]] = ()) -> None:
        self._given, self._uploads = given, Uploads()
        self._launch = os.urandom(8).hex()
        self._questions: Mapping[str, Callable[[Summary, Progress | None], Summary]] = {
            "start": self._start,
            "fetch": self._fetch,
            "upload": self._upload,
            "open": self._open,
            "check": self._check,
            "preview": self._preview,
            "fit": self._fit,
            "download": self._download,
        }

    def answer(self, question: str | bytes, progress: Progress | None = None) -> bytes:
        try:
            asked = json.loads(question)
            answer = self._questions[asked["ask"]](asked, progress)
        except MissingError as error:
            answer = {"missing": error.args}
        except ConversionError as error:
            answer = {"errors": _errors(error)}
        except OptionError as error:
            answer = {"errors": _errors(failure("option", str(error)))}
        except Exception as error:
            if os.environ.get("MMCONV_DEBUG"):
                raise
            answer = {"errors": _errors(failure("internal", f"mmconv failed on this request ({error!r})"))}
        attached: bytes = answer.pop("attached", b"")
        return json.dumps(answer, separators=(",", ":"), check_circular=False).encode() + b"\n" + attached

    def _start(self, asked: Summary, progress: Progress | None) -> Summary:
        return {
            "version": __version__,
            "launch": self._launch,
            "given": [[file.name for file in group] for group in self._given],
            "examples": [
                {"example": name, "file": PurePath(name).name, "title": title, "about": about}
                for name, (title, about) in EXAMPLES.items()
            ],
            "chips": [{"name": c.name, "title": c.title, "flash": c.usable_flash} for c in CHIPS.values()],
            "defaultChip": DEFAULT_CHIP,
            "formats": [
                {"name": row.name, "about": row.description, "extension": _extension(row.name)}
                for row in FORMATS.values()
                if row.writes
            ],
            "mostFileBytes": limits.FILE_SIZE.most,
        }

    def _fetch(self, asked: Summary, progress: Progress | None) -> Summary:
        """An example, or a file that the studio was started with."""
        if "example" not in asked:
            return {"attached": self._given[asked["group"]][asked["index"]].data}
        if asked["example"] not in EXAMPLES:
            raise failure("file", "there is no such example")
        return {"attached": example_path(asked["example"]).read_bytes()}

    def _upload(self, asked: Summary, progress: Progress | None) -> Summary:
        self._uploads.add(asked["id"], b64decode(asked["base64"])[: limits.FILE_SIZE.most + 1])
        return {}

    def _open(self, asked: Summary, progress: Progress | None) -> Summary:
        """A recipe's songs are among the new `files` or the `known` ones. A bad file spoils no other."""
        files, uploads, target = asked["files"], self._uploads, target_named(_SOUND)
        uploads.require(file["id"] for file in files)
        recipe_files = [file for file in files if recipes.is_recipe(uploads.data(file["id"]), file["file"])]
        opened: Summary = {"tunes": [], "problems": []}
        for file in recipe_files + [file for file in files if file not in recipe_files]:
            try:
                if file in recipe_files:
                    project = projects.project_from_recipe(file, files + asked["known"], uploads, target)
                    opened |= project | {"tunes": opened["tunes"] + project["tunes"]}
                elif all(tune["id"] != file["id"] for tune in opened["tunes"]):
                    opened["tunes"].append(projects.tune_from_song(file, uploads, target))
            except ConversionError as error:
                opened["problems"] += _errors(error)
        return opened

    def _check(self, asked: Summary, progress: Progress | None) -> Summary:
        """Reads μMML that is being edited."""
        song = self._uploads.song(
            asked["id"], asked["file"], Options(from_format="mmml"), target_named(_SOUND)
        )
        report = Report(song.messages)
        with route.reporting(song.path, report, strict=False):
            song.play(report)
        return {"title": title_of(song)}

    def _preview(self, asked: Summary, progress: Progress | None) -> Summary:
        """One tune as it sounds before fitting. Packing is left out, which makes this quick."""
        project, target = asked["project"], target_named(_SOUND)
        tune = project["tunes"][project["current"]]
        [track] = projects.playlist_of(project | {"tunes": [tune]}, self._uploads, target).tracks
        song = route.preview(track, target)
        source, options, report = track.source, track.options, song.report
        with route.reporting(source.path, report, options.strict):
            played = song.arrangement
        answer: Summary = {"song": roll_data(song), "isChipMusic": source.program is not None}
        if source.format == "mmml" and source.program and not song.arranged:
            text = decode_text(self._uploads.data(tune["id"]), options.encoding)
            answer["listing"] = listing(text, source.program, played)
        return answer | {"messages": _messages(report.messages, source.path)}

    def _fit(self, asked: Summary, progress: Progress | None) -> Summary:
        """The whole work packed and fitted to its chip, and one tune as it then sounds."""
        project = asked["project"]
        chip = CHIPS.get(str(project["choices"].get("chip")).lower())
        to = _FIRMWARE if chip else _SOUND
        playlist = projects.playlist_of(project, self._uploads, target_named(to))
        conversion = recipes.convert(playlist, to, progress)
        summary, tunes = conversion.summary, songs_of(conversion)
        song = tunes[project["current"]]
        played, report = song.arrangement, song.report
        return {
            "song": roll_data(song),
            "isRearranged": song.arranged is not None,
            "listing": listing(print_source(song.program), song.program, played),
            "messages": _messages(
                Report(report.messages + conversion.messages).messages, song.track.source.path
            ),
            "bytes": summary["bytes"],
            "flash": chip and {"used": summary["image_bytes"], "size": chip.usable_flash},
            "fits": summary.get("fits", []),
            "tunes": [
                {
                    "seconds": tune.arrangement.seconds,
                    "givenUp": [one.text for one in tune.report.messages if one.code in _FITTING_CODES],
                }
                for tune in tunes
            ],
        }

    def _download(self, asked: Summary, progress: Progress | None) -> Summary:
        project, to = asked["project"], asked["to"]
        is_album = len(project["tunes"]) > 1
        stem = "album" if is_album else PurePath(projects.base_name(project["tunes"][0]["file"])).stem
        if to == "recipe":
            return {"name": f"{stem}.toml", "attached": recipes.to_text(projects.recipe_of(project)).encode()}
        if to == "recipe with songs":
            return {"name": f"{stem}-recipe.zip", "attached": projects.with_songs(project, self._uploads)}
        target = target_named(to)
        conversion = recipes.convert(projects.playlist_of(project, self._uploads, target), to, progress)
        name = stem + _extension(to)
        if any(projects.base_name(tune["file"]) == name for tune in project["tunes"]):
            name = f"{stem}-arranged{_extension(to)}"  # It must not be saved over the song.
        messages = _messages(conversion.messages, name)
        return {"name": name, "messages": messages, "attached": conversion.written.data}


def _extension(to: str) -> str:
    return ".zip" if target_named(to).folder else writable_format(to)[1]


def _errors(error: ConversionError) -> list[Summary]:
    return _messages((message for message in error.messages if message.severity == "error"), error.file)


def _messages(messages: Iterable[Message], file: str | None) -> list[Summary]:
    """`full` is the line that the command line prints, and `text` leaves out the file and the severity."""
    return [
        {
            "severity": one.severity,
            "full": printable(f"{locate(file or 'mmconv', one.place)}{one.severity}: {one.text}"),
            "text": printable(locate(None, replace(one.place, line=None, column=None)) + one.text),
            "line": one.place.line,
            "column": one.place.column,
        }
        for one in messages
    ]
