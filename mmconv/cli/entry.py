"""Picks the command, and turns every way of ending into an exit status."""

import os
from collections.abc import Callable, Sequence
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
_WRITING = ("-o", "--output", "--to", "--save-recipe")


def _parsed(name: str | None, arguments: Sequence[str]) -> Callable[[], int]:
    module = import_module(f"mmconv.cli.{_MODULES[name or 'convert']}")
    app: typer.Typer = getattr(module, name or "convert")
    needs_help = not arguments and name not in ("formats", "studio")
    try:
        call = app(["--help"] if needs_help else arguments, _program(name), standalone_mode=False)
    except typer.TyperException:
        # `mmconv play --to hex` makes no sense as that command, so it converts a folder of that name.
        if name and os.path.exists(name) and any(word.startswith(_WRITING) for word in arguments):
            return _parsed(None, [name, *arguments])
        raise
    # After --help, Typer gives an exit status in place of the call.
    return call if callable(call) else lambda: WRONG_CALL if needs_help else int(call)


def _program(name: str | None) -> str:
    return f"mmconv {name}" if name else "mmconv"


def run(arguments: Sequence[str]) -> int:
    name = arguments[0] if arguments and arguments[0] in _MODULES else None
    if "--version" in arguments:
        terminal.answer([f"mmconv {__version__}"])
        return 0
    try:
        return _parsed(name, arguments[bool(name) :])()
    except typer.TyperException as error:
        return _complain(
            f"mmconv: error: {error.format_message()}\nTry '{_program(name)} --help'.", WRONG_CALL
        )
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
