"""From milliseconds to beats, and what to assume about lengths that the sketch did not play."""

from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from itertools import accumulate, pairwise
from math import floor, log2

from converters.dialects.buzzers.sketch.arrays import Melody
from converters.dialects.buzzers.sketch.buzzer import Beep
from converters.dialects.buzzers.sketch.statements import Sketch
from converters.dialects.core.draft import HIGHEST, DraftNote, PartDraft, ScoreDraft
from converters.dialects.core.scanner import pitch_of
from converters.dialects.core.source import Source
from mmml_core.forms.score import Score
from mmml_core.messages.limits import DURATION

_TICKS_PER_BEAT = 20_160  # The usual note values, and nine tenths of each, are whole numbers of these.
_MINUTE = 60_000
_TEMPOS, _TEMPO_NAMES = (30, 400), ("tempo", "TEMPO", "bpm", "BPM")
_SHORTEST_VALUE = 64  # A greater length is in milliseconds.


def as_played(beeps: list[Beep], end: float, melody: Melody | None, sketch: Sketch, source: Source) -> Score:
    pairs = zip(melody.hertz, melody.lengths, strict=False) if melody else ()
    bpm = _tempo(beeps, [length for hertz, length in pairs if hertz], _stated_tempo(sketch))
    how = f"the sketch's own code gives the time, as {float(bpm):.0f} BPM; it is played once"
    source.report.note("assumed-time", how)
    return _score(beeps, end, bpm, source)


def as_assumed(melody: Melody, sketch: Sketch, source: Source) -> Score:
    stated = _stated_tempo(sketch)
    beat = _MINUTE / (stated or 120)
    meaning, milliseconds = _meaning(melody, beat)
    lengths = [*melody.lengths, *[None] * len(melody.hertz)][: len(melody.hertz)]
    starts = list(
        accumulate((beat if each is None else each and milliseconds(each) for each in lengths), initial=0.0)
    )
    beeps = [Beep(*span, hertz or 0) for span, hertz in zip(pairwise(starts), melody.hertz, strict=True)]
    bpm = _tempo(beeps, [], stated) if milliseconds is abs else Fraction(stated or 120).limit_denominator(100)
    how = f"the sketch's own timing could not be followed; took {meaning}, at {float(bpm):.0f} BPM"
    source.report.note("assumed-time", how)
    return _score(beeps, starts[-1], bpm, source)


def _meaning(melody: Melody, beat: float) -> tuple[str, Callable[[float], float]]:
    """What the lengths look like, and how to make milliseconds of one."""
    known = [abs(length) for length in melody.lengths if length]
    if not known:
        return "each note as a quarter note", lambda _: beat
    if max(known) > _SHORTEST_VALUE:
        return "the lengths as milliseconds", abs
    if "beat" in melody.lengths_name.lower() or min(known) < 1:
        return "the lengths as beats", lambda length: abs(length) * beat
    values = "the lengths as note values (4 is a quarter note, -4 a dotted one)"
    return values, lambda length: (4 if length > 0 else -6) * beat / length


def _stated_tempo(sketch: Sketch) -> float | None:
    values = map(sketch.switched_on().load, _TEMPO_NAMES)
    return next(
        (bpm for bpm in values if isinstance(bpm, int | float) and _TEMPOS[0] <= bpm <= _TEMPOS[1]), None
    )


def _tempo(beeps: list[Beep], lengths: list[float | None], stated: float | None) -> Fraction:
    """The tempo that makes the lengths note values, or else one that makes the usual step a plain note."""
    steps = [round(after.start - beep.start, 6) for beep, after in pairwise(beeps) if beep.hertz]
    wholes = Counter(
        round(step * length, 2)
        for step, length in zip(steps, lengths, strict=False)
        if step and length and length > 0
    )
    for whole, count in wholes.most_common(1):
        if whole and 2 * count > wholes.total() and _TEMPOS[0] <= 4 * _MINUTE / whole <= _TEMPOS[1]:
            return Fraction(4 * _MINUTE / whole).limit_denominator(100)
    usual = max(Counter(filter(None, steps)).most_common(1), default=(_MINUTE / 120, 0))[0]
    if stated and abs((twelfths := 12 * usual * stated / _MINUTE) - round(twelfths)) < 0.001 < twelfths:
        return Fraction(stated).limit_denominator(100)
    return Fraction(_MINUTE / usual / 2.0 ** floor(log2(_MINUTE / usual / 80))).limit_denominator(100)


def _score(beeps: list[Beep], end: float, bpm: Fraction, source: Source) -> Score:
    end = max([end, *(beep.end for beep in beeps if beep.hertz)])
    DURATION.check((end - beeps[0].start) / 1000)
    draft = ScoreDraft(source, _TICKS_PER_BEAT)
    draft.tempos[0] = bpm
    voice = PartDraft(draft, "Melody")

    def ticks(time: float) -> int:
        return round((time - beeps[0].start) * float(bpm) / _MINUTE * _TICKS_PER_BEAT)

    for beep, following in zip(beeps, [*(beep.start for beep in beeps[1:]), end], strict=True):
        if beep.hertz > 1 and 0 <= (pitch := round(pitch_of(beep.hertz))) <= HIGHEST:
            start = ticks(beep.start)
            sounding, step = ticks(beep.end) - start, ticks(following) - start
            # A short silence separates two notes, and a long one is a rest.
            written = step if 3 * sounding > 2 * step else sounding
            voice.add(DraftNote(start, sounding, written, pitch, voice.velocity))
    voice.advance(ticks(end))
    return draft.score()
