"""Moves μMML to another key by changing only its notes and octaves.

A note that passes from b to c needs another octave. The octave passes through loops and macros, so this
follows each way from one note to the next, and finds a place on it for an `o` that suits all who pass.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from mmml_core.forms.opcodes import MAX_CHUNKS, MAX_LOOP_DEPTH, REST, Op
from mmml_core.forms.program import Chunk, Command, Program
from mmml_core.machine.player import ASSUMED_OCTAVE
from mmml_core.machine.repeat import looped
from mmml_core.machine.unpack import unpack
from mmml_core.messages import limits
from mmml_core.messages.report import Report
from mmml_core.theory.pitches import concert_key

_HIGHEST_OCTAVE = 5
_Site = tuple[int, int]
"""A command's chunk, and its index there."""


class _Way(NamedTuple):
    """The commands that are played after one note, up to and with the next.

    `before` and `octave` are the new octaves of the two notes, and `shift` is how far the second has moved.
    `was_step` says that their old octaves differ.
    """

    before: int | None
    sites: tuple[_Site, ...]
    octave: int
    shift: int
    was_step: bool


def transposed(program: Program, semitones: int, report: Report) -> Program:
    """Notes that are played in two octaves may need a copy of their macro, or of their loop's first pass."""
    move = _Move(program, semitones)
    for repair in (_Move.with_macros_copied, _Move.with_loops_peeled) * MAX_LOOP_DEPTH:
        move = _Move(repair(move), semitones) if move.clashes else move
    if move.clashes:
        move = _Move(unpack(program), semitones)
    if move.program != program:
        report.note("copied", "notes that repeat in another octave are written again, as this key needs")
    if count := len(move.folded):
        text = f"{count:,} written note{'s' * (count > 1)} would leave the chip's range in this key"
        report.lose("folded", f"{text}, and moved by octaves")
    keys = tuple(key._replace(sharps=concert_key(key.sharps, semitones)) for key in program.header.keys)
    return replace(move.result(), header=replace(program.header, keys=keys))


class _Move:
    """`clashes` are the notes that would need two octaves, or are also played as drums."""

    def __init__(self, program: Program, semitones: int) -> None:
        self.program, self._semitones = program, semitones
        self._chunks, self._channels = program.channels + program.macros, len(program.channels)
        self._steps = 0
        self._entries: dict[_Site, int] = {}  # The octave in which each call is first made.
        self._wanted: defaultdict[_Site, set[int]] = defaultdict(set)
        self._loops: defaultdict[_Site, set[_Site]] = defaultdict(set)  # Those that a note's `o` is outside.
        self.folded: set[_Site] = set()
        ways = list(dict.fromkeys(way for each in range(self._channels - 1) for way in self._ways(each)))
        self._notes = {way.sites[-1] for way in ways}
        self.clashes = self._notes.intersection(self._played(self._channels - 1))
        self._octaves: dict[_Site, int] = {}  # The `o` to write for, or just before, a command.
        for way in ways:
            for site in way.sites:
                if (command := self._command(site)).op is Op.OCTAVE:
                    self._octaves.setdefault(site, self._in_range(command.value + way.shift, command.value))
        while sum(map(self._mend, ways)):
            pass
        self._idle = self._find_idle(ways)

    def _command(self, site: _Site) -> Command:
        return self._chunks[site[0]][site[1]]

    @staticmethod
    def _in_range(octave: int, old: int) -> int:
        return min(max(octave, 1), max(old, _HIGHEST_OCTAVE))

    def _played(self, chunk: int) -> Iterator[_Site]:
        """Each loop is played twice, since later passes start in the octave that the second does."""
        commands, index = self._chunks[chunk], 0
        loops: list[int | None] = []
        while index < len(commands):
            self._steps += 1
            limits.EXPANSION.check(self._steps)
            yield chunk, index
            op, value, _ = commands[index]
            if op is Op.CALL:
                yield from self._played(self._channels + value - 1)
            elif op is Op.LOOP:
                loops.append(index)
            elif op is Op.END_LOOP and (start := loops.pop()) is not None:
                loops.append(None)
                index = start
            index += 1

    def _ways(self, channel: int) -> Iterator[_Way]:
        old, old_before, before = ASSUMED_OCTAVE, None, None
        sites: list[_Site] = []
        loops: list[_Site] = []
        for site in self._played(channel):
            sites.append(site)
            op, value, _ = self._command(site)
            if op is Op.OCTAVE:
                old, loops = value, []
            elif op in (Op.LOOP, Op.END_LOOP):
                loops = [*loops, site] if op is Op.LOOP else loops[:-1]
            elif op is Op.CALL:
                self._entries.setdefault(site, old)
            elif op is Op.MARK:  # A button can start the player here.
                before, sites = None, []
            elif op is Op.NOTE and value != REST:
                exact = old + (value - 1 + self._semitones) // 12
                if (octave := self._in_range(exact, old)) != exact:
                    self.folded.add(site)
                self._loops[site].update(loops[:1])
                for each in sites:
                    # An `o` at the end of a loop is for the loop's first note. What follows can set its own.
                    if self._command(each).op is not Op.END_LOOP or (site[0] != each[0] or site < each):
                        self._wanted[each].add(octave)
                yield _Way(before, tuple(sites), octave, octave - old, old != old_before)
                before, old_before, sites = octave, old, []

    def _mend(self, way: _Way) -> bool:
        """Writes an `o` as late as it can on a way that brings the wrong octave. Says whether it did."""
        for site in reversed(way.sites):
            if site in self._octaves:
                is_right = self._octaves[site] == way.octave
                break
        else:
            is_right = way.before == way.octave
        for site in () if is_right else reversed(way.sites):
            if self._wanted[site] == {way.octave}:
                self._octaves[site] = way.octave
                return True
            if site in self._octaves:
                break
        if not is_right:
            self.clashes.add(way.sites[-1])
        return False

    def _find_idle(self, ways: list[_Way]) -> set[_Site]:
        """The old `o` commands that changed the octave between two neighbouring notes, and no longer do."""
        idle: set[_Site] = set()
        needed: set[_Site] = set()
        for way in ways:
            own = [site for site in way.sites if site in self._octaves]
            is_straight = all(self._command(site).op in (Op.NOTE, Op.OCTAVE, Op.VOLUME) for site in way.sites)
            is_idle = is_straight and way.before == way.octave and way.was_step and len(own) == 1
            (idle if is_idle else needed).update(own)
        return idle - needed

    def with_macros_copied(self) -> Program:
        """Each macro that clashes gets a copy for each further octave that calls it, and for the drums."""
        macros, channels = list(self.program.macros), []
        clashing = {chunk for chunk, _ in self.clashes}
        numbers: dict[tuple[int, int | None], int] = {}
        for at, channel in enumerate(self.program.channels):
            commands = list(channel)
            for index, (op, macro, _) in enumerate(channel):
                if op is Op.CALL and self._channels + macro - 1 in clashing:
                    key = (macro, self._entries.get((at, index)))
                    if key not in numbers and any(macro == known for known, _ in numbers):
                        macros.append(macros[macro - 1])
                        numbers[key] = len(macros)
                    commands[index] = Command(op, numbers.setdefault(key, macro))
            channels.append(tuple(commands))
        if len(channels) + len(macros) > MAX_CHUNKS:
            return self.program
        return replace(self.program, channels=tuple(channels), macros=tuple(macros))

    def with_loops_peeled(self) -> Program:
        """Writes out the first pass of each loop that may bring a clashing note two octaves."""
        loops = {loop for note in self.clashes for loop in self._loops[note]}

        def peeled(at: int, chunk: Chunk) -> list[Command]:
            bodies: list[list[Command]] = [[]]
            openings = []
            for index, command in enumerate(chunk):
                if command.op is Op.LOOP:
                    bodies.append([])
                    openings.append(index)
                elif command.op is Op.END_LOOP:
                    body, opening = bodies.pop(), openings.pop()
                    is_peeled = (at, opening) in loops
                    bodies[-1] += [*body * is_peeled, *looped(body, chunk[opening].value - is_peeled)]
                else:
                    bodies[-1].append(command)
            return bodies[0]

        return self._rewritten(peeled)

    def result(self) -> Program:
        return self._rewritten(self._moved)

    def _rewritten(self, rewrite: Callable[[int, Chunk], Iterable[Command]]) -> Program:
        chunks = tuple(tuple(rewrite(at, chunk)) for at, chunk in enumerate(self._chunks))
        return replace(self.program, channels=chunks[: self._channels], macros=chunks[self._channels :])

    def _moved(self, at: int, chunk: Chunk) -> Iterator[Command]:
        for index, command in enumerate(chunk):
            if (octave := self._octaves.get((at, index))) and (at, index) not in self._idle:
                yield Command(Op.OCTAVE, octave)
            if (at, index) in self._notes:
                yield command._replace(value=(command.value - 1 + self._semitones) % 12 + 1)
            elif command.op is not Op.OCTAVE or not octave:
                yield command
