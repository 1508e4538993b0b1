"""Reads plain note names, such as `C4 E4 G4 - Bb4`: a beat each, in octave 4 unless they say."""

import re

from converters.dialects.core.draft import HIGHEST, PartDraft, ScoreDraft
from converters.dialects.core.lengths import FINE
from converters.dialects.core.scanner import Scanner, command, ignored, number, semitone
from converters.dialects.core.source import Source
from converters.settings import Settings
from mmml_core.forms.score import Score
from mmml_core.messages.report import Report

MIDDLE_OCTAVE = 4


def read(data: bytes, settings: Settings, report: Report) -> Score:
    draft = ScoreDraft(Source.decode(data, settings, report))
    scanner = NameScanner(draft)
    scanner.run(scanner.scan_span(0, len(draft.source.text)))
    score = draft.score()
    report.note("assumed-time", "note names have no lengths, so each is a quarter note at 120 BPM")
    return score


def named_pitch(letter: str, accidentals: str, octave: int) -> int:
    """A flat is `b` or ♭."""
    return 12 * (octave + 1) + semitone(letter, re.sub("[bB♭]", "-", accidentals))


class NameScanner(Scanner):
    NAME = "a list of note names"

    def __init__(self, draft: ScoreDraft) -> None:
        super().__init__(draft.source)
        self.voice = PartDraft(draft, "Melody")

    @command(r"([A-Ga-g])([#b♭]?)(\d?)([#♭]?)(?![\w#])(?:-(?=[A-Ga-g]))?")
    def _note(self, letter: str, accidental: str, octave: str, late_accidental: str) -> None:
        pitch = named_pitch(letter, accidental + late_accidental, number(octave, MIDDLE_OCTAVE))
        if self.within("the MIDI pitch", pitch, 0, HIGHEST):
            self.voice.play(pitch, FINE)

    @command(r"-|(?i:rest|[rp])(?!\w)")
    def _rest(self) -> None:
        self.voice.advance(FINE)

    _layout = ignored(r"""[\s,|"']+|(?:#|//)[^\n]*""")

    @command(r"([^\s,|]+)")
    def _not_a_note(self, text: str) -> None:
        self.error(
            "mml-syntax", f"{text[:20]!r} is not a note name; write one such as C4, F#5 or Bb3, or - to rest"
        )
