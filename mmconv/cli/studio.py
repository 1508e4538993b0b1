"""`mmconv studio`. The server and the engine are imported only when it runs."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mmconv import recipes, route
from mmconv.cli import flags, terminal
from mmconv.cli.shared import songs_in
from mmconv.files.transfer import STANDARD_STREAM, read_input
from mmconv.options import OptionError
from mmml_core.messages.report import ConversionError, Report

if TYPE_CHECKING:
    from mmconv.studio.engine import File


@flags.command()
def studio(
    inputs: Annotated[list[str] | None, typer.Argument(metavar="FILE...", hidden=True)] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    port: Annotated[
        int | None, typer.Option("--port", metavar="N", help="The port. Default: 8585, or a free one.")
    ] = None,
    build: Annotated[
        str | None,
        typer.Option(
            "--build", metavar="FOLDER", help="Write a studio for a static web host instead. Needs npm."
        ),
    ] = None,
) -> int:
    """Open a page on which you change an arrangement while it plays.

    FILE is a song, a recipe or a folder of songs. The studio never writes to them.
    """
    if build is not None:
        if inputs or port is not None or not build:
            raise OptionError("--build takes a folder, and no FILE or --port")
        from mmconv.studio import static

        size = static.build(Path(build))
        terminal.say([f"Built the studio in {build} ({size / 1e6:.0f} MB). Any web host can serve it."])
        return 0
    if port is not None and port not in range(2**16):
        raise OptionError("--port must be from 0 to 65535")
    import threading
    import webbrowser

    from mmconv.studio.engine import Engine
    from mmconv.studio.server import Server

    server = Server(Engine([*map(_with_its_songs, songs_in(inputs) if inputs else ())]), port)
    with suppress(KeyboardInterrupt):
        terminal.answer([server.address])
        terminal.say(["The studio is at this address. Press Ctrl+C to stop it."])
        if not no_browser:  # A browser in a terminal does not return until it is closed.
            threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
        server.run()
    return 0


def _with_its_songs(path: str) -> list[File]:
    """A recipe's songs have the names that it gives them. The page reports those that are missing."""
    from mmconv.studio.engine import File

    with route.reporting(path, Report(), strict=False):
        files = [File("song" if path == STANDARD_STREAM else os.path.basename(path), read_input(path))]
    if recipes.is_recipe_file(path):
        with suppress(ConversionError):
            songs = recipes.songs_of(path).items()
            files += [File(name, read_input(song)) for name, song in songs if os.path.isfile(song)]
    return files
