"""One piece of the command line's work. It ends in a summary, whatever goes wrong."""

import os
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path

from converters.detect import AMBIGUOUS_EXTENSIONS
from converters.formats import format_for_extension
from mmconv import recipes
from mmconv.files.replacing import Output, refuse_overwriting
from mmconv.files.transfer import folders_for
from mmconv.options import Options, target_named, writable_format
from mmconv.route import Summary, display_name, message_facts
from mmml_core.messages.report import ConversionError, Message, Progress, failure


@dataclass(frozen=True)
class Job:
    """`to` is a format's name or extension. An album has several inputs.

    `is_named` is False if mmconv chose the output's name, and may then make its folder.
    """

    inputs: tuple[str, ...]
    output: str
    to: str
    options: Options
    album: bool = False
    report_page: str | None = None
    is_named: bool = True
    spares: tuple[str, ...] = ()  # other jobs' inputs that the output must not replace
    copies: tuple[str, ...] = ()  # further names for the output, which an earlier release gave it
    notes: tuple[Message, ...] = ()  # what planning has to say about the job
    is_brief: bool = False  # The summary may leave out facts that need more work.
    parts_elsewhere: frozenset[str] = frozenset()  # named by the options, and found in other jobs' songs

    @property
    def name(self) -> str:
        return "album" if self.album else self.inputs[0]


def run(job: Job, progress: Progress | None = None) -> Summary:
    return _guarded(job.name, lambda: {"output": job.output} | _convert(job, progress))


def _convert(job: Job, progress: Progress | None) -> Summary:
    refuse_overwriting(job.inputs + job.spares, [job.output])
    playlist = recipes.load(job.inputs, job.options, target_named(job.to), job.album, job.parts_elsewhere)
    refuse_overwriting(playlist.files, [job.output])
    conversion, pages = recipes.convert(playlist, job.to, progress), []
    if job.report_page:
        from mmconv.studio.report import render

        pages = [Output(job.report_page, [render(conversion)])]
    doubts = _misleading_extension(job)
    with nullcontext() if job.is_named else folders_for(job.output):
        notes = conversion.save(job.output, pages)
    for copy in job.copies:
        notes += conversion.save(copy)
    if folder := conversion.written.folder:
        doubts += folder.name_warnings(Path(job.output).stem)
    summary = conversion.brief if job.is_brief else conversion.summary
    messages = summary["messages"] + message_facts([*job.notes, *doubts, *notes])
    others = {"report": job.report_page, "copies": list(job.copies)}
    return summary | {"messages": messages} | {key: value for key, value in others.items() if value}


def _misleading_extension(job: Job) -> list[Message]:
    """Also catches `-o *.mid`, where the shell has made an input into the output."""
    extension, target = Path(job.output).suffix.lower(), writable_format(job.to)[0]
    usual = format_for_extension(extension)
    if usual is None or extension in (*target.extensions, *AMBIGUOUS_EXTENSIONS):
        return []
    text = f"{job.output} is written as {target.name}, though its extension stands for {usual.name}"
    return [Message("warning", "output-extension", text)]


def inspect(path: str, options: Options, with_form: bool = False) -> Summary:
    """What `check` and `info` say about a file."""
    return _guarded(path, lambda: recipes.inspect(recipes.load([path], options), with_form))


def _guarded(name: str, work: Callable[[], Summary]) -> Summary:
    try:
        return {"input": display_name(name), "ok": True} | work()
    except ConversionError as error:
        return failed(name, error)
    except Exception as error:
        if os.environ.get("MMCONV_DEBUG"):
            raise
        text = f"mmconv failed on this file ({error!r}); MMCONV_DEBUG=1 gives the details for a bug report"
        return failed(name, failure("internal", text))


def failed(name: str, error: ConversionError) -> Summary:
    return {"input": error.file or display_name(name), "ok": False, "messages": message_facts(error.messages)}
