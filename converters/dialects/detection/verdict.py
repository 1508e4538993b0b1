"""Weighs the signs against the readings: chooses a dialect, warns of a real rival, or refuses the text."""

import re

from converters.dialects.detection.signs import HASH_LINE, Guess, guesses, musical_share
from converters.dialects.detection.trials import Difference, Reading, Trials
from converters.dialects.mmllib import TRAILING_COMMENT
from mmml_core.messages.report import ConversionError, Message, Place, Report, failure

_DIALECTS = ("nuttx", "gwbasic", "modern", "rlib", "mmllib", "classical", "notes")
"""Those that are tried without a sign, in the order in which they step in for one that fails."""
_FORGIVING = ("mmllib", "classical")  # These dialects play the letters of any word.
_WORD = re.compile(r"(?i)\b(?=[a-z]*?(?:[hijkuwyz]|(?<!m)s))[a-z]{4}")


def judge_bare_text(text: str, extension: str | None, report: Report) -> str | None:
    if not (signed := guesses(text, extension)):
        return None
    trials, guess = Trials(text), signed[0]
    reading = trials.best(guess.name, is_favourite=True)
    candidates = list(dict.fromkeys([*(other.name for other in signed), *_DIALECTS]))
    # A header is strong evidence, which a slip or two does not outweigh.
    has_header = bool(HASH_LINE.search(text))
    is_failing = reading.has_errors or reading.misses_much or (reading.misses and not has_header)
    if is_failing and (better := next((name for name in candidates if trials.best(name).is_clean), None)):
        guess = Guess(better, f"all of it is valid there, and not in {guess.name}")
        # Voices that would sound together are a reading too, whatever was skipped.
        others = [name for name in candidates if trials.opening(name).is_clean]
        first = [signed[0].name] * reading.has_chords
        _say(guess, trials.rivals(better, first + others), set(first), report)
        return better
    _refuse_misreading(text, guess.name, reading)
    clean = [
        name for name in candidates if (reading.misses or not has_header) and trials.opening(name).is_clean
    ]
    # Note names look like MML of any dialect, unless they have commas, flats or hyphens.
    is_open = reading.misses or (guess.name == "notes" and not re.search(r",|[A-G]b|\d-[A-G]", text))
    contenders = set(clean if is_open else (other.name for other in signed))
    _say(guess, trials.rivals(guess.name, clean), contenders, report)
    return guess.name


def _say(guess: Guess, rivals: dict[str, Difference], contenders: set[str], report: Report) -> None:
    """It is a warning if one of the `contenders` would give another tune."""
    said = f"read as {guess.name}, because {guess.reason}"
    if any(found.is_another_tune and name in contenders for name, found in rivals.items()):
        choices = ", ".join(f"--from {name} ({found.words})" for name, found in rivals.items())
        report.warn("ambiguous", f"{said}; it has other readings, so choose: --from {guess.name}, {choices}")
    elif rivals:
        choices = ", ".join(f"{name} ({found.words})" for name, found in rivals.items())
        report.note("dialect", f"{said}; other dialects give different notes: {choices}; choose with --from")
    else:
        report.note("dialect", said)


def _refuse_misreading(text: str, name: str, reading: Reading) -> None:
    forced = f"--from {name} forces a reading"
    if reading.misses_much:
        first = reading.misses[0]
        words = (
            f"this looks like a kind of MML that mmconv does not know: {name} is the nearest, "
            f"but it does not understand {len(reading.misses)} places or more; {forced}"
        )
        raise ConversionError(
            Message("error", "unknown-format", words), Message("error", first.code, first.text, first.place)
        )
    if name not in _FORGIVING:
        return
    for number, line in enumerate(text.split("\n"), 1):
        music = TRAILING_COMMENT.split(HASH_LINE.sub("", line))[0]
        if _WORD.search(music) and musical_share(music) < 0.8:
            words = f"this looks like {name}, which would play these words as notes; remove them, or {forced}"
            raise failure("unknown-format", words, Place(line=number, column=1, excerpt=line))
