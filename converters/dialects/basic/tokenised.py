"""Lists a program that GW-BASIC or MSX BASIC saved in its binary form."""

import re
from math import ldexp

from converters.text import check_encoding
from mmml_core.messages.limits import BASIC_SIZE
from mmml_core.messages.report import Place, Report, failure

_PLAIN, _PROTECTED, _QUICKBASIC = b"\xff", b"\xfe", b"\xfc"
_KEYWORD_RUNS = {
    b"\x81": "END FOR NEXT DATA INPUT DIM READ LET GOTO RUN IF RESTORE GOSUB RETURN REM STOP PRINT CLEAR "
    "LIST NEW ON WAIT DEF POKE CONT - - OUT LPRINT LLIST - WIDTH ELSE TRON TROFF SWAP ERASE EDIT ERROR "
    "RESUME DELETE AUTO RENUM DEFSTR DEFINT DEFSNG DEFDBL LINE WHILE WEND CALL - - - WRITE OPTION RANDOMIZE "
    "OPEN CLOSE LOAD MERGE SAVE COLOR CLS MOTOR BSAVE BLOAD SOUND BEEP PSET PRESET SCREEN KEY LOCATE - TO "
    "THEN TAB( STEP USR FN SPC( NOT ERL ERR STRING$ USING INSTR ' VARPTR CSRLIN POINT OFF INKEY$",
    b"\xe6": "> = < + - * / ^ AND OR XOR EQV IMP MOD \\",
    b"\xfd\x81": "CVI CVS CVD MKI$ MKS$ MKD$",
    b"\xfe\x81": "FILES FIELD SYSTEM NAME LSET RSET KILL PUT GET RESET COMMON CHAIN DATE$ TIME$ PAINT COM "
    "CIRCLE DRAW PLAY TIMER ERDEV IOCTL CHDIR MKDIR RMDIR SHELL ENVIRON VIEW WINDOW PMAP PALETTE LCOPY "
    "CALLS - - NOISE PCOPY TERM LOCK UNLOCK",
    b"\xff\x81": "LEFT$ RIGHT$ MID$ SGN INT ABS SQR RND SIN LOG EXP COS TAN ATN FRE INP POS LEN STR$ VAL "
    "ASC CHR$ PEEK SPACE$ OCT$ HEX$ LPOS CINT CSNG CDBL FIX PEN STICK STRIG EOF LOC LOF",
}
"""Keywords with consecutive tokens, by the first of them. An unused token lists as a dash."""
_MSX_RUNS = {
    b"\x81": "END FOR NEXT DATA INPUT DIM READ LET GOTO RUN IF RESTORE GOSUB RETURN REM STOP PRINT CLEAR "
    "LIST NEW ON WAIT DEF POKE CONT CSAVE CLOAD OUT LPRINT LLIST CLS WIDTH ELSE TRON TROFF SWAP ERASE ERROR "
    "RESUME DELETE AUTO RENUM DEFSTR DEFINT DEFSNG DEFDBL LINE OPEN FIELD GET PUT CLOSE LOAD MERGE FILES "
    "LSET RSET SAVE LFILES CIRCLE COLOR DRAW PAINT BEEP PLAY PSET PRESET SOUND SCREEN VPOKE SPRITE VDP BASE "
    "CALL TIME KEY MAX MOTOR BLOAD BSAVE DSKO$ SET NAME KILL IPL COPY CMD LOCATE TO THEN TAB( STEP USR FN "
    "SPC( NOT ERL ERR STRING$ USING INSTR ' VARPTR CSRLIN ATTR$ DSKI$ OFF INKEY$ POINT "
    "> = < + - * / ^ AND OR XOR EQV IMP MOD \\",
    b"\xff\x81": "LEFT$ RIGHT$ MID$ SGN INT ABS SQR RND SIN LOG EXP COS TAN ATN FRE INP POS LEN STR$ VAL "
    "ASC CHR$ PEEK VPEEK SPACE$ OCT$ HEX$ LPOS BIN$ CINT CSNG CDBL FIX STICK STRIG PDL PAD DSKF FPOS CVI "
    "CVS CVD EOF LOC LOF MKI$ MKS$ MKD$",
}
_MSX_START = 0x8001  # An MSX loads a program here, which shows in the address of its second line.


def _by_token(runs: dict[bytes, str]) -> dict[bytes, str]:
    return {
        first[:-1] + bytes([first[-1] + step]): word
        for first, words in runs.items()
        for step, word in enumerate(words.split())
    }


KEYWORDS = _by_token(_KEYWORD_RUNS)
_MSX_KEYWORDS = _by_token(_MSX_RUNS) | {b":\xa1": "ELSE", b":\x8f\xe6": "'"}
# GW-BASIC stores ELSE after a colon, WHILE before a plus, and the apostrophe after ":REM".
_COMPOUNDS = {b":\xa1": "ELSE", b"\xb1\xe9": "WHILE", b":\x8f\xd9": "'"}
_PIECES = rb"""(?P<keyword>%b)(?P<text>[^\0]*)
    |(?P<data>\x84)(?P<items>(?:"[^"\0]*+"?|[^:"\0]++)*+)
    |(?P<number>[\x0b-\x0e\x1c]..|\x0f.|[\x11-\x1b]|\x1d.{4}|\x1f.{8})
    |(?P<word>:\xa1|%b|[\x80-\xff])
    |"[^"\0]*"?|[A-Za-z\ ]+|[^\0]"""
_PIECE = re.compile(
    _PIECES % (rb":\x8f\xd9|\x8f|\xd9", rb"\xb1\xe9|[\xfd-\xff][^\0]"), re.VERBOSE | re.DOTALL
)
_MSX_PIECE = re.compile(_PIECES % (rb":\x8f\xe6|\x8f", rb"\xff[^\0]"), re.VERBOSE | re.DOTALL)
_LINE_BREAKS = str.maketrans("\r\n", "  ")
_KEY_13 = bytes.fromhex("a9848dcd75834363248319f79a")
_KEY_11 = bytes.fromhex("1e1dc4772697e07459887c")


def is_tokenised(data: bytes) -> bool:
    """The first byte marks a tokenised program, unless it opens a text's byte-order mark."""
    if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
        # In UTF-16 nearly all the zeros are on one side of their pairs; UTF-32 opens with two.
        fewer, more = sorted((data[0::2].count(0), data[1::2].count(0)))
        return 4 * fewer > more and data[2:4] != b"\0\0"
    return data[:1] in (_PLAIN, _PROTECTED) or data[:3] == _QUICKBASIC + b"\0\x01"


def is_msx(data: bytes) -> bool:
    link = int.from_bytes(data[1:3], "little") - _MSX_START
    return data[:1] == _PLAIN and 4 < link < min(len(data), 300) and data[link] == 0


def msx_keywords() -> list[str]:
    """The MSX's keywords, with the longest first."""
    words = {word.rstrip("(") for word in _MSX_KEYWORDS.values() if word[0].isalpha()}
    return sorted(words, key=lambda word: (-len(word), word))


def listing(data: bytes, encoding: str, report: Report) -> str | None:
    """The program as text, or None if the data is text already."""
    if not is_tokenised(data):
        return None
    BASIC_SIZE.check(len(data))
    check_encoding(encoding)
    if data[:1] == _QUICKBASIC:
        raise failure("basic-binary", "this is QuickBASIC's fast-load format; save the program as text")
    if data[:1] == _PROTECTED:
        data = _PLAIN + _unprotect(data[1:])
    lines, position = [], 1
    piece, spell = (_MSX_PIECE, _spell_msx) if is_msx(data) else (_PIECE, _spell)
    # Each line is a link to the next, its number, its tokens and a zero. A zero link ends the program.
    while data[position : position + 2].strip(b"\0") and position + 4 < len(data):
        pieces = [f"{int.from_bytes(data[position + 2 : position + 4], 'little')} "]
        position += 4
        while match := piece.match(data, position):
            pieces.append(spell(match, encoding, pieces[-1]))
            position = match.end()
        lines.append("".join(pieces).translate(_LINE_BREAKS))
        position += 1
    if position > len(data):
        report.warn("basic-cut-off", "the program is cut off; it was read up to here", Place(byte=len(data)))
    return "\n".join(lines)


def _unprotect(data: bytes) -> bytes:
    return bytes(
        (((byte - 11 + at % 11) ^ _KEY_13[at % 13] ^ _KEY_11[at % 11]) + 13 - at % 13) % 256
        for at, byte in enumerate(data)
    )


def _spell(match: re.Match[bytes], encoding: str, before: str) -> str:
    if match["number"]:
        return _number(match[0][0], match[0][1:])
    token = match["keyword"] or match["data"] or match["word"] or b""
    word = _COMPOUNDS.get(token) or KEYWORDS.get(token, "")
    text = match[0][len(token) :].decode(encoding, "replace")
    if not word[:1].isalpha():
        return word + text
    # Spaces keep a keyword apart from its neighbours, which a token did not need.
    following = match.string[match.start() + len(token) :][:1]
    gap = "" if following in (b" ", b"$", b"(", b":", b"\0") or word == "FN" else " "
    return " " * before[-1:].isalnum() + word + gap + text


def _spell_msx(match: re.Match[bytes], encoding: str, _: str) -> str:
    """MSX keywords need no spaces. A fraction is an exponent, then two decimal digits to a byte."""
    if len(digits := match["number"] or b"") > 3:
        return f".{digits[2:].hex()}E{(digits[1] & 0x7F) - 64}"
    if digits:
        return _number(digits[0], digits[1:])
    token = match["keyword"] or match["data"] or match["word"] or b""
    return _MSX_KEYWORDS.get(token, "") + match[0][len(token) :].decode(encoding, "replace")


def _number(token: int, data: bytes) -> str:
    value = int.from_bytes(data, "little")
    if not data:
        return str(token - 0x11)
    if len(data) <= 2:
        return {0x0B: f"&O{value:o}", 0x0C: f"&H{value:X}"}.get(token, str(value))
    # Microsoft's binary format: a biased exponent last, and the sign in place of the leading 1.
    bits = 8 * len(data) - 8
    exponent, mantissa = divmod(value, 1 << bits)
    size = ldexp(mantissa | 1 << bits - 1, exponent - 128 - bits) if exponent else 0
    return f"{-size if mantissa >> bits - 1 else size:.{7 if len(data) == 4 else 16}G}"
