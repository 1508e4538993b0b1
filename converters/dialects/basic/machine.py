"""Runs a compiled program, for a bounded number of steps, on a speaker and nothing else."""

from collections.abc import Callable, Hashable
from math import floor

from converters.dialects.basic.choices import WAITS, Chooser
from converters.dialects.basic.flow import can_reach_sound
from converters.dialects.basic.functions import parse_number
from converters.dialects.basic.memory import Memory
from converters.dialects.basic.names import Names
from converters.dialects.basic.program import Compiled, Instruction, Reference
from converters.dialects.basic.repeats import COUNTLESS, ENDLESS, Repeats
from converters.dialects.basic.speaker import Mark, Speaker
from converters.dialects.basic.surroundings import FIRST_SEED, Surroundings
from converters.dialects.basic.values import BasicError, Halt, Value, as_number, rounded
from mmml_core.messages.limits import BASIC_STEPS, NESTING
from mmml_core.messages.report import ConversionError

RETURN_WITHOUT_GOSUB, OUT_OF_DATA, UNDEFINED_LINE = 3, 4, 8
_WORK_PER_STEP = 4  # A long statement counts as several.
_PATIENCE = 20_000  # A program that polls the keyboard for this many silent steps is waiting for a key.


class Machine(Memory):
    """Each kind of instruction is run by the method of its name. `_index` is the next to run."""

    def __init__(self, program: Compiled, names: Names, speaker: Speaker, chooser: Chooser) -> None:
        super().__init__(names)
        self._program, self._speaker, self._source = program, speaker, speaker.draft.source
        self._chooser, self._repeats = chooser, Repeats(speaker)
        self._world = Surroundings(speaker)
        self._may_sound = can_reach_sound(program)
        self._actions: list[Callable[[Instruction], None]] = [
            getattr(self, f"_{instruction.kind}") for instruction in program.instructions
        ]
        self._index = self._offset = self._steps = self._last_event = self._data = 0
        self._stack: list[int] = []
        self._calls = 0
        self._parameters: list[Value] = []
        self._error_handler = self._play_handler = ""
        self._play_trap_on = False
        self._trapped_at: Mark | None = None
        self._keyed: set[Hashable] = set()
        self._error = {"ERR": 0, "ERL": 0}
        self._failed_at: int | None = None

    def run(self) -> bool:
        """False if the answers to a menu led to no music, and a chooser that defers should try."""
        halt, chooser = Halt(), self._chooser
        try:
            self._run_to_depth(-1)
        except Halt as stop:
            halt = stop
        except BasicError as error:
            halt = Halt("basic-error", f"the program stops with an error: {error}")
        except ConversionError as error:
            repeats = self._repeats
            offset = repeats.cut_open_ended_loop(self._world.chances) or repeats.cut_countless_loop()
            if offset is None or error.messages[-1].code != "limit":
                raise
            self._source.warn("basic-endless", ENDLESS, offset)
        notes = self._speaker.draft.notes
        if not notes and chooser.has_chosen and not chooser.defers and halt.code != "basic-input":
            return False
        for text, offset in chooser.warnings:
            self._source.warn("basic-input", text, offset)
        if halt.reason:
            self._source.say("warning" if notes else "error", halt.code, halt.reason, self._offset)
        return True

    def _run_to_depth(self, calls: int) -> None:
        instructions, actions = self._program.instructions, self._actions
        while self._calls > calls:
            index = self._index
            instruction = instructions[index]
            self._index, self._offset = index + 1, instruction.offset
            self._steps += max(self.work // _WORK_PER_STEP, 1)
            self.work = 0
            if self._steps > BASIC_STEPS.most:
                raise BASIC_STEPS.exceeded(self._source.place(self._offset))
            try:
                actions[index](instruction)
            except BasicError as error:
                if not self._error_handler or self._failed_at is not None:
                    raise
                self._error = {"ERR": error.code, "ERL": instruction.line}
                self._failed_at, self._index = index, self._address(self._error_handler)

    def ask(self, question: str, arguments: list[Value]) -> Value:
        if question == "PARAMETER":
            return [*self._parameters, None][min(rounded(as_number(arguments[0])), len(self._parameters))]
        return self._error[question] if question in self._error else self._world.answer(question, arguments)

    def call(self, name: str, arguments: list[Value]) -> Value:
        procedure, offset, depth = self._program.procedures[name], self._offset, len(self._stack)
        self.work += len(procedure.variables)
        outer = {own: self.variables.pop(own) for own in procedure.variables if own in self.variables}
        for parameter, value in zip(procedure.parameters, arguments, strict=False):
            self.store(Reference(parameter), value)
        self._enter(name)
        self._calls += 1
        resume_at = self._stack[-1]
        self._run_to_depth(self._calls - 1)
        del self._stack[depth:]
        self._index, self._offset = resume_at, offset
        self._parameters = [self.variables.get(parameter) for parameter in procedure.parameters]
        result = self.evaluate(Reference(procedure.result).steps())
        for own in procedure.variables:
            self.variables.pop(own, None)
        self.variables |= outer
        return result

    def _address(self, label: str) -> int:
        if label not in self._program.labels:
            raise BasicError(UNDEFINED_LINE, f"there is no line {label.rstrip(':')}")
        return self._program.labels[label]

    def _enter(self, label: str) -> None:
        self._stack.append(self._index)
        self._source.check(NESTING, len(self._stack), self._offset)
        self._index = self._address(label)

    def _go(self, index: int) -> None:
        backward, self._index = index < self._index, index
        if backward:
            self._end_if_silent()
            self._watch_loop()

    def _end_if_silent(self) -> None:
        handlers = (self._program.labels.get(label) for label in (self._error_handler, self._play_handler))
        if self._index not in self._may_sound and self._may_sound.isdisjoint(handlers):
            raise Halt

    def _watch_loop(self) -> None:
        world = self._world
        memory = self.snapshot(), self._data, tuple(self._stack)
        state = self._index, memory, world.seed, world.clock_ticks, self._speaker.state()
        stuck = self._repeats.is_stuck(state, self._offset, world.chances)
        if not stuck and self._steps - self._last_event < _PATIENCE:
            return
        if self._play_trap_on and self._play_handler and self._trapped_at != self._speaker.mark():
            self._trapped_at = self._speaker.mark()
            self._enter(self._play_handler)
        elif world.polled and (state not in self._keyed or not stuck):
            self._keyed.add(state)
            world.key_waits, self._last_event = True, self._steps
        elif stuck:
            raise Halt("basic-endless", "the program loops for ever here without a sound, so reading stops")

    def _choose(self, other: int) -> None:
        way = self._chooser.choose(self._index - 1, (self._index, other), tuple(self._stack))
        self.work += self._chooser.work + len(self._chooser.unknown)
        self.variables |= dict.fromkeys(self._chooser.unknown.values())
        self._go(way)

    def _let(self, instruction: Instruction) -> None:
        is_known = self._index - 1 not in self._chooser.unknown
        value = self.evaluate(instruction.expressions[0])
        self.store(instruction.targets[0], value if is_known else None)

    def _dim(self, instruction: Instruction) -> None:
        array = self.array(instruction.targets[0].name)
        array.elements, array.digest = {}, 0
        bounds = [self.evaluate(bound) for bound in instruction.expressions]
        if bounds and None not in bounds:
            array.bounds = rounded(as_number(bounds[0])), rounded(as_number(bounds[1]))

    def _read(self, instruction: Instruction) -> None:
        for target in instruction.targets:
            if self._data >= len(self._program.data):
                raise BasicError(OUT_OF_DATA, "READ finds no more DATA")
            item = self._program.data[self._data]
            self._data += 1
            self.work += 2 + len(item) // 32
            self.store(target, item if target.name[-1] == "$" else parse_number(item))

    def _restore(self, instruction: Instruction) -> None:
        self._address(instruction.label or "start")
        self._data = self._program.data_labels[instruction.label or "start"]

    def _clear(self, _: Instruction) -> None:
        self.variables.clear()
        self._data = 0
        self._speaker.reset()
        self._world.seed = FIRST_SEED

    def _jump(self, instruction: Instruction) -> None:
        self._go(self._address(instruction.label))

    def _unless(self, instruction: Instruction) -> None:
        condition = self.evaluate(instruction.expressions[0])
        if condition is None:
            self._choose(self._address(instruction.label))
        elif not as_number(condition):
            self._index = self._address(instruction.label)

    def _for(self, instruction: Instruction) -> None:
        values = [self.evaluate(expression) for expression in instruction.expressions]
        end = self._address(instruction.label)
        if None in values:
            values = [None, 0, 1]
            self._choose(end)
        for target, value in zip(instruction.targets, values, strict=True):
            self.store(target, value)
        if values[0] is None:
            return
        first, last, step = map(as_number, values)
        self._repeats.restart(instruction.targets[0].name)
        if (last - first) * step < 0:
            self._index = end
        elif end == self._index + 1 and abs(step) > 1e-30:  # An empty loop is only a delay.
            self.store(instruction.targets[0], min(first + step * (floor((last - first) / step) + 1), 1e38))
            self._index = end

    def _next(self, instruction: Instruction) -> None:
        counter, last, step = [self.variables.get(target.name) for target in instruction.targets]
        if counter is None or last is None:
            return
        self.store(instruction.targets[0], as_number(counter) + as_number(step))
        if (as_number(last) - as_number(self.variables[instruction.targets[0].name])) * as_number(step) >= 0:
            self._index = self._address(instruction.label)
            if not step:
                self._watch_loop()
            elif (as_number(last) - as_number(counter)) / as_number(step) >= COUNTLESS:
                self._repeats.count_pass(instruction.targets[0].name, self._offset)
            self._end_if_silent()

    def _gosub(self, instruction: Instruction) -> None:
        self._enter(instruction.label)

    def _return(self, instruction: Instruction) -> None:
        if not self._stack:
            raise BasicError(RETURN_WITHOUT_GOSUB, "RETURN comes without a GOSUB")
        back = self._stack.pop()
        if instruction.label:
            self._jump(instruction)
        else:
            self._index = back

    def _call(self, instruction: Instruction) -> None:
        self.evaluate(instruction.expressions[0])

    def _leave(self, _: Instruction) -> None:
        self._calls -= 1

    def _end(self, instruction: Instruction) -> None:
        if instruction.text:
            self._source.say("note", "basic-chain", instruction.text, instruction.offset)
        raise Halt

    def _perform(self, instruction: Instruction) -> None:
        if self._chooser.misses(self._index - 1):
            raise Halt
        values = [self.evaluate(expression) for expression in instruction.expressions]
        if None in values:
            raise Halt("basic-input", WAITS)
        self._speaker.perform(instruction.text, values, self.look_up, instruction.offset)
        self._last_event, self._world.polled = self._steps, False
        self.work += 2 * _WORK_PER_STEP

    def _sleep(self, instruction: Instruction) -> None:
        self._speaker.wait(max(as_number(self.evaluate(instruction.expressions[0]) or 0), 0))

    def _on_error(self, instruction: Instruction) -> None:
        is_set = instruction.label != "0" and instruction.label in self._program.labels
        self._error_handler = instruction.label if is_set else ""

    def _on_play(self, instruction: Instruction) -> None:
        if instruction.label:
            self._play_handler = instruction.label
        else:
            self._play_trap_on = instruction.text == "ON"

    def _resume(self, instruction: Instruction) -> None:
        failed_at, self._failed_at = self._failed_at, None
        if failed_at is None:
            raise Halt
        if instruction.label == "NEXT:":
            self._index = failed_at + 1
        else:
            self._go(failed_at if instruction.label in ("", "0") else self._address(instruction.label))

    def _raise(self, instruction: Instruction) -> None:
        code = rounded(as_number(self.evaluate(instruction.expressions[0]) or 0))
        raise BasicError(code, f"it raises error {code}")

    def _unreadable(self, instruction: Instruction) -> None:
        self._source.error("basic-syntax", instruction.text, instruction.offset)

    def _skipped(self, instruction: Instruction) -> None:
        self._source.warn("basic-skipped", instruction.text, instruction.offset)
