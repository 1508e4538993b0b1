"""Reads a text in one dialect after another, to see which understand it and where they disagree."""

from functools import cache
from itertools import accumulate
from typing import NamedTuple

from converters.formats import FORMATS
from converters.settings import Settings
from mmml_core.forms.score import Score
from mmml_core.messages.report import ConversionError, Message, Report
from mmml_core.theory.timeline import Clock

_OPENING = 3_000  # This many characters are tried, not counting comments.
_MISREADINGS = ("mml-skipped", "mml-range")
_MOST_ERRORS, _NOTES_PER_SKIP = 10, 8


class Reading(NamedTuple):
    """Each note's onset in seconds and its pitch, and the warnings and errors. Errors leave no notes."""

    notes: list[tuple[float, int]]
    faults: list[Message]

    @property
    def is_clean(self) -> bool:
        return bool(self.notes) and all(fault.code.endswith("-endless") for fault in self.faults)

    @property
    def has_chords(self) -> bool:
        return len({time for time, _ in self.notes}) < len(self.notes)

    @property
    def has_errors(self) -> bool:
        return any(fault.severity == "error" and fault.code != "limit" for fault in self.faults)

    @property
    def misses(self) -> list[Message]:
        """What the reader did not understand."""
        return [fault for fault in self.faults if fault.severity == "error" or fault.code in _MISREADINGS]

    @property
    def misses_much(self) -> bool:
        """Whether there are too many faults to be typing mistakes."""
        most = _MOST_ERRORS if self.has_errors else min(max(len(self.notes) // _NOTES_PER_SKIP, 2), 50)
        return len(self.misses) > most


class Difference(NamedTuple):
    """`is_another_tune` unless it is the same one, at another speed or in another octave."""

    words: str
    is_another_tune: bool


def read(name: str, text: str) -> Reading:
    report = Report()
    try:  # The extension is .ply because gwbasic then accepts line breaks.
        score = FORMATS[name].reader()(text.encode(), Settings(extension=".ply"), report)
    except ConversionError as error:
        return Reading([], _faults((*report.messages, *error.messages)))
    assert isinstance(score, Score)
    clock = Clock(score.tempos)
    notes = [(round(clock.seconds(note.start), 3), note.pitch) for part in score.parts for note in part.notes]
    return Reading(sorted(notes), _faults(report.messages))


def _faults(messages: tuple[Message, ...]) -> list[Message]:
    return [message for message in dict.fromkeys(messages) if message.severity in ("warning", "error")]


class Trials:
    """A long text is tried by its opening, so that it is not read many times over."""

    def __init__(self, text: str) -> None:
        self._text = text
        lines = text.split("\n", _OPENING)
        sizes = accumulate(0 if line.lstrip().startswith("#") else len(line) + 1 for line in lines)
        whole_lines = sum(size <= _OPENING + 1 for size in sizes)
        opening = "\n".join(lines[:whole_lines])
        self._opening = text[: len(opening) + _OPENING] if len(opening) < _OPENING // 2 else opening
        self.opening = cache(lambda name: read(name, self._opening))

    def best(self, name: str, is_favourite: bool = False) -> Reading:
        """The reading of the whole text, if the cut may be to blame for errors in the opening."""
        reading = self.opening(name)
        is_in_doubt = reading.has_errors and (is_favourite or not reading.misses_much)
        return read(name, self._text) if is_in_doubt and self._opening != self._text else reading

    def rivals(self, name: str, others: list[str]) -> dict[str, Difference]:
        """The other dialects that give different notes."""
        found = {other: difference(self.opening(name), self.opening(other)) for other in others}
        return {other: how for other, how in found.items() if how}


def difference(ours: Reading, theirs: Reading) -> Difference | None:
    if ours.notes == theirs.notes or not ours.notes or not theirs.notes:
        return None
    if len(ours.notes) != len(theirs.notes):
        return Difference("other notes", True)
    pairs = list(zip(ours.notes, theirs.notes, strict=True))
    time_ratio = (theirs.notes[-1][0] or 1) / (ours.notes[-1][0] or 1)
    if any(abs(our[0] * time_ratio - their[0]) > 0.002 * max(time_ratio, 1) for our, their in pairs):
        return Difference("another rhythm", True)
    shifts = {(their[1] - our[1]) / 12 for our, their in pairs}
    if len(shifts) > 1 or not (shift := shifts.pop()).is_integer():
        return Difference("other pitches", True)
    octaves = f"{abs(shift):.0f} octave{'s' * (abs(shift) > 1)} {'higher' if shift > 0 else 'lower'}"
    return Difference(octaves if shift else "faster" if time_ratio < 1 else "slower", False)


def warn_of_choice(doubt: str, first: str, second: str, takes_first: bool, report: Report) -> None:
    taken, other = (first, second) if takes_first else (second, first)
    report.warn("ambiguous", f"{doubt}; choose: --from {taken}, as was done, or --from {other}")
