"""Picking the notes of the chosen lines, by a beam search over the whole song.

A draft pays for the notes that it drops or cuts short, for lines that leap or change channel, and for its
bytes. Bytes that continue something already played are nearly free, as they will be after packing, so a
passage that comes again is arranged as it was before.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from operator import attrgetter, itemgetter
from typing import NamedTuple

from mmml_core.analysis.melody.tune import LIKELY
from mmml_core.arrange.assign.candidates import (
    MELODY_IMPORTANCE,
    PITCH_CLASS_IMPORTANCE,
    Candidate,
    Role,
    bare_candidate,
)
from mmml_core.arrange.assign.lines import Offer
from mmml_core.forms.arrangement import VOICES
from mmml_core.machine.lengths import pieces

BYTE_PRICE, BAND_BYTE_PRICE = 0.14, 0.06
"""A byte costs this many notes. It costs less in a band, whose riffs are mostly packed away."""
BEAM, BEAM_REACH = 5, 1.7
"""This many drafts are kept, but none that costs this much more than the best."""
MOST_OFFERS = 4
"""Of the notes that start together, a channel tries only this many of the best."""
NEW_LINE, LEAP, CARRIED_ON = 0.03, 0.002, 0.35
"""A channel pays for changing line and for each semitone that it leaps. A line gains by staying on it."""
FAMILIAR, BREAK = 0.03, 0.45
"""A note within a repeat costs only this share of its bytes. Leaving a repeat costs the second number."""
CONTEXT = 4
"""This many notes in a row make a repeat."""
PASSAGE = 6
"""When this many chords come again, they are arranged as before without a search."""
LEARNING_LAG = 6
"""After this many more chords, the best draft seldom changes its mind about a note."""
SLUR = 0.05
"""A note of the tune may overlap the next by this share of their spacing."""
SURELY_NEXT = 0.7
"""A note that overlaps more than that must have this probability of being the tune to count as its next."""
EQUAL = 0.8
"""A note with this share of another's probability of being the tune is its equal."""
HORIZON = 3.0
"""Cutting a note costs no more than these seconds of it."""
LONG_REST = 0.2
"""A gap of this many seconds is likely to be written as a rest."""

_Chord = Sequence[Offer]
"""The offers of the notes that start together."""


class _Channel(NamedTuple):
    """A channel's last note, the spacings and pitches of its last few, and whether those are a repeat."""

    note: Candidate
    recent: tuple[int, ...]
    is_repeating: bool


class _Move(NamedTuple):
    """A channel takes a note, or holds its last. `carries` is the line that stays on this channel, if any."""

    cost: float
    source: int | None
    pitch_class: int | None
    carries: int | None
    after: _Channel


class _Draft(NamedTuple):
    cost: float
    channels: tuple[_Channel, _Channel, _Channel]
    before: _Draft | None


def choose_notes(offers: Iterable[Offer], band: bool) -> list[list[Candidate]]:
    """The notes that each channel plays."""
    chords = [list(chord) for _, chord in groupby(offers, key=lambda offer: offer.note.start)]
    idle = _Channel(bare_candidate(-(1 << 20), 0), (), False)
    beam = [_Draft(0.0, (idle, idle, idle), None)]
    path = beam[:]
    known: set[tuple[int, ...]] = set()
    byte_price = BAND_BYTE_PRICE if band else BYTE_PRICE
    for chord, earlier in zip(chords, _recurrences(chords), strict=True):
        replayed = earlier is not None and _replay(beam, chord, chords[earlier], path[earlier + 1])
        beam = [replayed] if replayed else _advance(beam, chord, known, byte_price)
        _extend(path, beam[0])
        known.update(channel.recent for channel in path[max(len(path) - 1 - LEARNING_LAG, 0)].channels)
    played = ([draft.channels[channel].note for draft in path] for channel in range(VOICES))
    return [[note for last, note in pairwise(notes) if note is not last] for notes in played]


def _extend(path: list[_Draft], best: _Draft) -> None:
    """Makes `path` the drafts that lead to the best one, one for each chord."""
    path.append(best)
    at = len(path) - 1
    while (before := path[at].before) and path[at - 1] is not before:
        at -= 1
        path[at] = before


def _recurrences(chords: Sequence[_Chord]) -> Iterator[int | None]:
    """For each chord, finds where the same passage first began, if that was long enough ago."""
    kinds: dict[object, int] = {}
    numbers = []
    for chord, following in zip(chords, [*chords[1:], *chords[-1:]], strict=True):
        notes = tuple(
            (
                note.pitch,
                note.line,
                note.role,
                channel,
                round(cost),
                note.role == Role.MELODY and note.end - note.start,
            )
            for note, channel, cost in chord
        )
        numbers.append(kinds.setdefault((following[0].note.start - chord[0].note.start, notes), len(kinds)))
    firsts: dict[tuple[int, ...], int] = {}
    for index in range(len(chords)):
        first = firsts.setdefault(tuple(numbers[max(index - 1, 0) : index + PASSAGE]), index)
        yield first if first + LEARNING_LAG < index else None


def _replay(beam: Sequence[_Draft], chord: _Chord, then: _Chord, did: _Draft) -> _Draft | None:
    """Reuses the choice that was made when this chord last occurred, so that the packer finds a repeat."""

    def sounding(draft: _Draft, now: int) -> list[object]:
        notes = (channel.note for channel in draft.channels)
        return [
            note.pedal_end >= now and (note.pitch, now - note.start, note.role, note.end > now)
            for note in notes
        ]

    wanted = sounding(did.before or did, then[0].note.start)
    for draft in beam:
        if sounding(draft, chord[0].note.start) == wanted:
            twins = {old.note.source_index: new.note for old, new in zip(then, chord, strict=True)}
            a, b, c = (
                _Channel(twins[was.note.source_index], was.recent, True)
                if was.note.source_index in twins
                else channel
                for channel, was in zip(draft.channels, did.channels, strict=True)
            )
            return _Draft(draft.cost, (a, b, c), draft)
    return None


def _advance(
    beam: Sequence[_Draft], chord: _Chord, known: set[tuple[int, ...]], byte_price: float
) -> list[_Draft]:
    offers = [_shortlist([offer for offer in chord if offer.channel == at]) for at in range(VOICES)]
    moves: dict[tuple[int, int, tuple[int, ...]], list[_Move]] = {}
    found: dict[tuple[int, int, int], _Draft] = {}
    bound = float("inf")
    for draft in beam:
        rows = []
        for at, channel in enumerate(draft.channels):
            if (key := (at, channel.note.source_index, channel.recent)) not in moves:
                moves[key] = _moves(channel, offers[at], known, byte_price)
            rows.append(moves[key])
        firsts, seconds, thirds = rows
        for a in firsts:
            if draft.cost + a.cost + seconds[0].cost + thirds[0].cost > bound:
                break
            for b in seconds:
                if (so_far := draft.cost + a.cost + b.cost) + thirds[0].cost > bound:
                    break
                so_far += _clash(a, b)
                for c in thirds:
                    if (cost := so_far + c.cost) > bound:
                        break
                    cost += max(_clash(a, c), _clash(b, c))
                    state = (a.after.note.source_index, b.after.note.source_index, c.after.note.source_index)
                    if cost < (found[state].cost if state in found else bound):
                        found[state] = _Draft(cost, (a.after, b.after, c.after), draft)
                        bound = min(bound, cost + BEAM_REACH)
    return [draft for draft in sorted(found.values(), key=attrgetter("cost"))[:BEAM] if draft.cost <= bound]


def _clash(one: _Move, other: _Move) -> float:
    """Two moves that both count the same gain must give it back once."""
    if one.source is None or other.source is None:
        return 0.0
    if one.source == other.source:
        return float("inf")
    both_carry = one.carries is not None and one.carries == other.carries
    return PITCH_CLASS_IMPORTANCE * (one.pitch_class == other.pitch_class) + CARRIED_ON * both_carry


def _shortlist(offers: list[Offer]) -> list[Offer]:
    """Keeps the best offers. Unisons are dropped first, then octave doublings, then the least important
    notes."""
    if len(offers) <= MOST_OFFERS:
        return offers
    pitches: set[int] = set()
    classes: set[int] = set()
    ranked = []
    for offer in sorted(offers, key=lambda offer: offer.cost - offer.note.importance):
        pitch = offer.note.pitch
        if pitch not in pitches:
            ranked.append(
                (offer.cost - offer.note.importance + PITCH_CLASS_IMPORTANCE * (pitch % 12 in classes), offer)
            )
        pitches.add(pitch)
        classes.add(pitch % 12)
    return [offer for _, offer in sorted(ranked, key=itemgetter(0))[:MOST_OFFERS]]


def _moves(
    channel: _Channel, offers: Sequence[Offer], known: set[tuple[int, ...]], byte_price: float
) -> list[_Move]:
    """Lists what the channel can do, cheapest first: hold its note, or take one of the offers."""
    moves = [_Move(0.0, None, None, None, channel)]
    if not offers:
        return moves
    last, now = channel.note, offers[0].note.start
    horizon = now + HORIZON / (last.seconds_per_tick or 1)
    spacing, overlap = now - last.start, min(last.end, horizon) - now
    unheard = PITCH_CLASS_IMPORTANCE + max(last.importance, 0)
    cut = last.pedal_cut_cost * max(min(last.pedal_end, horizon) - now, 0) + unheard * (
        spacing < last.audible_ticks
    )
    resting = (now - last.pedal_end) * last.seconds_per_tick > LONG_REST
    time_bytes = pieces(min(spacing, 128)) + resting
    recent = (*channel.recent[2 - 2 * CONTEXT :], min(spacing, 255))
    leading, next_in_tune = last.role == Role.MELODY, LIKELY if overlap < spacing * SLUR else SURELY_NEXT
    for note, _, cost in offers:
        cost += cut - PITCH_CLASS_IMPORTANCE - note.importance
        size: float = time_bytes + (leading != (note.role == Role.MELODY))
        # A line's own next note does not cut it short.
        follows = (
            note.line == last.line
            and note.role == last.role
            and (
                note.probability >= next_in_tune
                if leading
                else last.role == Role.BASS or not note.part_has_chords
            )
        )
        if leading and follows:
            # A quick run stays on one channel, though its notes are then very short.
            cost -= unheard * (spacing < last.audible_ticks)
        if overlap > 0 and not follows:
            # Notes that all ring on, as a harp's do, must still make way for their equals.
            equal = last.probability and note.probability >= EQUAL * last.probability
            cost += (
                min(last.cut_cost * overlap, EQUAL * MELODY_IMPORTANCE * note.probability)
                if equal
                else last.cut_cost * overlap
            )
        if note.pitch == last.pitch:
            size += not resting
            cost += unheard * (spacing == last.audible_ticks)
        elif note.pitch // 12 != last.pitch // 12:
            size += 1
        carries = note.line == last.line and note.previous_onset == last.start
        cost += (
            NEW_LINE * (note.line != last.line)
            + LEAP * min(abs(note.pitch - last.pitch), 24)
            - CARRIED_ON * carries
        )
        following = (*recent, note.pitch)
        familiar = following in known
        cost += byte_price * size * FAMILIAR if familiar else byte_price * size + BREAK * channel.is_repeating
        moves.append(
            _Move(
                cost,
                note.source_index,
                note.pitch % 12,
                note.line if carries else None,
                _Channel(note, following, familiar),
            )
        )
    moves.sort(key=attrgetter("cost"))
    return moves
