"""Reads chord symbols, and plays them as a bass note and a held chord."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from converters.notation.perform.written import ChordSymbol, System
from mmml_core.forms.score import Control, Note, Part
from mmml_core.messages import limits
from mmml_core.theory.pitches import SEMITONES

_NO_CHORD = ChordSymbol((), 0)
_SIGNS = str.maketrans({"♯": "#", "♭": "b", "Δ": "^", "∆": "^", "△": "^", "°": "o", "º": "o", "Ø": "ø"})
_SYMBOL = re.compile(r"([A-G])([#b]?)(.*?)(?:/([A-Ga-g])([#b+-]?))?")
_OTHER_CHORD = re.compile(r"(?<=.)\([A-G].*|;.*")
_QUALITY = re.compile(
    r"(?P<third>min|mi|m(?!a(?!dd))|-|dim|o|ø|aug|\+)?(?P<major>[Mm]aj|ma(?!dd)|M|\^)?(?P<top>6/?9|13|11|[245679])?"
)
_CHANGE = re.compile(r"(sus|add|no|omit|aug|dim|alt|maj|[#b+-])?([#b]?)(13|11|[1-79])?")
_SCALE = {1: 0, 2: 2, 3: 4, 4: 5, 5: 7, 6: 9, 7: 10, 9: 14, 11: 17, 13: 21}
_ALTERS = {"#": 1, "+": 1, "aug": 1, "maj": 1, "b": -1, "-": -1, "dim": -1}
_MOST_TONES = 4
_LOWEST_BASS, _LOWEST_CHORD_TONE = 36, 50
_BASS_VELOCITY, _CHORD_VELOCITY = 80, 64
_ACOUSTIC_BASS, _PIANO = 32, 0


@lru_cache(maxsize=256)
def read_chord_symbol(text: str, transposition: int = 0) -> ChordSymbol | None:
    """Reads `Am`, `F#m7b5`, `Bb/D` or `N.C.`. None for other words."""
    text = _OTHER_CHORD.sub("", "".join(text[:40].translate(_SIGNS).split()))
    if text.upper().replace(".", "") == "NC":
        return _NO_CHORD
    match = _SYMBOL.fullmatch(text)
    intervals = _intervals(re.sub(r"[(),]", "", match[3])) if match else None
    if not match or not intervals:
        return None
    root = SEMITONES[match[1]] + _ALTERS.get(match[2], 0)
    bass = SEMITONES[match[4].upper()] + _ALTERS.get(match[5], 0) if match[4] else root
    tones = dict.fromkeys((root + transposition + interval) % 12 for interval in intervals)
    return ChordSymbol(tuple(tones), (bass + transposition) % 12)


def _intervals(suffix: str) -> list[int] | None:
    """The semitones above the root. A large chord drops its plain fifth and its root, as pianists do."""
    quality = _QUALITY.match(suffix)
    assert quality
    third, top = quality["third"], int((quality["top"] or "0").replace("/", ""))
    is_diminished = third in ("dim", "o", "ø")
    tones = {1: 0, 3: 4 if third in (None, "aug", "+") else 3, 5: 7 - is_diminished + (third in ("aug", "+"))}
    if top in (7, 9, 11, 13) or third == "ø":
        tones[7] = 11 if quality["major"] else 9 if third in ("dim", "o") else 10
    tones |= {degree: _SCALE[degree] for degree in {69: (6, 9), 5: (), 7: (), 0: ()}.get(top, (top,))}
    if top in (4, 5) or (top == 11 and tones[3] == 4):
        del tones[3]
    at = quality.end()
    while at < len(suffix):
        change = _CHANGE.match(suffix, at)
        if not change or not change[0]:
            return None
        at, word = change.end(), change[1]
        degree = int(change[3] or {"sus": 4, "maj": 7}.get(word, 5))
        if word == "sus":
            tones.pop(3, None)
        if word in ("no", "omit", "alt"):
            tones.pop(degree, None)
        else:
            tones[degree] = _SCALE[degree] + _ALTERS.get(word, 0) + _ALTERS.get(change[2], 0)
    for degree in (5, 1):
        if len(tones) > _MOST_TONES and tones.get(degree) == _SCALE[degree]:
            del tones[degree]
    return list(tones.values())


def accompaniment(systems: Sequence[System]) -> Iterator[Part]:
    """Each chord is struck where its symbol stands and again at each bar line."""
    system = max(systems, key=lambda system: sum(len(bar.chords) for bar in system.bars))
    bass: list[Note] = []
    chords: list[Note] = []
    held = _NO_CHORD
    for index, bar_start in zip(system.order, system.starts, strict=False):
        bar = system.bars[index]
        for offset, until in pairwise([*sorted({Fraction(0), *bar.chords}), bar.length]):
            held = bar.chords.get(offset, held)
            start, length = bar_start + offset, min(until, bar.length) - offset
            if held.tones and length > 0:
                bass.append(Note(start, length, _above(_LOWEST_BASS, held.bass), _BASS_VELOCITY, length))
                pitches = sorted(_above(_LOWEST_CHORD_TONE, tone) for tone in held.tones)
                chords += (Note(start, length, pitch, _CHORD_VELOCITY, length) for pitch in pitches)
        limits.NOTES.check(len(bass) + len(chords))
    for name, notes, program in (("Chords", chords, _PIANO), ("Bass", bass, _ACOUSTIC_BASS)):
        if notes:
            yield Part(name, tuple(notes), controls=(Control(Fraction(0), "program", program),))


def _above(lowest: int, pitch_class: int) -> int:
    return lowest + (pitch_class - lowest) % 12
