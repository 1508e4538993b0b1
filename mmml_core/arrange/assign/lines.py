"""Giving whole lines to the channels, a phrase at a time.

The tune and the bass have their channels. Each other channel follows the line that adds most, and keeps
to it unless another adds clearly more. A further line is taken only if all of it fits into the rests.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mmml_core.analysis.viterbi import steady_choices
from mmml_core.arrange.assign.candidates import PITCH_CLASS_IMPORTANCE, Candidate, Role
from mmml_core.arrange.assign.roles import HIGHEST_BASS
from mmml_core.arrange.assign.seating import Seating

NEW_LINE = 6.0
"""A channel pays this many notes to leave its line for another."""
WHOLE = 0.6
"""A further line is taken if this share of its notes or chords is heard."""
LEAST_GAIN = 0.5
DOUBTFUL = 0.02
"""A note with this probability of being the tune may be played whatever its line."""
IN_TUNE_REST, IN_BASS_REST = 0.1, 0.3
"""Another part of a band pays these for a note in a rest of the tune, and in a rest of the bass."""
ABOVE_BASS = 0.01
"""On the bass's channel, another note pays this for each semitone above the range of a bass."""
UNDER_TUNE, LOWEST_TUNE = 0.2, 48
"""On the tune's channel, another player pays this for each semitone under this pitch."""
BASS_KEPT, INNER_KEPT = 1.0, 0.1
"""A further line must leave this many seconds of a bass note, and of an inner note, alone."""
ON_TUNE_CHANNEL, EVEN_PROBABILITY = 7.0, 0.3
"""The tune's channel gains the first number for each unit of a note's probability above the second."""
OWN_LINE, BORROWED, BASS_AWAY, UNPLANNED, PINNED = -0.6, 0.0, 0.8, 0.8, -1.0
"""A channel pays these for a note of its own line, of another channel's chords, of the bass, of a line
that was not chosen, and of a pinned part."""
MUST_PLAY = 3.0
"""In a sparse song, this importance is added to every note and to each of its ticks."""


class Offer(NamedTuple):
    """A note that a channel may play, and what that costs beside the note's importance."""

    note: Candidate
    channel: int
    cost: float


class _Trial(NamedTuple):
    """What a channel could add of a line, and whether the whole line would then be heard."""

    gain: float
    notes: list[Candidate]
    is_whole: bool


class _Phrase:
    """`taken` has a bit for each busy tick of each channel. `homes` lists the channels of each line."""

    def __init__(self, opening: int) -> None:
        self.opening = opening
        self.lines: defaultdict[int, dict[int, list[Candidate]]] = defaultdict(dict)
        self.echoes: set[int] = set()
        self.heard: set[tuple[int, int]] = set()
        self.taken: defaultdict[int, int] = defaultdict(int)
        self.homes: defaultdict[int, list[int]] = defaultdict(list)

    def ticks(self, note: Candidate, length: int) -> int:
        return ((1 << min(length, 4096)) - 1) << (note.start - self.opening)

    def play(self, note: Candidate, channel: int, length: int) -> None:
        self.heard.add((note.start, note.pitch % 12))
        self.taken[channel] |= self.ticks(note, length)

    def trial(self, line: int, channel: int, is_tunes: bool = False) -> _Trial:
        gain, notes, missed, taken, heard = 0.0, [], 0, self.taken[channel], self.heard
        for start, chord in self.lines[line].items():
            new = [
                note for note in (chord[:1] if is_tunes else chord) if (start, note.pitch % 12) not in heard
            ]
            if not new:
                continue
            note = max(new, key=lambda note: note.importance) if new[1:] else new[0]
            if taken & self.ticks(note, note.audible_ticks) or (is_tunes and note.near_tune):
                missed += is_tunes or len(new) == len(chord)
            else:
                gain += PITCH_CLASS_IMPORTANCE + min(note.importance, 1.0)
                notes.append(note)
        return _Trial(gain, notes, missed <= (1 - WHOLE) * len(self.lines[line]))

    def follow(self, line: int, channel: int, trial: _Trial) -> None:
        self.homes[line].append(channel)
        for note in trial.notes:
            kept = min(note.end - note.start, int(INNER_KEPT / note.seconds_per_tick))
            self.play(note, channel, max(kept, note.audible_ticks))


def choose_lines(notes: Sequence[Candidate], starts: Sequence[int], seating: Seating) -> Iterator[Offer]:
    """The notes that each channel may play, in order. `starts` are those of the phrases."""
    if seating.sparse:
        notes = [n._replace(importance=n.importance + MUST_PLAY, pedal_cut_cost=MUST_PLAY) for n in notes]
    phrases = [_Phrase(start) for start in starts]
    places = [phrases[bisect_right(starts, note.start) - 1] for note in notes]
    channels: dict[Role, int] = {
        role: channel for channel, role in seating.homes.items() if role != Role.INNER
    }
    for note, phrase in zip(notes, places, strict=True):
        _enter(note, phrase, seating.pins.get(note.part), channels.get(note.role))
    for channel, role in seating.homes.items():
        if role == Role.INNER:
            _follow_best_line(phrases, channel)
    for phrase in phrases:
        _fill_rests(phrase, seating)
    for note, phrase in zip(notes, places, strict=True):
        if note.part in seating.pins:
            yield Offer(note, seating.pins[note.part], PINNED)
        else:
            yield from _offers(note, phrase, seating, note.start == notes[0].start)


def _enter(note: Candidate, phrase: _Phrase, pin: int | None, home: int | None) -> None:
    if pin is not None:
        phrase.play(note, pin, note.end - note.start)
        return
    phrase.lines[note.line].setdefault(note.start, []).append(note)
    if note.is_echo:
        phrase.echoes.add(note.line)
    if home is not None:
        length = note.end - note.start
        phrase.play(
            note,
            home,
            length if note.role == Role.MELODY else min(length, int(BASS_KEPT / note.seconds_per_tick)),
        )
        if home not in phrase.homes[note.line]:
            phrase.homes[note.line].append(home)


def _follow_best_line(phrases: Sequence[_Phrase], channel: int) -> None:
    lines = sorted({line for phrase in phrases for line in phrase.lines})
    trials = [{line: phrase.trial(line, channel) for line in phrase.lines} for phrase in phrases]
    costs = ([-round(100 * found[line].gain) if line in found else 0 for line in lines] for found in trials)
    choices = steady_choices(costs, round(100 * NEW_LINE)) if lines else []
    for phrase, found, choice in zip(phrases, trials, choices, strict=False):
        if (line := lines[choice]) in found and found[line].notes:
            phrase.follow(line, channel, found[line])


def _fill_rests(phrase: _Phrase, seating: Seating) -> None:
    """Adds further lines while any fits, the most useful first. Echoes are left out, since they blur the
    rest."""
    order = sorted(seating.homes, key=lambda channel: (seating.homes[channel] != Role.INNER, -channel))
    lines = [line for line in phrase.lines if not phrase.homes[line] and line not in phrase.echoes]
    waiting = [(line, channel) for channel in order for line in lines]
    while waiting:
        trials = {
            (line, channel): phrase.trial(line, channel, seating.homes[channel] == Role.MELODY)
            for line, channel in waiting
        }
        waiting = [pair for pair, trial in trials.items() if trial.is_whole and trial.gain >= LEAST_GAIN]
        if waiting:
            line, channel = max(waiting, key=lambda pair: trials[pair].gain)
            phrase.follow(line, channel, trials[line, channel])
            waiting = [pair for pair in waiting if pair[0] != line]


def _offers(note: Candidate, phrase: _Phrase, seating: Seating, opens_song: bool) -> Iterator[Offer]:
    """A single line keeps to its channel. One with chords may borrow any other that is resting.

    The tune's channel takes only the top of those chords, since a listener follows it as a tune.
    """
    is_wanted = seating.sparse or note.probability >= DOUBTFUL
    homes, chord = phrase.homes[note.line], phrase.lines[note.line][note.start]
    for channel, role in seating.homes.items():
        if channel in homes:
            cost = OWN_LINE
        elif opens_song or (homes and note.part_has_chords and not note.is_echo):
            cost = BORROWED
        elif is_wanted:
            cost = UNPLANNED if seating.sparse or not homes else BORROWED
        else:
            continue
        if role == Role.MELODY and chord[1:] and not is_wanted:
            if note is not chord[0]:
                continue
            cost = OWN_LINE
        if role == Role.MELODY and seating.band and note.role != Role.MELODY:
            if note.near_tune:
                continue
            cost += IN_TUNE_REST + UNDER_TUNE * max(LOWEST_TUNE - note.pitch, 0)
        elif role == Role.MELODY and (note.near_tune or note.role == Role.MELODY):
            if not is_wanted:
                continue
            cost = ON_TUNE_CHANNEL * (EVEN_PROBABILITY - note.probability) / (1 + seating.sparse)
        elif note.role == Role.BASS and role != Role.BASS:
            cost += BASS_AWAY
        elif role == Role.BASS and note.role != Role.BASS:
            cost += IN_BASS_REST * seating.band + ABOVE_BASS * max(note.pitch - HIGHEST_BASS, 0)
        yield Offer(note, channel, cost)
