"""Reads RTTTL ringtones: `name:d=4,o=5,b=100:8c6,8p,4g#.5`.

`finder` picks them out of a collection or a program.
"""

import re

from converters.dialects.buzzers.rtttl.finder import find_ringtones, has_ringtone
from converters.dialects.core.draft import HIGHEST, PartDraft, ScoreDraft
from converters.dialects.core.lengths import WHOLE, dotted
from converters.dialects.core.scanner import Scanner, command, ignored, number, semitone
from converters.dialects.core.source import Excerpt, Source
from converters.dialects.core.tunes import choose_tune
from converters.settings import Settings
from mmml_core.forms.score import Score
from mmml_core.messages.report import Report, failure

__all__ = ["RingtoneScanner", "has_ringtone", "read"]
_DEFAULTS = {"d": 4, "o": 6, "b": 63}
_RANGES = {"d": (1, 128), "o": (0, 9), "b": (1, 9999)}
_DEFAULT = re.compile(r"([a-z]) *=? *(\d+)|([a-z]) *= *[a-z]?|[^,;\s]+", re.IGNORECASE | re.ASCII)


def read(data: bytes, settings: Settings, report: Report) -> Score:
    source = Source.decode(data, settings, report)
    tunes = find_ringtones(source)
    if not tunes:
        raise failure("no-notes", "there is no ringtone here; one looks like Name:d=4,o=5,b=120:c,e,g")
    tune = tunes[choose_tune([tune.name for tune in tunes], settings.tune, report)]
    if tune.colon_missing_at is not None:
        text = "a colon is missing between the defaults and the notes; write one, as in d=4,o=5,b=120:c,e,g"
        raise source.failure("mml-syntax", text, tune.colon_missing_at)
    draft = ScoreDraft(source)
    draft.metadata["title"] = tune.name
    scanner = RingtoneScanner(draft)
    scanner.read_defaults(tune.defaults)
    scanner.run(scanner.scan(*Excerpt.joined(tune.lines)))  # A line may be wrapped in the middle of a note.
    return draft.score()


class RingtoneScanner(Scanner):
    NAME = "RTTTL"
    FLAGS = re.IGNORECASE

    def __init__(self, draft: ScoreDraft) -> None:
        super().__init__(draft.source)
        self.voice = PartDraft(draft, "Ringtone")
        self.defaults = dict(_DEFAULTS)
        draft.tempos[0] = self.defaults["b"]

    def ticks(self, length: int, dots: int) -> int:
        return dotted(WHOLE // length, dots)

    def read_defaults(self, defaults: Excerpt) -> None:
        for match in _DEFAULT.finditer(defaults.text):
            self.at = defaults.offsets[match.start()]
            if match[1] and match[1].lower() in _DEFAULTS:
                self.set_default(match[1], match[2])
            elif match[0][0] in "lsLS":
                self.source.report.lose(
                    "mml-unsupported", "the ringtone's loop count and style were left out"
                )
            else:
                self.warn("mml-skipped", f"{match[0][:20]!r} is not d, o or b with a number; it was skipped")

    @command(r"([dob]) *= *(\d+)")
    def set_default(self, name: str, digits: str) -> None:
        name = name.lower()
        if name != "o" and not number(digits):
            self.warn(
                "mml-range", f"{name} cannot be 0, so it stays {self.defaults[name]}; give another number"
            )
        elif self.within(name, number(digits), *_RANGES[name]):
            self.defaults[name] = number(digits)
            self.voice.draft.tempos[self.voice.now] = self.defaults["b"]

    @command(
        r"(\d*+) *+(\.*+)(#?)([a-hp]) *+([#_]|b(?=[\d.,]|$)|) *+(\.*+)((?:\d(?![\d.]*+#?[a-hp]))?) *+(#?\.*+)"
    )
    def _note(self, value: str, *pieces: str) -> None:
        """Dots and sharps are found on either side of the letter and of the octave."""
        letter, sign, octave = pieces[2], pieces[3], pieces[5]
        marks = "".join(pieces[:2] + pieces[3:])
        length = number(value, self.defaults["d"])
        if not self.within("the length", length, *_RANGES["d"]):
            return
        ticks = self.ticks(length, marks.count("."))
        if letter in "Pp":
            self.voice.advance(ticks)
            return
        accidental = "#" if "#" in marks or sign == "_" else "-" if sign else ""
        pitch = 12 * (number(octave, self.defaults["o"]) + 1) + semitone(letter, accidental)
        if self.within("the MIDI pitch", pitch, 0, HIGHEST):
            self.voice.play(pitch, ticks)

    _separator = ignored(r"""[\s,;"']+""")

    @command(r"([^,]+)")
    def _not_a_note(self, text: str) -> None:
        mend = "write the length, a letter a-g or p, any #, the octave and any dot, as in 8c#6."
        self.error("mml-syntax", f"{text[:20]!r} is not a note; {mend}")
