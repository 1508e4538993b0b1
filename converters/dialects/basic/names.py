"""Gives each variable one full name, which says its scope and ends in its type."""

from itertools import pairwise
from string import ascii_uppercase

from converters.dialects.basic.lexer import Cursor
from converters.dialects.basic.program import Procedure

SUFFIXES = "$%&!#"
DEFAULT_TYPES = {"DEFSTR": "$", "DEFINT": "%", "DEFLNG": "&", "DEFSNG": "!", "DEFDBL": "#"}
_TYPE_NAMES = {"STRING": "$", "INTEGER": "%", "LONG": "&", "SINGLE": "!", "DOUBLE": "#"}


def stem(word: str) -> str:
    return word.rstrip(SUFFIXES)


def letters_of(cursor: Cursor) -> list[str]:
    """The letters that a statement such as `DEFINT A-C, X` names."""
    signs = []
    while not cursor.at_statement_end():
        signs.append(cursor.take().text[:1])
    letters = [sign for sign in signs if sign.isalpha()]
    for (first, dash), last in zip(pairwise(signs), signs[2:], strict=False):
        if dash == "-":
            letters += [letter for letter in ascii_uppercase if first <= letter <= last]
    return letters


class Names:
    """An array's name opens with a bracket; a procedure's own variables have its name and a colon."""

    def __init__(self) -> None:
        self.by_letter: dict[str, str] = {}
        self.procedure: Procedure | None = None
        self._module_types: dict[str, str] = {}
        self._field_types: dict[str, str] = {}
        self._shared: set[str] = set()
        self.enter(None)

    def enter(self, procedure: Procedure | None, sees_module: bool = False) -> None:
        """A DEF FN `sees_module`: only its parameters are its own."""
        self.procedure = procedure
        self._sees_module = sees_module
        self._types = {} if procedure else self._module_types
        self._own: set[str] = set()
        self._borrowed: set[str] = set()
        self._static: set[str] = set()
        self.all_static = False

    def declare(self, word: str, type_name: str, how: str = "") -> None:
        """`how` is SHARED, STATIC, PARAMETER or FIELD, or empty for a plain DIM."""
        name = stem(word)
        if type_name in _TYPE_NAMES:
            (self._field_types if how == "FIELD" else self._types)[name] = _TYPE_NAMES[type_name]
        if how == "SHARED":
            (self._borrowed if self.procedure else self._shared).add(name)
        elif how == "STATIC":
            self._static.add(name)
        elif how == "PARAMETER":
            self._own.add(name)

    def resolve(self, word: str, is_array: bool = False) -> str:
        name = stem(word)
        record = name.partition(".")[0]
        shared = self._sees_module or record in self._shared or record in self._borrowed
        procedure = self.procedure if record in self._own or not shared else None
        suffix = (
            word[len(name) :]
            or (self._types if procedure else self._module_types).get(name)
            or (self._field_types.get(name.rpartition(".")[2]) if "." in name else None)
            or self.by_letter.get(name[:1], "!")
        )
        full = "(" * is_array + (f"{procedure.name}:" if procedure else "") + name + suffix
        if procedure and not self.all_static and name not in self._static:
            procedure.variables.add(full)
        return full
