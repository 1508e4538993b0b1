"""Prints a program as source that a musician can edit: a line to a bar, with bar numbers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import inf
from textwrap import wrap

from converters.mmml.bar_comments import BarNumbers, Passes, Span, passes_of
from converters.mmml.bytecode import require_addressable
from converters.mmml.header import header_lines
from converters.settings import Settings
from converters.target import Target
from converters.text import one_line
from mmml_core.forms.opcodes import LENGTHS, NOTE_NAMES, OPCODES, Op
from mmml_core.forms.program import Chunk, Command, Program, channel_name, walk
from mmml_core.machine.repeat import split_intros
from mmml_core.messages.report import Report

LINE_WIDTH, _COMMENT_WIDTH = 64, 100
_ONE_NOTE_LOOP = 3  # commands, as in the ending [255 r1 ]
_INDENT = "  "


def write(program: Program, settings: Settings, report: Report) -> bytes:
    require_addressable(program)
    return print_source(program, whole_bars=settings.unpack).encode()


def print_source(program: Program, whole_bars: bool = False) -> str:
    """With `whole_bars`, a bar stays on one line however long that is."""
    bars, lines = BarNumbers(program.header), header_lines(program)
    width = inf if whole_bars else LINE_WIDTH
    halves = split_intros(program)
    calls: defaultdict[int, dict[str, list[Span]]] = defaultdict(dict)  # by macro, then by channel
    for index, (channel, ticks) in enumerate(zip(program.channels, program.channel_ticks(), strict=True)):
        name = channel_name(index, len(program.channels))
        parts = one_line(" ".join(program.header.channel_parts[index : index + 1]))
        lines += ["", f"% Channel {name}: {parts}" if parts else f"% Channel {name}", "@"]
        endless = len(halves[index][0]) if halves else None
        passes = passes_of(channel, ticks, endless)
        lines += _numbered(_lines(channel, ticks, bars, width), channel, ticks, passes, endless, bars)
        for at, command in enumerate(channel):
            if command.op is Op.CALL:
                calls[command.value].setdefault(name, []).extend(passes[at].spans(ticks[at], ticks[at + 1]))
    for number, macro in enumerate(program.macros, 1):
        uses = "; ".join(f"channel {name} in {bars.words(spans)}" for name, spans in calls[number].items())
        heading = f"Macro {number}: played by {uses}" if uses else f"Macro {number}: not used"
        lines += ["", *(f"% {line}" for line in wrap(heading, _COMMENT_WIDTH, break_on_hyphens=False))]
        start = min((span[0] for spans in calls[number].values() for span in spans), default=0)
        ticks = [start + tick for tick in walk(macro, wavexe=program.wavexe)]
        lines += ["@", *(line.text for line in _lines(macro, ticks, bars, width))]
    return "\n".join(lines) + "\n"


def _word(command: Command) -> str:
    # Every note has its length and every octave is absolute, so an edit never changes what follows it.
    if command.op is Op.NOTE:
        return NOTE_NAMES[command.value] + LENGTHS[command.ticks].name
    opcode = OPCODES[command.op]
    return f"{opcode.symbol}{command.value}" if opcode.values else opcode.symbol


@dataclass
class _SourceLine:
    """It holds the commands from the index `first` to just before `stop`."""

    depth: int
    first: int
    stop: int
    words: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return _INDENT * self.depth + " ".join(self.words)


def _numbered(
    lines: Sequence[_SourceLine],
    channel: Chunk,
    ticks: Sequence[int],
    passes: Sequence[Passes],
    endless: int | None,
    bars: BarNumbers,
) -> Iterator[str]:
    """A line with a call or a whole loop names every bar that it covers. Any other names its first."""
    last_bar = None
    for line in lines:
        start, ops = ticks[line.first], {command.op for command in channel[line.first : line.stop]}
        is_endless = endless is not None and line.first <= endless < line.stop
        spans = [(start, start)]
        if Op.CALL in ops or {Op.LOOP, Op.END_LOOP} <= ops:
            spans = passes[line.first].spans(start, ticks[line.stop - is_endless])
        if line.words == ["]"] or (bars.at(start) == last_bar and Op.CALL not in ops):
            yield line.text
        else:
            yield f"{line.text:<{LINE_WIDTH}} % {bars.label(spans)}"
            last_bar = bars.at(start)


def _lines(chunk: Chunk, ticks: Sequence[int], bars: BarNumbers, width: float) -> list[_SourceLine]:
    lines: list[_SourceLine] = []
    depth = next_bar = 0
    for text, index in _phrases(chunk, width == inf):
        depth -= text == "]"
        opens = text.startswith("[") and not text.endswith("]")
        is_new_bar = ticks[index] >= next_bar and (not next_bar or ticks[index] < ticks[-1])
        if opens or text == "]" or is_new_bar or len(lines[-1].text) + len(text) >= width:
            if lines:
                lines[-1].stop = index
            lines.append(_SourceLine(depth, index, len(chunk)))
            next_bar = bars.start_of(bars.at(ticks[index]) + 1)
        lines[-1].words.append(text)
        depth += opens
        if opens or text == "]":
            next_bar = 0
    return lines


def _phrases(chunk: Chunk, whole_bars: bool) -> list[tuple[str, int]]:
    """Pieces of text that stay on one line, each with its first index: a command, or a whole short loop."""
    phrases: list[tuple[str, int]] = []
    openings = []
    for index, command in enumerate(chunk):
        phrases.append((_word(command), index))
        if command.op is Op.LOOP:
            openings.append(len(phrases) - 1)
        elif command.op is Op.END_LOOP:
            start = openings.pop()
            loop = " ".join(text for text, _ in phrases[start:])
            is_short = len(loop) + len(_INDENT) * len(openings) <= LINE_WIDTH
            if is_short and (not whole_bars or len(phrases) - start <= _ONE_NOTE_LOOP):
                phrases[start:] = [(loop, phrases[start][1])]
    return phrases


SOURCE = Target(write, "program", takes_extra_channels=True, layout="phrases")
