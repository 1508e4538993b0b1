"""Compiles the part of BASIC that decides the music, and passes over the rest."""

import re
from functools import partial

from converters.dialects.basic.builder import Builder, Statements
from converters.dialects.basic.control import ControlFlow
from converters.dialects.basic.declarations import Declarations
from converters.dialects.basic.expressions import application
from converters.dialects.basic.lexer import Cursor, ProgramLine, Token, Unreadable
from converters.dialects.basic.program import Kind, Reference, Step, constant
from converters.dialects.basic.values import Quoted

_PASSED_OVER = frozenset(
    """? BLOAD BSAVE CALLS CHDIR CIRCLE CLOSE CLS COLOR COM CURSOR DECLARE DRAW ENVIRON FIELD FILES
    IOCTL KEY KILL LCOPY LOCATE LOCK LPRINT MKDIR MOTOR NAME OPEN OPTION OUT PAINT PALETTE PCOPY PEN POKE
    PRESET PRINT PSET PUT RANDOMIZE RESET RMDIR SAVE SCREEN SEEK SET SHELL STRIG TIMER TROFF TRON
    UNLOCK USR VIEW WAIT WIDTH WINDOW WRITE""".split()  # noqa: SIM905
)
"""Statements for the screen, files, the shell and the hardware."""
_GOES_ON = "the program goes on to another file, which is not followed"
_DATA_ITEM = re.compile(r'\s*+(?:"([^"]*+)"?[^,]*+|([^,]*+))(,?)')


class Compiler:
    def __init__(self, builder: Builder, sound_statements: frozenset[str]) -> None:
        self._out = builder
        self._control = ControlFlow(builder)
        self._declarations = Declarations(builder)
        self._statements: Statements = {
            **self._control.statements(),
            **self._declarations.statements(),
            **{word: partial(self._perform, word) for word in sound_statements},
            **dict.fromkeys(("LET", "LSET", "RSET"), self._let),
            **dict.fromkeys(("END", "STOP", "SYSTEM", "NEW", "LIST"), partial(self._emit_bare, "end")),
            **dict.fromkeys(("CHAIN", "LOAD", "MERGE"), partial(self._emit_bare, "end", _GOES_ON)),
            **dict.fromkeys(("INPUT", "LINE INPUT"), self._input),
            **dict.fromkeys(("LINE", "STOP ON", "STOP OFF"), self._pass_over),
            "GET": self._get,
            "MID$": self._overwrite,
            "SWAP": self._swap,
            "ERASE": self._erase,
            "READ": lambda: builder.emit("read", targets=builder.listed(builder.reference)),
            "RESTORE": lambda: builder.emit("restore", label=builder.optional_destination()),
            "CLEAR": partial(self._emit_bare, "clear"),
            "RUN": self._run,
            "SLEEP": self._sleep,
            "RESUME": lambda: builder.emit("resume", label=builder.optional_destination()),
            "ERROR": lambda: builder.emit("raise", builder.expression()),
        }
        self._sound_statements = sound_statements

    def compile(self, lines: list[ProgramLine]) -> None:
        self._declarations.survey(lines)
        self._out.place("start")
        for line in lines:
            self._line(line)
        self._declarations.end_procedure()
        self._control.end_program()
        self._out.emit("end")

    def _line(self, line: ProgramLine) -> None:
        out = self._out
        cursor = out.cursor = Cursor(line.tokens)
        if line.number is not None:
            out.line = line.number
            out.place(str(line.number))
        is_known = any(cursor.text() in words for words in (self._statements, _PASSED_OVER, out.procedures))
        if cursor.peek().kind == "word" and cursor.text(1) == ":" and not is_known:
            out.place(out.destination())
        while cursor.peek().kind != "end":
            if not cursor.accept(":"):
                self._statement()
        self._control.end_line()

    def _statement(self) -> None:
        out, cursor = self._out, self._out.cursor
        first, start = cursor.peek(), cursor.position
        out.offset = first.offset
        try:
            self._dispatch(first)
            if first.text not in ("IF", "ELSEIF", "ELSE") and not cursor.at_statement_end():
                raise Unreadable("there is more in it than expected")
        except Unreadable as fault:
            cursor.position = start + 1
            cursor.skip_statement()
            if first.text in self._sound_statements:
                out.emit("unreadable", text=f"this {first.text} cannot be read: {fault}")
            else:
                out.emit("skipped", text=f"this statement was skipped: {fault}")

    def _dispatch(self, first: Token) -> None:
        cursor = self._out.cursor
        word, pair = cursor.text(), f"{cursor.text()} {cursor.text(1)}"
        if first.kind == "data":
            self._data(cursor.take())
        elif pair in self._statements:
            cursor.position += 2
            self._statements[pair]()
        elif self._declarations.in_record:
            self._declarations.declare("FIELD")
        elif word in self._statements and cursor.text(1) != "=":
            cursor.take()
            self._statements[word]()
        elif word in _PASSED_OVER and cursor.text(1) != "=":
            self._pass_over()
        elif word in self._out.procedures and cursor.text(1) != "=":
            self._declarations.call(bracketed=False)
        elif first.kind == "word" and cursor.text(1) in ("=", "(", "["):
            self._let()
        else:
            raise Unreadable("it is not known here")

    def _pass_over(self) -> None:
        self._out.cursor.skip_statement()

    def _data(self, token: Token) -> None:
        for match in _DATA_ITEM.finditer(token.text):
            group = 2 if match[1] is None else 1
            text = match[1] if group == 1 else match[2].rstrip()
            self._out.program.data.append(Quoted.at(text, token.offset + match.start(group)))
            if not match[3]:
                return

    def _perform(self, statement: str) -> None:
        out = self._out
        if switch := out.cursor.accept("ON", "OFF", "STOP"):
            if statement == "PLAY":
                out.emit("on_play", text=switch)
            return
        values = list(out.bracketed()) if statement.startswith("CALL") else []
        statement += out.cursor.accept("#")  # MSX's PLAY #2 names a sound chip
        while not out.cursor.at_statement_end():
            values.append(constant("") if out.cursor.text() == "," else out.expression())
            out.cursor.accept(",", ";")
        out.emit("perform", *values, text=statement)

    def _let(self) -> None:
        target = self._out.reference()
        self._out.cursor.expect("=")
        self._out.assign(target, self._out.expression())

    def _overwrite(self) -> None:
        out = self._out
        out.cursor.expect("(")
        target = out.reference()
        out.cursor.expect(",")
        where = out.listed(out.expression)
        out.cursor.expect(")")
        out.cursor.expect("=")
        out.assign(target, application("OVERWRITE ", target.steps(), out.expression(), *where))

    def _swap(self) -> None:
        out = self._out
        first, spare = out.reference(), out.temporary()
        out.cursor.expect(",")
        second = out.reference()
        for target, origin in ((spare, first), (first, second), (second, spare)):
            out.assign(target, origin.steps())

    def _erase(self) -> None:
        out = self._out
        while not out.cursor.at_statement_end():
            array = Reference(out.names.resolve(out.cursor.word(), is_array=True))
            out.emit("dim", targets=(array,))
            out.cursor.accept(",")

    def _input(self) -> None:
        out = self._out
        out.cursor.accept(";")
        if out.cursor.accept("#") or out.cursor.peek().kind == "string":
            out.expression()
            out.cursor.accept(";", ",")
        for target in out.listed(out.reference):
            out.assign(target, constant(None))

    def _get(self) -> None:
        """The Sharp's GET polls the keyboard. GW-BASIC's reads a file or the screen."""
        if self._out.cursor.text().endswith("$"):
            self._out.assign(self._out.reference(), (Step("ask", "INKEY$"),))
        self._pass_over()

    def _sleep(self) -> None:
        if not self._out.cursor.at_statement_end():
            self._out.emit("sleep", self._out.expression())

    def _run(self) -> None:
        if self._out.cursor.at_statement_end() or self._out.cursor.peek().kind == "number":
            self._out.emit("clear")
            self._out.emit("jump", label=self._out.optional_destination() or "start")
        else:
            self._emit_bare("end", _GOES_ON)

    def _emit_bare(self, kind: Kind, text: str = "") -> None:
        self._out.emit(kind, text=text)
        self._pass_over()
