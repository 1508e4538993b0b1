"""Draws one staff, measure by measure: voices, stems, heads and accidentals."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import groupby

from converters.notation.drums import drum_head
from converters.notation.engrave.bars import QUARTER, Bar, Span
from converters.notation.engrave.rhythm import Value, beam_values, note_values
from converters.notation.engrave.sheet import Head, Measure, Symbol
from converters.notation.engrave.spelling import Speller, Spelling
from converters.notation.engrave.voices import Chord, within
from mmml_core.forms.score import Key
from mmml_core.theory.pitches import signature_alter

_Voices = dict[int, list[Symbol]]
_Accidentals = dict[int, int | None]
"""The accidental in force on each line. None is one that a reader may be unsure of."""


def lay_staff(
    voices: Sequence[Sequence[Chord]], measures: Sequence[Measure], speller: Speller | None
) -> list[_Voices]:
    """The symbols of each measure. Drums have no `speller`."""
    staff = []
    in_force: _Accidentals = {}
    for measure in measures:
        symbols = _symbols(measure.bar, [within(voice, measure.bar.span) for voice in voices], speller)
        if speller:
            in_force = dict.fromkeys(in_force if measure.piece else ())
            _show_accidentals(symbols, measure.key, in_force)
        staff.append(symbols)
    return staff


def _head(pitch: int, velocity: int, start: int, speller: Speller | None) -> Head:
    if speller:
        return Head(pitch, velocity, speller.spell(pitch, start))
    _, letter, octave, shape = drum_head(pitch)
    return Head(pitch, velocity, Spelling(letter, 0, octave), shape=shape)


def _symbols(bar: Bar, voices: Sequence[Sequence[Chord]], speller: Speller | None) -> _Voices:
    """The voices that sound, or else one of rest. The highest has its stems up."""

    def height(number: int) -> float:
        pitches = [pitch for chord in present[number] for pitch in chord.pitches]
        return sum(pitches) / len(pitches)

    def is_hidden(number: int, rest: Value) -> bool:
        """An extra voice hides its long rests, and the first one those that would cover a higher note."""
        if number != min(present):
            return rest.shown >= QUARTER
        return number != ranked[0] and bool(within(present[ranked[0]], Span(rest.start, rest.start + 1)))

    present = {number: chords for number, chords in enumerate(voices) if chords} or {0: ()}
    ranked = sorted(present, key=height, reverse=True) if len(present) > 1 else list(present)
    symbols = {}
    for number, chords in present.items():
        is_bar_rest = not chords and bar.is_full
        values = [Value(bar.span.start, bar.span.end, None)] if is_bar_rest else note_values(bar.span, chords)
        values = values if speller else list(map(_untied, values))
        stem = None if len(present) == 1 and speller else "down" if ranked.index(number) % 2 else "up"
        symbols[number] = list(_voice_symbols(bar.span, values, speller, stem, partial(is_hidden, number)))
    return symbols


def _untied(value: Value) -> Value:
    """A drum does not ring on, so what a tie would hold is a rest, or more of a roll."""
    if value.chord and (value.chord.start == value.start or value.chord.kind == "roll"):
        return value._replace(chord=value.chord._replace(start=value.start, end=value.end))
    return value._replace(chord=None)


def _voice_symbols(
    bar: Span,
    values: Sequence[Value],
    speller: Speller | None,
    stem: str | None,
    is_hidden: Callable[[Value], bool],
) -> Iterator[Symbol]:
    """A tuplet that is one whole beam needs no bracket."""
    beams = beam_values(bar, values)
    for tuplet, run in groupby(zip(values, beams, strict=True), lambda pair: pair[0].tuplet):
        members = list(run)
        outer = [own[0] if own else None for _, own in members]
        is_beam = tuplet is not None and outer == ["begin", *["continue"] * (len(outer) - 2), "end"]
        for value, own in members:
            if chord := value.chord:
                heads = tuple(_head(note.pitch, note.velocity, chord.start, speller) for note in chord.notes)
                pitches = chord.graces if chord.start == value.start else ()
                graces = tuple(_head(pitch, heads[0].velocity, chord.start, speller) for pitch in pitches)
                yield Symbol(value, heads, own, stem, beam_is_bracket=is_beam, graces=graces)
            else:
                yield Symbol(value, (), (), hidden=is_hidden(value) and not tuplet)


def _show_accidentals(voices: _Voices, key: Key, in_force: _Accidentals) -> None:
    """An accidental holds for its line, in every voice, to the end of the bar."""

    def marked(head: Head, tied: bool) -> Head:
        line, alter = head.spelling.line, head.spelling.alter
        if alter == in_force.get(line, signature_alter(head.spelling.letter, key.sharps)):
            return head
        in_force[line] = None if tied else alter  # after a tied-over one, the next note says what it is
        return head._replace(accidental=not tied)

    places = (
        (symbol.value.start, number, at)
        for number, voice in voices.items()
        for at, symbol in enumerate(voice)
    )
    for start, number, at in sorted(places):
        symbol = voices[number][at]
        tied = symbol.value.chord is not None and symbol.value.chord.start < start
        graces = tuple(marked(head, False) for head in symbol.graces)
        heads = tuple(marked(head, tied) for head in symbol.heads)
        voices[number][at] = symbol._replace(graces=graces, heads=heads)
