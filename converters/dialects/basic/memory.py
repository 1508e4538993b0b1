"""A running program's variables, and the evaluation of its expressions."""

import re
from abc import ABC, abstractmethod
from collections.abc import Hashable

from converters.dialects.basic.choices import WAITS
from converters.dialects.basic.functions import Function, applied, check_length, parse_number
from converters.dialects.basic.names import Names
from converters.dialects.basic.program import Expression, Reference
from converters.dialects.basic.values import FIRST_POINTER, Array, Halt, Value, as_number, rounded, stored

_MOST_POINTERS = 0x110000 - FIRST_POINTER
_CHARACTERS_PER_UNIT = 32
Address = tuple[str, tuple[int, ...]]


class Memory(ABC):
    """`work` counts the effort spent, in postfix steps."""

    def __init__(self, names: Names) -> None:
        self.variables: dict[str, Value] = {}
        self.work = 0
        self._names = names
        self._pointers: dict[Address, str] = {}
        self._pointed_at: dict[str, Address] = {}

    @abstractmethod
    def ask(self, question: str, arguments: list[Value]) -> Value:
        """A function that depends on the state of the machine."""

    @abstractmethod
    def call(self, name: str, arguments: list[Value]) -> Value:
        """Runs one of the program's procedures."""

    def evaluate(self, expression: Expression) -> Value:
        self.work += len(expression)
        stack: list[Value] = []
        for action, operand, count in expression:
            if action == "constant":
                stack.append(operand)
            elif action == "variable":
                stack.append(self.variables.get(operand, "" if operand[-1] == "$" else 0))
            else:
                split = len(stack) - count
                arguments = stack[split:]
                del stack[split:]
                if action == "apply":
                    stack.append(None if None in arguments else self._apply(operand, arguments))
                else:
                    stack.append(self._fetch(action, operand, arguments))
        return stack[0]

    def _apply(self, function: Function, arguments: list[Value]) -> Value:
        self.work += sum([len(item) for item in arguments if isinstance(item, str)]) // _CHARACTERS_PER_UNIT
        result = applied(function, arguments)
        if isinstance(result, str):
            self.work += len(result) // _CHARACTERS_PER_UNIT
            check_length(len(result))
        return result

    def _fetch(self, action: str, name: str, arguments: list[Value]) -> Value:
        if action == "ask":
            return self.ask(name, arguments)
        if action == "call":
            return self.call(name, arguments)
        if action == "array":
            return self.array(name)
        if None in arguments:
            return None
        address = name, tuple([rounded(as_number(index)) for index in arguments])
        return self._pointer(address) if action == "pointer" else self._load(address)

    def array(self, name: str) -> Array:
        array = self.variables.get(name)
        if not isinstance(array, Array):
            array = self.variables[name] = Array()
        return array

    def _load(self, address: Address) -> Value:
        name, indices = address
        unset: Value = "" if name[-1] == "$" else 0
        return self.array(name).elements.get(indices, unset) if indices else self.variables.get(name, unset)

    def store(self, target: Reference, value: Value) -> None:
        value = stored(value, target.name)
        if not target.indices:
            self.variables[target.name] = value
            return
        indices = [self.evaluate(index) for index in target.indices]
        if None not in indices:
            self.work += 2 + len(str(value)) // _CHARACTERS_PER_UNIT
            self.array(target.name).store(tuple([rounded(as_number(index)) for index in indices]), value)

    def snapshot(self) -> Hashable:
        self.work += len(self.variables) // 4
        return tuple(
            [value.digest if isinstance(value, Array) else value for value in self.variables.values()]
        )

    def _pointer(self, address: Address) -> str:
        if address not in self._pointers:
            pointer = self._pointers[address] = chr(FIRST_POINTER + len(self._pointers) % _MOST_POINTERS)
            self._pointed_at[pointer] = address
        return self._pointers[address]

    def look_up(self, text: str) -> Value:
        """A variable that a PLAY string names, by a pointer or as in `A$` and `N(I,2)`."""
        if text in self._pointed_at:
            value = self._load(self._pointed_at[text])
        else:
            word, *indices = re.split(r"[(\[,]", text.upper().rstrip(")]"))
            name = self._names.resolve(word, bool(indices))
            value = self._fetch("element", name, [self._subscript(index) for index in indices])
        if value is None:
            raise Halt("basic-input", WAITS)
        return value

    def _subscript(self, text: str) -> Value:
        return self._load((self._names.resolve(text), ())) if text[:1].isalpha() else parse_number(text)
