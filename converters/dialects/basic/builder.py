"""Collects the instructions of a program as its statements are parsed."""

from collections.abc import Callable
from itertools import count

from converters.dialects.basic.expressions import ExpressionParser
from converters.dialects.basic.lexer import Unreadable
from converters.dialects.basic.names import Names
from converters.dialects.basic.program import Compiled, Expression, Instruction, Kind, Reference
from converters.dialects.core.scanner import number
from converters.dialects.core.source import Source

Statements = dict[str, Callable[[], object]]
"""What parses the rest of a statement, by its first word."""


class Builder(ExpressionParser):
    """`offset` and `line` are those of the statement in hand."""

    def __init__(self, source: Source) -> None:
        self.program = Compiled()
        super().__init__(source, Names(), self.program.procedures)
        self.offset = self.line = 0
        self.has_end_if = False  # Without END IF, a THEN at the end of a line opens no block.
        self._serials = count()

    def emit(
        self,
        kind: Kind,
        *expressions: Expression,
        targets: tuple[Reference, ...] = (),
        label: str = "",
        text: str = "",
    ) -> None:
        instruction = Instruction(kind, self.offset, self.line, expressions, targets, label, text)
        self.program.instructions.append(instruction)

    def assign(self, target: Reference, value: Expression) -> None:
        self.emit("let", value, targets=(target,))

    def new_label(self) -> str:
        return f"#{next(self._serials)}"

    def place(self, label: str) -> None:
        """Makes the label stand for the next instruction, unless it is placed already."""
        self.program.labels.setdefault(label, len(self.program.instructions))
        self.program.data_labels.setdefault(label, len(self.program.data))

    def temporary(self) -> Reference:
        """A variable of any type, which no program can name."""
        return Reference(self.names.resolve(f"~{next(self._serials)}#"))

    def destination(self) -> str:
        """The label of the line number or the name that comes next."""
        token = self.cursor.take()
        if token.kind == "word":
            return f"{token.text}:"
        if token.kind != "number" or not token.text.isdigit():
            raise Unreadable("a line number is missing")
        return str(number(token.text))

    def optional_destination(self) -> str:
        return "" if self.cursor.at_statement_end() else self.destination()
