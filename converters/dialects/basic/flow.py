"""What can be told about a program without running it."""

import re
from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from converters.dialects.basic.names import stem
from converters.dialects.basic.program import Compiled, Instruction

Position = tuple[int, tuple[int, ...]]
"""An instruction, and where the subroutines that are running return to."""
_READS = ("variable", "element", "array", "pointer")
_WORD = re.compile(r"[A-Z][A-Z\d.]*")
_FARTHEST = 5000  # A look ahead visits at most this many positions.
_RETURNS = -1  # In the flow graph, this stands for every place that a subroutine returns to.


def prune(program: Compiled) -> None:
    """Drops the sums that serve only the screen, so that they cost no steps and hide no repeat."""
    setters: dict[str, list[int]] = defaultdict(list)
    pending = []
    in_strings = _names_in_strings(program)
    parameters = {name for procedure in program.procedures.values() for name in procedure.parameters}
    results = {procedure.result for procedure in program.procedures.values()}
    for index, instruction in enumerate(program.instructions):
        name = instruction.targets[0].name if instruction.kind == "let" else "$"
        needed = (
            name[-1] == "$" or name in parameters or name in results or stem(name.lstrip("(")) in in_strings
        )
        if needed or any(step.action == "call" for step in instruction.steps()):
            pending.append(index)
        else:
            setters[name].append(index)
    kept = [False] * len(program.instructions)
    while pending:
        instruction = program.instructions[index := pending.pop()]
        kept[index] = True
        reads = [step.operand for step in instruction.steps() if step.action in _READS]
        for name in reads + [target.name for target in instruction.targets if instruction.kind == "next"]:
            pending += setters.pop(name, ())
    new_index = list(accumulate(kept, initial=0))
    program.labels = {label: new_index[index] for label, index in program.labels.items()}
    program.instructions = [item for item, keep in zip(program.instructions, kept, strict=True) if keep]


def _names_in_strings(program: Compiled) -> set[str]:
    """The variables that a PLAY string might name, as in `O=K;`."""
    steps = (step for instruction in program.instructions for step in instruction.steps())
    texts = [*program.data, *(step.operand for step in steps if step.action == "constant")]
    return {
        word
        for text in texts
        if isinstance(text, str) and ";" in text
        for word in _WORD.findall(text.upper())
    }


def _successors(program: Compiled, index: int) -> list[int]:
    """Where an instruction may go next, leaving calls and returns aside."""
    instruction = program.instructions[index]
    following = [] if instruction.kind in ("jump", "return", "leave", "end") else [index + 1]
    if instruction.kind in ("jump", "unless", "for", "next", "return", "resume"):
        following += [program.labels[instruction.label]] if instruction.label in program.labels else []
    return following


def can_reach_sound(program: Compiled) -> set[int]:
    """The instructions after which something may yet sound. It errs towards yes."""
    sources: dict[int, list[int]] = defaultdict(list)
    for index, instruction in enumerate(program.instructions):
        following = _successors(program, index)
        for label in _subroutines(instruction):
            following += [program.labels[label]] if label in program.labels else []
            # A function returns into the middle of its instruction.
            sources[index + (instruction.kind in ("gosub", "call"))].append(_RETURNS)
        if instruction.kind in ("return", "leave", "resume"):
            following.append(_RETURNS)
        for successor in following:
            sources[successor].append(index)
    pending = [
        index for index, item in enumerate(program.instructions) if item.kind in ("perform", "unreadable")
    ]
    found = set(pending)
    while pending:
        fresh = set(sources[pending.pop()]) - found
        found |= fresh
        pending += fresh
    return found


def _subroutines(instruction: Instruction) -> Iterator[str]:
    if instruction.kind == "gosub":
        yield instruction.label
    yield from (step.operand for step in instruction.steps() if step.action == "call")


class Outlook(NamedTuple):
    """What lies ahead of a position, up to the next music on every path."""

    music: dict[int, int]
    """The instructions that could sound next, each with its distance."""
    passed: set[int]


def look_ahead(program: Compiled, start: Position) -> Outlook:
    outlook = Outlook({}, set())
    distances, queue = {start: 0}, deque([start])
    while queue and len(distances) < _FARTHEST:
        position = queue.popleft()
        instruction = program.instructions[position[0]]
        if instruction.kind == "perform" and instruction.text != "BEEP":
            outlook.music.setdefault(position[0], distances[position])
            continue
        outlook.passed.add(position[0])
        for following in _moves(program, position):
            if following not in distances:
                distances[following] = distances[position] + 1
                queue.append(following)
    return outlook


def _moves(program: Compiled, position: Position) -> list[Position]:
    index, stack = position
    instruction = program.instructions[index]
    if instruction.kind in ("gosub", "call") and instruction.label in program.labels:
        return [] if index + 1 in stack else [(program.labels[instruction.label], (*stack, index + 1))]
    if instruction.kind in ("return", "leave") and stack:
        return [(program.labels.get(instruction.label, stack[-1]), stack[:-1])]
    return [(successor, stack) for successor in _successors(program, index)]
