"""Within a phrase, the tune keeps to one part and to one place in that part's chords.

The phrases are found from a first guess at the tune, so this comes last.
"""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise

from mmml_core.analysis.melody.claims import MOST_LEAN
from mmml_core.analysis.melody.tune import Melody
from mmml_core.analysis.timed_note import TimedNote, starting

WIDEST_LEAP, SHORTEST_TURN = 12, 3
"""Another part may take a turn within a phrase if it is this near in pitch. Unless the tune's own part
rests, the turn must also have so many notes."""
FEWEST_CHORDS = 4
"""So many chords of one size in a row are lines that move together."""


def steadied(melody: Melody, notes: Sequence[TimedNote], phrase_starts: Sequence[int]) -> Melody:
    found, tune = [*melody.probabilities], melody.line(notes, MOST_LEAN)
    # An interlude is kept apart, so that it never takes the place of the melody.
    for _, phrase in groupby(
        tune, lambda at: (bisect_right(phrase_starts, notes[at].start), melody.beside[at])
    ):
        _keep_place(found, notes, _keep_part(found, notes, phrase))
    # A chord of another part that touches the note which the tune still holds does not strike it again.
    for held, at in pairwise(tune):
        old, new = notes[held], notes[at]
        is_within = new.part != old.part and new.pitch == old.pitch and new.end <= old.end
        if is_within and found[held] and len(_block_chord(notes, at)) > 1:
            found[at] = 0.0
    return melody._replace(probabilities=found)


def _keep_part(found: list[float], notes: Sequence[TimedNote], phrase: Iterable[int]) -> list[int]:
    """Gives a stray turn back to the part that plays before and after it. Returns the phrase's new notes."""
    kept: list[int] = []
    turns = [[*turn] for _, turn in groupby(phrase, lambda at: notes[at].part)]
    for turn, following in pairwise(turns):
        first, after = notes[turn[0]], notes[following[0]]
        if kept and (before := notes[kept[-1]]).part == after.part:
            between = reversed(starting(notes, first.start, after.start))
            tops = sorted({notes[at].start: at for at in between if notes[at].part == after.part}.values())
            leap = min(abs(first.pitch - before.pitch), abs(notes[turn[-1]].pitch - after.pitch))
            if leap > WIDEST_LEAP or (tops and len(turn) < SHORTEST_TURN):
                for at in (*turn, *tops):
                    found[at] = found[following[0]] * (at in tops)
                turn = tops
        kept += turn
    return kept + turns[-1]


def _keep_place(found: list[float], notes: Sequence[TimedNote], phrase: Sequence[int]) -> None:
    """In a row of block chords, the tune is the line that has most of it."""
    chords = [_block_chord(notes, at) for at in phrase]
    for (_, size), group in groupby(chords, key=lambda chord: (notes[chord[0]].part, len(chord))):
        if size > 1 and len(row := [*group]) >= FEWEST_CHORDS:
            place = max(range(size), key=lambda place: sum(found[chord[place]] for chord in row))
            for chord in row:
                probability = max(found[at] for at in chord)
                for at in chord:
                    found[at] = probability * (at == chord[place])


def _block_chord(notes: Sequence[TimedNote], index: int) -> list[int]:
    """The notes that the part plays with this one, from the top. It is alone unless all are about as long."""
    start, end, part = notes[index].start, notes[index].end, notes[index].part
    chord = [at for at in starting(notes, start, start + 1) if notes[at].part == part]
    return chord if all(4 * abs(notes[at].end - end) <= end - start for at in chord) else [index]
