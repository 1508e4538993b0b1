"""Runs the part of a BASIC program that decides its music. Nothing here can touch a file or the shell.

`tokenised` lists a binary program, `lexer` splits the text, `compiler` makes instructions of it, and
`machine` runs them on a `Speaker`, which each dialect supplies. `strings` serves PLAY.
"""

import re

from converters.dialects.basic.builder import Builder
from converters.dialects.basic.choices import Chooser
from converters.dialects.basic.compiler import Compiler
from converters.dialects.basic.flow import prune
from converters.dialects.basic.lexer import split_lines
from converters.dialects.basic.machine import Machine
from converters.dialects.basic.remarks import metadata_of
from converters.dialects.basic.speaker import Speaker
from mmml_core.messages.limits import BASIC_SIZE
from mmml_core.messages.report import failure

_NUMBERED = re.compile(r"\s*+\d++[ \t]*+(?:['?_]|[A-Z]{2}|[A-Z]\w*+[$%!#]? *[=(])", re.IGNORECASE)
_FIELD = r"\w{1,40}(?:\(.{0,40}\))?(?:\.\w{1,40}){1,4} *+(?:$|[+:'])"  # of a record, as in `cue(1).tune`
_ARGUMENTS = {
    "PLAY": rf'(?:"|# ?\d,|[\w.]{{1,40}}\$|[\w.]{{1,40}} *+(?:\(.{{0,40}}\) *+)?$|{_FIELD})',
    "SOUND": r"[\w.(][^,\n\"]{0,60}, *+[\w.(]",
    "MUSIC": r'(?:"|\w{1,40}\$)',
    "TEMPO": r"\d *+(?::|$)",
}


def uses(text: str, statement: str) -> bool:
    """Whether a line or a statement of the text opens with this one of the sound statements."""
    opening = r"(?:^[ \t]*+\d*+|:|THEN|ELSE)[ \t]*+"
    pattern = rf"{opening}{statement}(?:[ \t]++|(?=[\"\d#]|\w{{1,2}}\$)){_ARGUMENTS[statement]}"
    return statement in text.upper() and bool(re.search(pattern, text, re.IGNORECASE | re.MULTILINE))


def is_numbered(text: str) -> bool:
    return bool(_NUMBERED.match(text))


def is_program(text: str, statements: frozenset[str]) -> bool:
    return is_numbered(text) or any(uses(text, statement) for statement in statements & _ARGUMENTS.keys())


def run_program(speaker: Speaker, tune: int | None) -> None:
    """Runs the program in the speaker's source, which plays on that speaker."""
    source = speaker.draft.source
    BASIC_SIZE.check(len(source.text))
    lines = split_lines(source, speaker.SPELLING)
    speaker.draft.metadata = metadata_of(lines)
    builder = Builder(source)
    Compiler(builder, speaker.STATEMENTS).compile(lines)
    prune(builder.program)
    for defers in (False, True):
        if Machine(
            builder.program, builder.names, speaker, Chooser(builder.program, speaker, tune, defers)
        ).run():
            break
        speaker.reset()
    source.report.raise_errors()
    if not speaker.draft.end:
        statements = " or ".join(sorted(speaker.STATEMENTS & _ARGUMENTS.keys() - {"TEMPO"}))
        raise failure("no-notes", f"the program ends without playing anything with {statements}")
