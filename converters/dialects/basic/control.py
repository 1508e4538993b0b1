"""Compiles the statements that steer a program into jumps."""

from dataclasses import dataclass
from functools import partial

from converters.dialects.basic.builder import Builder, Statements
from converters.dialects.basic.expressions import application, operation
from converters.dialects.basic.functions import COMPARISON_LEVEL, OPERATORS
from converters.dialects.basic.lexer import Unreadable
from converters.dialects.basic.program import Expression, Reference, constant
from mmml_core.messages.limits import NESTING

_COMPARISONS = [sign for sign, (level, _) in OPERATORS.items() if level == COMPARISON_LEVEL]


@dataclass
class _Block:
    """`again` labels the top of a loop, or the next case of an IF or a SELECT."""

    kind: str
    again: str
    end: str
    variables: tuple[Reference, ...] = ()


class ControlFlow:
    def __init__(self, builder: Builder) -> None:
        self._out = builder
        self._blocks: list[_Block] = []
        self._line_ifs: list[_Block] = []  # The end of this line closes these IFs.
        # Each variable's last loop is kept, because a FOR may have a second NEXT.
        self._last_loops: dict[str, _Block] = {}

    def statements(self) -> Statements:
        return {
            "IF": self._if,
            "ELSEIF": self._else_if,
            "ELSE": self._else,
            "END IF": partial(self._close, "IF"),
            "ENDIF": partial(self._close, "IF"),
            "SELECT": self._select,
            "CASE": self._case,
            "END SELECT": partial(self._close, "SELECT"),
            "FOR": self._for,
            "NEXT": partial(self._out.listed, self._next),
            "WHILE": self._while,
            "WEND": partial(self._loop, "WHILE"),
            "DO": self._do,
            "LOOP": partial(self._loop, "DO"),
            "EXIT FOR": partial(self._exit, "FOR"),
            "EXIT DO": partial(self._exit, "DO"),
            "GOTO": lambda: self._out.emit("jump", label=self._out.destination()),
            "GOSUB": lambda: self._out.emit("gosub", label=self._out.destination()),
            "RETURN": lambda: self._out.emit("return", label=self._out.optional_destination()),
            "ON": self._on,
        }

    def end_line(self) -> None:
        while self._line_ifs:
            self._finish(self._line_ifs.pop())

    def end_program(self) -> None:
        while self._blocks:
            self._finish(self._blocks.pop())

    def _open(self, kind: str, blocks: list[_Block]) -> _Block:
        blocks.append(_Block(kind, self._out.new_label(), self._out.new_label()))
        self._out.source.check(NESTING, len(blocks), self._out.offset)
        return blocks[-1]

    def _innermost(self, kind: str) -> _Block:
        for block in reversed(self._blocks):
            if block.kind == kind:
                return block
        raise Unreadable(f"there is no {kind} for it")

    def _finish(self, block: _Block) -> None:
        self._out.place(block.again)
        self._out.place(block.end)

    def _close(self, kind: str) -> None:
        block = self._innermost(kind)
        self._blocks.remove(block)
        self._finish(block)

    def _next_case(self, block: _Block) -> None:
        self._out.emit("jump", label=block.end)
        self._out.place(block.again)
        block.again = self._out.new_label()

    def _if(self) -> None:
        out = self._out
        condition = out.expression()
        out.cursor.accept(",")
        then = out.cursor.text() != "GOTO" and out.cursor.expect("THEN")
        is_block = then and out.cursor.peek().kind == "end" and not self._line_ifs and out.has_end_if
        block = self._open("IF", self._blocks if is_block else self._line_ifs)
        out.emit("unless", condition, label=block.again)
        self._jump_if_numbered()

    def _jump_if_numbered(self) -> None:
        if self._out.cursor.peek().kind == "number":
            self._out.emit("jump", label=self._out.destination())

    def _else_if(self) -> None:
        block = self._innermost("IF")
        self._next_case(block)
        self._out.emit("unless", self._out.expression(), label=block.again)
        self._out.cursor.expect("THEN")

    def _else(self) -> None:
        while len(self._line_ifs) > 1 and self._line_ifs[-1].kind == "ELSE":
            self._finish(self._line_ifs.pop())
        if self._line_ifs:
            self._line_ifs[-1].kind = "ELSE"
        self._next_case(self._line_ifs[-1] if self._line_ifs else self._innermost("IF"))
        self._jump_if_numbered()

    def _select(self) -> None:
        self._out.cursor.expect("CASE")
        subject = self._out.temporary()
        self._out.assign(subject, self._out.expression())
        block = self._open("SELECT", self._blocks)
        block.variables = (subject,)
        self._out.emit("jump", label=block.again)

    def _case(self) -> None:
        block = self._innermost("SELECT")
        self._next_case(block)
        if not self._out.cursor.accept("ELSE"):
            steps = list(self._case_test(block.variables[0].steps()))
            while self._out.cursor.accept(","):
                steps += operation("OR", (), self._case_test(block.variables[0].steps()))
            self._out.emit("unless", tuple(steps), label=block.again)

    def _case_test(self, subject: Expression) -> Expression:
        out = self._out
        out.cursor.accept("IS")
        sign = out.cursor.accept(*_COMPARISONS) or "="
        value = out.expression()
        if not out.cursor.accept("TO"):
            return operation(sign, subject, value)
        return operation("AND", operation(">=", subject, value), operation("<=", subject, out.expression()))

    def _for(self) -> None:
        out = self._out
        variable = Reference(out.names.resolve(out.cursor.word()))
        out.cursor.expect("=")
        first = out.expression()
        out.cursor.expect("TO")
        last = out.expression()
        step = out.expression() if out.cursor.accept("STEP") else constant(1)
        twin = self._last_loops.get(variable.name)
        if twin and twin in self._blocks:  # A jump left that loop, so it has no NEXT.
            self._blocks.remove(twin)
            self._finish(twin)
        block = self._last_loops[variable.name] = self._open("FOR", self._blocks)
        block.variables = variable, out.temporary(), out.temporary()
        out.emit("for", first, last, step, targets=block.variables, label=block.end)
        out.place(block.again)

    def _next(self) -> None:
        out = self._out
        name = "" if out.cursor.at_statement_end() else out.names.resolve(out.cursor.word())
        block = self._last_loops.get(name) or self._innermost("FOR")
        out.emit("next", targets=block.variables, label=block.again)
        self._finish(block)
        if block in self._blocks:
            self._blocks.remove(block)

    def _while(self) -> None:
        self._out.cursor.position -= 1
        self._do("WHILE")

    def _do(self, kind: str = "DO") -> None:
        block = self._open(kind, self._blocks)
        self._out.place(block.again)
        self._loop_test(block)

    def _loop(self, kind: str) -> None:
        block = self._innermost(kind)
        self._loop_test(block)
        self._out.emit("jump", label=block.again)
        self._close(kind)

    def _loop_test(self, block: _Block) -> None:
        if word := self._out.cursor.accept("WHILE", "UNTIL"):
            test = self._out.expression()
            test = test if word == "WHILE" else operation("=", test, constant(0))
            self._out.emit("unless", test, label=block.end)

    def _exit(self, kind: str) -> None:
        self._out.emit("jump", label=self._innermost(kind).end)

    def _on(self) -> None:
        out = self._out
        out.cursor.accept("LOCAL")
        if out.cursor.accept("ERROR"):
            out.cursor.expect("GOTO", "RESUME")
            out.emit("on_error", label=out.destination())
        elif event := out.cursor.accept("PLAY", "KEY", "TIMER", "STRIG", "PEN", "COM", "STOP"):
            out.bracketed()
            if out.cursor.accept("="):
                out.expression()
            out.cursor.expect("GOSUB")
            label = out.destination()
            out.cursor.skip_statement()
            if event == "PLAY":
                out.emit("on_play", label=label)
        else:
            self._computed_jump()

    def _computed_jump(self) -> None:
        out = self._out
        choice, end = out.temporary(), out.new_label()
        out.assign(choice, application("CINT", out.expression()))
        is_jump = out.cursor.expect("GOTO", "GOSUB") == "GOTO"
        labels = [out.destination()]
        while out.cursor.accept(","):
            labels.append("" if out.cursor.text() == "," else out.destination())
        for position, label in enumerate(labels, 1):
            other = out.new_label()
            out.emit("unless", operation("=", choice.steps(), constant(position)), label=other)
            if label:
                out.emit("jump" if is_jump else "gosub", label=label)
            out.emit("jump", label=end)
            out.place(other)
        out.place(end)
