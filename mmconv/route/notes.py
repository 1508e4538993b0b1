"""The notes for an output that takes any notes, and so needs no arranging."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from converters.target import Summary, Target
from mmconv.options import Options
from mmconv.route.source import Source
from mmml_core.forms.score import Part, Score
from mmml_core.messages import limits
from mmml_core.messages.report import Report
from mmml_core.recipe.kinds import Stage
from mmml_core.theory.part_names import TOP_LINE, find_parts
from mmml_core.theory.tempo import opening_bpm, with_speed
from mmml_core.theory.timeline import Clock

if TYPE_CHECKING:
    from mmml_core.arrange.excerpts.plan import Excerpt


def needs_chip(target: Target, options: Options) -> bool:
    """A writer of notes gets the chip's arrangement if only the arranger can follow the options."""
    if target.has_one_voice:
        options = replace(options, melody=None)
    is_steered = options.asks_for(Stage.ASSIGN, Stage.EXPRESS)
    return target.form != "score" or is_steered or bool(options.chip or options.max_bytes)


def chosen_notes(source: Source, target: Target, options: Options, report: Report) -> tuple[Score, Summary]:
    """The notes, and the summary's facts about an excerpt."""
    source, taken = source.titled() if target.shows_title else source, None
    if options.excerpt:
        from mmml_core.arrange.excerpts.choice import choose_excerpt

        ends = options.stop is not False  # Notes are played once, unless they are told to loop.
        taken = choose_excerpt(source.analysed(options, options.literal), options, ends, report)
    is_barred = target.shows_bars or options.bars or taken or options.asks_for(Stage.COUNT, Stage.ROUND)
    if is_barred:
        score = source.barred(options, report, marks_form=target.shows_bars)
    else:
        score = source.notes(report, options.literal)
    if options.changes_notes or options.names_melody:
        score = _selected(score, target, options, taken)
    if not is_barred and (speed := options.speed(opening_bpm(score.tempos))) != 1:
        score = with_speed(score, speed)
    if options.tempo is not None:
        limits.DURATION.check(Clock(score.tempos).seconds(score.end))
    return score, {"excerpt": taken.facts} if taken else {}


def _selected(score: Score, target: Target, options: Options, taken: Excerpt | None) -> Score:
    """Only a format of one voice comes here with `--melody`, and it gets just that part."""
    from converters.dialects.writing.lines import top_line
    from mmml_core.arrange.excerpts.cutting import excerpt

    named = find_parts(score, options.melody, "--melody", allows_top=True) if options.names_melody else []
    if named == [TOP_LINE]:
        score = excerpt(score, options, taken, target.plays_expression)
        return replace(score, parts=(Part("Top line", tuple(top_line(score))),))
    if named:
        notes = sorted(
            (note for index in named for note in score.parts[index].notes), key=lambda note: note[:3]
        )
        score = replace(score, parts=(replace(score.parts[named[0]], notes=tuple(notes)),))
    return excerpt(score, replace(options, drop=()) if named else options, taken, target.plays_expression)
