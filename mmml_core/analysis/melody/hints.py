"""What a file says in words about who has the tune: the names of its parts, and its lyrics."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Sequence

from mmml_core.forms.score import Part, Score, Text

STATED = 1.0
"""A part with this hint leads whenever it plays."""
SUGGESTED, DENIED = 0.1, -0.3
"""A weak sign of the tune, and a sign of accompaniment, add this to the claims of a part's notes."""
FEWEST_SYLLABLES = 8
ON_TIME = 0.13
"""A syllable belongs to a note that starts within this share of a beat."""
FOLLOWS, AS_CLOSELY = 0.7, 0.2
"""A part sings the lyrics if it matches them this well, and the best match is less than the second above."""

_NAMES = (
    (DENIED, re.compile(r"chord|accomp|echo|delay|harmony|back|counter|rhythm|\bleft\b|\blh\b", re.I)),
    # These are instruments. A MIDI part with no name of its own is called after its instrument.
    (0.0, re.compile(r"synth ?(lead|vo[xi])|\b(ooh|aah|pad|humana)", re.I)),
    (STATED, re.compile(r"m[eé]lod(y|ie|i?a|ía)|vocal|\bvox\b|gesang|singstimme", re.I)),
    (SUGGESTED, re.compile(r"lead|\bvoice\b|solo|theme|\btune\b|sopran|\bright\b|\brh\b", re.I)),
)


def hints_of(score: Score) -> list[float]:
    """A hint for each part."""
    parts = score.parts
    named = [next((hint for hint, words in _NAMES if words.search(part.name)), 0.0) for part in parts]
    singers = _singers(parts, [*score.texts, *(text for part in parts for text in part.texts)])
    return [STATED if index in singers and hint != DENIED else hint for index, hint in enumerate(named)]


def _singers(parts: Sequence[Part], texts: Iterable[Text]) -> set[int]:
    """The parts whose notes start with the syllables. Which track holds the lyrics means little."""
    sung = (text for text in texts if text.kind in ("lyric", "karaoke") and not text.text.startswith("@"))
    syllables = sorted({float(text.start) for text in sung if any(map(str.isalpha, text.text))})
    if len(syllables) < FEWEST_SYLLABLES:
        return set()
    matches = [0.0 if part.drums else _match(part, syllables) for part in parts]
    return {index for index, match in enumerate(matches) if match >= max(FOLLOWS, max(matches) - AS_CLOSELY)}


def _match(part: Part, syllables: Sequence[float]) -> float:
    """The share of syllables that have a note, and of notes that have a syllable, taken together."""
    starts = sorted({float(note.start) for note in part.notes})
    found = sum(bisect_left(starts, at - ON_TIME) < bisect_left(starts, at + ON_TIME) for at in syllables)
    while_sung = bisect_left(starts, syllables[-1] + ON_TIME) - bisect_left(starts, syllables[0] - ON_TIME)
    return 2 * found / (len(syllables) + while_sung)
