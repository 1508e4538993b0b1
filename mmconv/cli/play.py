"""The `play` command."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from mmconv.batch import without_recipes
from mmconv.cli import flags, terminal
from mmconv.cli.messages import show_messages
from mmconv.cli.shared import found_in
from mmconv.files.transfer import STANDARD_STREAM
from mmconv.options import OptionError, Options
from mmconv.route import message_facts
from mmml_core.messages.report import ConversionError, Message
from mmml_core.recipe.kinds import Stage

if TYPE_CHECKING:
    from mmconv.playback.tune import Preview

_INTERRUPTED = 130


@flags.command(*Stage)
def play(
    inputs: flags.Inputs,
    options: Options,
    watch: Annotated[
        bool,
        typer.Option("--watch", "-w", help="Keep playing, and take up each saved change at the same bar."),
    ] = False,
    quiet: flags.Quiet = False,
) -> int:
    """Play songs or a recipe aloud, as the chip would. Ctrl-C stops.

    Each tune plays once; with --loop or --watch they play until you stop them. To start at once, nothing is
    fitted to a chip, unless you give --chip or --max-bytes with a single tune.
    """
    from mmconv.playback.player import Player

    if watch and any(map(_is_pipe, inputs)):
        raise OptionError("--watch takes files, not a pipe")
    paths = [song.path for song in without_recipes(found_in(inputs))]
    try:
        return 0 if Player(paths, options, _Screen(quiet)).run(watch) else 1
    except KeyboardInterrupt:
        return _INTERRUPTED
    finally:
        terminal.show_status(None)


def _is_pipe(path: str) -> bool:
    is_on_disk = os.path.isfile(path) or os.path.isdir(path)
    return path == STANDARD_STREAM or (os.path.exists(path) and not is_on_disk)


class _Screen:
    def __init__(self, quiet: bool) -> None:
        self._quiet, self._has_noted_fitting = quiet, False

    def show_tune(self, tune: Preview, is_unfitted: bool) -> None:
        if self._quiet:
            return
        terminal.show_status(None)
        show_messages({"input": tune.name, "messages": message_facts(tune.messages)}, ("warning",))
        if is_unfitted and not self._has_noted_fitting:
            terminal.say(["note: this is the music before fitting; --to wav gives what the chip will hold"])
            self._has_noted_fitting = True
        terminal.say([f"Playing {tune.name}"])

    def show_bar(self, tune: Preview, bar: int) -> None:
        if not self._quiet:
            terminal.show_status(f"bar {bar} of {tune.last_bar}" if bar else "pickup")

    def show_warnings(self, warnings: Sequence[Message]) -> None:
        if not self._quiet:
            show_messages({"input": "mmconv", "messages": message_facts(warnings)}, ("warning",))

    def show_error(self, error: ConversionError) -> None:
        terminal.show_status(None)
        shown = ("error",) if self._quiet else ("error", "warning")
        show_messages({"input": error.file or "mmconv", "messages": message_facts(error.messages)}, shown)
