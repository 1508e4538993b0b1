"""Finds the ringtones in a collection, one to a line, or in the strings of a program."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from converters.dialects.buzzers.code import Code, read_code
from converters.dialects.core.source import Excerpt, Source

_NOTE = r"\d{0,3}+\.?#?[a-hp](?:[#_]|b(?![#a-z]))?\.{0,3}+\d?[#.]{0,3}+"
_DEFAULT = r"(?:[dobls] *+= *+\w{0,4}+[ ,;]*+)"
_HEAD = re.compile(
    rf"(?:^|:)[ \t]*+{_DEFAULT}{{1,5}}+:|[ ,]{_DEFAULT}{{3}}:|: *+: *+{_NOTE},", re.IGNORECASE | re.MULTILINE
)
_HEAD_WITHOUT_COLON = re.compile(
    rf"(?:^|[:,]|(?<=\S) )[ \t]*+({_DEFAULT}{{2,5}}+)(?={_NOTE} *,)|:[ \t]*+({_DEFAULT}{{3}})$", re.IGNORECASE
)
_NAME_WITHOUT_COLON = re.compile(r"([^=]*?[^=, ])[ ,]++(?=[dob] *=)", re.IGNORECASE)
_NO_DEFAULTS = re.compile(
    rf"^[^:\n#]*+: *+:(?: *+{_NOTE} *+,)*+ *+{_NOTE}[ ,;\"']*+$", re.IGNORECASE | re.MULTILINE
)
_SURE_DEFAULTS = re.compile(rf"\s*+(?=.*\d){_DEFAULT}{{1,5}}", re.IGNORECASE)
_BARE_DEFAULTS = re.compile(r"[dobls\d\s,]*", re.IGNORECASE)
_ONE_NOTE = re.compile(rf"\s*+{_NOTE}\s*+[;\"']?\s*+", re.IGNORECASE)
_NOTES_ONLY = re.compile(r"[\d\s,.#_a-hp;]*", re.IGNORECASE)
_WORD = re.compile(r"[a-z]{3}", re.IGNORECASE)
# A wrapped line may open with a sharp, which is no comment.
_COMMENT = re.compile(r"\s*(?://|[#;'](?![\d.]*,|.*:.*=.*:))")
_GLUE = re.compile(r"[\s\\+()]*+[bfru]?")  # This may stand between two halves of a string.
_KEY = r"[a-z_.]++:"
_YAML = re.compile(  # YAML shows in a list of keys, a key before a tune, a nested key, or ESPHome's own key.
    rf"^[ \t]*+(?:- {_KEY} |{_KEY} [^=:,\n]++:.*=|{_KEY}\n[ \t]++[a-z_-]|[a-z_.]*rtttl[a-z_.]*: )",
    re.MULTILINE,
)
_YAML_KEYS = re.compile(r"\s*+(?:- +)?(?:[a-z_][\w.]*+: +)*+")


class Ringtone(NamedTuple):
    name: str
    defaults: Excerpt
    lines: list[Excerpt]
    colon_missing_at: int | None = None


def find_ringtones(source: Source) -> list[Ringtone]:
    code = read_code(source.text)
    strings = [string for string in _whole_strings(code) if _has_head(string.text)]
    if not strings and not _YAML.search(code.outline):
        return _in_collection(source)
    found = [tune for text in (*strings, Excerpt.of(code.outline)) for tune in _tunes(text, _opening_in_code)]
    found = [tune for tune in found if any(line.text.strip() for line in tune.lines)]
    return sorted(found, key=lambda tune: next(line.offsets[0] for line in tune.lines if line.text))


def has_ringtone(source: Source) -> bool:
    """Whether the text surely has a ringtone: one with defaults, or with two colons and only notes."""
    has_defaults = (_SURE_DEFAULTS.fullmatch(tune.defaults.text) for tune in find_ringtones(source))
    return any(has_defaults) or bool(_NO_DEFAULTS.search(source.text))


def _has_head(text: str) -> bool:
    return bool(_HEAD.search(text) or _HEAD_WITHOUT_COLON.search(text))


def _whole_strings(code: Code) -> Iterator[Excerpt]:
    """Literals that stand side by side, or are added, make one string, up to the head of another tune."""
    pieces: list[Excerpt] = []
    end = colons = 0
    for content, start, following in code.literals:
        if pieces and (not _GLUE.fullmatch(code.text, end, start) or (colons > 1 and ":" in content.text)):
            yield Excerpt.joined(pieces)
            pieces, colons = [], 0
        pieces.append(content)
        end, colons = following, colons + content.text.count(":")
    yield Excerpt.joined(pieces)


def _in_collection(source: Source) -> list[Ringtone]:
    def opening(line: Excerpt) -> Ringtone | None:
        return None if _COMMENT.match(line.text[:200]) else _opening(line)

    def skip(line: Excerpt) -> None:
        # A heading is no fault, but a line that might be a damaged tune is.
        if re.search(r"[=,]\d|\d,", line.text):
            source.warn("mml-skipped", "this line is not part of a ringtone; it was skipped", line.offsets[0])

    return _tunes(Excerpt.of(source.text), opening, skip)


def _tunes(
    text: Excerpt,
    opening: Callable[[Excerpt], Ringtone | None],
    skip: Callable[[Excerpt], None] = lambda _: None,
) -> list[Ringtone]:
    tunes: list[Ringtone] = []
    is_open = after_gap = False
    for line in text.split(r"[ \t]//[^:\n]*+(?![^\n])|\n"):
        if not line.text.strip():
            after_gap = True
            continue
        if tune := opening(line):
            tunes.append(tune)
            is_open = True
        elif _COMMENT.match(line.text[:200]):
            continue
        elif is_open := is_open and _continues(tunes[-1].lines[-1].text, line.text, after_gap):
            tunes[-1].lines.append(line)
        else:
            skip(line)
        after_gap = False
    return tunes


def _opening(line: Excerpt) -> Ringtone | None:
    head, colon, notes = line.text.rpartition(":")
    lines = [line.cut(len(head) + 1)]
    head = head.removesuffix(":") if "=" in head else head  # Some ringtones have one colon too many.
    name, colon_after_name, defaults = head.rpartition(":")
    if "=" not in defaults and (match := _HEAD_WITHOUT_COLON.search(line.text)):
        defaults_at = match.span(match.lastindex or 0)
        missing_at = line.offsets[match.end() - 1]
        return Ringtone(line.text[: match.start()].strip(), line.cut(*defaults_at), [line], missing_at)
    if not colon_after_name and (match := _NAME_WITHOUT_COLON.match(head)):
        name, defaults = match[1], head[match.end() :]
    if colon and ("=" in defaults or (colon_after_name and _BARE_DEFAULTS.fullmatch(defaults))):
        return Ringtone(name.strip(' \t"'), line.cut(len(head) - len(defaults), len(head)), lines)
    if colon and "," in notes and _NOTES_ONLY.fullmatch(notes):
        return Ringtone(head.strip(), line.cut(0, 0), lines)
    return None


def _opening_in_code(line: Excerpt) -> Ringtone | None:
    if not _has_head(line.text):
        return None
    after_keys = line.cut(len(_YAML_KEYS.findall(line.text)[0]))
    tune = _opening(after_keys if _has_head(after_keys.text) else line)
    return tune and tune._replace(name=tune.name.lstrip("'"))


def _continues(before: str, line: str, after_gap: bool) -> bool:
    """Whether a line has more notes. A heading such as ABBA or B has not."""
    if ":" in line:
        return False
    if "," in line.strip(" ,") or re.search(r"\d[a-hp]\S* +\d+[a-hp]", line, re.IGNORECASE):
        items = line.rstrip(" \"'").split(",")
        notes = [item for item in items if _NOTES_ONLY.fullmatch(item) and not _WORD.search(item)]
        return 2 * len(notes) > len(items)
    unfinished = before.rpartition(",")[2]
    is_note = _ONE_NOTE.fullmatch(unfinished + line.rstrip(" ,"))
    is_initial = line.strip().isalpha() and line.isupper() and (after_gap or not before.isupper())
    return bool(is_note) and not is_initial
