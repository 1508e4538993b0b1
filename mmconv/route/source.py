"""Reads a song from a file or from bytes, and ties faults to the file that they are in."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import PurePath
from typing import TYPE_CHECKING

from converters.detect import detect
from converters.formats import FORMATS
from converters.target import Target
from converters.text import is_in_code_page, printable
from converters.unreadable import refuse_unreadable
from mmconv.files.replacing import resolved
from mmconv.files.transfer import STANDARD_STREAM, read_input
from mmconv.options import Options, settings_for
from mmml_core.forms.arrangement import Arrangement
from mmml_core.forms.program import Program
from mmml_core.forms.score import Metadata, Score, Text
from mmml_core.machine.player import play
from mmml_core.machine.transcribe import transcribe
from mmml_core.messages import limits
from mmml_core.messages.report import ConversionError, Message, Report, failure

if TYPE_CHECKING:
    from mmml_core.analysis.song import Analysis

_BLANK = b" \t\r\n\x00\x1a\xef\xbb\xbf\xff\xfe"  # with the bytes of byte-order marks


@dataclass(frozen=True)
class Source:
    """A song as it was read. `path` is as the user gave it, and None for bytes.

    `stops` is True for notes that were taken from μMML which plays only once.
    """

    format: str
    content: Score | Program
    path: str | None = None
    messages: tuple[Message, ...] = ()
    resolved_path: str | None = None
    stops: bool = False
    read_with: Options | None = field(default=None, compare=False)

    @property
    def program(self) -> Program | None:
        return self.content if isinstance(self.content, Program) else None

    def play(self, report: Report) -> Arrangement:
        """What μMML plays. Raises ConversionError if it is too long to play out."""
        arrangement, messages = self._played
        report.extend(messages)
        return arrangement

    def notes(self, report: Report, literal: bool = False) -> Score:
        if isinstance(self.content, Score):
            return self.content
        report.extend(self._played[1])
        return transcribe(self._played[0], literal=True) if literal else self._transcribed

    def barred(self, options: Options, report: Report, marks_form: bool = False) -> Score:
        """The notes in the beats and bars that every command counts. A file's markers are its form."""
        notes = self.notes(report, options.literal)
        if not any(part.notes for part in notes.parts):
            return notes
        analysis = self.analysed(options, options.literal)
        analysis.explain_bars(report)
        texts = analysis.barred.texts
        if marks_form and not analysis.form.marked and len(analysis.form.sections) > 1:
            texts += tuple(Text(section.start, "marker", section.name) for section in analysis.form.sections)
        return replace(analysis.barred, metadata=notes.metadata, texts=texts)

    def titled(self) -> Source:
        """With the file's name for a title, if the song has none."""
        if isinstance(self.content, Score):
            return replace(self, content=replace(self.content, metadata=self.filled(self.content.metadata)))
        header = replace(self.content.header, metadata=self.filled(self.content.header.metadata))
        return replace(self, content=replace(self.content, header=header))

    def filled(self, metadata: Metadata, keys: Sequence[str] = ("title",)) -> Metadata:
        """Fills in what the file does not say about itself from its name."""
        if self.path is None or self.path == STANDARD_STREAM:
            return metadata
        path, known = PurePath(printable(self.path)), dict(metadata)
        added = [(key, path.stem if key == "title" else path.name) for key in keys if key not in known]
        return (*metadata, *added)

    @cached_property
    def analysis(self) -> Analysis:
        """It stays with the song, so that converting it with other options does not repeat the work."""
        from mmml_core.analysis.song import Analysis

        score = self.notes(Report())
        return Analysis(replace(score, metadata=self.filled(score.metadata, ("title", "source"))))

    def analysed(self, options: Options, literal: bool = False) -> Analysis:
        """The analysis in the bars, on the grid and at the tempo that the options ask for."""
        source = replace(self, content=self.notes(Report(), literal)) if literal and self.program else self
        analysis = source.analysis.counted(options).in_time(options)
        if options.tempo is None:
            return analysis
        first_bar, _ = options.bar_range or (0, None)
        speed = options.speed(analysis.opening_bpm(first_bar))
        return analysis if speed == 1 else analysis.at_speed(speed)

    @cached_property
    def _played(self) -> tuple[Arrangement, tuple[Message, ...]]:
        assert self.program is not None
        report = Report()
        return play(self.program, report), report.messages

    @cached_property
    def _transcribed(self) -> Score:
        return transcribe(self._played[0])


def read(
    source: str | os.PathLike[str] | bytes,
    options: Options,
    target: Target | None = None,
    path: str | None = None,
) -> Source:
    """Takes the target because some flaws in μMML matter only for some targets. `path` names bytes."""
    path = path if isinstance(source, bytes) else os.fspath(source)
    report = Report()
    with reporting(path, report, options.strict):
        data = source if isinstance(source, bytes) else read_input(os.fspath(source))
        limits.FILE_SIZE.check(len(data))
        if not data.strip(_BLANK):
            raise failure("empty", "the file is empty")
        settings = settings_for(
            options,
            extension=PurePath(path or "").suffix.lower() or None,
            **(target.reader_facts if target else {}),
        )
        found = FORMATS[options.from_format] if options.from_format else detect(data, settings, report)
        try:
            content = found.reader()(data, settings, report)
        except ConversionError:
            refuse_unreadable(data)  # `--from gb` is an easy slip for a ROM.
            raise
    metadata = content.metadata if isinstance(content, Score) else content.header.metadata
    has_accents = not all(value.isascii() for _, value in metadata)
    if has_accents and not options.encoding and not found.states_encoding and is_in_code_page(data):
        report.note("code-page", "the text is not UTF-8; if its title or credits look wrong, pass --encoding")
    on_disk = None if isinstance(source, bytes) else path and resolved(path)
    return Source(found.name, content, path, report.messages, on_disk, read_with=options)


def display_name(path: str | None) -> str | None:
    return "<stdin>" if path == STANDARD_STREAM else path


def _is_a_flaw(message: Message) -> bool:
    """A warning about a choice is not about the input, so `--strict` lets it pass."""
    return message.severity == "warning" and message.code != "unused-choice"


@contextmanager
def reporting(path: str | None, report: Report, strict: bool) -> Iterator[None]:
    """Gives a failure its file's name and all that was reported before it. Applies `--strict`."""
    try:
        yield
        report.raise_errors()
        if strict and any(map(_is_a_flaw, report.messages)):
            raise ConversionError()
    except ConversionError as error:
        messages = dict.fromkeys(report.messages + error.messages)
        graded = (
            replace(message, severity="error") if strict and _is_a_flaw(message) else message
            for message in messages
        )
        raise ConversionError(*graded, file=error.file or display_name(path)) from None
