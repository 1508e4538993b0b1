"""Checks that chunks make a program that the players can play. Source and bytecode share it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from converters.mmml.header import Opening
from converters.settings import Settings
from mmml_core.forms.opcodes import MAX_CHUNKS, MAX_LOOP_DEPTH, OPCODES, REST, Op
from mmml_core.forms.program import CHANNELS, Chunk, Command, Program, channel_name
from mmml_core.messages.report import Place, Report

Locator = Callable[[int, int | None], Place]
"""The place of a chunk's nth command, or of the chunk itself."""
_WHOLE_REST = Command(Op.NOTE, REST, 128)


def build_program(
    chunks: Sequence[Chunk], opening: Opening, settings: Settings, locate: Locator, report: Report
) -> Program:
    channels = settings.channels or opening.channels or CHANNELS
    wavexe = opening.wavexe or channels != CHANNELS or settings.for_wavexe
    program = Program(tuple(chunks[:channels]), tuple(chunks[channels:]), opening.header, wavexe)
    check = _Check(program, locate, report)
    if len(chunks) > MAX_CHUNKS:
        text = f"too many macros: μMML takes {MAX_CHUNKS - channels}"
        report.error("too-many-macros", text, locate(MAX_CHUNKS, None))
    elif len(chunks) < channels:
        text = f"a song needs {channels} channels and this has {len(chunks)}; add '@ r1' for a silent one"
        report.error("missing-channel", text, locate(len(chunks) - 1, None))
    check.loops_and_calls()
    # The original players are given the author's bytes as they are. For all others a rest can be added.
    empty = check.empty_channels(may_rest=not (settings.for_original_player or wavexe))
    report.raise_errors()
    check.first_notes()
    check.lengths(empty)
    if settings.for_original_player and not wavexe:
        check.hanging_commands()
    filled = ((*chunk, _WHOLE_REST) if at in empty else chunk for at, chunk in enumerate(program.channels))
    return replace(program, channels=tuple(filled)) if empty else program


class _Check:
    def __init__(self, program: Program, locate: Locator, report: Report) -> None:
        self.program, self.locate, self.report = program, locate, report
        self.chunks = (program.channels + program.macros)[:MAX_CHUNKS]
        self.channels = len(program.channels)

    def error(self, code: str, text: str, chunk: int, index: int | None = None) -> None:
        if not self.report.is_full(code):
            self.report.error(code, text, self.locate(chunk, index))

    def name(self, channel: int) -> str:
        return channel_name(channel, max(self.channels, CHANNELS))

    def loops_and_calls(self) -> None:
        macro_depths = [self._depth(chunk, ()) for chunk in range(self.channels, len(self.chunks))]
        for channel in range(self.channels):
            self._depth(channel, macro_depths)

    def _depth(self, chunk: int, macro_depths: Sequence[int]) -> int:
        open_loops: list[int] = []
        deepest = 0
        for index, command in enumerate(self.chunks[chunk]):
            if command.op is Op.LOOP:
                open_loops.append(index)
                deepest = max(deepest, len(open_loops))
                if len(open_loops) == MAX_LOOP_DEPTH + 1:
                    text = f"loops nest deeper than the players' limit of {MAX_LOOP_DEPTH}; write one out"
                    self.error("loop-depth", text, chunk, index)
            elif command.op is Op.END_LOOP and open_loops:
                open_loops.pop()
            elif command.op is Op.END_LOOP:
                self.error("unbalanced-loop", "this ] closes no loop; remove it or add a [", chunk, index)
            elif command.op is Op.CALL:
                fault = self._call_fault(chunk, command.value, len(open_loops), macro_depths)
                if fault:
                    self.error("macro-call", fault, chunk, index)
        for index in open_loops[:MAX_LOOP_DEPTH]:
            text = "this loop is never closed; add a ] before the next @"
            self.error("unbalanced-loop", text, chunk, index)
        return deepest

    def _call_fault(self, chunk: int, macro: int, depth: int, macro_depths: Sequence[int]) -> str | None:
        if chunk >= self.channels:
            return (
                "a macro cannot call a macro; write its notes here, or pass --channels if this is a channel"
            )
        if macro > len(macro_depths):
            return f"there is no macro {macro}; the song has {len(macro_depths)}, each opened by @"
        if 0 < MAX_LOOP_DEPTH + 1 - depth <= macro_depths[macro - 1] <= MAX_LOOP_DEPTH:
            return f"with this macro's own, loops nest deeper than the players' limit of {MAX_LOOP_DEPTH}"
        return None

    def _commands(self, channel: int) -> Iterator[tuple[Command, int, int]]:
        """A channel's commands with their chunk and index, entering each macro the first time."""
        seen = set()
        for index, command in enumerate(self.chunks[channel]):
            macro = self.channels + command.value - 1
            if command.op is not Op.CALL:
                yield command, channel, index
            elif macro not in seen and macro < len(self.chunks):
                seen.add(macro)
                yield from ((inner, macro, at) for at, inner in enumerate(self.chunks[macro]))

    def empty_channels(self, may_rest: bool) -> list[int]:
        channels = range(self.channels)
        empty = [at for at in channels if all(each.op is not Op.NOTE for each, _, _ in self._commands(at))]
        if may_rest and 0 < len(empty) < self.channels:
            text = f"a channel with no notes rests: {', '.join(map(self.name, empty))}"
            self.report.note("empty-channel", text, self.locate(empty[0], None))
        else:
            for channel in empty:
                text = f"channel {self.name(channel)} has no note or rest, which hangs the player; add r1"
                self.error("empty-channel", text, channel)
        return empty

    def first_notes(self) -> None:
        for channel in range(self.channels - 1):
            missing = {Op.OCTAVE: "o3", Op.VOLUME: "v8"}
            for command, chunk, index in self._commands(channel):
                missing.pop(command.op, None)
                if command.op is Op.NOTE and command.value != REST:
                    for op, mend in missing.items():
                        setting = OPCODES[op].name
                        text = f"channel {self.name(channel)} plays before any {setting}; put {mend} first"
                        self.report.warn(f"no-{setting}", text, self.locate(chunk, index))
                    break

    def lengths(self, empty: Sequence[int]) -> None:
        lengths = {at: ticks[-1] for at, ticks in enumerate(self.program.channel_ticks()) if at not in empty}
        if len(set(lengths.values())) > 1:
            listed = ", ".join(f"{self.name(channel)} {ticks:,}" for channel, ticks in lengths.items())
            text = (
                f"the channels differ in length ({listed} ticks), so they start again at different times; "
                "pad the short ones with rests"
            )
            shortest = min(lengths, key=lengths.__getitem__)
            self.report.warn("unequal-channels", text, self.locate(shortest, None))

    def hanging_commands(self) -> None:
        for op in (Op.PAN, Op.MARK):
            uses = (
                (chunk, index)
                for chunk, commands in enumerate(self.chunks)
                for index, command in enumerate(commands)
                if command.op is op
            )
            if first := next(uses, None):
                text = (
                    f"'{OPCODES[op].symbol}' hangs the original AVR player; "
                    "remove it, or use mmconv's own player with --to hex"
                )
                self.report.warn("hangs-avr", text, self.locate(*first))
