"""Turns C's expressions into actions."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from math import fmod
from typing import NamedTuple

from converters.dialects.buzzers.sketch.board import ITEMS_PER_STEP, Action, Board
from converters.dialects.buzzers.sketch.tokens import Tokens, Unreadable
from converters.dialects.buzzers.sketch.values import (
    Milliseconds,
    Value,
    add,
    as_float,
    as_integer,
    divide,
    known,
    subtract,
)

INT_SIZE, _DEEPEST = 2, 60
_INTEGERS = {
    1: "byte char bool boolean uint8_t int8_t",
    2: "int short word size_t uint16_t int16_t unsigned signed",
    4: "long uint32_t int32_t",
}
_ESCAPES = {"\\0": "\0", "\\n": "\n", "\\'": "'", '\\"': '"'}
_LEVELS: tuple[dict[str, Callable[[Value, Value], Value]], ...] = (
    {"||": lambda left, right: bool(left or right)},
    {"&&": lambda left, right: bool(left and right)},
    {"|": lambda left, right: int(left) | int(right)},
    {"^": lambda left, right: int(left) ^ int(right)},
    {"&": lambda left, right: int(left) & int(right)},
    {"==": operator.eq, "!=": operator.ne},
    {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    {
        "<<": lambda left, right: as_integer(left * 2.0**right),
        ">>": lambda left, right: int(left // 2.0**right),
    },
    {"+": add, "-": subtract},
    {
        "*": lambda left, right: +left * +right,  # The plus signs refuse a list.
        "/": divide,
        "%": lambda left, right: int(fmod(left, right)),
    },
)
_OPERATORS = {
    sign: (level, function) for level, signs in enumerate(_LEVELS) for sign, function in signs.items()
}
_PREFIXES: dict[str, Callable[[Value], Value]] = {
    "-": operator.neg, "+": operator.pos, "!": operator.not_, "~": lambda value: ~int(value),
    "*": lambda array: array[0], "&": lambda value: value if isinstance(value, list) else [value],
}  # fmt: skip


class Type(NamedTuple):
    """`size` is in bytes, as on an Uno. `convert` gives a value this type."""

    size: int
    convert: Callable[[Board, Value], Value]
    is_number: bool = False


@dataclass(frozen=True)
class _Variable:
    name: str

    def __call__(self, board: Board) -> Value:
        return board.load(self.name)

    def update(self, board: Board, change: Callable[[Value], Value]) -> tuple[Value, Value]:
        """Returns the old value and the new."""
        old = board.load(self.name)
        return old, board.store(self.name, change(old))


@dataclass(frozen=True)
class _Element:
    """An item of an array, or with a name for `key`, a field of a struct."""

    array: Action
    key: Action | str

    def _find(self, board: Board) -> tuple[Value, Value, Value]:
        array = self.array(board)
        at: Value = (
            getattr(array, "fields", {}).get(self.key) if isinstance(self.key, str) else self.key(board)
        )
        is_there = isinstance(array, list) and isinstance(at, int | float) and 0 <= at < len(array)
        return array, at, array[int(at)] if is_there else None

    def __call__(self, board: Board) -> Value:
        return self._find(board)[2]

    def update(self, board: Board, change: Callable[[Value], Value]) -> tuple[Value, Value]:
        array, at, old = self._find(board)
        return old, board.store_element(array, at, change(old))


def constant(value: Value) -> Action:
    return lambda _: value


def _listed(items: list[Action]) -> Action:
    def run(board: Board) -> Value:
        board.steps += len(items) // ITEMS_PER_STEP
        return [item(board) for item in items]

    return run


def _applied(function: Callable[[Value], Value], operand: Action) -> Action:
    return lambda board: known(function, operand(board))


def _combined(sign: str, left: Action, right: Action) -> Action:
    function, decisive = _OPERATORS[sign][1], sign == "||"

    def logic(board: Board) -> Value:
        """One known side may decide it."""
        first = known(bool, left(board))
        second = first if first is decisive else known(bool, right(board))
        return decisive if second is decisive else known(function, first, second)

    def comparison(board: Board) -> Value:
        first, second = left(board), right(board)
        if isinstance(first, Milliseconds) or isinstance(second, Milliseconds):
            board.compared(first, second)
        return known(function, first, second)

    if sign in ("||", "&&"):
        return logic
    if sign in ("<", "<=", ">", ">="):
        return comparison
    return lambda board: known(function, left(board), right(board))


def _updated(target: Action, sign: str, operand: Action, returns_new: bool = True) -> Action:
    """An assignment. `sign` is its operator, or empty for a plain one."""
    if not isinstance(target, _Variable | _Element):
        return operand if not sign or returns_new else target

    def update(board: Board) -> Value:
        value = operand(board)
        old, new = target.update(board, lambda old: known(_OPERATORS[sign][1], old, value) if sign else value)
        return new if returns_new else old

    return update


def _size(value: Value, item_size: int) -> int:
    """All the fields of a struct count as ints."""
    if hasattr(value, "fields"):
        return len(value) * INT_SIZE
    return len(value) * _size(value[0], item_size) if isinstance(value, list) and value else item_size


class ExpressionParser:
    """`item_sizes` gives the size of one item of each array."""

    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens
        self.types = {
            name: Type(size, lambda _, value: as_integer(value), True)
            for size, names in _INTEGERS.items()
            for name in names.split()
        } | dict.fromkeys(("float", "double"), Type(4, lambda _, value: as_float(value), True))
        self.item_sizes: dict[str, int] = {}
        self.depth = 0

    def type_of(self, words: list[str]) -> Type:
        """In `unsigned long int`, the word that says most is `long`."""
        found = [self.types[word] for word in words if word in self.types]
        unknown = Type(INT_SIZE, lambda _, value: value)
        return min(found, key=lambda each: each.size == INT_SIZE, default=unknown)

    def nested(self, parse: Callable[[], Action]) -> Action:
        self.depth += 1
        try:
            if self.depth > _DEEPEST:
                raise Unreadable
            return parse()
        finally:
            self.depth -= 1

    def expression(self) -> Action:
        tokens = self.tokens
        left = self._binary(0)
        if tokens.peek() == "=" or (tokens.peek().endswith("=") and tokens.peek()[:-1] in _OPERATORS):
            return _updated(left, tokens.take()[:-1], self.nested(self.expression))
        if not tokens.accept("?"):
            return left
        first = self.nested(self.expression)
        tokens.expect(":")
        second = self.nested(self.expression)
        return lambda board: second(board) if left(board) == 0 else first(board)

    def expressions(self, closer: str) -> list[Action]:
        found = []
        while not self.tokens.accept(closer):
            found.append(self.nested(self.expression))
            self.tokens.accept(",")
        return found

    def _binary(self, lowest: int) -> Action:
        left = self.nested(self._unary)
        while (found := _OPERATORS.get(self.tokens.peek())) and found[0] >= lowest:
            left = _combined(self.tokens.take(), left, self._binary(found[0] + 1))
        return left

    def _unary(self) -> Action:
        tokens = self.tokens
        if tokens.peek() == "(" and tokens.peek(1) in self.types and tokens.peek(2) != "(":
            words = tokens.bracketed()
            cast, operand = self.type_of([] if "*" in words else words), self.nested(self._unary)
            return lambda board: cast.convert(board, operand(board))
        if tokens.accept("sizeof"):
            return self._sizeof()
        if sign := tokens.accept("++", "--"):
            return _updated(self.nested(self._unary), sign[0], constant(1))
        if sign := tokens.accept(*_PREFIXES):
            operand = self.nested(self._unary)
            if sign == "&" and isinstance(operand, _Element) and not isinstance(operand.key, str):
                return _address(operand, operand.key)
            return _applied(_PREFIXES[sign], operand)
        return self._suffixes(self._operand())

    def _sizeof(self) -> Action:
        tokens = self.tokens
        if tokens.peek() == "(" and tokens.peek(1) in self.types:
            return constant(self.type_of(tokens.bracketed()).size)
        start, operand = tokens.position, self.nested(self._unary)
        name = next(filter(str.isidentifier, tokens.since(start)), "")
        item_size = self.item_sizes.get(name, INT_SIZE)
        return _applied(lambda value: _size(value, item_size), operand)

    def _suffixes(self, value: Action) -> Action:
        tokens = self.tokens
        while sign := tokens.accept("[", ".", "->", "::", "++", "--"):
            if sign == "[":
                value = _Element(value, self.nested(self.expression))
                tokens.expect("]")
            elif sign == "::":
                value = self._operand()
            elif sign in ("++", "--"):
                value = _updated(value, sign[0], constant(1), returns_new=False)
            else:
                name = tokens.take()
                value = self._call(f".{name}", value) if tokens.accept("(") else _Element(value, name)
        return value

    def _operand(self) -> Action:
        tokens = self.tokens
        text = tokens.take()
        if text in ("(", "{"):
            items = self.expressions(")" if text == "(" else "}")
            return items[-1] if text == "(" and items else _listed(items)
        if text[0] == "'":
            return constant(ord(_ESCAPES.get(text[1:-1], text[-2:])[0]))
        if text[0] == '"':
            while tokens.peek().startswith('"'):
                text = text[:-1] + tokens.take()[1:]
            return constant([*map(ord, text[1:-1]), 0])
        if text[0].isdigit() or (text[0] == "." and text != "."):
            return constant(known(_number, text))
        if not text.isidentifier():
            raise Unreadable
        return self._call(text) if tokens.accept("(") else _Variable(text)

    def _call(self, name: str, *receiver: Action) -> Action:
        arguments = [*receiver, *self.expressions(")")]
        return lambda board: board.call(name, [argument(board) for argument in arguments])


def _address(element: _Element, index: Action) -> Action:
    """A pointer to a struct is the struct."""

    def address(board: Board) -> Value:
        rest = known(add, element.array(board), index(board))
        return rest[0] if isinstance(rest, list) and rest and hasattr(rest[0], "fields") else rest

    return address


def _number(text: str) -> int | float:
    if text[:2].lower() in ("0x", "0b"):
        return int(text.rstrip("uUlL"), 0)
    digits = text.rstrip("uUlLfF")
    return int(digits) if digits.isdecimal() else float(digits)
