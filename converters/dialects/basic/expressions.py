"""Parses BASIC's expressions into postfix steps."""

from collections.abc import Callable
from itertools import chain
from typing import TypeVar

from converters.dialects.basic.functions import FUNCTIONS, NEGATION_LEVEL, NOT_LEVEL, OPERATORS, parse_number
from converters.dialects.basic.lexer import Cursor, Unreadable
from converters.dialects.basic.names import Names, stem
from converters.dialects.basic.program import Expression, Procedure, Reference, Step, constant
from converters.dialects.basic.values import Quoted
from converters.dialects.core.source import Source
from mmml_core.messages.limits import NESTING

QUESTIONS = ("INKEY$", "RND", "TIMER", "ERR", "ERL")
"""The functions that the running machine answers."""
_CLOSERS = {"(": ")", "[": "]"}
_NOT_NAMES = ("THEN", "ELSE", "TO", "STEP", "GOTO", "GOSUB")
_Item = TypeVar("_Item")


def operation(sign: str, left: Expression, right: Expression) -> Expression:
    return (*left, *right, Step("apply", OPERATORS[sign][1], 2))


def application(name: str, *arguments: Expression) -> Expression:
    return (*chain(*arguments), Step("apply", FUNCTIONS[name], len(arguments)))


def call(procedure: Procedure, arguments: tuple[Expression, ...]) -> Expression:
    return (*chain(*arguments), Step("call", procedure.name, len(arguments)))


class ExpressionParser:
    def __init__(self, source: Source, names: Names, procedures: dict[str, Procedure]) -> None:
        self.source = source
        self.names = names
        self.procedures = procedures
        self.cursor = Cursor([])
        self._depth = 0

    def expression(self, above: int = 0) -> Expression:
        """Takes the operators whose level is higher than `above`."""
        self.source.check(NESTING, self._depth, self.cursor.peek().offset)
        self._depth += 1
        try:
            steps = list(self._operand())
            while (found := OPERATORS.get(self.cursor.text())) and found[0] > above:
                self.cursor.take()
                steps += (*self.expression(found[0]), Step("apply", found[1], 2))
        finally:
            self._depth -= 1
        return tuple(steps)

    def listed(self, parse: Callable[[], _Item]) -> tuple[_Item, ...]:
        """One item or more, with commas between them."""
        found = [parse()]
        while self.cursor.accept(","):
            found.append(parse())
        return tuple(found)

    def bracketed(self) -> tuple[Expression, ...]:
        """The arguments or indices that follow, if any do."""
        opener = self.cursor.accept(*_CLOSERS)
        if not opener:
            return ()
        self.cursor.accept("#")
        found = () if self.cursor.text() == ")" else self.listed(self.expression)
        self.cursor.expect(_CLOSERS[opener])
        return found

    def reference(self) -> Reference:
        word = self.name()
        indices = self.bracketed()
        if indices and self.cursor.accept("."):  # Each field of a record is kept as an array of its own.
            word = f"{word}.{self.cursor.word()}"
        procedure = self.names.procedure
        if procedure and procedure is self.procedure_named(word):
            return Reference(procedure.result)
        return Reference(self.names.resolve(word, bool(indices)), indices)

    def name(self) -> str:
        word = self.cursor.word()
        return word + self.cursor.word() if word == "FN" else word

    def procedure_named(self, word: str) -> Procedure | None:
        return self.procedures.get(word) or self.procedures.get(stem(word))

    def _operand(self) -> Expression:
        cursor, token = self.cursor, self.cursor.peek()
        if token.kind in ("number", "string"):
            cursor.take()
            is_number = token.kind == "number"
            return constant(parse_number(token.text) if is_number else Quoted.at(token.text, token.offset))
        if sign := cursor.accept("-", "+"):
            operand = self.expression(NEGATION_LEVEL)
            return application("NEGATE ", operand) if sign == "-" else operand
        if cursor.accept("NOT"):
            return application("NOT", self.expression(NOT_LEVEL))
        if cursor.accept("("):
            inner = self.expression()
            cursor.expect(")")
            return inner
        if token.kind != "word" or token.text in _NOT_NAMES:
            raise Unreadable("a value is missing")
        return self._named()

    def _named(self) -> Expression:
        cursor, start = self.cursor, self.cursor.position
        word = self.name()
        if word == "VARPTR$":
            cursor.expect("(")
            steps = self.reference().steps("pointer")
            cursor.expect(")")
            return steps
        if word in QUESTIONS:
            arguments = self.bracketed()
            return (*chain(*arguments), Step("ask", word, len(arguments)))
        if word in ("LBOUND", "UBOUND") and cursor.text() == "(" and cursor.text(2) == ")":
            array = Step("array", self.names.resolve(cursor.peek(1).text, is_array=True))
            cursor.position += 3
            return application(word, (array,))
        if word in FUNCTIONS:
            return application(word, *self.bracketed())
        if procedure := self.procedure_named(word):
            return call(procedure, self.bracketed())
        if (cursor.text(), cursor.text(1)) == ("(", ")"):
            cursor.position += 2
            return (Step("array", self.names.resolve(word, is_array=True)),)
        cursor.position = start
        return self.reference().steps()
