"""Quick tests of whether the notes follow the beats and bars that their file states."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction
from math import ceil

from mmml_core.forms.score import Metre, Score

FEWEST_ONSETS = 24
"""Fewer onsets than this are too few to show that the file is wrong."""
PHASES = 96
"""A beat is divided into this many steps to count its onsets."""
GOOD_FIT = 0.5
CLEAR_GAIN = 0.2
"""Another grid must fit better than the file's by this much."""
NEARLY, NEARLY_WITH_DRUMS = 0.9, 0.58
"""Bar lines need this share of the accents of the strongest place. A band with drums syncopates more."""
KICKS = (35, 36)
EMPTY = 0.4
DIVISIONS, TUPLETS = (2, 3, 4, 6, 8, 12), (4, 5, 6, 7)

Accents = dict[float, float]
"""How strongly each moment is marked, by its beat, in order."""


class StatedBeats:
    def __init__(self, score: Score) -> None:
        """Full chords, long notes and low notes mark a beat. Held notes and the bass drum mark a bar."""
        accents: Accents = defaultdict(float)
        self._held: Accents = defaultdict(float)
        for part in score.parts:
            for start, length, pitch, _, _ in part.notes:
                beat, depth = start.numerator / start.denominator, 2 if pitch < 48 else 1
                beats = 0 if part.drums else length.numerator / length.denominator
                accents[beat] += (0.5 + (beats if beats < 2 else 2)) * depth
                self._held[beat] += (pitch in KICKS if part.drums else beats if beats < 4 else 4) * depth
        self._nearly = NEARLY_WITH_DRUMS if any(part.drums for part in score.parts) else NEARLY
        self.accents = dict(sorted(accents.items()))

    def lag(self) -> Fraction | None:
        """How many beats late the notes are. It is None if they do not keep to the file's tempo at all."""
        accents = self.accents
        if len(accents) < FEWEST_ONSETS:
            return Fraction(0)
        counts, lag = _phase_counts(list(accents)), _lag(accents)
        phase = round(lag * PHASES)
        fits_late = _fit(counts, phase) > GOOD_FIT
        if not fits_late and _fit(counts, 0) <= GOOD_FIT:
            tuplets = sum(any(abs((at * size + 0.5) % 1 - 0.5) < 1e-6 for size in TUPLETS) for at in accents)
            return Fraction(0) if tuplets > GOOD_FIT * len(accents) else None
        gain = fits_late * (_on_plain_places(counts, phase) - _on_plain_places(counts, 0))
        # Music that is a third of a beat late looks like triplets, but leaves the beats nearly empty.
        is_empty = _share_near(counts, 0, 1)[0] < EMPTY * _share_near(counts, phase, 1)[0]
        if gain <= CLEAR_GAIN and not (is_empty and 2 < phase % (PHASES // 4) < PHASES // 4 - 2):
            return Fraction(0)
        is_early = lag > 0.5 or next(iter(accents)) < lag - 1 / 10
        return Fraction(lag - is_early).limit_denominator(3840)

    def marks_bars(self, metre: Metre) -> bool:
        """Whether the bar lines are marked nearly as well as any other place, or as those of 3/4.

        A bar that is longer than 4/4 was chosen on purpose, so it always passes.
        """
        eighths = ceil(2 * metre.bar_length)
        stated, waltz = [0.0] * eighths, [0.0] * 6
        for beat, weight in self._held.items():
            stated[(eighth := round(2 * beat)) % eighths] += weight
            waltz[eighth % 6] += weight
        rival = max(max(stated) * self._nearly, NEARLY * 3 / 4 * max(waltz) * (eighths == 8))
        return len(self.accents) < FEWEST_ONSETS or eighths > 8 or stated[0] >= rival


def _phase_counts(beats: Sequence[float]) -> list[int]:
    counts = Counter(round(beat * PHASES) % PHASES for beat in beats)
    return [counts[phase] for phase in range(PHASES)]


def _share_near(counts: Sequence[int], phase: int, division: int) -> tuple[float, float]:
    """The share of onsets near a division of the beat, and the share that chance would put there."""
    step = PHASES // division
    reach = min(step // 6, 4)
    near = [
        (at + off) % PHASES for at in range(phase, phase + PHASES, step) for off in range(-reach, reach + 1)
    ]
    return sum(counts[at] for at in near) / sum(counts), len(near) / PHASES


def _fit(counts: Sequence[int], phase: int) -> float:
    """1 if every onset is on some division of the beat, and 0 if no more are than by chance."""
    shares = (_share_near(counts, phase, division) for division in DIVISIONS)
    return max((share - chance) / (1 - chance) for share, chance in shares)


def _on_plain_places(counts: Sequence[int], phase: int) -> float:
    """The share of onsets on sixteenths or triplets. One that is a little off counts for less."""
    places = {phase + at for division in (3, 4) for at in range(0, PHASES, PHASES // division)}
    near = sum(counts[(at + off) % PHASES] * (3 - abs(off)) for at in places for off in range(-2, 3))
    return near / (3 * sum(counts))


def _lag(accents: Accents) -> float:
    """How far the most strongly marked moment of the beat lies from the file's own beat."""
    weights = [0.0] * PHASES
    for beat, accent in accents.items():
        for offset in (-2, -1, 0, 1, 2):
            weights[(round(beat * PHASES) + offset) % PHASES] += accent * (3 - abs(offset))
    peak = weights.index(max(weights)) / PHASES
    offsets = ((beat - peak + 0.5) % 1 - 0.5 for beat in accents)
    near = sorted(offset for offset in offsets if abs(offset) < 4 / PHASES)
    return peak + near[len(near) // 2]
