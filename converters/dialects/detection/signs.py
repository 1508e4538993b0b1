"""What bare text shows of its dialect. The signs rank the dialects; a reader still has to understand it."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from converters.dialects.classical import LOWERING, RAISING
from converters.dialects.core.scanner import semitone
from converters.dialects.gwbasic import STRING_FILES
from converters.dialects.modern import is_track_form

SAMPLE = 20_000  # This many characters are looked at.
HASH_LINE = re.compile(r"^[ \t]*+#(?![A-G](?![a-z])).*", re.MULTILINE)
SLASH_COMMENT = re.compile(r"//.*|/\*(?s:.*?)(?:\*/|\Z)")
_REMARK = re.compile(r"^[ \t]*+(?:' |REM\b).*", re.MULTILINE | re.IGNORECASE)
_MUSICAL_SHARE = 0.85
_MUSICAL = re.compile(
    r"M[FBLNS]|O[LN]|X\w{1,9}\$;|=\w{1,9};|[OLTVNQSMKY@][-+!]?\d|@(?:ENV|VIB|GLI)|"
    rf"[A-GRP]|[\d#.<>|&^,;:'\"!\[\]{{}}♭{RAISING}{LOWERING}]",
    re.IGNORECASE | re.ASCII,
)
_SIGNS = [
    (name, reason, re.compile(pattern, re.ASCII))
    for name, reason, pattern in (
        (
            "pyxel",
            "it has @ENV, @VIB, @GLI, K, Y, or Q as a percentage",
            r"(?i:@env|@vib|@gli|q *[1-9]\d|q9)|[KY]-?\d",
        ),
        ("msx", "it has envelopes set with S and M", r"(?i)s\d+ *m\d|m\d+ *s\d|(?-i:(?<!M)S\d|M\d{3})"),
        ("rlib", "it has lengths in ticks", r"[a-grl^+-]!\d"),
        ("rlib", "it has chords in apostrophes", r"'[ <>]*+[a-g][^'A-Z]*+'"),
        ("rlib", "it has a negative octave", r"o-[12]"),
        ("gwbasic", "it has strings for several voices", r'" *, *"'),
        ("mmllib", "it has bar lines", r"(?s)\A(?!.*[rR&\[]).*?\|"),
        ("mmllib", "it tracks octaves with OL or ON", r"(?i)o[ln]"),
        ("gwbasic", "it has MF, MB or variables", r"(?i)m[fb]|x\w{1,40}\$;|=\w{1,40}[%!]?;"),
        ("mmllib", "it has P with no length", r"(?is)\A(?!.*r).*?p(?! *\d)"),
        ("gwbasic", "it has ML, MN or MS", r"(?i)m[lns]"),
        ("gwbasic", "it has P for rests or N for notes", r"(?is)\A(?!.*[rv&]).*?[pn] *\d"),
        (
            "pyxel",
            "it is in capitals, with a tone from @0 to @3 and loops",
            r"\A(?=[^a-z]*\Z)(?=[^@]*@[0-3]\D)[^\]]*\]\d",
        ),
        (
            "nuttx",
            "it has chords, tuplets or sums in capitals",
            r"\A[^a-z]*?(?:\{|\[[A-G#+<>O\d -]*\]|\d\+\d)",
        ),
        ("rlib", "it adds lengths with + or has a decimal tempo", r"[a-gr][+-]?\d++\.*+[+-]\d|t\d++\.\d"),
        ("modern", "it has loops with a count", r"\] *\d"),
        ("pyxel", "it has a tone from @0 to @3, and loops", r"\A(?=[^a-z]*\Z)[^@]*@[0-3]\D[^\]]*\]"),
    )
]
_CLASSICAL = re.compile(rf"(?:[\s#{RAISING}{LOWERING}]*+[A-GR]\d?)++\s*")
_CLASSICAL_SIGN = re.compile(rf"[035679{RAISING[1:]}_]|(?<![A-G])[#+-]|\A[^1248#+-]*\Z")
_MODERN_ONLY = re.compile(r"[&\[]|;\s*\S")
_NAME = re.compile(r"([A-Ga-g])([#b♭]?)(\d?)[#♭]?|-|(?i:r|rest)")
_WIDEST_LEAP = 19
_ABC_FIELD = re.compile(r"^(?:K: *[A-G]|[ML]: *\d+/\d)", re.MULTILINE)
_ABC_WORDS = re.compile(
    r"""^[A-Zw]:(?![|:]).*|%.*|"[^"\n]{0,20}"|![\w.()<>]+!|\[[A-Z]:[^\]\n]*\]""", re.MULTILINE
)
_ABC_MUSIC = re.compile(r"(?:[_^=]*+[A-Ga-g][,']*+|[zZxuvHT](?<![vT](?=\d))|[\s\d/|:\[\](){}<>~.\\-])++")
_ABC_SIGN = re.compile(r"\|:|:\||[A-Ga-gz]\d?/|\(3[A-Ga-g]|z\d")


class Guess(NamedTuple):
    name: str
    reason: str
    is_program: bool = False


def is_bare_abc(text: str) -> bool:
    """Whether it is bars of ABC, with something in them that MML does not have."""
    music = _ABC_WORDS.sub("", text[:SAMPLE])
    if not _ABC_MUSIC.fullmatch(music) or not re.search("[A-Ga-g]", music) or _are_note_names(text[:SAMPLE]):
        return False
    has_both_cases = re.search("[A-G]", music) and re.search("[a-g]", music)
    return bool(
        _ABC_FIELD.search(text) or (music.count("|") > 1 and (has_both_cases or _ABC_SIGN.search(music)))
    )


def without_comments(text: str) -> str:
    """Every line keeps its number."""
    return _REMARK.sub(
        "", SLASH_COMMENT.sub(lambda match: "\n" * match[0].count("\n"), HASH_LINE.sub("", text))
    )


def is_musical(code: str) -> bool:
    """Whether it has notes, and nearly all of it could be commands in some dialect."""
    is_numbers = len(re.sub(r"[^0-9]", "", code)) > 4 * len(re.sub(r"[^A-Za-z]", "", code))
    has_notes = bool(re.search(r"(?i)[a-g]|n *\d", code))
    return musical_share(code) >= _MUSICAL_SHARE and has_notes and not is_numbers and not _is_prose(code)


def _is_prose(code: str) -> bool:
    """English has so many of the letters A to G that only its whole words give it away."""
    words = code.split()
    plain = [word for word in words if re.fullmatch(r"[A-Za-z]{2,}\W?", word) and musical_share(word) < 1]
    return len(plain) > 1 and 4 * len(plain) >= len(words)


def musical_share(code: str) -> float:
    solid = "".join(code.split())
    return 1 - len(_MUSICAL.sub("", solid)) / max(len(solid), 1)


def guesses(text: str, extension: str | None) -> list[Guess]:
    """Each dialect that the text has a sign of, the strongest first. None if it is not MML."""
    text = text[:SAMPLE]
    if is_track_form(text) and is_musical(re.sub(r"(?m)^\S+|[;#\"].*|[A-Zkxy$%_()]", "", text)):
        return [Guess("modern", "it has mml2mid's directives or lines that open with track letters")]
    code = without_comments(text)
    if _are_note_names(code) and extension not in STRING_FILES:
        return [Guess("notes", "it has only names of notes, with their octaves"), *_by_signs(text, code)]
    if not is_musical(code):
        return []
    if extension in STRING_FILES:
        return [Guess("gwbasic", f"a {extension} file holds PLAY strings")]
    return list(_by_signs(text, code)) or [_by_letters(code)]


def _by_signs(text: str, code: str) -> Iterator[Guess]:
    if HASH_LINE.search(text):
        yield Guess("mmllib", "it has header or comment lines that open with #")
        return
    if SLASH_COMMENT.search(text) and not _MODERN_ONLY.search(code) and code.islower():
        yield Guess("rlib", "it has // or /* */ comments")
    if has_parallel_lines(code):
        yield Guess("mmllib", "it has blocks of parallel lines")
        return
    yield from (Guess(name, reason) for name, reason, sign in _SIGNS if sign.search(code))
    if "|" in code and "\n" in code.strip() and "\n\n" not in code.strip():
        yield Guess("modern", "its lines may follow one another")
    if _CLASSICAL.fullmatch(code) and _CLASSICAL_SIGN.search(code):
        yield Guess("classical", "it has only capitals, single digits and marks before the notes")


def _by_letters(code: str) -> Guess:
    if code.isupper() and not re.search(r"[&^,]", code):
        if re.search("[RV@]", code) and not re.search(r"[PN]|[A-GRL][#+-]?(?:3|6|12|24|48)(?!\d)", code):
            return Guess("nuttx", "it is in capitals, with R for rests or V for volume")
        if not re.search(r"[R@\[]", code):
            return Guess("gwbasic", "it is in capitals, with only commands that PLAY has")
    if "^" in code and code.islower() and not re.search(r"[#&\[,;p]", code):
        return Guess("rlib", "it ties notes with ^")
    return Guess("modern", "it has only commands that most dialects share")


def _are_note_names(code: str) -> bool:
    """Words that are each one note, whose digits make sense as octaves and less sense as lengths."""
    words = [word for word in re.split(r"[\s,|\"']+|(?<=\d)-(?=[A-G])", code) if word]
    names = [match for word in words if (match := _NAME.fullmatch(word))]
    pitches = [12 * int(name[3] or 4) + semitone(name[1]) for name in names if name[1]]
    if len(pitches) < 2 or len(names) < len(words):
        return False
    if re.search(r"♭|[A-G]b|(?<!\S)-", code) or 2 * code.count(",") > len(words):
        return True
    leaps = sum(abs(after - before) > _WIDEST_LEAP for before, after in pairwise(pitches))
    digits = set(re.findall(r"\d", code))
    return 10 * leaps < len(pitches) and (
        not digits.isdisjoint("3567") or (digits == {"4"} and code.isupper())
    )


def has_parallel_lines(code: str) -> bool:
    """Blocks of equal height, in the commands of PLAY, where each line of the first sets its own octave."""
    blocks = [block.strip().split("\n") for block in re.split(r"\n\s*\n", code.strip())]
    if (
        len({len(block) for block in blocks}) > 1
        or len(blocks[0]) < 2
        or re.search(r"(?i)[rv&^\[{,;'!]|m[fb]", code)
    ):
        return False
    return len(blocks) > 1 or all(map(sets_octave, blocks[0]))


def sets_octave(line: str) -> bool:
    return bool(re.match(r"(?i) *(?:[tl]\d+ *|m[lns] *)*o\d", line))
