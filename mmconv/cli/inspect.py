"""The commands that write nothing: `check`, `info` and `formats`."""

from collections.abc import Callable, Iterable, Sequence

from converters.formats import FORMATS
from mmconv import batch
from mmconv.cli import flags, terminal, wording
from mmconv.cli.messages import show_messages
from mmconv.cli.shared import exit_status, songs_in
from mmconv.options import Options
from mmconv.route import Summary
from mmml_core.recipe.kinds import Stage


@flags.command(Stage.READ, Stage.COUNT)
def check(
    inputs: flags.Inputs, options: Options, as_json: flags.AsJson = False, quiet: flags.Quiet = False
) -> int:
    """Read each file or folder and report its faults, voices and duration. Nothing is written.

    The exit status is 1 if a file has an error, or with --strict a warning.
    """
    return _inspect(inputs, options, as_json, quiet, lambda s: [wording.check_line(s)])


@flags.command(Stage.READ, Stage.COUNT)
def info(inputs: flags.Inputs, options: Options, as_json: flags.AsJson = False) -> int:
    """Show a song's title, tempo, length and form, and the parts that --melody, --pin and --drop can name."""
    return _inspect(inputs, options, as_json, False, wording.info_lines, with_form=True)


def _inspect(
    inputs: Sequence[str],
    options: Options,
    as_json: bool,
    quiet: bool,
    describe: Callable[[Summary], Iterable[str]],
    with_form: bool = False,
) -> int:
    summaries = []
    for path in songs_in(inputs):
        summaries.append(batch.inspect(path, options, with_form))
        show_messages(summaries[-1], ("error",) if quiet or as_json else None)
        if not (quiet or as_json):
            terminal.answer(describe(summaries[-1]))
    if as_json:
        terminal.answer_in_json({"files": summaries})
    return exit_status(summaries)


@flags.command()
def formats(as_json: flags.AsJson = False) -> int:
    """List the formats that --from and --to take."""
    if as_json:
        rows = [
            {
                "name": row.name,
                "extensions": row.extensions,
                "read": bool(row.reads),
                "write": bool(row.writes),
            }
            for row in FORMATS.values()
        ]
        terminal.answer_in_json({"formats": rows})
    else:
        terminal.answer(wording.format_lines())
    return 0
