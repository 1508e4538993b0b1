"""Spells out trills, mordents, turns and tremolos as notes."""

from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise

from converters.notation.perform.written import Figure, Ornament
from mmml_core.forms.score import Note
from mmml_core.messages import limits
from mmml_core.theory.pitches import SEMITONES

_LETTERS = "CDEFGAB"
_QUICKEST = Fraction(1, 18)
"""Seconds. Ornaments use the shortest plain note value that lasts this long."""
_FIGURES: dict[Figure, tuple[int, ...]] = {
    "upper mordent": (0, 1, 0),
    "lower mordent": (0, -1, 0),
    "turn": (1, 0, -1, 0),
    "inverted turn": (-1, 0, 1, 0),
    "delayed turn": (0, 1, 0, -1, 0),
    "delayed inverted turn": (0, -1, 0, 1, 0),
}
"""In steps of the scale from the written note."""


def neighbours(letter: str, octave: int, alter: int, alter_of: Callable[[str, int], int]) -> tuple[int, int]:
    """The semitones up and down to the next letters. `alter_of` knows the key and the bar's accidentals."""

    def interval(step: int) -> int:
        octaves, index = divmod(_LETTERS.index(letter) + step, len(_LETTERS))
        other = _LETTERS[index]
        return 12 * octaves + SEMITONES[other] + alter_of(other, octave + octaves) - SEMITONES[letter] - alter

    return max(interval(1), 1), min(interval(-1), -1)


def spell_out(note: Note, ornament: Ornament, bpm: Fraction) -> list[Note]:
    """The notes fill the time of the plain one, which stays if it is too short for them."""
    step = ornament.stroke or Fraction(1, 16)
    while step * 60 / bpm < _QUICKEST:
        step *= 2
    steps = _FIGURES.get(ornament.figure)
    if ornament.figure != "tremolo" and step * len(steps or (0, 1, 0)) > note.length:
        step /= 2
    count = note.length // step
    limits.NOTES.check(count)
    if ornament.figure == "tremolo":
        steps = (0,) * count
    elif steps is None:  # A trill begins and ends on its note.
        steps = (0, 1) * ((count - 1) // 2) + (0,)
    if not 1 < len(steps) <= count:
        return [note]
    # The spare time goes to the last note or, in a delayed turn, to the first.
    wait = (count - len(steps)) * step if ornament.figure.startswith("delayed") else 0
    edges = [note.start, *(note.start + wait + at * step for at in range(1, len(steps))), note.end]
    upper, lower = min(note.pitch + ornament.above, 127), max(note.pitch + ornament.below, 0)
    pitches = {0: note.pitch, 1: upper, -1: lower}
    return [
        Note(start, end - start, pitches[each], note.velocity, end - start)
        for each, (start, end) in zip(steps, pairwise(edges), strict=True)
    ]
