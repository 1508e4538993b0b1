"""Spells pitches for the key and for the notes around them.

A place is a step on the line of fifths, counted from the major tonic of the signature. Each bar takes twelve
places in a row for all its parts, so one pitch has one name there, and far sharps never meet far flats.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from converters.notation.engrave.bars import Bar
from converters.notation.engrave.voices import Chord
from mmml_core.analysis.key import in_scale
from mmml_core.analysis.viterbi import steady_choices
from mmml_core.forms.score import Key
from mmml_core.theory.pitches import FIFTHS

_FLATTEST_PLACES = (-3, -4, -2, -1, -5, -6)
"""Each keeps the signature's own seven places, -1 to 5."""
_MAJOR_CENTRE, _MINOR_CENTRE = 2.25, 3.75
_MINOR_SEVENTH_RAISED = 8
_MOST_COUNTED = 3
_CRAWL_COST = 40
"""For a semitone that stays on one letter, such as A flat to A."""
_CLASH_COST = 200
"""For a bar that holds both ends of its twelve places, such as B flat and D sharp."""
_CHANGE_COST = 8


class Spelling(NamedTuple):
    letter: str
    alter: int
    octave: int

    @property
    def line(self) -> int:
        """The place on the staff, in steps."""
        return 7 * self.octave + "CDEFGAB".index(self.letter)


class Speller:
    """Spells the notes of `voices`, those of every pitched staff. `keys` has the key of each bar."""

    def __init__(self, voices: Iterable[Sequence[Chord]], bars: Sequence[Bar], keys: Sequence[Key]) -> None:
        self._starts, self._keys = [bar.span.start for bar in bars], keys
        classes: list[Counter[int]] = [Counter() for _ in bars]
        semitones: list[set[tuple[int, int]]] = [set() for _ in bars]
        for voice in voices:
            line = []
            for chord in voice:
                bar = self._bar_at(chord.start)
                classes[bar].update(pitch % 12 for pitch in (*chord.graces, *chord.pitches))
                line += [(bar, pitch) for pitch in (*chord.graces, chord.pitches[-1])]
            for (bar, pitch), (_, after) in pairwise(line):
                if abs(after - pitch) == 1:
                    semitones[bar].add((pitch % 12, after % 12))
        costs = (
            [_cost(*bar, flattest) for flattest in _FLATTEST_PLACES]
            for bar in zip(classes, semitones, keys, strict=True)
        )
        self._flattest = [_FLATTEST_PLACES[choice] for choice in steady_choices(costs, _CHANGE_COST)]

    def _bar_at(self, time: int) -> int:
        return bisect_right(self._starts, time) - 1

    def spell(self, pitch: int, start: int) -> Spelling:
        """A note is spelt for the bar in which it starts, so its tied parts agree."""
        bar = self._bar_at(start)
        alter, letter = divmod(_fifths(pitch, self._keys[bar], self._flattest[bar]) + 1, 7)
        if pitch - alter < 12:  # a sharpened B there would be in an octave that MusicXML lacks
            alter, letter = 0, FIFTHS.index("C")
        return Spelling(FIFTHS[letter], alter, (pitch - alter) // 12 - 1)


def _place(pitch: int, key: Key, flattest: int) -> int:
    return (7 * pitch - key.sharps - flattest) % 12 + flattest


def _fifths(pitch: int, key: Key, flattest: int) -> int:
    """The place from C. Outside the key, a plain letter is better than a double flat, or F flat in C."""
    place = _place(pitch, key, flattest)
    fifths = place + key.sharps
    belongs = in_scale(pitch, key.sharps) or place == (_MINOR_SEVENTH_RAISED if key.minor else 6)
    lowest, highest = -8 if key.sharps < -2 else -6, 12 if key.sharps > 3 else 10
    return fifths if belongs or lowest <= fifths <= highest else fifths + (12 if fifths < 0 else -12)


def _cost(classes: Counter[int], semitones: set[tuple[int, int]], key: Key, flattest: int) -> int:
    """Names are best that lie close to the key and to each other, and that lead to the next note."""
    if not classes:
        return 0
    weights = {_place(pitch, key, flattest): min(count, _MOST_COUNTED) for pitch, count in classes.items()}
    mean = sum(place * weight for place, weight in weights.items()) / sum(weights.values())
    centre = _MINOR_CENTRE if key.minor else _MAJOR_CENTRE
    spread = sum(weight * ((at - mean) ** 2 + (at - centre) ** 2) for at, weight in weights.items()) / 2
    crawls = sum(
        abs(_place(pitch, key, flattest) - _place(after, key, flattest)) == 7
        for pitch, after in semitones
        if not in_scale(pitch, key.sharps)
    )
    clashes = flattest in weights and flattest + 11 in weights
    b_flat_and_d_sharp = (
        flattest + key.sharps == -2 and flattest + 11 in weights and (clashes or key.sharps < 0)
    )
    return round(spread) + _CRAWL_COST * crawls + _CLASH_COST * (clashes + b_flat_and_d_sharp)
