"""Delays the second note of each pair, where the score asks for swing."""

import re
from collections.abc import Sequence
from fractions import Fraction

from converters.notation.perform.written import Graces, Swing, WrittenBar, WrittenNote
from mmml_core.messages.report import Report

_WORDS = re.compile(r"\W*(\w+ )?(swing|swung|shuffle)( feel| 8ths| eighths| 16ths)?\W*", re.IGNORECASE)


def apply_swing(bars: Sequence[WrittenBar], report: Report) -> None:
    """Changes the bars in place."""
    if not any(bar.swings for bar in bars):
        if any(_WORDS.fullmatch(words[:40]) for bar in bars for _, words in bar.words):
            report.note("swing", "the score asks for swing in words only, so it is played straight")
        return
    swing: Swing | None = None
    is_upbeat = True
    for bar in bars:
        changes = sorted(({Fraction(0): swing} | bar.swings).items(), key=lambda change: change[0])
        for (start, swing), end in zip(changes, [*(at for at, _ in changes[1:]), bar.length], strict=True):
            if swing:
                _swing_bar(bar, swing, start, end, is_upbeat)
        is_upbeat = bar.length.denominator > 1 and not is_upbeat


def _swing_bar(bar: WrittenBar, swing: Swing, start: Fraction, end: Fraction, is_upbeat: bool) -> None:
    """A pair that holds shorter notes or a tuplet stays as it is. An upbeat's pairs count from its end."""
    pair = 2 * swing.unit
    lead = -bar.length % pair if is_upbeat else 0
    busy = {
        (note.instrument, note.voice, (time + lead) // pair)
        for note in bar.sounds
        for time in (note.offset, note.offset + note.length)
        if time % swing.unit
    }

    def moved(time: Fraction, note: WrittenNote | Graces) -> Fraction:
        index, rest = divmod(time + lead, pair)
        is_swung = rest == swing.unit and start <= time < end
        if not is_swung or (note.instrument, note.voice, index) in busy:
            return time
        return time + pair * swing.first_share - swing.unit

    bar.graces = [graces._replace(offset=moved(graces.offset, graces)) for graces in bar.graces]
    for index, note in enumerate(bar.sounds):
        begins, ends = moved(note.offset, note), moved(note.offset + note.length, note)
        bar.sounds[index] = note._replace(offset=begins, length=ends - begins)
