"""Which notes are the tune: the melody, and in its interludes the line that takes its place."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import accumulate, groupby
from math import fsum
from typing import NamedTuple

from mmml_core.analysis.melody.claims import MOST_LEAN, claims
from mmml_core.analysis.melody.hints import STATED
from mmml_core.analysis.melody.leading_part import led_notes
from mmml_core.analysis.melody.prediction import Prediction
from mmml_core.analysis.timed_note import TimedNote, starting
from mmml_core.theory.part_names import TOP_LINE

LIKELY = 0.35
"""A note with this probability of being the tune is treated as melody."""
SUNG, PLAYED = 0.12, 0.1
"""A part needs the first claim to have the melody, and the second to lead an interlude."""
INTERLUDE = 0.7
"""An interlude's tune counts for this much of the melody."""
TOP_BONUS = 0.005
"""Of two notes that are about as likely, the higher is the tune: it gains this for each semitone."""
SONG_PARTS, SONG_BREATH, BAND_BREATH = 3, 4, 2
"""A song has few parts and one singer, and its interludes keep some beats away. A band's come closer."""
LONG_REST = 8
"""A part comes in anew after a rest of so many breaths."""
CLOSE = 0.05
"""The choice is close if the notes that one part lost weigh this share of those that were chosen."""

_NAMED_GAIN = 0.15
"""Among several named parts, even an unlikely note is worth this much."""

_Found = dict[int, float]
"""The probabilities of some notes, by their indexes."""


class Melody(NamedTuple):
    """How probable it is that each note is the tune or a second tune, and whether the tune is near it.

    `close_choice` is the part with most of the tune and the part that nearly had it, if one nearly did.
    """

    probabilities: list[float]
    seconds: list[float]
    beside: list[bool]
    close_choice: tuple[int, int] | None = None

    def line(self, notes: Sequence[TimedNote], least: float) -> list[int]:
        """The index of the most probable note at each onset, in order, among those that reach `least`."""
        likely = [index for index, probability in enumerate(self.probabilities) if probability >= least]
        likely.sort(key=self.probabilities.__getitem__)
        return sorted({notes[index].start: index for index in likely}.values())


def choose_melody(prediction: Prediction, hints: Sequence[float], named: Collection[int] = ()) -> Melody:
    """`hints` has a number for each part. A `named` part, or `TOP_LINE`, leads whenever it plays."""
    notes = prediction.notes
    playing = {note.part for note in notes}
    if not playing:
        return Melody([], [], [])
    breath = prediction.ticks_per_beat * (SONG_BREATH if len(playing) <= SONG_PARTS else BAND_BREATH)
    close_choice = None
    if TOP_LINE in named:
        found = {index: 1.0 for index, on_top in enumerate(prediction.on_top) if on_top}
    elif playing.intersection(named):
        found = _named_tune(prediction, named, breath)
    elif len(playing) == 1:
        found = _best_of_chords(notes, claims(prediction, dict.fromkeys(playing, 0.0)), range(len(notes)))
    else:
        stated = {part for part in playing if hints[part] == STATED}
        weighed = claims(prediction, {part: 0.0 if part in stated else hints[part] for part in playing})
        if stated and stated != playing:
            found = _named_tune(prediction, stated, breath)
        else:
            found = _led_tune(prediction, weighed, range(len(notes)), SUNG)
        close_choice = _close_choice(prediction, found)
    beside = _beside_tune(notes, found, breath)
    apart = [index for index, near in enumerate(beside) if not near]
    for index, probability in _interludes(prediction, apart, len(playing) == 1).items():
        found[index] = max(found.get(index, 0.0), INTERLUDE * probability)
    probabilities = _one_at_a_time(prediction, found)
    seconds = [
        max(tune + second - chosen, 0.0)
        for tune, second, chosen in zip(prediction.tune, prediction.second, probabilities, strict=True)
    ]
    return Melody(probabilities, seconds, beside, close_choice)


def _best_of_chords(
    notes: Sequence[TimedNote], weighed: Sequence[float] | _Found, indexes: Iterable[int]
) -> _Found:
    """The note with the best claim in each chord of each part."""
    best: dict[tuple[int, int], tuple[float, int]] = {}
    for index in indexes:
        note = notes[index]
        merit, chord = weighed[index] + TOP_BONUS * note.pitch, (note.start, note.part)
        if chord not in best or merit > best[chord][0]:
            best[chord] = merit, index
    return {index: weighed[index] for _, index in best.values()}


def _led_tune(
    prediction: Prediction, weighed: Sequence[float] | _Found, indexes: Iterable[int], least: float
) -> _Found:
    """A single line leads as a whole. A part with chords may also accompany its own tune, at no cost."""
    notes, lines = prediction.notes, prediction.single_lines
    chords, gains = _best_of_chords(notes, weighed, indexes), {}
    for index, claim in chords.items():
        if notes[index].part not in lines:
            gains[index] = max(claim - least, -least / 8)
        elif prediction.leads_part[index]:
            gains[index] = claim - least
    led = led_notes(notes, gains, prediction.ticks_per_beat)
    return {
        index: 1.0 if notes[index].part in lines else chords[index] + MOST_LEAN * prediction.leads_part[index]
        for index in led
    }


def _named_tune(prediction: Prediction, named: Collection[int], breath: int) -> _Found:
    """The tune is the part's top line. It may leave that line only if the model favours this part too."""
    notes, leads_part = prediction.notes, prediction.leads_part
    own = [index for index, note in enumerate(notes) if note.part in named]
    found: _Found = {}
    if 2 * fsum(prediction.tune[index] for index in own) > fsum(prediction.tune):
        chordal = [index for index in own if notes[index].part not in prediction.single_lines]
        found = _best_of_chords(
            notes, {i: prediction.tune[i] + MOST_LEAN * leads_part[i] for i in chordal}, chordal
        )
    beside = _beside_tune(notes, found, breath)
    found |= {index: 1.0 for index in own if leads_part[index] and not beside[index]}
    if len({notes[index].part for index in own}) == 1:
        return found
    weighed = claims(prediction, dict.fromkeys({note.part for note in notes}, 0.0))
    gains = {index: weighed[index] + _NAMED_GAIN * found[index] for index in sorted(found)}
    return {index: found[index] for index in led_notes(notes, gains, prediction.ticks_per_beat)}


def _interludes(prediction: Prediction, indexes: Sequence[int], is_solo: bool) -> _Found:
    notes, _, tune, second, double, _, leads_part, _ = prediction
    either = {index: tune[index] + second[index] + double[index] / 2 for index in indexes}
    if is_solo:
        return _best_of_chords(notes, either, indexes)
    found = _led_tune(prediction, either, indexes, PLAYED)
    return {index: min(max(claim, INTERLUDE * leads_part[index]), 1.0) for index, claim in found.items()}


def _one_at_a_time(prediction: Prediction, found: Mapping[int, float]) -> list[float]:
    """A chord has one note of the tune. Its other notes share what doubt is left, and unisons have none."""
    notes, probabilities = prediction.notes, [0.0] * len(prediction.notes)
    for start, group in groupby(sorted(found), key=lambda index: notes[index].start):
        best = max(group, key=found.__getitem__)
        probabilities[best] = probability = min(max(found[best], 0.0), 1.0)
        if doubt := min(1 - probability, probability):
            pitches = {notes[best].pitch}
            for index in starting(notes, start, start + 1):
                if (note := notes[index]).part == notes[best].part and note.pitch not in pitches:
                    probabilities[index] = min(prediction.tune[index], doubt)
                    pitches.add(note.pitch)
    return probabilities


def _beside_tune(notes: Sequence[TimedNote], found: Mapping[int, float], reach: int) -> list[bool]:
    tune = [notes[index] for index in sorted(found) if found[index] >= 0.5]
    starts = [note.start for note in tune]
    ends = [-reach, *accumulate((note.end for note in tune), max)]
    beside: list[bool] = []
    entries: dict[int, tuple[int, int]] = {}
    for note in notes:
        entry, latest = entries.get(note.part, (note.start, note.end))
        entry = note.start if note.start - latest > LONG_REST * reach else entry
        entries[note.part] = entry, note.end
        # A part that comes in after the tune has ended is heard from its first note.
        end = ends[bisect_left(starts, note.start + reach)]
        beside.append(entry < end and note.start < end + reach)
    return beside


def _close_choice(prediction: Prediction, found: Mapping[int, float]) -> tuple[int, int] | None:
    """A part that only doubles the tune is no rival, since choosing it would change nothing."""
    notes, tune = prediction.notes, prediction.tune
    chosen = [index for index, probability in found.items() if probability >= LIKELY]
    played = {(notes[index].start, notes[index].pitch % 12) for index in chosen}
    won, lost = defaultdict[int, float](float), defaultdict[int, float](float)
    for index in chosen:
        won[notes[index].part] += tune[index] + prediction.double[index]
    for note, probability in zip(notes, tune, strict=True):
        if probability and (note.start, note.pitch % 12) not in played:
            lost[note.part] += probability
    if not won:
        return None
    leader = max(won, key=won.__getitem__)
    rival = max((part for part in lost if part != leader), key=lost.__getitem__, default=None)
    return (leader, rival) if rival is not None and lost[rival] >= CLOSE * fsum(won.values()) else None
