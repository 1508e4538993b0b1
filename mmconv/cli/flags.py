"""Makes Typer commands. The flags for the choices of `Options` are made from their declarations."""

from collections.abc import Callable, Sequence
from functools import partial
from inspect import Parameter, Signature, signature
from typing import Annotated, Any, get_args

import typer

from mmconv.cli import terminal
from mmconv.options import Flags, OptionError, Options
from mmml_core.recipe.kinds import Choice, Stage, choices_of

Inputs = Annotated[list[str], typer.Argument(metavar="FILE...", hidden=True)]
Album = Annotated[
    bool, typer.Option("--album", help="Put all the inputs in one file; a button picks the tune.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the summary as JSON on standard output.")]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Print errors only.")]


def command(*stages: Stage) -> Callable[[Callable[..., int]], typer.Typer]:
    """Makes a command of a function that returns its exit status.

    The choices of these stages become flags too, and reach the function as one `options`. The command only
    reads the arguments, and returns the call that they ask for.
    """
    choices = {
        name: each for stage in stages for name, each in choices_of(Options, stage).items() if each.has_flag
    }

    def make(function: Callable[..., int]) -> typer.Typer:
        own = [
            each for each in signature(function, eval_str=True).parameters.values() if each.name != "options"
        ]
        valued = {each.name: _flag_name(each) for each in own if _takes_one_value(each)}

        def read(**given: Any) -> Callable[[], int]:
            given |= {name: _last(flag, given[name]) for name, flag in valued.items()}
            if choices:
                values = {name: _value(name, each, given.pop(name)) for name, each in choices.items()}
                typed = frozenset(name for name, value in values.items() if value is not None)
                given["options"] = Flags(**values, typed=typed)
            return partial(function, **given)

        parameters = [_repeatable(each) if each.name in valued else each for each in own]
        parameters += [_parameter(name, each) for name, each in choices.items()]
        vars(read)["__signature__"] = Signature(
            [each.replace(kind=Parameter.KEYWORD_ONLY) for each in parameters]
        )
        read.__annotations__ = {each.name: each.annotation for each in parameters}
        app = typer.Typer(add_completion=False, rich_markup_mode="rich")
        app.command(help=function.__doc__, context_settings={"help_option_names": ["-h", "--help"]})(read)
        return app

    return make


def _parameter(name: str, declared: Choice) -> Parameter:
    kind: Any = str if declared.kind.type in (list, dict) else declared.kind.type
    flag = typer.Option(
        declared.flag_for(name),
        metavar=declared.metavar,
        help=declared.help,
        rich_help_panel=declared.stage.value,
    )
    return _repeatable(
        Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind | None, flag])
    )


def _takes_one_value(parameter: Parameter) -> bool:
    return get_args(parameter.annotation)[0] in (str | None, int | None)


def _flag_name(parameter: Parameter) -> str:
    """Within `Annotated`, Typer keeps an option's first name in the place of its default."""
    return str(get_args(parameter.annotation)[1].default)


def _repeatable(parameter: Parameter) -> Parameter:
    """Typer then gives every value of a repeated flag, so that none is dropped in silence."""
    optional, flag = get_args(parameter.annotation)
    values: Any = list.__class_getitem__(get_args(optional)[0])
    return parameter.replace(annotation=Annotated[values | None, flag])


def _value(name: str, declared: Choice, given: Sequence[Any] | None) -> Any:
    """What the repeats of one flag mean together. None leaves the default."""
    if given and declared.kind.type is list:
        return list(given)
    if given and declared.kind.type is dict:
        pins = [pin.rpartition("=") for pin in given]
        if not all(part for part, _, _ in pins):
            raise OptionError("--pin takes a part and a channel, as in --pin Bass=C")
        return {part: channel for part, _, channel in pins}
    return _last(declared.flag_for(name), given)


def _last(flag: str, given: Sequence[Any] | None) -> Any:
    if given and len(set(given)) > 1:
        last = flag.split("/")[not given[-1]] if "/" in flag else f"{flag} {given[-1]}"
        text = f"{flag} is given with different values, and only {last} counts"
        terminal.say([f"mmconv: warning: {text}"], "yellow")
    return given[-1] if given else None
