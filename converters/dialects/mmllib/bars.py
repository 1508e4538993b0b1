"""What MMLlib's bar lines tell: whether the voices agree, and the metre where no header gives it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise

from converters.dialects.core.draft import ScoreDraft
from converters.dialects.core.lengths import FINE
from converters.dialects.core.timed import SECOND
from converters.dialects.mmllib.voice import VoiceScanner
from mmml_core.forms.score import Metre

_MOST_BEATS = 12


def _bar_lengths(scanner: VoiceScanner, ticks: Callable[[int], int] = int) -> list[int]:
    times = [0, *(ticks(line.time) for line in scanner.bar_lines)]
    return [end - start for start, end in pairwise(times)]


def infer_metre(draft: ScoreDraft, scanner: VoiceScanner, to_beat_ticks: Callable[[int], int]) -> None:
    """Takes the metre from bars that are all equal, except for a short first and last one."""
    lengths = [Fraction(length, FINE) for length in _bar_lengths(scanner, to_beat_ticks)]
    if len(lengths) < 3 or len(set(lengths[1:-1])) > 1 or max(lengths) > lengths[1]:
        return
    bar = lengths[1]
    if not draft.metres and bar.denominator <= 2 and bar <= _MOST_BEATS:
        draft.metres[0] = Metre(Fraction(0), bar.numerator, 4 * bar.denominator)
    if draft.metres and not draft.pickup and lengths[0] < bar == draft.metres[0].bar_length:
        draft.pickup = lengths[0]


def check_bars(draft: ScoreDraft, scanners: Sequence[VoiceScanner], first_bar: int) -> None:
    """Warns of bars that a voice lacks, and of bars that are not as long as in most voices."""
    voices = [(scanner, _bar_lengths(scanner)) for scanner in scanners]
    most = max((len(lengths) for _, lengths in voices), default=0)
    for scanner, lengths in voices:
        if len(lengths) < most:
            code = "missing-bar" if lengths else "missing-track"
            text = f"this voice has {len(lengths)} of the {most} bars; fill the missing bars with rests"
            draft.source.warn_in_bar(code, text, scanner.at, scanner.voice.name, first_bar + len(lengths))
    for bar in range(most):
        voices = [(scanner, lengths) for scanner, lengths in voices if bar < len(lengths)]
        _check_bar(draft, [(scanner, lengths[bar]) for scanner, lengths in voices], bar, first_bar)


def _check_bar(draft: ScoreDraft, voices: list[tuple[VoiceScanner, int]], bar: int, first_bar: int) -> None:
    counts = Counter(length for _, length in voices)
    usual = max(counts, key=lambda length: (counts[length], length))
    model = next(scanner.voice.name for scanner, length in voices if length == usual)
    for scanner, length in voices:
        if length != usual and not draft.source.report.is_full("unequal-bar"):
            text = (
                f"this bar lasts {length / SECOND:.4g} s, but {usual / SECOND:.4g} s in {model}; "
                "check its lengths, and that each voice sets the tempo"
            )
            offset = scanner.bar_lines[bar].offset
            draft.source.warn_in_bar("unequal-bar", text, offset, scanner.voice.name, first_bar + bar)
