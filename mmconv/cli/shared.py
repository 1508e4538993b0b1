"""How commands find their inputs and how they end."""

from collections.abc import Sequence

from mmconv.batch import Found, Job, find_inputs, run
from mmconv.cli import terminal, wording
from mmconv.cli.messages import show_messages
from mmconv.route import Summary
from mmml_core.messages.report import failure


def songs_in(inputs: Sequence[str]) -> list[str]:
    return [song.path for song in found_in(inputs)]


def found_in(inputs: Sequence[str], skipped_folder: str | None = None) -> list[Found]:
    if found := find_inputs(inputs, skipped_folder):
        return found
    text = "found no song here; 'mmconv formats' lists the extensions"
    raise failure("no-songs", text, file=", ".join(inputs))


def run_with_progress(job: Job, quiet: bool) -> Summary:
    with terminal.progress_bar(job.name, quiet) as progress:
        return run(job, progress)


def finish(summaries: Sequence[Summary], as_json: bool, quiet: bool, batch: bool = False) -> int:
    for summary in summaries:
        shown = ("error",) if quiet or as_json else ("error", "warning") if batch else None
        show_messages(summary, shown)
    if as_json:
        terminal.answer_in_json({"files": summaries})
    elif batch and not quiet:
        terminal.say(wording.batch_lines(summaries))
    elif not quiet and summaries[0]["ok"]:
        terminal.say(wording.closing_lines(summaries[0]))
    return exit_status(summaries)


def exit_status(summaries: Sequence[Summary]) -> int:
    return 0 if all(summary["ok"] for summary in summaries) else 1
