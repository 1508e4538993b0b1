"""Keeps μMML as it was written, wherever the options can be followed without arranging it afresh."""

from dataclasses import replace

from converters.mmml.header import with_tempo_line
from converters.target import Target
from mmconv.options import Options
from mmconv.route.source import Source
from mmml_core.forms.program import CHANNELS, Program
from mmml_core.machine.ending import with_ending
from mmml_core.machine.retime import at_speed, bpm_of, opening_tempo
from mmml_core.machine.tempo_command import WORST_TEMPO_ERROR
from mmml_core.messages.report import Report
from mmml_core.recipe.kinds import Stage


def needs_arranging(program: Program, options: Options) -> bool:
    """To ask for the style that the song has already is to ask for nothing. Nor does a new key need it."""
    options = replace(options, transpose=0)
    if options.style == (program.header.style or "plain"):
        options = replace(options, style=None)
    return options.changes_notes or options.asks_for(Stage.ASSIGN, Stage.EXPRESS)


def as_written(source: Source, target: Target, options: Options, report: Report) -> Source | None:
    """The song with the key, the ending and the tempo that are asked for, or None if it must be arranged."""
    program, obstacle = source.program, None
    if program is None or needs_arranging(program, options):
        return None
    if target.form == "program" and not target.takes_extra_channels and len(program.channels) != CHANNELS:
        program, obstacle = None, "this format has four channels"
    if program and options.stop is not None and options.stop != source.play(report).stops:
        program, obstacle = with_ending(program, options.stop), "its channels do not end together"
    if program and options.tempo is not None:
        program, obstacle = _at_tempo(program, options, report), "no t command gives this tempo"
    if program is None:
        report.note("rearranged", f"{obstacle}, so the song is arranged afresh")
        return None
    if options.transpose:
        from mmml_core.machine.transposition import transposed

        program = transposed(program, options.transpose, report)
    return source if program is source.content else replace(source, content=program)


def _at_tempo(given: Program, options: Options, report: Report) -> Program | None:
    """Only its `t` commands change. None if they cannot reach the tempo."""
    per_beat = given.header.opening_ticks_per_beat
    speed = options.speed(old_bpm := bpm_of(opening_tempo(given), per_beat))
    if speed == 1:
        return given
    if (changed := at_speed(given, speed)) is None:
        return None
    bpm = bpm_of(opening_tempo(changed), per_beat)
    if abs(bpm / (old_bpm * speed) - 1) > WORST_TEMPO_ERROR:
        report.note("nearest-tempo", f"the nearest tempo that t gives is {float(bpm):.1f} BPM")
    return with_tempo_line(changed)
