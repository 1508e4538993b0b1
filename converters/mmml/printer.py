"""Prints a program as source that a musician can edit: a line to a bar, under its sections' headings."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from textwrap import wrap

from converters.mmml.bar_comments import BarNumbers, Passes, Span, passes_of
from converters.mmml.bytecode import require_addressable
from converters.mmml.comments import THE_END, heading_text, section_name
from converters.mmml.header import header_lines
from converters.mmml.revision import revised
from converters.settings import Settings
from converters.target import Target
from converters.text import is_in_code_page, one_line, printable
from mmml_core.forms.manuscript import Remark
from mmml_core.forms.opcodes import REST, Op
from mmml_core.forms.program import Chunk, Program, channel_name, closing_rests, walk
from mmml_core.machine.ending import LASTING_SILENCE
from mmml_core.machine.repeat import split_intros
from mmml_core.messages.report import Report

_LABEL_COLUMN, _COMMENT_WIDTH = 56, 100
_INDENT = "  "
_ROLES = ("tune", "harmony", "bass")
_Calls = dict[int, list[Span]]
"""Where each channel plays one macro."""


def write(program: Program, settings: Settings, report: Report) -> bytes:
    """A person's text keeps its line ends, and if nothing in it has changed, all its bytes."""
    require_addressable(program)
    if not (manuscript := program.header.manuscript):
        return print_source(program).encode()
    text = None if settings.unpack else revised(manuscript.text, program)
    if text is None:
        printer = _Printer(program)
        text = printer.text()
        if lost := manuscript.unplaced + len(manuscript.remarks) - len(printer.remarks):
            words = "1 comment is" if lost == 1 else f"{lost:,} comments are"
            report.lose("comments", f"{words} left out, with no bar to stand at in the rewritten song")
    saved = manuscript.saved
    if text == manuscript.text and saved and b"\0" not in saved and not is_in_code_page(saved):
        return saved
    is_crlf = b"\r\n" in saved.replace(b"\0", b"")  # UTF-16 has zeros between the two.
    return text.replace("\n", "\r\n" if is_crlf else "\n").encode()


def print_source(program: Program) -> str:
    """The text that the song was read from, with any changes, or else a new one."""
    manuscript = program.header.manuscript
    return (manuscript and revised(manuscript.text, program)) or _Printer(program).text()


@dataclass
class _Line:
    """It holds the commands from the index `first` to just before `stop`."""

    depth: int
    first: int
    stop: int
    above: list[str] = field(default_factory=list)
    beside: list[str] = field(default_factory=list)

    def text(self, chunk: Chunk) -> str:
        # Every note has its length and every octave is absolute, so an edit never changes what follows it.
        return _INDENT * self.depth + " ".join(map(str, chunk[self.first : self.stop]))


class _Printer:
    """`remarks` are those of the person's comments that lie within the song."""

    def __init__(self, program: Program) -> None:
        self._program, header = program, program.header
        self._bars, self._ticks = BarNumbers(header), program.channel_ticks()
        halves = split_intros(program)
        self._endless = [len(intro) for intro, _ in halves] if halves else [None] * len(self._ticks)
        self._passes = list(map(passes_of, program.channels, self._ticks, self._endless))
        self._headings = [(self._bars.tick(start), name) for start, name in header.sections]
        end = max(ticks[-1] for ticks in self._ticks)
        remarks = header.manuscript.remarks if header.manuscript else ()
        self.remarks = [each for each in remarks if 0 <= self._bars.tick(each.start) <= end]
        self._calls: defaultdict[int, _Calls] = defaultdict(dict)
        for channel, (chunk, ticks) in enumerate(zip(program.channels, self._ticks, strict=True)):
            for at, command in enumerate(chunk):
                if command.op is Op.CALL:
                    spans = self._passes[channel][at].spans(ticks[at], ticks[at + 1])
                    self._calls[command.value].setdefault(channel, []).extend(spans)
        self._handed_octaves = _handed_octaves(program)
        self._names = _numbered({macro: self._name(calls) for macro, calls in sorted(self._calls.items())})

    def text(self) -> str:
        program, lines = self._program, header_lines(self._program)
        for channel in range(len(program.channels)):
            lines += self._channel(channel)
        for number in range(1, len(program.macros) + 1):
            lines += self._macro(number)
        return "\n".join(lines) + "\n"

    def _name(self, calls: _Calls) -> str:
        """Such as "A, tune". An accompaniment that is played in different sections gets no section's name."""
        channel, spans = next(iter(calls.items()))
        role = "drums" if channel == len(self._ticks) - 1 else _ROLES[channel if channel < 3 else 1]
        start, end = spans[0]
        if end - start < self._bars.length_of(self._bars.at(start)):
            role += " riff"
        # A pickup lies in the section before, so a call's last tick tells where it belongs.
        ends = [end] if role == _ROLES[0] else [end for spans in calls.values() for _, end in spans]
        places = {bisect_left(self._headings, (end,)) - 1 for end in ends}
        sections = {one_line(self._headings[at][1].replace("%", " ")) if at >= 0 else "" for at in places}
        return ", ".join(filter(None, [sections.pop() if len(sections) == 1 else "", role]))

    def _channel(self, channel: int) -> Iterator[str]:
        chunk, ticks = self._program.channels[channel], self._ticks[channel]
        name = channel_name(channel, len(self._ticks))
        parts = one_line(" ".join(self._program.header.channel_parts[channel : channel + 1]))
        yield from ("", f"% Channel {name}: {parts}" if parts else f"% Channel {name}", "@")
        lines = _lines(chunk, ticks, self._bars)
        self._annotate([line for line in lines if chunk[line.first].op is not Op.END_LOOP], channel)
        for line in lines:
            yield from line.above[not line.first and line.above[:1] == [""] :]
            if chunk[line.first].op is Op.END_LOOP:
                yield line.text(chunk)
            else:
                label = self._label(line, channel, self._passes[channel][line.first])
                yield " ".join([f"{line.text(chunk):<{_LABEL_COLUMN}} % {label}", *line.beside])

    def _label(self, line: _Line, channel: int, passes: Passes) -> str:
        """Names the bars in which a line is played, and the macros that it calls."""
        chunk, ticks = self._program.channels[channel], self._ticks[channel]
        commands, endless = chunk[line.first : line.stop], self._endless[channel]
        if line.stop == len(chunk) and commands == LASTING_SILENCE:
            return THE_END
        ops, start = {command.op for command in commands}, ticks[line.first]
        is_endless = endless is not None and line.first <= endless < line.stop
        end = ticks[line.stop - is_endless] if ops & {Op.CALL, Op.END_LOOP} else start
        names = dict.fromkeys(self._names[value] for op, value, _ in commands if op is Op.CALL)
        return ": ".join(filter(None, [self._bars.label(passes.spans(start, end)), "; ".join(names)]))

    def _annotate(self, lines: Sequence[_Line], channel: int) -> None:
        """Puts each heading and remark at the line that plays its bar, and names the bar if need be."""
        bars, starts = self._bars, [self._ticks[channel][line.first] for line in lines]

        def placed(text: str, tick: int, takes_pickup: bool = False) -> tuple[_Line, str]:
            at = bisect_left(starts, starts[bisect_right(starts, tick) - 1])
            bar = bars.at(tick)
            if takes_pickup and at and starts[at] == tick and bars.at(starts[at - 1]) == bar - 1:
                at -= bars.led_into(starts[at - 1]) == bar and bool(self._program.header.phrases)
            is_clear = bar == bars.at(starts[at]) or (takes_pickup and bar == bars.led_into(starts[at]))
            return lines[at], f"%{text}" if is_clear else f"%{text} (at bar {bar})"

        for tick, name in self._headings if closing_rests(self._program.channels[channel]) else ():
            line, comment = placed(f" {heading_text(name)}", tick, takes_pickup=True)
            line.above += [""] * (not line.above) + [comment]
        for remark in self.remarks:
            if min(remark.channel, len(self._ticks) - 1) == channel and not self._is_heading(remark):
                line, comment = placed(printable(remark.text.expandtabs()), bars.tick(remark.start))
                (line.above if remark.has_own_line else line.beside).append(comment)

    def _is_heading(self, remark: Remark) -> bool:
        name, tick = section_name(remark), self._bars.tick(remark.start)
        reach = self._bars.length_of(self._bars.at(tick))
        first, last = (bisect_left(self._headings, (edge,)) for edge in (tick - reach + 1, tick + reach))
        return any(name == each for _, each in self._headings[first:last])

    def _macro(self, number: int) -> Iterator[str]:
        macro, calls = self._program.macros[number - 1], self._calls[number]
        uses = "; ".join(
            f"channel {channel_name(channel, len(self._ticks))} in {self._bars.words(spans)}"
            for channel, spans in calls.items()
        )
        yield from ("", f"% Macro {number}: {self._names.get(number, 'not used')}")
        if uses:
            for line in wrap(f"Played by {uses}", _COMMENT_WIDTH, break_on_hyphens=False):
                yield f"% {line}"
        if octaves := sorted(self._handed_octaves[number]):
            yield f"% It starts in {' or '.join(f'o{octave}' for octave in octaves)}"
        start = min((span[0] for spans in calls.values() for span in spans), default=0)
        ticks = [start + tick for tick in walk(macro, wavexe=self._program.wavexe)]
        yield from ("@", *(line.text(macro) for line in _lines(macro, ticks, self._bars)))


def _handed_octaves(program: Program) -> defaultdict[int, set[int]]:
    """For each macro that sets no octave before its first note, the octaves that its callers have set."""
    handed = defaultdict(set)
    for channel in program.channels[:-1]:
        octave = 0
        for call in channel:
            is_handed = call.op is Op.CALL and octave
            for op, value, _ in program.macros[call.value - 1] if call.op is Op.CALL else (call,):
                if op is Op.OCTAVE:
                    octave, is_handed = value, False
                elif is_handed and op is Op.NOTE and value != REST:
                    handed[call.value].add(octave)
    return handed


def _numbered(names: dict[int, str]) -> dict[int, str]:
    """Adds a number to each name that several macros share."""
    totals, seen = Counter(names.values()), Counter[str]()
    for macro, name in names.items():
        seen[name] += 1
        names[macro] = f"{name} {seen[name]}" if totals[name] > 1 else name
    return names


def _lines(chunk: Chunk, ticks: Sequence[int], bars: BarNumbers) -> list[_Line]:
    """A line holds a bar, or a call or a loop of several. A longer loop's brackets stand alone."""
    lines: list[_Line] = []
    depth = first = next_bar = 0
    for index, stop in _pieces(chunk, ticks, bars):
        op = chunk[index].op if stop == index + 1 else Op.NOTE
        if op is Op.END_LOOP:
            depth -= 1
            if first < index:
                lines[-1].stop, first = index, index
        elif op is not Op.LOOP and ticks[stop] == ticks[index] and stop < len(chunk):
            continue  # A setting stays with what follows it.
        is_bracket, length = op in (Op.LOOP, Op.END_LOOP), ticks[stop] - ticks[index]
        is_long = chunk[index].op is not Op.NOTE and length >= bars.length_of(bars.at(ticks[index]))
        if is_bracket or is_long or not next_bar or (length and ticks[index] >= next_bar):
            lines.append(_Line(depth, first, stop))
            next_bar = 0 if is_bracket else bars.start_of(bars.at(ticks[index]) + 1)
        lines[-1].stop = first = stop
        depth += op is Op.LOOP
    return lines


def _pieces(chunk: Chunk, ticks: Sequence[int], bars: BarNumbers) -> list[tuple[int, int]]:
    """The first index and the stop of each command, or of a whole loop that repeats a bar or one call."""
    pieces: list[tuple[int, int]] = []
    openings = []
    for index, command in enumerate(chunk):
        pieces.append((index, index + 1))
        if command.op is Op.LOOP:
            openings.append(len(pieces) - 1)
        elif command.op is Op.END_LOOP:
            start = pieces[opening := openings.pop()][0]
            timed = sum(each.op in (Op.NOTE, Op.CALL) for each in chunk[start:index])
            if timed == 1 or ticks[index] - ticks[start] <= bars.length_of(bars.at(ticks[start])):
                pieces[opening:] = [(start, index + 1)]
    return pieces


SOURCE = Target(write, "program", takes_extra_channels=True, layout="phrases")
