"""Compiles declarations of variables and procedures, and calls to a SUB."""

from functools import partial

from converters.dialects.basic.builder import Builder, Statements
from converters.dialects.basic.expressions import call
from converters.dialects.basic.lexer import Cursor, ProgramLine
from converters.dialects.basic.names import DEFAULT_TYPES, letters_of, stem
from converters.dialects.basic.program import Expression, Procedure, Reference, Step, constant

_PROCEDURES = ("SUB", "FUNCTION", "DEF")


class Declarations:
    def __init__(self, builder: Builder) -> None:
        self._out = builder
        self._after_procedure = ""
        self.in_record = False

    def statements(self) -> Statements:
        return {
            **{word: partial(self._default_type, suffix) for word, suffix in DEFAULT_TYPES.items()},
            **{
                word: partial(self._variables, word)
                for word in ("DIM", "REDIM", "COMMON", "SHARED", "STATIC")
            },
            **{word: partial(self._procedure, word) for word in _PROCEDURES},
            **{f"END {word}": self.end_procedure for word in _PROCEDURES},
            **{f"EXIT {word}": partial(self._out.emit, "leave") for word in _PROCEDURES},
            "CONST": partial(self._out.listed, self._constant),
            "TYPE": partial(self._record, True),
            "END TYPE": partial(self._record, False),
            "CALL": partial(self.call, True),
        }

    def survey(self, lines: list[ProgramLine]) -> None:
        """Finds what may be used before the line that declares it: procedures and default types."""
        for line in lines:
            cursor = Cursor(line.tokens)
            for cursor.position, token in enumerate(line.tokens, 1):
                if token.kind == "word" and (cursor.position == 1 or cursor.text(-2) == ":"):
                    self._survey_word(token.text, cursor)

    def _survey_word(self, word: str, cursor: Cursor) -> None:
        out = self._out
        if word in DEFAULT_TYPES:
            for letter in letters_of(cursor):
                out.names.by_letter.setdefault(letter, DEFAULT_TYPES[word])
        elif word == "ENDIF" or (word == "END" and cursor.text() == "IF"):
            out.has_end_if = True
        elif word in _PROCEDURES and cursor.peek().kind == "word" and cursor.text() != "SEG":
            name = cursor.text() + (cursor.text(1) if cursor.text() == "FN" else "")
            name = name if word == "DEF" else stem(name)
            out.procedures[name] = Procedure(name)

    def _default_type(self, suffix: str) -> None:
        self._out.names.by_letter |= dict.fromkeys(letters_of(self._out.cursor), suffix)

    def _record(self, opens: bool) -> None:
        self.in_record = opens
        self._out.cursor.skip_statement()

    def _variables(self, statement: str) -> None:
        how = self._out.cursor.accept("SHARED") or (statement if statement in ("SHARED", "STATIC") else "")
        self._out.listed(partial(self.declare, how))

    def declare(self, how: str) -> str:
        """One name, with any bounds and type. Returns its full name."""
        out = self._out
        out.cursor.accept("BYVAL")
        word = out.cursor.word()
        is_array = bool(out.cursor.accept("(", "["))
        bounds = self._bounds() if is_array else ()
        type_name = out.cursor.word() if out.cursor.accept("AS") else ""
        if out.cursor.accept("*"):
            out.expression()
        out.names.declare(word, type_name, how)
        name = out.names.resolve(word, is_array)
        if bounds:
            out.emit("dim", *bounds, targets=(Reference(name),))
        return name

    def _bounds(self) -> tuple[Expression, ...]:
        """The bounds of an array's first dimension."""
        out, dimensions = self._out, []
        while not out.cursor.accept(")", "]"):
            first = out.expression()
            dimensions.append((first, out.expression()) if out.cursor.accept("TO") else (constant(0), first))
            out.cursor.accept(",")
        return dimensions[0] if dimensions else ()

    def _constant(self) -> None:
        out = self._out
        word = out.cursor.word()
        out.cursor.expect("=")
        value = out.expression()
        is_text = word.endswith("$") or any(_is_text(step) for step in value)
        out.names.declare(word, "STRING" if is_text else "DOUBLE", "" if out.names.procedure else "SHARED")
        out.assign(Reference(out.names.resolve(word)), value)

    def _procedure(self, statement: str) -> None:
        out = self._out
        word = out.name()
        procedure = out.procedure_named(word)
        if not procedure:  # DEF SEG
            out.cursor.skip_statement()
            return
        self.end_procedure()
        self._after_procedure = out.new_label()
        out.emit("jump", label=self._after_procedure)
        out.place(procedure.name)
        out.names.enter(procedure, sees_module=statement == "DEF")
        out.names.declare(word, "", "PARAMETER")
        procedure.result = out.names.resolve(word)
        procedure.parameters = self._parameters()
        out.names.all_static = bool(out.cursor.accept("STATIC"))
        if out.cursor.accept("="):
            try:
                out.assign(Reference(procedure.result), out.expression())
            finally:
                self.end_procedure()

    def _parameters(self) -> list[str]:
        names = []
        if self._out.cursor.accept("("):
            while not self._out.cursor.accept(")"):
                names.append(self.declare("PARAMETER"))
                self._out.cursor.accept(",")
        return names

    def end_procedure(self) -> None:
        if self._out.names.procedure:
            self._out.emit("leave")
            self._out.place(self._after_procedure)
            self._out.names.enter(None)

    def call(self, bracketed: bool) -> None:
        """A variable that is passed to a SUB gets the last value of its parameter."""
        out = self._out
        procedure = out.procedure_named(out.cursor.word())
        if not procedure:  # This calls machine code.
            out.cursor.skip_statement()
            return
        bracketed = bracketed and bool(out.cursor.accept("("))
        arguments, passed = [], []
        while not (out.cursor.accept(")") if bracketed else out.cursor.at_statement_end()):
            is_name = out.cursor.peek().kind == "word"
            arguments.append(out.expression())
            if is_name and [step.action for step in arguments[-1]] == ["variable"]:
                passed.append((len(arguments) - 1, Reference(arguments[-1][0].operand)))
            out.cursor.accept(",")
        out.emit("call", call(procedure, tuple(arguments)), label=procedure.name)
        for position, variable in passed:
            out.assign(variable, (*constant(position), Step("ask", "PARAMETER", 1)))


def _is_text(step: Step) -> bool:
    if step.action == "constant":
        return isinstance(step.operand, str)
    return step.action == "variable" and step.operand.endswith("$")
