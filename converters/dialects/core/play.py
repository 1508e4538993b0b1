"""What GW-BASIC's PLAY and MMLlib have in common."""

import re

from converters.dialects.core.lengths import WHOLE, compounded
from converters.dialects.core.scanner import Scanner, command
from converters.dialects.core.timed import LEGATO, TimedVoice

LOWEST_PITCH, HIGHEST_PITCH = 36, 119
OCTAVES, LENGTHS, TEMPOS, NOTE_NUMBERS = (0, 6), (1, 64), (32, 255), (0, 84)
DEFAULT_OCTAVE, DEFAULT_LENGTH, DEFAULT_TEMPO = 4, 4, 120
ARTICULATIONS = {"L": LEGATO, "N": 7, "S": 6}
"""The eighths of its length that a note sounds after ML, MN and MS."""


class PlayScanner(Scanner):
    """Scans one voice, from text with its spaces removed."""

    FLAGS = re.IGNORECASE
    OCTAVE_RANGE = OCTAVES

    def __init__(self, voice: TimedVoice) -> None:
        super().__init__(voice.draft.source)
        self.voice = voice
        self.reset()

    def reset(self) -> None:
        self.octave = DEFAULT_OCTAVE
        self.length = WHOLE // DEFAULT_LENGTH
        self.eighths = ARTICULATIONS["N"]
        self.voice.bpm = DEFAULT_TEMPO

    def sound(self, pitch: int | None, length: int, dots: str) -> None:
        if dots:
            length = compounded(length, len(dots))
        self.voice.tone(pitch, length, self.eighths, self.eighths == LEGATO)

    def step_octave(self, signs: str) -> None:
        step = len(signs) if signs[0] == ">" else -len(signs)
        self.octave = min(max(self.octave + step, self.OCTAVE_RANGE[0]), self.OCTAVE_RANGE[1])

    @command(r"(<+|>+)")
    def _octave_step(self, signs: str) -> None:
        self.step_octave(signs)

    @command(r"M([LNS])")
    def _articulation(self, letter: str) -> None:
        self.eighths = ARTICULATIONS[letter.upper()]
