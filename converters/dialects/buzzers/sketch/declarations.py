"""Turns C's declarations of variables, structs and enums into actions."""

from collections.abc import Sequence
from typing import NamedTuple

from converters.dialects.buzzers.sketch.board import ITEMS_PER_STEP, Action, Board, Parameter
from converters.dialects.buzzers.sketch.expressions import INT_SIZE, ExpressionParser, Type, constant
from converters.dialects.buzzers.sketch.tokens import CONTAINER, Tokens, Unreadable
from converters.dialects.buzzers.sketch.values import Record, Value, add, known

_TYPE_SIGNS = ("*", "&", "::", CONTAINER)
_LARGEST_ARRAY = 4_096


class Variable(NamedTuple):
    """`lengths` has one for each dimension. `value` is None if the declaration gives none."""

    name: str
    offset: int
    type: Type
    lengths: Sequence[Action]
    value: Action | None

    def filled(self, board: Board, value: Value, depth: int = 0) -> Value:
        """The value in this variable's type. An array is filled up with zeros, as in C."""
        if depth == len(self.lengths):
            is_braced = self.type.is_number and isinstance(value, list) and len(value) == 1
            return self.type.convert(board, value[0] if is_braced else value)
        items = [] if value == 0 else value
        if not isinstance(items, list):
            return None
        length = self.lengths[depth](board)
        missing = int(length) - len(items) if isinstance(length, int) and length <= _LARGEST_ARRAY else 0
        board.steps += (len(items) + max(missing, 0)) // ITEMS_PER_STEP
        board.step()
        return [self.filled(board, item, depth + 1) for item in items + [0] * missing]

    def first_value(self, board: Board) -> Value:
        return self.filled(board, self.value(board) if self.value else 0)


class DeclarationParser(ExpressionParser):
    """`arrays` has every array that is given values, wherever it stands."""

    def __init__(self, tokens: Tokens) -> None:
        super().__init__(tokens)
        self.arrays: list[Variable] = []

    def at_declaration(self) -> bool:
        following = self.tokens.peek(1)
        return self.tokens.peek().isidentifier() and (following.isidentifier() or following in _TYPE_SIGNS)

    def type_words(self) -> list[str]:
        """Takes all that stands before the name."""
        tokens, words = self.tokens, []
        while tokens.peek(1).isidentifier() or tokens.peek(1) in _TYPE_SIGNS:
            words.append(tokens.take())
        return words

    def variable(self, words: list[str]) -> Variable:
        tokens = self.tokens
        offset, name = tokens.offset, tokens.take()
        lengths = [constant(None)] * words.count(CONTAINER)
        while tokens.accept("["):
            lengths += self.expressions("]")[:1] or [constant(None)]
        is_list = "{" in (tokens.peek(), tokens.peek(1))
        value = self.expression() if tokens.accept("=") or tokens.peek() == "{" else None
        variable = Variable(name, offset, self.type_of([] if "*" in words else words), lengths, value)
        self.item_sizes[name] = variable.type.size
        if is_list and value and "*" not in words:  # A list of other arrays has no notes of its own.
            self.arrays.append(variable)
        return variable

    def variables(self, words: list[str]) -> list[Variable]:
        found = [self.variable(words)]
        while self.tokens.accept(","):
            found.append(self.variable([word for word in words if word != "*"] + self.type_words()))
        self.tokens.expect(";")
        return found

    def parameters(self) -> list[Parameter]:
        tokens, found = self.tokens, []
        tokens.expect("(")
        while not tokens.accept(")"):
            variable = self.variable(self.type_words())
            tokens.accept(",")
            if variable.name != "void":
                default = variable.first_value if variable.value else constant(None)
                found.append(Parameter(variable.name, variable.type.convert, default))
        return found

    def enum(self) -> Action:
        tokens, members = self.tokens, []
        while tokens.take() != "{":
            if tokens.peek() == ";":
                raise Unreadable
        while not tokens.accept("}"):
            members.append((tokens.take(), self.expression() if tokens.accept("=") else None))
            tokens.accept(",")

        def declare(board: Board) -> None:
            number = -1
            for name, value in members:
                number = value(board) if value else known(add, number, 1)
                board.declare(name, number)

        return declare

    def struct(self) -> Type:
        """Reads the fields between the braces. Methods are passed over."""
        tokens, fields = self.tokens, []
        tokens.expect("{")
        while not tokens.accept("}"):
            start = tokens.position
            try:
                if tokens.accept("public", "private", "protected"):
                    tokens.expect(":")
                elif not tokens.accept(";"):
                    fields += self.variables(self.type_words())
            except Unreadable:
                tokens.position = start
                while tokens.bracketed()[-1] not in (";", "}"):
                    pass
        places = {field.name: index for index, field in enumerate(fields)}

        def convert(board: Board, value: Value) -> Value:
            given = [] if value == 0 else value
            # A struct, or an array of them that is passed to a function, stays as it is.
            if not isinstance(given, list) or any(isinstance(each, Record) for each in (given, *given[:1])):
                return value
            board.step()
            record = Record(field.filled(board, item) for field, item in zip(fields, given, strict=False))
            record += [None if board.is_basic else field.first_value(board) for field in fields[len(given) :]]
            record.fields = places
            return record

        return Type(len(fields) * INT_SIZE, convert)
