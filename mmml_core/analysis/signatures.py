"""Settles a score's time and key signatures: from the options, else from the source, else from the notes."""

from bisect import bisect_right
from dataclasses import replace
from fractions import Fraction

from mmml_core.analysis.beats.choice import find_grid
from mmml_core.analysis.beats.grid import Counting
from mmml_core.analysis.beats.placing import placed
from mmml_core.analysis.key import guess_keys, in_scale
from mmml_core.analysis.pickup import with_usable_metres
from mmml_core.forms.score import Key, Metre, Score
from mmml_core.messages import limits
from mmml_core.messages.report import Report
from mmml_core.theory.keys import key_name
from mmml_core.theory.timeline import COMMON_TIME, Bars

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
    score = with_usable_metres(score)
    if metre or pickup is not None or not score.metres:
        grid = find_grid(score, Counting(metre, pickup))
        report.extend(grid.remarks)
        score = placed(score, grid)
    score = replace(score, metres=score.metres or (COMMON_TIME,))
    return replace(score, keys=(key,) if key else _keys(score, report))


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
