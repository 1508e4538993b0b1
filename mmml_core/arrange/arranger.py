"""From an analysed song to an arrangement, in full or simplified."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from mmml_core.analysis.song import Analysis
from mmml_core.arrange.assign.assignment import assign
from mmml_core.arrange.assign.result import Assignment
from mmml_core.arrange.excerpts.fading import died_away
from mmml_core.arrange.express.tones import express
from mmml_core.arrange.losses import Sounded, channel_parts, drum_outcomes, note_outcomes, report_losses
from mmml_core.arrange.result import Arranged
from mmml_core.arrange.simplification import IN_FULL, Simplification
from mmml_core.forms.arrangement import Arrangement, Voices
from mmml_core.messages.report import Report
from mmml_core.recipe.recipe import Recipe


class Draft(NamedTuple):
    """An arrangement whose losses are not yet counted. Fitting makes many."""

    arrangement: Arrangement
    sounded: Sequence[Sounded]
    notes: Voices | None = None


def arrange(analysis: Analysis, recipe: Recipe, report: Report) -> Arranged:
    """The score for three voices and drums. What is lost on the way goes to the report."""
    song = assign(analysis, recipe, report)
    return finish(song, draft(song), report)


def draft(song: Assignment, levels: Sequence[Simplification] = IN_FULL, effects_given_up: int = 0) -> Draft:
    timed, stops = song.timed, bool(song.recipe.stop)
    tones, sounded, notes = express(song, levels, effects_given_up)
    if timed.excerpt and timed.excerpt.ending:
        lasts = (voice[-1] if voice else None for voice in song.voices)
        held = [
            (last.start, last.pitch) if last and last.pedal_end >= timed.length else None for last in lasts
        ]
        tones = died_away(tones, held, timed.length, timed.header.ticks_per_beat)
    return Draft(
        Arrangement(tones, tuple(song.hits), timed.tempos, timed.length, stops, timed.header, timed.intro),
        sounded,
        notes,
    )


def finish(song: Assignment, chosen: Draft, report: Report) -> Arranged:
    score, timed, arrangement = song.analysis.score, song.timed, chosen.arrangement
    outcomes = (
        *note_outcomes(timed.notes, chosen.sounded, song.recipe.transpose + song.transposed),
        *drum_outcomes(timed.strokes, arrangement.hits),
    )
    if song.transposed:
        steps = "a semitone" if song.transposed == -1 else f"{-song.transposed} semitones"
        text = f"the song is moved down {steps}, so that its tune fits the chip's range"
        report.note("transposed", f"{text}; --transpose 0 keeps its key")
    report_losses(score, timed, outcomes, report)
    header = replace(timed.header, channel_parts=channel_parts(score, outcomes))
    if chosen.notes:
        is_chiptune = "chiptune" in (each.style for each in (song.recipe, *song.recipe.sections))
        header = replace(header, style="chiptune" if is_chiptune else "natural")
    return Arranged(
        replace(arrangement, header=header),
        outcomes,
        style=song.recipe.style or "plain",
        notes=chosen.notes,
        transposed=song.transposed,
        excerpt=timed.excerpt,
    )
