"""Decodes text as people save it. Every text reader starts here."""

import codecs
import re

from mmml_core.messages.report import Place, failure

PROGRAM_EXTENSIONS = (".h", ".c", ".cpp", ".ino", ".py", ".js", ".ts", ".yaml", ".yml", ".json")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 4096
_CTRL_Z = "\x1a"
_ODD_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u3000]")
_INVISIBLE = re.compile("[\ufeff\u200b\u2060]")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_JOINERS = "\u200c\u200d"  # These are part of the spelling in several scripts, and of emoji.
_JAPANESE_PAIR = "[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e]{2}"  # This is slow to compile.
_KANA = "[\u3041-\u30ff]"
_KANJI_IN_WORD = "[A-Za-z][\u4e00-\u9fff]|[\u4e00-\u9fff][a-z]"
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_TYPESET = _FULL_WIDTH | str.maketrans("\u2010\u2011\u2013\u2212\u266f", "----#")
_CURLY_QUOTES = {'"': "\u201c\u201d\u201e\u2033", "'": "\u2018\u2019\u201a\u2032"}
_DOS_BOX_RUN = re.compile(rb"([\xb0-\xb2\xc4\xcd\xdb\xdc\xdf])\1\1")
_DOS_LETTER_IN_WORD = re.compile(rb"[A-Za-z][\x81-\x84\x87-\x89\x8b\x8d\x8f\x90\x94\xa0-\xa4][a-z]")


def decode_text(data: bytes, encoding: str | None = None, legacy: str = "cp1252") -> str:
    """The text with `\\n` line ends and plain spaces, up to any Ctrl-Z.

    `legacy` is the code page to assume when the bytes are not Unicode and show no sign of another.
    """
    if encoding := encoding or _unicode_width(data):
        check_encoding(encoding)
    try:
        text = data.decode(encoding) if encoding else decode_unmarked(data, legacy)
    except UnicodeError as error:
        place = Place(byte=getattr(error, "start", None))
        raise failure("encoding", f"the text is not valid {encoding}; save it as UTF-8", place) from None
    text = _INVISIBLE.sub("", _cut_at_end_mark(text))
    return _ODD_SPACES.sub(" ", text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"))


def check_encoding(encoding: str) -> None:
    try:
        b"a".decode(encoding, "replace")
    except (LookupError, ValueError):
        raise failure("encoding", f"there is no text encoding named '{encoding}'") from None


def decode_unmarked(data: bytes, legacy: str = "cp1252") -> str:
    """Bytes that do not say their encoding: UTF-8, Shift-JIS or a Western code page. Never fails."""
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        mostly_unicode = data.decode("utf-8", errors="replace")
    damaged = mostly_unicode.count("\ufffd")
    if data.startswith(codecs.BOM_UTF8) or len(_NOT_ASCII.findall(mostly_unicode)) > 3 * damaged:
        return mostly_unicode
    if _DOS_BOX_RUN.search(data):
        return data.decode("cp437")
    if japanese := _as_japanese(data):
        return japanese
    try:
        return data.decode("cp437" if _DOS_LETTER_IN_WORD.search(data) else legacy)
    except UnicodeDecodeError:
        return data.decode("cp437")


def _as_japanese(data: bytes) -> str | None:
    try:
        text = data.decode("cp932")
    except UnicodeDecodeError:
        return None
    # An accented letter and the letter after it also decode, as a lone kanji inside a word.
    plausible = re.search(_KANA, text) or not re.search(_KANJI_IN_WORD, text)
    return text if plausible and (re.search(_JAPANESE_PAIR, text) or "\u3000" in text) else None


def _unicode_width(data: bytes) -> str | None:
    """UTF-16 or UTF-32, by the byte-order mark or by a zero in every other byte."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if len(data) % 2 == 0 and max(even, odd) > len(sample) / 3 and min(even, odd) < len(sample) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _cut_at_end_mark(text: str) -> str:
    """DOS ends a file at Ctrl-Z, and pads it with anything. One in mid-line with lines after it is data."""
    for match in re.finditer(f"{_CTRL_Z}+", text):
        at = match.start()
        if at == 0 or text[at - 1] in "\r\n" or not re.compile(r"[\r\n]\s*\S").search(text, at):
            return text[:at]
    return text.rstrip("\0")


def straightened(text: str) -> str:
    """The text with ASCII for what a word processor or a Japanese keyboard typed. No character moves."""
    if text.isascii():
        return text
    text = text.translate(_TYPESET)
    for straight, curly in _CURLY_QUOTES.items():
        if any(quote in text for quote in curly):
            table = str.maketrans(dict.fromkeys(curly, straight))
            # A line whose straight quotes pair up has the curly ones as part of what it quotes.
            counted = ((line, line.count(straight)) for line in text.split("\n"))
            text = "\n".join(
                line if count and count % 2 == 0 else line.translate(table) for line, count in counted
            )
    return text


def is_in_code_page(data: bytes) -> bool:
    """Whether these bytes are text whose encoding has to be guessed."""
    return b"\0" not in data and data.decode("utf-8", errors="ignore").encode() != data


def printable(text: str) -> str:
    """Users' text made safe for a comment or a terminal: line breaks and control codes become spaces."""
    return "".join(char if char.isprintable() or char in _JOINERS else " " for char in text)


def one_line(text: str) -> str:
    return " ".join(printable(text).split())
