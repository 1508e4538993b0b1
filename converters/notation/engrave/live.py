"""Gives plain lengths to notes that were played live, where a key's release says little about its value."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from converters.notation.engrave.bars import EIGHTH, QUARTER, SIXTEENTH, Span, divisions
from converters.notation.engrave.grid import Grid, Placed
from converters.notation.engrave.voices import Chord
from mmml_core.analysis.performance import perform
from mmml_core.analysis.rhythm.regrid import GRACE
from mmml_core.forms.score import SUSTAIN, Note, Part
from mmml_core.theory.timeline import Clock

_STACCATO_SHARE = 0.4


def live_voices(hand: Part, cells: Sequence[Span], clock: Clock) -> list[list[Chord]]:
    """One staff's moving line, and the notes that are held against it.

    A note ends where the next starts, or on a beat. So no rest is shorter than the notes around it.
    """
    notes: list[Note] = []
    graces: list[list[int]] = [[]]
    for note, after in zip(hand.notes, [*hand.notes[1:], None], strict=False):
        if note.length == GRACE and after and after.start - note.start <= 4 * GRACE:
            graces[-1].append(note.pitch)
        else:
            graces.append([])
            notes.append(note)
    pedal = tuple(control for control in hand.controls if control.number == SUSTAIN)
    played = perform(replace(hand, notes=tuple(notes), controls=pedal), clock)
    starts, beats = Grid(cells, notes, exact=False).starts, [cell.end for cell in cells]
    onsets = sorted({*starts, beats[-1]})

    def beat_from(time: float) -> int:
        return beats[min(bisect_left(beats, time), len(beats) - 1)]

    def chord(indexes: Sequence[int], start: int, end: int, staccato: bool = False) -> Chord:
        before, heads = tuple(pitch for index in indexes for pitch in graces[index]), {}
        for begins, _, pitch, velocity, _ in (notes[index] for index in indexes):
            heads[pitch] = Placed(start, end, pitch, velocity, staccato, abs(start - divisions(begins)))
        return Chord(start, end, tuple(heads[pitch]._replace(graces=before) for pitch in sorted(heads)))

    line: list[Chord] = []
    held: list[Chord] = []
    for at, (start, group) in enumerate(groupby(range(len(notes)), starts.__getitem__)):
        releases, following = {index: divisions(notes[index].end) for index in group}, onsets[at + 1]
        # A held note must outlast the next note, or it is only legato.
        least = max(start + QUARTER, following + EIGHTH, *onsets[at + 2 : at + 3])
        ends = {index: beat_from(end - SIXTEENTH) for index, end in releases.items()}
        long = [index for index in ends if ends[index] >= least and 2 * releases[index] > following + least]
        if long and held and held[-1].end > start:
            if beat_from(start) == start >= held[-1].start + QUARTER:
                held[-1] = held[-1]._replace(end=start)
            else:
                long = []
        if long:
            held.append(chord(long, start, min(ends[index] for index in long)))
        if short := [index for index in ends if index not in long]:
            sounding = max(*(played[index].pedal_end * QUARTER - start for index in short), 2)
            end = beat_from(start + sounding - min(sounding / 6, SIXTEENTH * 1.5))
            end = following if 2 * (following - end) <= min(end - start, QUARTER) else end
            is_staccato = EIGHTH <= end - start <= QUARTER and sounding < _STACCATO_SHARE * (end - start)
            line.append(chord(short, start, end, is_staccato))
    return [line, held]
