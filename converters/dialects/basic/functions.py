"""BASIC's operators, and the functions that depend on their arguments alone."""

import math
import operator
import re
from collections.abc import Callable
from typing import Any

from converters.dialects.basic.lexer import NUMBER
from converters.dialects.basic.values import ILLEGAL_CALL, TYPE_MISMATCH, BasicError, Value, rounded

Function = Callable[..., Value]
"""A wrong argument raises TypeError, ValueError or ArithmeticError, as Python's own functions do."""

LARGEST, LONGEST_STRING = 1.7e38, 32_767
_OVERFLOW, _STRING_TOO_LONG = 6, 15
_SIGNED_NUMBER = re.compile(rf"([+-]?)({NUMBER})", re.IGNORECASE | re.ASCII)


def applied(function: Function, arguments: list[Value]) -> Value:
    try:
        result = function(*arguments)
    except (TypeError, AttributeError):
        raise BasicError(TYPE_MISMATCH, "strings and numbers are mixed up here") from None
    except (ValueError, ArithmeticError, IndexError):
        raise BasicError(ILLEGAL_CALL, "a function gets a value that it cannot take") from None
    if isinstance(result, float | int) and not -LARGEST <= result <= LARGEST:
        raise BasicError(_OVERFLOW, "a number grows too large here")
    return result


def check_length(characters: float) -> None:
    if characters > LONGEST_STRING:
        raise BasicError(_STRING_TOO_LONG, f"a string holds at most {LONGEST_STRING:,} characters")


def parse_number(text: str) -> float:
    """The number that opens the text, or 0, as VAL gives it."""
    match = _SIGNED_NUMBER.match(text.replace(" ", "").upper())
    if not match:
        return 0
    digits = match[2]
    if digits[0] == "&":
        base = {"H": 16, "B": 2}.get(digits[1], 8)
        value = float(int(digits[1 if digits[1].isdigit() else 2 :][: 16 if base == 2 else 11], base))
    else:
        value = min(float(digits.replace("D", "E")), LARGEST)
    return -value if match[1] == "-" else value


def _str(value: float) -> str:
    digits = f"{abs(value):.7G}"
    return ("-" if value < 0 else " ") + (digits[1:] if digits.startswith("0.") else digits)


def _size(count: float) -> int:
    if count < 0:
        raise ValueError
    check_length(count)
    return rounded(count)


def _middle(text: str, start: float, count: float = LONGEST_STRING) -> str:
    return text[_size(start - 1) :][: _size(count)]


def _overwrite(text: str, new: str, start: float, count: float = LONGEST_STRING) -> str:
    at, new = _size(start - 1), new[: _size(count)]
    return (text[:at] + new + text[at + len(new) :])[: len(text)]


def _find(*arguments: Any) -> float:
    *start, text, part = arguments
    return str.find(text, part, _size(start[0] - 1) if start else 0) + 1


def _character(code: float) -> str:
    return bytes([rounded(code)]).decode("cp437")


def _code(text: str) -> float:
    return str.encode(text[0], "cp437", "replace")[0]


def _fill(count: float, filler: str | float) -> str:
    return (filler[:1] if isinstance(filler, str) else _character(filler)) * _size(count)


def _divide(left: float, right: float) -> float:
    """GW-BASIC goes on after a division by zero, with its largest number."""
    return left / right if right else math.copysign(LARGEST, left)


def _comparison(test: Callable[[Any, Any], bool]) -> Function:
    def compare(left: Value, right: Value) -> float:
        if isinstance(left, str) != isinstance(right, str):
            raise TypeError
        return -test(left, right)

    return compare


def _on_integers(function: Callable[[int, int], float]) -> Function:
    return lambda left, right: function(rounded(left), rounded(right))


_COMPARISONS = {
    ("=",): operator.eq,
    ("<>", "><"): operator.ne,
    ("<",): operator.lt,
    (">",): operator.gt,
    ("<=", "=<"): operator.le,
    (">=", "=>"): operator.ge,
}
NOT_LEVEL, COMPARISON_LEVEL, NEGATION_LEVEL = 6, 7, 12
OPERATORS: dict[str, tuple[int, Function]] = {
    "IMP": (1, _on_integers(lambda left, right: ~left | right)),
    "EQV": (2, _on_integers(lambda left, right: ~(left ^ right))),
    "XOR": (3, _on_integers(operator.xor)),
    "OR": (4, _on_integers(operator.or_)),
    "AND": (5, _on_integers(operator.and_)),
    **{sign: (COMPARISON_LEVEL, _comparison(test)) for signs, test in _COMPARISONS.items() for sign in signs},
    "+": (8, operator.add),
    "-": (8, operator.sub),
    "MOD": (9, _on_integers(math.fmod)),
    "\\": (10, _on_integers(lambda left, right: math.trunc(left / right))),
    "*": (11, lambda left, right: +left * +right),  # The plus signs make a string an error.
    "/": (11, _divide),
    "^": (13, math.pow),
}
"""Each with its level: the higher binds first."""

FUNCTIONS: dict[str, Function] = {
    "NOT": lambda value: ~rounded(value),
    "NEGATE ": operator.neg,
    "OVERWRITE ": _overwrite,
    "ABS": abs,
    "ASC": _code,
    "ATN": math.atan,
    "CDBL": operator.pos,
    "CHR$": _character,
    "CINT": rounded,
    "CLNG": rounded,
    "COS": math.cos,
    "CSNG": operator.pos,
    "EXP": math.exp,
    "FIX": math.trunc,
    "HEX$": lambda value: f"{rounded(value) & 0xFFFF:X}",
    "INSTR": _find,
    "INT": math.floor,
    "LCASE$": str.lower,
    "LEFT$": lambda text, count: text[: _size(count)],
    "LEN": len,
    "LOG": math.log,
    "LTRIM$": str.lstrip,
    "MID$": _middle,
    "OCT$": lambda value: f"{rounded(value) & 0xFFFF:o}",
    "RIGHT$": lambda text, count: text[max(len(text) - _size(count), 0) :],
    "RTRIM$": str.rstrip,
    "SGN": lambda value: (value > 0) - (value < 0),
    "SIN": math.sin,
    "SPACE$": lambda count: _fill(count, " "),
    "SQR": math.sqrt,
    "STR$": _str,
    "STRING$": _fill,
    "TAN": math.tan,
    "UCASE$": str.upper,
    "VAL": parse_number,
    "LBOUND": lambda array, *_: array.bounds[0],
    "UBOUND": lambda array, *_: array.bounds[1],
    # An empty screen, an idle joystick, a drained music queue and ample memory.
    **dict.fromkeys(("POINT", "SCREEN", "STICK", "STRIG", "PEN", "PLAY", "VARPTR", "VARSEG"), lambda *_: 0),
    **dict.fromkeys(("POS", "CSRLIN", "LPOS", "FREEFILE"), lambda *_: 1),
    "FRE": lambda *_: 60_000,
    # What lies outside the program is never touched, so it is unknown.
    **dict.fromkeys(
        ("PEEK", "INP", "USR", "EOF", "LOF", "LOC", "PMAP", "CVI", "CVS", "CVD"), lambda *_: None
    ),
    **dict.fromkeys(("INPUT$", "DATE$", "TIME$", "COMMAND$", "ENVIRON$", "MKI$", "MKS$"), lambda *_: None),
}
"""A name that ends in a space is for the compiler's own use: no program can spell it."""
