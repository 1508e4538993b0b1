"""Runs a format's writer, which gives bytes, a stream of them, or the files of a folder."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from converters.target import Content, Folder
from mmconv.files.folders import folder_outputs, zipped
from mmconv.files.replacing import Output
from mmconv.options import Options, settings_for, writable_format
from mmml_core.messages.report import Report


class Written(NamedTuple):
    """A stream can be read only once, so `content` starts it afresh each time."""

    content: Callable[[], Content]
    folder: Folder | None

    @property
    def data(self) -> bytes:
        content = self.content()
        if isinstance(content, dict):
            assert self.folder
            return zipped(content, self.folder)
        return content if isinstance(content, bytes) else b"".join(content)

    def outputs(self, path: str) -> list[Output]:
        content = self.content()
        if isinstance(content, dict):
            assert self.folder
            return folder_outputs(content, path, self.folder)
        return [Output(path, [content] if isinstance(content, bytes) else content)]


def write(song: object, to: str, options: Options, report: Report) -> Written:
    row, extension = writable_format(to)
    # By now the user's melody is the first part, or channel A.
    melody = 1 if options.names_melody or options.pin else None
    settings = settings_for(options, extension=extension, melody=melody)
    target = row.target()
    first = target.write(song, settings, report)
    is_whole = isinstance(first, bytes | Mapping)
    return Written(lambda: first if is_whole else target.write(song, settings, Report()), target.folder)
