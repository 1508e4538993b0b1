"""Answers the page's questions. The server and the static build differ only in how they carry them here.

A question is JSON. An answer is a line of JSON, and after it the bytes of a file if one was asked for.
"""

import json
import os
from base64 import b64decode
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PurePath
from typing import NamedTuple

from converters.formats import FORMATS
from converters.mmml.printer import print_source
from converters.target import Summary, Target
from converters.text import printable
from mmconv import recipes, route
from mmconv.options import OptionError, Options, target_named
from mmconv.studio import opening
from mmconv.studio import project as projects
from mmconv.studio.heard import Heard
from mmconv.studio.listing import listing
from mmconv.studio.roll import roll_data
from mmconv.studio.uploads import MissingError, Uploads
from mmconv.version import __version__
from mmml_core.machine.chips import CHIPS, DEFAULT_CHIP
from mmml_core.machine.player import play
from mmml_core.messages import limits
from mmml_core.messages.report import ConversionError, Message, Progress, Report, failure, locate
from mmml_core.recipe.kinds import choices_of

EXAMPLES = {
    "lantern-walk.mid": ("Lantern Walk", "A MIDI file for flute, guitar, bass and drums"),
    "notation/ferry-bell.abc": ("Ferry Bell at the Café", "A short score in ABC notation"),
    "clockwork-round.mmml": ("Clockwork Round", "A round in μMML, the chip's own language"),
}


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
        self._last: tuple[str, Heard] | None = None
        self._questions: Mapping[str, Callable[[Summary, Progress | None], Summary]] = {
            "start": self._start,
            "fetch": self._fetch,
            "upload": self._upload,
            "open": self._open,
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
            "chips": {chip.name: chip.title for chip in (CHIPS[DEFAULT_CHIP], *CHIPS.values())},
            "choices": [
                {"key": key, "flags": each.flag_for(key).split("/"), "stage": each.stage.name}
                | {"type": each.kind.type.__name__, "help": each.help, "example": each.metavar}
                for key, each in choices_of(Options).items()
            ],
            "formats": [
                {"name": row.name, "about": row.description, "choices": row.target().choices}
                | {"extension": ".zip" if row.target().folder else row.extensions[0]}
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
        files, uploads = asked["files"], self._uploads
        uploads.require(file["id"] for file in files + asked["known"])
        recipe_files = [file for file in files if recipes.is_recipe(uploads.data(file), file["file"])]
        answer: Summary = {"opened": [], "problems": [], "archives": []}
        for file in recipe_files + [file for file in files if file not in recipe_files]:
            try:
                if members := opening.unzipped(file, uploads):
                    answer["archives"].append(members)
                elif file in recipe_files:
                    answer["opened"].append(opening.opened_recipe(file, [files, asked["known"]], uploads))
                elif all(tune["id"] != file["id"] for each in answer["opened"] for tune in each["tunes"]):
                    answer["opened"].append(opening.opened_song(file, uploads))
            except ConversionError as error:
                answer["problems"] += _errors(error)
        return answer

    def _preview(self, asked: Summary, progress: Progress | None) -> Summary:
        """One tune as it sounds before fitting. Packing is left out, which makes this quick."""
        project, target = asked["project"], target_named(asked["project"]["board"])
        try:
            track = projects.playlist_of(project, self._uploads).tracks[project["current"]]
        except ConversionError:  # The fault may lie in another tune.
            alone = project | {"tunes": [project["tunes"][project["current"]]]}
            [track] = projects.playlist_of(alone, self._uploads).tracks
        return _result(route.preview(track, target), track.source, target)

    def _heard(self, project: Summary, progress: Progress | None) -> Heard:
        """The result is kept, so that a download and the other tunes of an album need no second fitting."""
        key, last = json.dumps(project | {"current": 0}), self._last
        if not last or last[0] != key:
            playlist = projects.playlist_of(project, self._uploads)
            last = self._last = key, Heard(playlist, project["board"], progress)
        return last[1]

    def _fit(self, asked: Summary, progress: Progress | None) -> Summary:
        """The whole work on the user's board, and one tune as it then sounds."""
        heard, index = self._heard(asked["project"], progress), asked["project"]["current"]
        source, target = heard.playlist.sources[index], target_named(asked["project"]["board"])
        result = _result(heard.song(index), source, target, *heard.conversion.messages) | heard.meter()
        if not opening.own_text(source):
            program = heard.to_edit(index, progress)
            result["listing"] = listing(print_source(program), program, play(program, Report()))
        result["tunes"] = [
            {"seconds": heard.song(each).arrangement.seconds, "givenUp": heard.given_up(each)}
            for each in range(len(heard.playlist.tracks))
        ]
        return result

    def _download(self, asked: Summary, progress: Progress | None) -> Summary:
        """`to` is a format, a recipe, or the "text" that mmconv writes for the present tune."""
        project, to = asked["project"], asked["to"]
        if to == "recipe":
            return {"attached": recipes.to_text(projects.recipe_of(project)).encode()}
        if to == "recipe with songs":
            return {"attached": projects.with_songs(project, self._uploads, asked["recipeName"])}
        heard = self._heard(project, progress)
        if to == "text":
            return {"attached": print_source(heard.to_edit(project["current"], progress)).encode()}
        conversion = heard.written_as(to, progress)
        return {"messages": _messages(conversion.messages, None), "attached": conversion.written.data}


def _result(song: route.ChipSong, source: route.Source, target: Target, *more: Message) -> Summary:
    """The listing shows the user's own text as long as the song is not arranged, in any key or tempo."""
    with route.reporting(source.path, song.report, song.track.options.strict):
        result = {"song": roll_data(song, source, target)}
    if source.program and (text := opening.own_text(source)) and not song.arranged:
        result["listing"] = listing(text, source.program, song.arrangement)
    return result | {"messages": _messages(Report([*song.report.messages, *more]).messages, source.path)}


def _errors(error: ConversionError) -> list[Summary]:
    return _messages((message for message in error.messages if message.severity == "error"), error.file)


def _messages(messages: Iterable[Message], file: str | None) -> list[Summary]:
    """`full` is the line that the command line prints, and `text` leaves out the file and the severity."""
    return [
        {
            "severity": one.severity,
            "code": one.code,
            "choice": one.choice[0] if one.choice else one.code,
            "file": file,
            "full": printable(f"{locate(file or 'mmconv', one.place)}{one.severity}: {one.text}"),
            "text": printable(locate(None, replace(one.place, line=None, column=None)) + one.text),
            "line": one.place.line,
            "column": one.place.column,
        }
        for one in messages
    ]
