"""Turns a Score into voices of PLAY commands, and reports what did not fit."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from converters.dialects.writing.commands import Bar, Unspellable, in_range, spell_line, would_merge
from converters.dialects.writing.lines import MonophonicLine
from converters.dialects.writing.timing import Timing, exact_timing, rounded_timing
from mmml_core.analysis.effects import without_effects
from mmml_core.analysis.rhythm.regrid import regrid
from mmml_core.forms.losses import report_dropped
from mmml_core.forms.score import Score
from mmml_core.messages import limits
from mmml_core.messages.report import Report, failure
from mmml_core.theory.timeline import Bars

_LinesOf = Callable[[Score], list[MonophonicLine]]
_AUDIBLE_TEMPO_ERROR = 0.001


def spell_voices(score: Score, lines_of: _LinesOf, report: Report) -> tuple[list[list[Bar]], Score]:
    """The bars of each voice, and a score with the metadata, metre and key that are true of them."""
    if not any(part.notes and not part.drums for part in score.parts):
        raise failure("no-notes", "there are no pitched notes to write, and PLAY has no drums")
    score = without_effects(score, report)
    for timing, timed_score in _timings(score, lines_of, report):
        flats = bool(timed_score.keys) and timed_score.keys[0].sharps < 0
        with suppress(Unspellable):
            bars = [spell_line(line, timing, flats) for line in timing.lines if line]
            break
    _report_lost_notes(score, timing, report)
    _report_changes(score, timing, report)
    return bars, replace(timed_score, metres=(), pickup=Fraction(0)) if timing.is_scaled else timed_score


def _timings(score: Score, lines_of: _LinesOf, report: Report) -> Iterator[tuple[Timing, Score]]:
    """The ways to time the song, from the most exact to one that can always be spelt."""
    lines = lines_of(score)
    limits.PART_BARS.check(len(lines) * (Bars(score.metres, score.pickup).number_at(score.end) - 1))
    yield exact_timing(score, lines, with_bars=True), score
    yield exact_timing(score, lines, with_bars=False), score
    report.lose(
        "timing", "PLAY has no exact value for some lengths, so times were moved to the nearest it has"
    )
    score = regrid(score)
    yield rounded_timing(score, lines_of(score)), score


def _report_lost_notes(score: Score, timing: Timing, report: Report) -> None:
    pitched = sum(len(part.notes) for part in score.parts if not part.drums)
    drums = sum(len(part.notes) for part in score.parts if part.drums)
    written = sum(map(len, timing.lines))
    if written < pitched:
        room = "one voice, which plays the tune" if len(timing.lines) == 1 else f"{len(timing.lines)} voices"
        report.lose("notes-left-out", f"{pitched - written:,} of {pitched:,} notes did not fit in {room}")
    if drums:
        report.lose("drums-left-out", f"PLAY has no drums, so {drums:,} hits were left out")


def _report_changes(score: Score, timing: Timing, report: Report) -> None:
    if moved := sum(tone.pitch != in_range(tone.pitch) for line in timing.lines for tone in line):
        report.lose(
            "notes-moved", f"{moved:,} of the notes were moved by octaves into PLAY's range, C2 to B8"
        )
    if parted := sum(would_merge(*pair) for line in timing.lines for pair in pairwise(line)):
        report.note("notes-parted", f"{parted:,} of the notes were shortened, so as not to run into a repeat")
    if timing.is_scaled:
        report.note("tempo-scaled", "note values were doubled or halved where the tempo is outside 32 to 255")
    if (error := max(abs(round(bpm) / bpm - 1) for bpm in timing.tempos.values())) > _AUDIBLE_TEMPO_ERROR:
        report.lose(
            "tempo-rounded", f"tempos are whole numbers, which changes them by up to {float(error):.1%}"
        )
    report_dropped(score, report, "PLAY")
    velocities = {note.velocity for part in score.parts for note in part.notes}
    if len(velocities) > 1 or any(part.controls for part in score.parts):
        # Scripts for the first release look for this code. The terminal shows only `dropped`.
        report.lose("expression", "PLAY has no dynamics, instruments or controllers")
