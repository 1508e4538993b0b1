"""Turns a sketch's statements and functions into actions, and skips those that it does not know."""

import re
from contextlib import suppress

from converters.dialects.buzzers.sketch.board import Action, Board, Function, Halt, Leave
from converters.dialects.buzzers.sketch.declarations import DeclarationParser, Variable
from converters.dialects.buzzers.sketch.expressions import constant
from converters.dialects.buzzers.sketch.loops import Loop, once
from converters.dialects.buzzers.sketch.tokens import Unreadable, split

_NOTHING = constant(None)
_HEADER = re.compile(r'^[ \t]*+#[ \t]*+include[ \t]*+"([^"\n]{1,60})"', re.MULTILINE)
_EXITS = {"break", "return"}


class Sketch(DeclarationParser):
    """`headers` are the sketch's other files, which are never opened."""

    def __init__(self, text: str, is_basic: bool = False) -> None:
        program, macros = split(text, is_basic)
        super().__init__(program)
        self.headers = [name for name in _HEADER.findall(text) if name != "Arduino.h"]
        self.functions: dict[str, list[Function]] = {}
        constants = []
        for name, self.tokens in macros.items():
            with suppress(Unreadable):
                constants.append(_declared(Variable(name, 0, self.type_of([]), (), self._constant())))
        self.tokens = program
        self._globals = _in_turn([*constants, self._statements("")])

    def switched_on(self, is_basic: bool = False, is_contrary: bool = False) -> Board:
        """A board on which the global variables have their first values."""
        board = Board(self.functions, is_basic, is_contrary)
        board.has_header = bool(self.headers)
        with suppress(Halt, Leave):
            self._globals(board)
        return board

    def _constant(self) -> Action:
        """A macro that calls a function or assigns must not run until it is used."""
        value, words = self.expression(), self.tokens.since(0)
        if re.search(r"\w\(|=|\+\+|--", "".join(words)):
            raise Unreadable
        return value

    def _statements(self, closer: str) -> Action:
        actions = []
        while self.tokens.peek() and not self.tokens.accept(closer):
            actions.append(self._statement())
        return _in_turn([action for action in actions if action is not _NOTHING])

    def _statement(self) -> Action:
        tokens = self.tokens
        start = tokens.position
        try:
            return self.nested(self._known_statement)
        except Unreadable:
            tokens.position = start
            while tokens.peek() and tokens.bracketed()[-1] not in (";", "}"):
                pass
            return _NOTHING

    def _known_statement(self) -> Action:
        tokens = self.tokens
        if tokens.accept(";"):
            return _NOTHING
        if tokens.accept("namespace"):
            while tokens.peek() != "{":
                tokens.take()
        if tokens.accept("{"):
            return self._statements("}")
        if tokens.accept("if"):
            return self._if()
        if tokens.accept("switch"):
            return self._switch()
        if word := tokens.accept("for", "while", "do"):
            return self._loop(word)
        if word := tokens.accept("break", "continue", "return"):
            value = _in_turn(self.expressions(";"))
            return lambda board: _leave(word, value(board))
        if tokens.peek() == "typedef" or self.at_declaration() or tokens.peek() in ("struct", "enum"):
            return self._declaration()
        return _in_turn(self.expressions(";"))

    def _condition(self) -> Action:
        self.tokens.expect("(")
        return _in_turn(self.expressions(")"))

    def _if(self) -> Action:
        tokens, start = self.tokens, self.tokens.position
        condition, text = self._condition(), "".join(tokens.since(start))
        then = self._statement()
        is_exit = not _EXITS.isdisjoint(tokens.since(max(start, tokens.position - 4)))
        otherwise = self._statement() if tokens.accept("else") else _NOTHING

        def run(board: Board) -> None:
            holds, beeps = condition(board), len(board.buzzer.beeps)
            if not (board.buttons.decide(text, is_exit) if holds is None else holds):
                otherwise(board)
                return
            then(board)
            if holds is None and len(board.buzzer.beeps) > beeps:
                board.buttons.held.add(text)
                board.buttons.are_open = False

        return run

    def _switch(self) -> Action:
        """An unknown value takes the first case."""
        tokens, selector = self.tokens, self._condition()
        cases: list[tuple[Action, int]] = []
        actions: list[Action] = []
        default = None
        tokens.expect("{")
        while tokens.peek() and not tokens.accept("}"):
            if tokens.accept("case"):
                cases.append((_in_turn(self.expressions(":")), len(actions)))
            elif tokens.accept("default"):
                tokens.expect(":")
                default = len(actions)
            else:
                actions.append(self._statement())

        def run(board: Board) -> None:
            value = selector(board)
            first = next((at for label, at in cases if value is None or label(board) == value), default)
            try:
                _in_turn([] if first is None else actions[first:])(board)
            except Leave as leave:
                if leave.args[0] != "break":
                    raise

        return run

    def _loop(self, word: str) -> Action:
        tokens, body_start = self.tokens, self.tokens.position
        first = self._statement() if word == "do" else _NOTHING
        if word == "do":
            tokens.expect("while")
        tokens.expect("(")
        if word == "for" and ":" in (tokens.peek(2), tokens.peek(3)):
            return self._for_each()
        first = self._statement() if word == "for" else first
        start = tokens.position
        condition = _in_turn(self.expressions(";" if word == "for" else ")") or [constant(1)])
        watched = sorted(set(filter(str.isidentifier, tokens.since(start))) - {"true"})
        after = _in_turn(self.expressions(")") if word == "for" else [])
        body = first if word == "do" else self._statement()
        words = set(tokens.since(body_start))
        can_leave = not words.isdisjoint(_EXITS)
        loop = Loop(condition, body, after, watched, can_leave, words.isdisjoint(("if", "?", "switch")))
        return _in_turn([once(first), loop.run])

    def _for_each(self) -> Action:
        self.type_words()
        name = self.tokens.take()
        self.tokens.expect(":")
        items, body = _in_turn(self.expressions(")")), self._statement()

        def run(board: Board) -> None:
            array = items(board)
            for item in array if isinstance(array, list) else ():
                board.declare(name, item)
                if once(body)(board) == "break":
                    break

        return run

    def _declaration(self) -> Action:
        tokens = self.tokens
        is_typedef = tokens.accept("typedef")
        if tokens.peek() == "enum" and "{" in map(tokens.peek, range(1, 6)):
            members = self.enum()
            return members if tokens.accept(";") else _in_turn([members, *map(_declared, self.variables([]))])
        words = self.type_words()
        if {"struct", "class"} & {*words, tokens.peek()} and tokens.peek(1) == "{":
            words = [tokens.take()]
            self.types[words[0]] = self.struct()
            if tokens.accept(";"):
                return _NOTHING
        if is_typedef:
            self.types[tokens.take()] = self.type_of(words)
            return _NOTHING
        if tokens.peek(1) == "(":
            name, parameters = tokens.take(), self.parameters()
            if tokens.peek() == "{":
                self.functions.setdefault(name, []).insert(0, Function(parameters, self._statement()))
            return _NOTHING
        return _in_turn([_declared(variable, "static" in words) for variable in self.variables(words)])


def _in_turn(actions: list[Action]) -> Action:
    def run(board: Board) -> object:
        value = None
        for action in actions:
            board.step()
            value = action(board)
        return value

    return run


def _declared(variable: Variable, is_static: bool = False) -> Action:
    return lambda board: board.declare(variable.name, variable.first_value(board), is_static)


def _leave(word: str, value: object) -> None:
    raise Leave(word, value)
