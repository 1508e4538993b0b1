"""Puts one part's notes on its staves and voices, and says what that cost."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from converters.notation.engrave.bars import QUARTER, Bar
from converters.notation.engrave.grid import Grid, Placed, is_exact
from converters.notation.engrave.hands import staves_of
from converters.notation.engrave.live import live_voices
from converters.notation.engrave.marks import add_slurs, choose_dynamics
from converters.notation.engrave.sheet import Syllable
from converters.notation.engrave.tricks import plain_line
from converters.notation.engrave.voices import Chord, share_out
from mmml_core.analysis.figures import Figure, find_figures, is_one_line
from mmml_core.analysis.performance import perform
from mmml_core.forms.score import EXPRESSION, VOLUME, Control, Note, Part
from mmml_core.messages.report import Place, Report
from mmml_core.theory.pitches import folded
from mmml_core.theory.timeline import Clock

_LOWEST_PITCH, _HIGHEST_PITCH = 12, 127
"""MusicXML has no octave below C0."""
_UNNOTICED = QUARTER // 200
_FULL = 127

Staff = list[list[Chord]]
"""Its voices."""


class PlacedPart(NamedTuple):
    """Marks are by time. A dynamic or a delay holds until the next. `tricks` counts what was simplified."""

    part: Part
    staves: list[Staff]
    dynamics: dict[int, str]
    delays: dict[int, str]
    lyrics: dict[int, tuple[Syllable, ...]]
    tricks: Counter[str]

    @property
    def voices(self) -> list[list[Chord]]:
        return [voice for staff in self.staves for voice in staff if voice]


def with_held_bends(part: Part, clock: Clock) -> Part:
    """Each semitone that a bend rests on becomes a note, as it does for the chip."""
    if part.drums or not any(control.kind == "bend" and control.value for control in part.controls):
        return part
    # At full volume, the level that a note is played at is its velocity.
    level = [c for c in part.controls if c.kind != "control" or c.number not in (VOLUME, EXPRESSION)]
    played = perform(replace(part, controls=(Control(Fraction(0), "control", _FULL, VOLUME), *level)), clock)
    if all(note.pitch == note.source_pitch for note in played):
        return part

    def beat(time: float) -> Fraction:
        return Fraction(time).limit_denominator(2**16)

    notes = (
        Note(beat(n.start), beat(n.end) - beat(n.start), folded(n.pitch, 0, _HIGHEST_PITCH), n.level)
        for n in played
    )
    return replace(part, notes=tuple(note for note in notes if note.length > 0))


def place_part(
    part: Part, is_live: bool, bars: Sequence[Bar], clock: Clock, finds_tricks: bool, report: Report
) -> PlacedPart:
    """If it `finds_tricks`, those of a single line are written as what is heard."""
    raised = (note._replace(pitch=folded(note.pitch, _LOWEST_PITCH, _HIGHEST_PITCH)) for note in part.notes)
    pitched = part if part.drums else replace(part, notes=tuple(raised))
    hands, cells = staves_of(pitched, clock), [cell for bar in bars for cell in bar.span.cells()]
    figures: Sequence[Figure] = ()
    delays: dict[int, str] = {}
    tricks: Counter[str] = Counter()
    staves: list[Staff] = []
    placed: list[Placed] = []
    for hand in hands:
        notes: Sequence[Note] = hand.notes
        if is_live:
            staves.append(live_voices(hand, cells, clock))
            placed += (note for voice in staves[-1] for chord in voice for note in chord.notes)
            continue
        if finds_tricks and len(hands) == 1 and is_one_line(notes) and is_exact(notes):
            figures = find_figures(hand, clock)
            notes, delays, tricks = plain_line(figures, part.drums)
        grid = Grid(cells, notes, is_exact(part.notes if len(hands) > 1 else notes))
        own, onsets = list(zip(notes, grid.starts, strict=True)), sorted(set(grid.starts))
        heads = [(grid.strike if part.drums else grid.place)(note, start, onsets) for note, start in own]
        if part.drums:  # but a roll has a length
            for at in (at for at, figure in enumerate(figures) if figure.kind == "roll"):
                heads[at] = grid.place(*own[at], onsets)
        elif grid.exact and len(hands) == 1:
            heads = add_slurs(notes, heads)
        placed += heads
        if figures:
            heads = [head for pair in zip(heads, figures, strict=True) for head in _heads(*pair)]
        staves.append(share_out(heads, grid.exact))
    _report_losses(part, placed, staves, bars, report)
    return PlacedPart(part, staves, choose_dynamics(placed), delays, {}, tricks)


def _heads(note: Placed, figure: Figure) -> list[Placed]:
    if figure.kind == "note":
        return [note]
    return [note._replace(pitch=pitch, kind=figure.kind, graces=figure.graces) for pitch in figure.pitches]


def _report_losses(
    part: Part, placed: Sequence[Placed], staves: Sequence[Staff], bars: Sequence[Bar], report: Report
) -> None:
    def lose(code: str, starts: list[int], what: str) -> None:
        if starts:
            bar = bars[bisect_right(bars, min(starts), key=lambda bar: bar.span.start) - 1]
            count = "1 note was" if len(starts) == 1 else f"{len(starts):,} notes, from here on, were"
            report.lose(code, f"{count} {what}", Place(part=part.name, bar=bar.number))

    moved = [note.start for note in placed if note.moved > _UNNOTICED]
    furthest = max((note.moved for note in placed), default=0) / QUARTER
    lose("notes-moved", moved, f"moved, by {furthest:.2f} of a beat at most, to be notated")
    chords = [chord for voices in staves for voice in voices for chord in voice]
    cut = [chord.start for chord in chords for note in chord.notes if note.end > chord.end]
    lose("notes-shortened", cut, "shortened to keep the voices on the staff few")
    low = [int(note.start * QUARTER) for note in part.notes if note.pitch < _LOWEST_PITCH and not part.drums]
    lose("notes-raised", low, "raised an octave, since MusicXML has nothing below C0")
