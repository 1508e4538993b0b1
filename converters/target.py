"""A Target is all that the rest of mmconv knows about an output format. Its writer's module declares it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import attrgetter
from typing import Any, Literal, NamedTuple

from converters.settings import Settings
from mmml_core.forms.arrangement import Arrangement
from mmml_core.forms.program import Program
from mmml_core.machine.chips import CHIPS
from mmml_core.messages.report import Message, Report
from mmml_core.recipe.recipe import Layout, StyleName

Summary = dict[str, Any]
"""The facts about a conversion, with the keys that `--json` prints."""
Content = bytes | Iterator[bytes] | dict[str, bytes]
"""A file, a stream of its pieces, or a folder's files by their paths within it."""


class SizeLimit(NamedTuple):
    """The bytes that there is room for, and how many of them a program takes."""

    size: int
    measure: Callable[[Program], int] = attrgetter("size")
    measure_unpacked: Callable[[Program], int | None] = lambda _: None
    """What a program will take once it is packed, if that can be told without packing it."""
    chip: str | None = None
    """The chip whose flash sets the limit."""
    is_loose: bool = False
    """Whether nobody asked for it, so that there is no need to fill it to the last byte."""

    @property
    def name(self) -> str:
        return f"the {CHIPS[self.chip].title}" if self.chip in CHIPS else f"in {self.size:,} bytes"

    def holds(self, program: Program) -> bool:
        return self.measure(program) <= self.size


class Folder(NamedTuple):
    """An output of several files. The main one is there to be edited, and takes the folder's name."""

    main_file: str
    safe_name: Callable[[str], str]
    name_warnings: Callable[[str], list[Message]]
    is_unedited: Callable[[bytes], bool]


def bytecode_lines(summary: Summary) -> Iterator[tuple[str, str]]:
    size, before = summary["bytes"], summary["bytes_before_packing"]
    yield "Size", f"{size:,} bytes" + (f", packed from {before:,}" if before > size else "")


class Target(NamedTuple):
    """The defaults suit a text file that holds any notes."""

    write: Callable[[Any, Settings, Report], Content]
    form: Literal["score", "arrangement", "program"] = "score"
    """The form that `write` takes."""
    has_one_voice: bool = False
    has_drums: bool = True
    keeps_closing_rest: bool = True
    """Whether it writes the silence between the last note and the repeat, which `--stop` takes away."""
    takes_extra_channels: bool = False
    """Whether it holds a program of more than four channels."""
    player: Literal["avr", "original", "foreign", "wavexe", "own"] = "avr"
    """What plays the bytecode.

    With "avr" it is either of mmconv's AVR players. Bare bytecode is joined by the user to the "original"
    AVR player, to "wavexe" or to another "foreign" one. An output with its "own" player needs no chip.
    """
    album: Literal["joined", "apart"] = "joined"
    """Several tunes become one program with track marks, or `write` takes a list of programs."""
    has_one_ending: bool = False
    """Whether tunes that are kept apart still play one after the other, so that only the last can stop."""
    choices: tuple[str, ...] = ()
    """The choices of the stages PLAY and NOTATE that take effect in it. Every output can fit a `chip`."""
    spell: Callable[[Arrangement, Settings], Program] | None = None
    """Writes an arrangement as commands, if its player needs other commands than the usual ones."""
    layout: Layout = "smallest"
    keeps_packing: bool = True
    """False if it stores a program as it plays, without its loops and macros."""
    is_binary: bool = False
    shows_bars: bool = False
    """If so, the notes come in the bars that the analysis finds, even where no choice names a bar."""
    plays_expression: bool = False
    """If so, the last chord of an excerpt dies away by the expression controller."""
    shows_title: bool = False
    """If so, a song without a title takes its file's name."""
    folder: Folder | None = None
    size_limit: Callable[[Settings, bool], SizeLimit | None] | None = None
    """The room for a song, or with True for an album. Without this, it is the flash of `--chip`."""
    recodes: bool = False
    """Whether it stores a program in the dense form where that is smaller."""
    style: StyleName = "plain"
    """The default. It is "natural" for an output that plays."""
    effects_room: int | None = None
    """Where nothing else limits the size, effects stop at these bytes. No note is given up for them."""
    facts: Callable[[Sequence[Program], bytes | None, Settings], Summary] | None = None
    """Further keys of the summary, given the programs and the file, if they were written to one."""
    summary_lines: Callable[[Summary], Iterable[tuple[str, str]]] = bytecode_lines
    """A label and a text for each line about the size of an output that holds a program."""

    @property
    def is_bare_bytecode(self) -> bool:
        return self.player in ("original", "foreign", "wavexe")

    @property
    def reader_facts(self) -> dict[str, bool]:
        """The fields of `Settings` that tell the readers of μMML which player the song is for."""
        return {"for_wavexe": self.player == "wavexe", "for_original_player": self.player == "original"}

    def for_album(self) -> Target:
        """The same target for the tunes of an album. Only mmconv's own player can play joined tunes."""
        if self.album == "apart":
            return self
        return self._replace(player="avr", form="program", takes_extra_channels=False, spell=None)

    def note_track_marks(self, report: Report) -> None:
        if self.player == "original":
            report.note("album", "an album's track marks need mmconv's player; they hang the original one")
