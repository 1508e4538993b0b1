"""Some of a score's parts and bars, in any key."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from operator import itemgetter

from mmml_core.arrange.excerpts.fading import fading_controls
from mmml_core.arrange.excerpts.plan import Excerpt
from mmml_core.arrange.parts import choose_parts
from mmml_core.forms.score import Control, Key, Loop, Note, Part, Score, Text
from mmml_core.messages.report import ConversionError, failure
from mmml_core.recipe.recipe import Recipe, Section
from mmml_core.recipe.values import BarRange
from mmml_core.theory.timeline import Bars, marks_between


def excerpt(score: Score, recipe: Recipe, taken: Excerpt | None = None, fades: bool = False) -> Score:
    """Applies `drop`, `bars` and `transpose`, with the bars that the score itself states.

    A stretch that was `taken` replaces the bars. If its last chord `fades`, MIDI's expression does that.
    """
    if not (recipe.changes_notes or taken):
        return score
    chosen = choose_parts(score, Section(drop=recipe.drop))
    score = replace(score, parts=tuple(score.parts[i] for i in sorted((*chosen.pitched, *chosen.drums))))
    if taken and not taken.whole:
        score = _between(_as_planned(score, taken, fades), taken.opening, taken.closing, taken.until)
    elif recipe.bar_range:
        score = _between(score, *bar_span(recipe.bar_range, Bars(score.metres, score.pickup), score.end))
    return _transposed(score, recipe.transpose) if recipe.transpose else score


def bar_span(wanted: BarRange, bars: Bars, end: Fraction) -> tuple[Fraction, Fraction]:
    """The beats at which the wanted bars open and close. Bar 0 is a pickup."""
    (first, last), final = wanted, bars.number_at(end)
    final -= bars.start_of(final) == end
    if first > final:
        raise failure("bars", f"--bars starts at bar {first}, but the song ends in bar {final}")
    if last is not None and not bars.start_of(last + 1):
        raise failure("bars", f"--bars {first}-{last} holds no bar; give the first and the last, as in 9-24")
    return bars.start_of(first), end if last is None or last > final else min(bars.start_of(last + 1), end)


def silent_bars() -> ConversionError:
    return failure("no-notes", "there are no notes in these bars; choose others with --bars")


def _as_planned(score: Score, taken: Excerpt, fades: bool) -> Score:
    pitched = sorted(
        {note for part in score.parts if not part.drums for note in part.notes}, key=itemgetter(0, 2, 1, 3)
    )
    spans = ((float(note.start), float(note.end), note.pitch) for note in pitched)
    ends = dict(zip(pitched, taken.ends(spans), strict=True))

    def ended(note: Note) -> Note:
        if (end := ends[note]) == float(note.end) or end is None:
            return note
        length = Fraction(end).limit_denominator(960) - note.start
        return note._replace(length=length, written=note.written and length)

    def planned(part: Part) -> Part:
        if part.drums:
            return replace(part, notes=tuple(note for note in part.notes if taken.strikes(float(note.start))))
        notes = tuple(ended(note) for note in part.notes if ends[note] is not None)
        controls = tuple(control for control in part.controls if control.start < taken.until)
        if fades and taken.ending and any(note.end == taken.closing for note in notes):
            controls += fading_controls(controls, taken.until, taken.closing)
        return replace(part, notes=notes, controls=controls)

    return replace(score, parts=tuple(map(planned, score.parts)), tempos=taken.tempos, loop=None)


def _between(score: Score, opening: Fraction, closing: Fraction, texts_end: Fraction | None = None) -> Score:
    def clipped(note: Note) -> Note:
        start, end = max(note.start, opening), min(note.end, closing)
        written = note.written and max(min(note.start + note.written, closing) - start, Fraction(0))
        return Note(start - opening, end - start, note.pitch, note.velocity, written or None)

    def texts_of(texts: Sequence[Text]) -> tuple[Text, ...]:
        within = (text for text in texts if opening <= text.start < (texts_end or closing))
        return tuple(text._replace(start=text.start - opening) for text in within)

    def cut(part: Part) -> Part:
        notes = (note for note in part.notes if note.start < closing and note.end > opening)
        struck = (note for note in notes if note.start >= opening or not part.drums)
        # Earlier settings are all kept, at the start: some mean nothing without those before them.
        controls = (
            control._replace(start=max(control.start - opening, Fraction(0)))
            for control in part.controls
            if control.start < closing
        )
        return replace(
            part, notes=tuple(map(clipped, struck)), controls=tuple(controls), texts=texts_of(part.texts)
        )

    parts = tuple(part for part in map(cut, score.parts) if part.notes)
    if not parts:
        raise silent_bars()
    bars = Bars(score.metres, score.pickup)
    bar = bars.number_at(opening)
    return replace(
        score,
        parts=parts,
        tempos=marks_between(score.tempos, opening, closing),
        metres=marks_between(score.metres, opening, closing),
        keys=marks_between(score.keys, opening, closing),
        pickup=Fraction(0) if opening == bars.start_of(bar) and bar > 0 else bars.start_of(bar + 1) - opening,
        written_end=closing - opening,
        loop=_loop_between(score.loop, opening, closing),
        texts=texts_of(score.texts),
    )


def _loop_between(loop: Loop | None, opening: Fraction, closing: Fraction) -> Loop | None:
    """What is left of a loop between two beats, counted from the first."""
    if loop is None:
        return None
    start, end = max(loop[0], opening), min(loop[1] or closing, closing)
    return (start - opening, None if end == closing else end - opening) if start < end else None


def transposed_keys(keys: Sequence[Key], semitones: int) -> tuple[Key, ...]:
    if not semitones % 12:
        return tuple(keys)
    return tuple(key._replace(sharps=(key.sharps + 7 * semitones + 5) % 12 - 5) for key in keys)


def _transposed(score: Score, semitones: int) -> Score:
    def moved(part: Part) -> Part:
        notes = tuple(note._replace(pitch=note.pitch + semitones) for note in part.notes)
        if any(note.pitch not in range(128) for note in notes):
            text = f"--transpose {semitones} takes notes beyond MIDI's range; move it less"
            raise failure("transpose", text)
        return replace(part, notes=notes, controls=tuple(map(on_moved_key, part.controls)))

    def on_moved_key(control: Control) -> Control:
        if control.kind != "key pressure":
            return control
        return control._replace(number=min(max(control.number + semitones, 0), 127))

    parts = tuple(part if part.drums else moved(part) for part in score.parts)
    return replace(score, parts=parts, keys=transposed_keys(score.keys, semitones))
