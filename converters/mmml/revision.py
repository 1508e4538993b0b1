"""Writes a song back into the text that it was read from, and changes only the commands that differ."""

import re
from collections.abc import Iterator

from converters.mmml.bar_comments import without_label
from converters.mmml.comments import THE_END
from converters.mmml.header import read_header, revised_opening
from converters.mmml.parser import FIRST_OCTAVE, FIRST_TICKS, Parser
from mmml_core.forms.opcodes import LENGTHS, NOTE_NAMES, REST, Op
from mmml_core.forms.program import Chunk, Command, Program, closing_rests
from mmml_core.machine.repeat import FOR_EVER
from mmml_core.messages.report import Report

_ADDED = (Op.OCTAVE, Op.TEMPO)
_CUT = "\0"
"""Stands where a command was taken out, until the spaces around it are tidied."""
_EMPTIED_LINE = re.compile(rf"^[ \t]*{_CUT}[ \t{_CUT}]*(%.*)?(\n|\Z)", re.MULTILINE)


class _OtherMusic(Exception):
    """The song was packed, unpacked or arranged since it was read."""


def revised(text: str, program: Program) -> str | None:
    """Returns None if more has changed than the key, the tempo and the ending."""
    if not text:
        return None
    old, chunks = _parsed(text), program.channels + program.macros
    if [*map(tuple, old.chunks)] != [*chunks]:
        try:
            text = _Revision(old).written(chunks)
        except _OtherMusic:
            return None
        if [*map(tuple, _parsed(text).chunks)] != [*chunks]:  # A stray sign has gained a meaning.
            return None
    end = read_header(text, Report()).end
    opening = revised_opening(text[:end], program)
    return opening + "\n" * bool(opening and not end) + text[end:]


def _parsed(text: str) -> Parser:
    parser = Parser(text, Report())
    parser.run()
    return parser


def _aligned(old: list[Command], new: Chunk) -> Iterator[tuple[int, bool, Command | None]]:
    """For each step: an index in `old`, whether that command goes, and the command to write there.

    A loop's first pass may have been written out before it. `copied` counts its remaining commands.
    """
    silence, at, copied = closing_rests(old), 0, 0
    peeled = set()
    for command in new:
        while (
            at < len(old) and not copied and _shape(old[at]) != _shape(command) and command.op not in _ADDED
        ):
            if old[at].op is Op.LOOP and old[at] != FOR_EVER and at < silence and at not in peeled:
                peeled.add(at)
                copied = _body_length(old, at)
            elif old[at].op in (Op.OCTAVE, Op.LOOP, Op.END_LOOP) or at >= silence:
                yield at, True, None
                at += 1
            elif command.op is Op.LOOP:
                break
            else:
                raise _OtherMusic
        is_same = at < len(old) and not copied and _shape(old[at]) == _shape(command)
        yield at, is_same, command
        at += is_same
        copied -= bool(copied and command.op is not Op.OCTAVE)
    if at < silence:
        raise _OtherMusic
    yield from ((index, True, None) for index in range(at, len(old)))


def _body_length(commands: list[Command], opening: int) -> int:
    """How many commands a loop holds, besides its octaves."""
    depth = length = 0
    for op, _, _ in commands[opening:]:
        depth += (op is Op.LOOP) - (op is Op.END_LOOP)
        if not depth:
            break
        length += op is not Op.OCTAVE
    return length - 1


def _shape(command: Command) -> Command:
    """The part of a command that stays the same in another key or tempo."""
    is_free = command.op in (Op.NOTE, Op.OCTAVE, Op.TEMPO, Op.CALL)
    return command._replace(value=command.value != REST) if is_free else command


class _Revision:
    """Goes through the text in order, since lengths that are left out, `<` and `>` count in that order."""

    def __init__(self, old: Parser) -> None:
        self._old, self._text = old, old.text
        self._pieces: list[str] = []
        self._done, self._octave, self._ticks = 0, FIRST_OCTAVE, FIRST_TICKS
        code = re.sub("%.*", "", old.text)
        self._uses_shifts = "<" in code or ">" in code
        self._sharp = "#" if code.count("#") > code.count("+") else "+"

    def written(self, chunks: tuple[Chunk, ...]) -> str:
        if len(chunks) < len(self._old.chunks):
            raise _OtherMusic
        for number, (old, new) in enumerate(zip(self._old.chunks, chunks, strict=False)):
            added: list[Command] = []
            for index, goes, command in _aligned(old, new):
                if index < len(old):
                    self._change(self._old.token(number, index), old[index] if goes else None, command)
                elif command:
                    added.append(command)
            if added:
                self._append(number, added)
        self._copy(len(self._text))
        for number in range(len(self._old.chunks), len(chunks)):
            self._pieces.append(f"\n@ {' '.join(map(str, chunks[number]))}\n")
        text = _EMPTIED_LINE.sub(_left_of_line, "".join(self._pieces))
        return re.sub(f"(?<![^ \n]){_CUT} |{_CUT}", "", text)

    def _copy(self, until: int) -> None:
        self._pieces.append(self._text[self._done : until])
        self._done = max(until, self._done)

    def _change(self, token: re.Match[str], old: Command | None, new: Command | None) -> None:
        """Without an `old` command, the new one goes before the token."""
        self._copy(token.start())
        if new is None:
            word = _CUT
        elif new.op is Op.NOTE and old:
            word = self._note(token, old, new)
        elif new.op is Op.OCTAVE and (token["shift"] if old else self._uses_shifts and token["note"]):
            word = self._shift(token[0] if old else "", new.value)
        else:
            word = token[0] if old == new else str(new) + " " * (not old)
        if new:
            self._keep_track(new)
        self._pieces.append(word)
        self._done = token.end() if old else token.start()

    def _keep_track(self, command: Command) -> None:
        if command.op is Op.NOTE:
            self._ticks = command.ticks
        elif command.op is Op.OCTAVE:
            self._octave = command.value

    def _note(self, token: re.Match[str], old: Command, new: Command) -> str:
        name = token["note"] if old.value == new.value else NOTE_NAMES[new.value].replace("+", self._sharp)
        length = token[0].removeprefix(token["note"])
        return name + (length if length or new.ticks == self._ticks else LENGTHS[new.ticks].name)

    def _shift(self, old: str, octave: int) -> str:
        steps = octave - self._octave
        if old and old.count(">") - old.count("<") == steps:
            return old
        gap = " " * "".join(self._pieces[-2:]).endswith(("<", ">"))
        return gap + (">" * steps + "<" * -steps or f"o{octave} ")

    def _append(self, chunk: int, commands: list[Command]) -> None:
        """Adds a line after the chunk's last one, unless the next chunk opens on that line."""
        self._copy(self._old.chunk_offsets[chunk] + 1)
        line_end = (self._text + "\n").index("\n", self._done)
        is_shared = any(at < line_end for at in self._old.chunk_offsets[chunk + 1 : chunk + 2])
        if not is_shared:
            self._copy(line_end)
        self._pieces.append((" " if is_shared else "\n") + " ".join(map(str, commands)))
        for command in commands:
            self._keep_track(command)


def _left_of_line(line: re.Match[str]) -> str:
    """A line that has lost all its commands is removed, unless it has a person's comment."""
    comment = without_label(line[1] or "")
    return comment + line[2] if comment not in ("", f"% {THE_END}") else ""
