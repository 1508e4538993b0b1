"""Tells whether a mail has quoted a text, or a web page has double-spaced it, and undoes that."""

import re
from collections.abc import Callable

from converters.dialects.detection.signs import (
    HASH_LINE,
    guesses,
    has_parallel_lines,
    sets_octave,
    without_comments,
)
from converters.dialects.detection.trials import Trials, warn_of_choice
from mmml_core.messages.report import Report

_QUOTE_MARKS = re.compile(r"^(?: ?>(?= |$|>+ ))+ ?", re.MULTILINE)
_ATTRIBUTION = re.compile(r"\A\s*+[^>\n].*:$", re.MULTILINE)


def unquoted(text: str) -> str | None:
    """The text without its quote marks, or None unless it has them on every line."""
    text = _ATTRIBUTION.sub("", text)
    lines = [line for line in text.split("\n") if line.strip()]
    if len(lines) < 2 or not all(map(_QUOTE_MARKS.match, lines)):
        return None
    depth = min(_QUOTE_MARKS.findall(line)[0].count(">") for line in lines)  # Any further > is an octave up.
    return re.sub(rf"(?m)^(?: ?>){{{depth}}} ?", "", text)


def single_spaced(text: str) -> str | None:
    """For MMLlib, whose blank lines have a meaning. Empty comments take their place, so no line moves."""
    lines = text.rstrip().split("\n")
    first = next((index for index, line in enumerate(lines) if line.strip()), 0)
    if len(lines) < first + 3 or any(line.strip() for line in lines[first + 1 :: 2]):
        return None
    return "\n".join(
        "#" if index < first or (index - first) % 2 else line for index, line in enumerate(lines)
    )


def judge_pasted(text: str, is_tune: Callable[[str], bool], report: Report) -> bool:
    """Whether to undo quoting or spacing. Warns if the text makes sense both ways."""
    if (mended := unquoted(text)) is not None:
        return _judge_quoted(text, mended, is_tune, report)
    mended = single_spaced(text)
    return mended is not None and _judge_spaced(text, mended, report)


def _judge_quoted(text: str, mended: str, is_tune: Callable[[str], bool], report: Report) -> bool:
    literal = next((guess.name for guess in guesses(text, None)), None)
    if literal and Trials(text).best(literal).notes:
        # Music that goes up on every line also comes down.
        is_likely = 2 * (text.count(">") - text.count("<")) > len(mended.strip().split("\n"))
        doubt = "every line opens with >, which is a mail's quote mark or an octave up"
        warn_of_choice(doubt, "pasted", literal, is_likely, report)
        return is_likely
    if is_quoted := unquoted(mended) is None and is_tune(mended):
        report.note("dialect", "read as pasted, because every line opens with a mail's quote mark")
    return is_quoted


def _judge_spaced(text: str, mended: str, report: Report) -> bool:
    """Blank lines matter only in MMLlib, where a single voice also has one after each line."""
    if [guess.name for guess in guesses(mended, None)[:1]] != ["mmllib"]:
        return False
    music = "\n".join(line for line in mended.split("\n") if not HASH_LINE.match(line)).strip()
    first_block = re.split(r"\n\s*\n", music)[0].split("\n")
    has_spaced_header = bool(re.match(r"\s*#.*\n\s*\n#", text))
    has_blocks = "\n\n" in music and has_parallel_lines(without_comments(music))
    each_starts_afresh = all(map(sets_octave, first_block))
    is_possible = len(first_block) > 1 and (has_spaced_header or has_blocks or each_starts_afresh)
    if not is_possible or not Trials(mended).best("mmllib").is_clean:
        return False
    is_likely = has_spaced_header or (has_blocks and each_starts_afresh)
    doubt = "every second line is blank, which comes from pasting or ends a block of voices"
    warn_of_choice(doubt, "pasted", "mmllib", is_likely, report)
    return is_likely
