"""Settles a score's time and key signatures: from the options, else from the source, else from the notes."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from mmml_core.analysis.key import guess_keys, in_scale
from mmml_core.analysis.pickup import opening_pickup
from mmml_core.forms.header import PLAIN_TICKS_PER_BEAT
from mmml_core.forms.score import Key, Metre, Note, Part, Score, Tempo
from mmml_core.messages import limits
from mmml_core.messages.report import Report
from mmml_core.theory.keys import key_name, metre_name
from mmml_core.theory.timeline import Bars

_UNITS = (1, 2, 4, 8, 16, 32, 64)
_MANY_ACCIDENTALS = 24


def with_signatures(
    score: Score,
    report: Report,
    metre: Metre | None = None,
    key: Key | None = None,
    pickup: Fraction | None = None,
) -> Score:
    """The score with its metres, pickup and keys filled in. The report says which were guessed."""
    limits.BARS.check(max((note.end for part in score.parts for note in part.notes), default=0) // 4)
    score = _with_metres(score, metre, pickup, report)
    return replace(score, keys=(key,) if key else _keys(score, report))


def retimed(score: Score, scale: Fraction = Fraction(1), delay: Fraction = Fraction(0)) -> Score:
    """The same sound, with each beat counted as `scale` beats, and after `delay` beats more of pickup."""

    def beat(time: Fraction) -> Fraction:
        return time * scale + delay

    def moved(part: Part) -> Part:
        notes = (
            Note(beat(start), length * scale, pitch, velocity, written and written * scale)
            for start, length, pitch, velocity, written in part.notes
        )
        controls = (control._replace(start=beat(control.start)) for control in part.controls)
        return replace(part, notes=tuple(notes), controls=tuple(controls))

    return replace(
        score,
        parts=tuple(map(moved, score.parts)),
        tempos=tuple(Tempo(start and beat(start), bpm * scale) for start, bpm in score.tempos),
        metres=tuple(metre._replace(start=metre.start and beat(metre.start)) for metre in score.metres),
        keys=tuple(key._replace(start=key.start and beat(key.start)) for key in score.keys),
        pickup=beat(score.pickup),
        written_end=score.written_end and beat(score.written_end),
    ).with_marks_moved(beat)


def _with_metres(score: Score, metre: Metre | None, pickup: Fraction | None, report: Report) -> Score:
    if score.metres and score.barring in ("counted", "tracked"):
        return score
    stated: Sequence[Metre] = [metre for metre in score.metres if metre.denominator in _UNITS]
    if all(metre.numerator == 1 for metre in stated):  # Sequencers write this when they do not know.
        stated = []
    if stated and pickup is not None and not metre:
        moved = (later._replace(start=later.start + pickup - score.pickup) for later in stated[1:])
        return replace(score, metres=(stated[0], *moved), pickup=pickup)
    if pickup is None and (stated or score.pickup):
        pickup = score.pickup
    if pickup is not None and (metre or stated):
        given = (metre,) if metre else tuple(stated)
        metres, pickup = (given, pickup) if pickup else opening_pickup(given)
        return replace(score, metres=metres, pickup=pickup)
    from mmml_core.analysis.metre import guess_metres  # It loads numpy.

    metres, pickup, scale = guess_metres(score, metre, pickup)
    if scale != 1:
        report.note(
            "beat-guessed", f"counted {PLAIN_TICKS_PER_BEAT / scale} ticks to the beat; --metre keeps 32"
        )
        score = retimed(score, scale)
    names = ", ".join(dict.fromkeys(map(metre_name, metres)))
    beats = f"{pickup} {'beats' if pickup > 1 else 'beat'}"
    if not pickup:
        opening = "with no pickup"
    elif any(part.notes[0].start < pickup for part in score.parts if part.notes):
        opening = f"with a pickup of {beats}"
    else:
        opening = f"after {beats} of silence"
    report.note("metre-guessed", f"barred in {names} {opening}; --metre and --pickup change that")
    return replace(score, metres=metres, pickup=pickup)


def _keys(score: Score, report: Report) -> tuple[Key, ...]:
    notes = [note for part in score.parts if not part.drums for note in part.notes]
    # Sequencers write C major whatever the music, so it is not believed against many accidentals.
    doubted = all(key.sharps == 0 and not key.minor for key in score.keys) and not any(
        note.written for note in notes
    )
    if score.keys and not doubted:
        return score.keys
    keys = guess_keys(notes, Bars(score.metres, score.pickup))
    if score.keys:
        starts = [key.start for key in keys]
        stated = sum(not in_scale(note.pitch, 0) for note in notes)
        guessed = sum(
            not in_scale(note.pitch, keys[bisect_right(starts, note.start) - 1].sharps) for note in notes
        )
        if stated < _MANY_ACCIDENTALS + 2 * guessed:
            return score.keys
    if notes:
        names = ", ".join(dict.fromkeys(map(key_name, keys)))
        report.note("key-guessed", f"written in {names}; --key changes that")
    return keys
