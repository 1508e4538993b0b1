"""Writes one voice of one bar as note values that show the beat, with ties, tuplets and beams."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import groupby
from math import gcd
from typing import Literal, NamedTuple

from converters.notation.engrave.bars import EIGHTH, QUARTER, SHORTEST, WHOLE, Span
from converters.notation.engrave.voices import Chord

Beam = Literal["begin", "continue", "end", "backward hook", "forward hook"]
_PLAIN_VALUES = {SHORTEST << doublings for doublings in range(9)}
_DOTTED_VALUES = {3 * value // 2 for value in _PLAIN_VALUES if value > SHORTEST}


class Tuplet(NamedTuple):
    """`actual` notes in the time of `normal`, from `start` to `end`."""

    start: int
    end: int
    actual: int

    @property
    def normal(self) -> int:
        return 1 << (self.actual.bit_length() - 1)


_Tuplets = dict[tuple[int, int], Tuplet]


class Value(NamedTuple):
    """One written note, chord or rest. It is tied wherever its `chord` goes on beyond it."""

    start: int
    end: int
    chord: Chord | None
    tuplet: Tuplet | None = None

    @property
    def shown(self) -> int:
        """The length that its shape stands for, dot included."""
        length = self.end - self.start
        return length * self.tuplet.actual // self.tuplet.normal if self.tuplet else length

    @property
    def dotted(self) -> bool:
        return self.shown in _DOTTED_VALUES

    @property
    def exists(self) -> bool:
        return self.shown in _PLAIN_VALUES or self.dotted

    @property
    def undotted(self) -> int:
        return self.shown * 2 // 3 if self.dotted else self.shown

    @property
    def flags(self) -> int:
        return (EIGHTH // self.undotted).bit_length()


def note_values(bar: Span, chords: Sequence[Chord]) -> list[Value]:
    """Values that fill the bar, from the chords that sound in it."""
    stretches, time = [], bar.start
    for chord in chords:
        if chord.start > time:
            stretches.append(Value(time, chord.start, None))
        time = min(chord.end, bar.end)
        stretches.append(Value(max(chord.start, bar.start), time, chord))
    if time < bar.end:
        stretches.append(Value(time, bar.end, None))
    tuplets = {(t.start, t.end): t for t in _tuplets(bar, [stretch.start for stretch in stretches])}
    return [value for stretch in stretches for value in _split(stretch, bar, tuplets)]


def _tuplets(span: Span, points: Sequence[int]) -> Iterator[Tuplet]:
    """The shortest tuplets that hold every point which halving cannot reach."""
    inner = [point for point in points if span.start < point < span.end]
    if all((point - span.start) % SHORTEST == 0 for point in inner):
        return
    steps = span.length // gcd(span.length, *(point - span.start for point in inner))
    count = steps // (steps & -steps)
    middle = span.start + span.length // 2
    if span.parts:
        is_whole = span.length in _PLAIN_VALUES and steps == count
    else:
        is_whole = middle not in inner and (steps == count or inner[0] < middle < inner[-1])
    if is_whole:
        yield Tuplet(span.start, span.end, count)
    else:
        for part in span.parts or span.divided(2):
            yield from _tuplets(part, inner)


def _split(value: Value, span: Span, tuplets: _Tuplets) -> Iterator[Value]:
    """`value`, which lies within `span`, cut where it would hide a beat or cross into a tuplet."""
    if value[:2] == span[:2] and value.exists:
        yield value
        return
    tuplet = tuplets.get((span.start, span.end))
    value = value._replace(tuplet=tuplet or value.tuplet)
    parts = span.divided(tuplet.actual) if tuplet else span.parts or span.divided(2)
    parts = tuple(part for part in parts if part.start < value.end and value.start < part.end)
    while parts:
        for taken in range(len(parts), 0, -1):
            head = value._replace(end=min(value.end, parts[taken - 1].end))
            if taken > 1 and _reads_well(head, parts[:taken], span) and not _crosses(head, tuplets):
                yield head
                break
        else:
            yield from _split(head, parts[0], tuplets)
        value, parts = value._replace(start=head.end), parts[taken:]


def _crosses(value: Value, tuplets: _Tuplets) -> bool:
    others = (tuplet for tuplet in tuplets.values() if tuplet != value.tuplet)
    return any(tuplet.start < value.end and value.start < tuplet.end for tuplet in others)


def _reads_well(value: Value, parts: Sequence[Span], span: Span) -> bool:
    """Whether one value may stand across these neighbouring parts of `span`."""
    start, end = parts[0].start, parts[-1].end
    if not value.exists:
        return False
    if value.chord is None and not value.tuplet and span.length > QUARTER:
        return value[:2] == (span.start, end) and end - start == QUARTER
    if value[:2] == (start, end):
        return True
    pair = value._replace(start=start, end=end)
    if len(parts) > 2 or pair.shown not in _PLAIN_VALUES or parts[0].length != parts[1].length:
        return False
    if value.dotted and value.start > start > span.start:  # 3/4 would look like 6/8
        return False
    on_quarters = all((point - start) * 4 % (end - start) == 0 for point in value[:2])
    return on_quarters and (value.chord is not None or value.dotted)


def beam_values(bar: Span, values: Sequence[Value]) -> list[tuple[Beam, ...]]:
    """Each value's beams, from the eighth's inwards. A beam passes over a short rest within its beat."""
    beats = list(_beat_starts(bar, values))

    def group(value: Value) -> int | None:
        return bisect_right(beats, value.start) if value.flags else None

    beams: dict[int, tuple[Beam, ...]] = {}
    for beat, members in groupby(values, group):
        notes = [value for value in members if value.chord]
        if beat is None or len(notes) < 2:
            continue
        flags = [0, *(note.flags for note in notes), 0]
        for note, before, own, after in zip(notes, flags, flags[1:], flags[2:], strict=False):
            beams[note.start] = tuple(
                _beam(before > level, after > level, not before) for level in range(own)
            )
    return [beams.get(value.start, ()) for value in values]


def _beam(joins_before: bool, joins_after: bool, first: bool) -> Beam:
    if joins_before:
        return "continue" if joins_after else "end"
    return "begin" if joins_after else "forward hook" if first else "backward hook"


def _beat_starts(span: Span, values: Sequence[Value]) -> Iterator[int]:
    """Four plain eighths share a beam; otherwise a beat does, dotted or not."""
    inside = [value for value in values if span.start <= value.start < span.end]
    eighths = all(value.chord and value.end - value.start == EIGHTH for value in inside)
    if span.length <= QUARTER + EIGHTH or (span.length == WHOLE // 2 and eighths):
        yield span.start
    else:
        for part in span.parts:
            yield from _beat_starts(part, inside)
