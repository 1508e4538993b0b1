"""The chosen parts and bars of a score, on whole ticks."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil
from typing import NamedTuple

from mmml_core.analysis.rhythm.ruler import Ruler
from mmml_core.analysis.song import Analysis
from mmml_core.analysis.timed_note import TimedNote
from mmml_core.arrange.excerpts.choice import choose_excerpt
from mmml_core.arrange.excerpts.cutting import bar_span, silent_bars
from mmml_core.arrange.excerpts.plan import Excerpt
from mmml_core.arrange.parts import ChosenParts
from mmml_core.arrange.time.silence import without_dead_air
from mmml_core.arrange.time.stretching import with_tempos
from mmml_core.arrange.time.tempo import tempo_curve
from mmml_core.forms.arrangement import Arrangement, TempoChange
from mmml_core.forms.header import Header
from mmml_core.forms.opcodes import LENGTHS
from mmml_core.forms.score import Loop
from mmml_core.messages import limits
from mmml_core.messages.report import Report
from mmml_core.recipe.recipe import Recipe
from mmml_core.theory.timeline import Bars, Clock, marks_between

CLOSING_REST_BEATS = 16
"""A source that runs on in silence for longer than this has left its end mark lying about."""
OVERHANG = 0.25
"""A last note that is released this share of a beat late does not open another bar."""
HELD_IN = 0.2
"""A note from before the chosen bars is played if it lasts this many seconds into them."""


class Timed(NamedTuple):
    """Notes and drum strokes in order. It is `exact` if no note's start or end had to be rounded.

    `origins` gives each note's place among the notes of the whole song, as the analysis has them.
    `beats` are those of the analysis at which it opens and closes.
    """

    notes: list[TimedNote]
    origins: list[int]
    strokes: list[TimedNote]
    tempos: tuple[TempoChange, ...]
    length: int
    intro: int
    header: Header
    exact: bool
    beats: tuple[Fraction, Fraction]
    excerpt: Excerpt | None


def put_on_ticks(
    analysis: Analysis, chosen: ChosenParts, recipe: Recipe, report: Report, taken: Excerpt | None = None
) -> Timed:
    """A stretch that is `taken` replaces the recipe's bars and excerpt."""
    score = analysis.score
    if recipe.excerpt and not taken:
        taken = choose_excerpt(analysis, recipe, bool(recipe.stop), report)
    cut = None if not taken or taken.whole else taken
    notes, strokes, ruler, exact = analysis.on_ticks(chosen.pitched, chosen.drums)
    grid = analysis.grid
    per_beat, barring = ruler.ticks_per_beat, Bars(grid.metres, grid.pickup)
    end = _song_end(analysis, notes, strokes, ruler)
    loop = None
    if score.loop and recipe.follows_loop_points and not cut:
        loop = _loop(score.loop, ruler, [note.start for note in (*notes, *strokes)], end, report)
        end = loop.stop if loop else end
    limits.EXPANSION.check(end // ruler.step // max(LENGTHS))
    limits.BARS.check(end // (4 * per_beat))
    opening, closing = Fraction(0), Fraction(end, per_beat)
    if recipe.bar_range:
        opening, closing = bar_span(recipe.bar_range, barring, closing)
    span = range(ceil(opening * per_beat), ceil(closing * per_beat))
    played, tempos = dict(enumerate(notes)), grid.tempos
    if cut:
        span, tempos = range(round(cut.opening * per_beat), round(cut.closing * per_beat)), cut.tempos
        played = cut.on_ticks(notes, per_beat)
        strokes = [stroke for stroke in strokes if cut.strikes(stroke.start / per_beat)]
    elif not score.from_chip:
        sounds = [note[:2] for note in notes if note.level]
        sounds += [(stroke.start, stroke.start + ruler.step) for stroke in strokes if stroke.level]
        span = without_dead_air(span, loop, sounds, barring, Clock(grid.tempos), per_beat)
    opening, closing = Fraction(span.start, per_beat), Fraction(span.stop, per_beat)
    until = cut.until if cut else closing
    origins = [at for at, note in played.items() if _is_heard_in(span, note)]
    notes = [_clipped(played[at], span) for at in origins]
    strokes = [_clipped(stroke, span) for stroke in strokes if stroke.start in span]
    if not notes and not strokes:
        raise silent_bars()
    analysis.explain_bars(report)
    report.extend(analysis.remarks)
    form = analysis.form_of(chosen.pitched, chosen.drums, chosen.melody)
    header = replace(
        _header(analysis, opening, closing, per_beat),
        sections=form.headings_between(opening, until),
        phrases=form.phrase_starts_between(opening, until),
        manuscript=score.manuscript and score.manuscript.moved(lambda beat: beat - opening),
    )
    intro = loop.start - span.start if loop else 0
    timed = Timed(notes, origins, strokes, (), len(span), intro, header, exact, (opening, closing), taken)
    return with_tempos(timed, tempo_curve(tempos, per_beat, span, grid.is_free), ruler, report)


def ended_after(timed: Timed, sounds: Iterable[tuple[int, int]]) -> Timed:
    """The song without the dead air that is left at its end when a long last note is not played."""
    header = timed.header
    clock = Clock(Arrangement((), (), timed.tempos, timed.length, header=header).tempo_map())
    bars = Bars(header.metres, header.pickup)
    span = without_dead_air(range(timed.length), None, sounds, bars, clock, header.ticks_per_beat)
    length = min(span.stop, timed.length)
    return timed._replace(length=length, tempos=tuple(one for one in timed.tempos if one.start < length))


def _header(analysis: Analysis, opening: Fraction, closing: Fraction, per_beat: int) -> Header:
    """A song that opens within a bar has the rest of that bar for a pickup."""
    grid = analysis.grid
    bars = Bars(grid.metres, grid.pickup)
    first_bar = bars.number_at(opening)
    if first_bar == 0 or opening - bars.start_of(first_bar) >= Fraction(1, per_beat):
        first_bar += 1
    metres, keys = marks_between(grid.metres, opening, closing), marks_between(grid.keys, opening, closing)
    pickup = max(bars.start_of(first_bar) - opening, Fraction(0))
    return Header(analysis.score.metadata, per_beat, metres, keys, pickup, first_bar=first_bar)


def _loop(points: Loop, ruler: Ruler, onsets: Sequence[int], end: int, report: Report) -> range | None:
    """The ticks that the song's loop points repeat."""
    opening, closing = points
    start, stop = ruler.nearest(float(opening)), end if closing is None else ruler.nearest(float(closing))
    if stop > end + CLOSING_REST_BEATS * ruler.ticks_per_beat:
        stop = end
    if not any(start <= onset < stop for onset in onsets):
        report.note("loop", "the loop points hold no note, so the whole song repeats")
        return None
    if after := sum(onset >= stop for onset in onsets):
        report.lose("after-loop", f"{after:,} notes after the loop's end are left out; --stop plays them")
    return range(start, stop)


def _song_end(
    analysis: Analysis, notes: Sequence[TimedNote], strokes: Sequence[TimedNote], ruler: Ruler
) -> int:
    """The tick at which the song can start again without losing the beat."""
    score = analysis.score
    # A ringtone has no metre of its own, so it is not padded to a bar that was only guessed.
    is_barred = score.metres or analysis.counting.metre or not ruler.grid.is_own
    grid, per_beat = ruler.grid, ruler.ticks_per_beat
    last_onset = max(events[-1].start for events in (notes, strokes) if events)
    overhang = int(OVERHANG * per_beat * (not ruler.is_exact))
    end = max([last_onset + ruler.step, *(note.end - overhang for note in notes)])
    written = ruler.tick(float(score.written_end)) - round(OVERHANG * per_beat)
    if written < end + CLOSING_REST_BEATS * per_beat:
        end = max(end, written)
    if not is_barred:
        return ceil(end / per_beat) * per_beat
    bars = Bars(grid.metres, grid.pickup)
    # The last bar is short by the pickup that follows it.
    number = bars.number_at(Fraction(end - 1, per_beat) + grid.pickup) + 1
    return max(ceil((bars.start_of(number) - grid.pickup) * per_beat), end)


def _is_heard_in(span: range, note: TimedNote) -> bool:
    """Whether it starts in the span, or is held well into it."""
    is_held_in = (note.end - span.start) * note.seconds_per_tick > HELD_IN
    return note.start < span.stop and (note.start >= span.start or is_held_in)


def _clipped(note: TimedNote, span: range) -> TimedNote:
    """The note within the span, counted from the span's start."""
    first, stop = span.start, span.stop
    if not first and note.pedal_end <= stop:
        return note
    start, end, pedal_end = max(note.start, first), min(note.end, stop), min(note.pedal_end, stop)
    return TimedNote(start - first, end - first, pedal_end - first, *note[3:])
