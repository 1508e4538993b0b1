"""How a part is really played: its notes with their loudness, pedal, bends and swells."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from math import copysign
from operator import itemgetter
from typing import NamedTuple

from mmml_core.forms.score import EXPRESSION, SUSTAIN, VOLUME, Part
from mmml_core.theory.timeline import Clock

DEFAULT_VOLUME, FULL = 100, 127
PEDAL_DOWN = 64
PEDAL_BEATS = 4.0
"""A pedalled string dies away and a pulse does not, so the pedal holds a note no longer than this."""
HELD_BEND = 0.15
"""A bend is a new note if it rests on a semitone for this many seconds."""
IN_TUNE, BETWEEN = 0.25, 0.5
SETTLING = 0.025
"""A bend within this many seconds of a note's start or end belongs to the note beside it."""
SWELL_POINTS, SHORTEST_SWELL, SWELL_DEPTH = 4, 0.6, 0.7
"""A note of at least these seconds swells if one of so many points is under this share of its peak."""
MOST_CHANGES = 64
"""A controller is followed for this many changes within one note."""
DEFAULT_BEND_RANGE = 2
DATA_ENTRY, PARAMETER_NUMBERS, REGISTERED = 6, (98, 99), (100, 101)


class Manner(NamedTuple):
    """How a note is played: on which General MIDI program, and with what bends and swell.

    It starts `scoop` semitones from its pitch, and ends `fall` semitones from it. `swell` gives its share
    of its peak loudness at even steps through the note, and is empty for a steady one.
    """

    program: int | None = None
    scoop: int = 0
    fall: int = 0
    swell: tuple[float, ...] = ()


class Played(NamedTuple):
    """In the source's beats. It is held until `end`, and the pedal lets it sound until `pedal_end`.

    `level` is velocity, volume and expression together, from 0 to 127. `source_pitch` is None for
    the later steps of a bend, which are no notes of the source.
    """

    start: float
    end: float
    pedal_end: float
    pitch: int
    level: int
    source_pitch: int | None
    manner: Manner = Manner()


class _Curve:
    """A controller's value through time."""

    def __init__(self, changes: Sequence[tuple[float, float]], initial: float) -> None:
        self.times = [time for time, _ in changes]
        self.values = [initial, *(value for _, value in changes)]

    def at(self, beat: float) -> float:
        return self.values[bisect_right(self.times, beat)]

    def changes_within(self, start: float, end: float) -> bool:
        return bisect_right(self.times, start) < bisect_left(self.times, end)

    def peak(self, start: float, end: float) -> float:
        """The most that it reaches during a note, so that a swell from nothing is not silence."""
        if not self.times:
            return self.values[0]
        first = bisect_right(self.times, start)
        return max(self.values[first : min(bisect_left(self.times, end, first), first + MOST_CHANGES) + 1])


def perform(part: Part, clock: Clock) -> list[Played]:
    changes: dict[int, list[tuple[float, float]]] = {VOLUME: [], EXPRESSION: [], SUSTAIN: []}
    for control in part.controls:
        if control.kind == "control" and control.number in changes:
            changes[control.number].append((float(control.start), control.value))
    volume, expression = _Curve(changes[VOLUME], DEFAULT_VOLUME), _Curve(changes[EXPRESSION], FULL)
    pedal = _Curve(changes[SUSTAIN], 0)
    lifts = [time for time, value in changes[SUSTAIN] if value < PEDAL_DOWN]
    bends = [] if part.drums else list(_bends(part))
    wheel = _Curve(bends, 0)
    in_steps = groupby(((time, _whole_semitones(value)) for time, value in bends), key=itemgetter(1))
    bend = _Curve([next(run) for _, run in in_steps], 0)
    manners = {control.start: Manner(control.value) for control in part.controls if control.kind == "program"}
    program_changes, in_order = [*map(float, manners)], [Manner(part.program), *manners.values()]
    played: list[Played] = []
    for begins, length, pitch, velocity, _ in part.notes:
        start = begins.numerator / begins.denominator
        pedal_end = end = start + length.numerator / length.denominator
        if pedal.times and pedal.at(end) >= PEDAL_DOWN:
            lift = bisect_right(lifts, end)
            pedal_end = max(end, min([start + PEDAL_BEATS, *lifts[lift : lift + 1]]))
        level = round(velocity * volume.peak(start, end) * expression.peak(start, end) / (FULL * FULL))
        manner = in_order[bisect_right(program_changes, start)]
        if volume.changes_within(start, end) or expression.changes_within(start, end):
            manner = manner._replace(swell=_swell(start, end, volume, expression, clock))
        note = Played(start, end, pedal_end, pitch, level, pitch, manner)
        played += _with_glides(_bent(note, bend, clock), pitch, wheel, clock) if bend.times else [note]
    return sorted(played, key=lambda note: note.start) if bend.times else played


def _swell(start: float, end: float, volume: _Curve, expression: _Curve, clock: Clock) -> tuple[float, ...]:
    if clock.seconds(end) - clock.seconds(start) < SHORTEST_SWELL:
        return ()
    beats = (start + (end - start) * (point + 0.5) / SWELL_POINTS for point in range(SWELL_POINTS))
    gains = [volume.at(beat) * expression.at(beat) for beat in beats]
    return tuple(gain / max(gains) for gain in gains) if min(gains) < SWELL_DEPTH * max(gains) else ()


def _whole_semitones(bend: float) -> float:
    return round(bend) if abs(bend - round(bend)) <= IN_TUNE else BETWEEN


def _bends(part: Part) -> Iterator[tuple[float, float]]:
    """The bend in semitones, by the range that the part has set."""
    semitones, selected = DEFAULT_BEND_RANGE, {}
    for start, kind, value, number in part.controls:
        if kind == "bend":
            yield float(start), value * semitones / 8192
        elif kind == "control" and number in REGISTERED:
            selected[number] = value
        elif kind == "control" and number in PARAMETER_NUMBERS:
            selected = {}
        elif kind == "control" and number == DATA_ENTRY and list(selected.values()) == [0, 0]:
            semitones = value


def _bent(note: Played, bend: _Curve, clock: Clock) -> list[Played]:
    """The note as one step for each semitone that its bend rests on. Scoops and vibrato are left out."""
    first = bisect_right(bend.times, note.start)
    last = bisect_left(bend.times, note.end, first)
    edges = [note.start, *bend.times[first : min(last, first + MOST_CHANGES)], note.end]
    steps: list[tuple[float, int]] = []
    for at, (time, until) in enumerate(pairwise(edges[: MOST_CHANGES + 1]), first):
        step = bend.values[at]
        held = first == last or clock.seconds(until) - clock.seconds(time) >= HELD_BEND
        if held and step != BETWEEN and (not steps or steps[-1][1] != step):
            steps.append((time, int(step)))
    if not steps:
        return [note]
    if steps[0][1] and bend.values[first] == 0:
        steps.insert(0, (note.start, 0))
    starts = [note.start, *(time for time, _ in steps[1:])]
    ends, sources = [*starts[1:], note.end], [note.pitch] + [None] * (len(steps) - 1)
    return [
        Played(start, end, end, note.pitch + step, note.level, source_pitch, note.manner._replace(swell=()))
        if len(steps) > 1
        else note._replace(pedal_end=end, pitch=note.pitch + step)
        for start, end, (_, step), source_pitch in zip(starts, ends, steps, sources, strict=True)
    ]


def _with_glides(steps: Sequence[Played], key: int, wheel: _Curve, clock: Clock) -> Iterator[Played]:
    """Records where the bend comes from at each step of a note, and where it goes after the last."""
    start, end = steps[0].start, steps[-1].end
    if not wheel.changes_within(start, end):
        yield from steps
        return
    margin = (end - start) * min(SETTLING / max(clock.seconds(end) - clock.seconds(start), SETTLING), 0.25)
    came_from, goes_to = (key + wheel.at(beat) for beat in (start + margin, end - margin))
    for step in steps:
        scoop, fall = (
            int(pitch - step.pitch + copysign(IN_TUNE, pitch - step.pitch)) for pitch in (came_from, goes_to)
        )
        yield step._replace(manner=step.manner._replace(scoop=scoop, fall=fall if step is steps[-1] else 0))
        came_from = step.pitch
