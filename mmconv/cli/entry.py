"""Picks the command, and turns every way of ending into an exit status."""

from __future__ import annotations

import os
from collections.abc import Sequence
from importlib import import_module

import typer

from mmconv.cli import terminal
from mmconv.options import OptionError
from mmconv.version import __version__
from mmml_core.messages.report import ConversionError, locate

FAILED, WRONG_CALL, INTERRUPTED = 1, 2, 130
_MODULES = {name: name for name in ("convert", "flash", "play", "studio")}
_MODULES |= dict.fromkeys(("check", "info", "formats"), "inspect")
"""Only the module of the command that is run is imported, to keep start-up short."""


def _command_name(arguments: Sequence[str]) -> str | None:
    """`mmconv play --to hex` converts a folder of that name, as it did before there was such a command."""
    name = arguments[0] if arguments and arguments[0] in _MODULES else None
    writes = any(word.startswith(("-o", "--output", "--to")) for word in arguments)
    return None if name in ("play", "studio") and writes and os.path.exists(name) else name


def run(arguments: Sequence[str]) -> int:
    name = _command_name(arguments)
    arguments, program = arguments[bool(name) :], f"mmconv {name}" if name else "mmconv"
    if "--version" in arguments:
        terminal.answer([f"mmconv {__version__}"])
        return 0
    try:
        module = import_module(f"mmconv.cli.{_MODULES[name or 'convert']}")
        app: typer.Typer = getattr(module, name or "convert")
        needs_help = not arguments and name not in ("formats", "studio")
        call = app(["--help"] if needs_help else arguments, program, standalone_mode=False)
        # After --help, Typer gives an exit status in place of the call.
        return WRONG_CALL if needs_help else int(call() if callable(call) else call)
    except typer.TyperException as error:
        return _complain(f"mmconv: error: {error.format_message()}\nTry '{program} --help'.", WRONG_CALL)
    except OptionError as error:
        return _complain(f"mmconv: error: {error}", WRONG_CALL)
    except ConversionError as error:
        for message in error.messages:
            text = f"{locate(error.file or 'mmconv', message.place)}{message.severity}: {message.text}"
            terminal.say(text.split("\n"), "red")
        return FAILED
    except KeyboardInterrupt:
        return _complain("mmconv: interrupted; only whole files were written", INTERRUPTED)
    except OSError as error:
        return _complain(f"mmconv: error: cannot write the output: {error.strerror}", FAILED)


def _complain(text: str, status: int) -> int:
    terminal.say(text.split("\n"), "red")
    return status
