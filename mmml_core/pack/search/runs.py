"""Finds the runs of a tape: the stretches that repeat back to back, and so can be loops."""

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

from mmml_core.machine.lengths import LOOP_BYTES
from mmml_core.pack.unroll.costs import cut_size, differences
from mmml_core.pack.unroll.events import Kind
from mmml_core.pack.unroll.tape import Tape, common_length

BUCKET = 32
SLACK = 3
"""These events of a pass may be written differently: an opening rest, the first note and the last event."""


class Run(NamedTuple):
    """Its first and last events may be longer than the pattern has them.

    `echo` is the state in which the first pass differs from the rest, as in `v8 [2 c e g v5 ]`.
    """

    start: int
    end: int
    period: int
    echo: int = 0


Clipped = tuple[int, int, int, int]
"""The fields of a Run as a plain tuple, which is quicker to make."""


class Runs:
    """Holds every run that might save bytes as a loop, indexed by its place."""

    def __init__(self, tape: Tape) -> None:
        backwards = tape.exact[::-1]
        found: set[Run] = set()
        for seed in _seeds(tape.written):
            found.add(_exact_run(tape, backwards, seed))
            found.update(_echoes(tape, seed))
        self._runs = sorted(run for run in found if _may_pay(tape, run))
        self._starts = [run.start for run in self._runs]
        self._crossing: list[list[Run]] = [[] for _ in range(len(tape) // BUCKET + 1)]
        for run in self._runs:
            for bucket in range(run.start // BUCKET + 1, run.end // BUCKET + 1):
                self._crossing[bucket].append(run)

    def within(self, low: int, high: int) -> list[Clipped]:
        """The runs, clipped to a span, that have two periods in it."""
        bucket = low // BUCKET
        first, last = bisect_left(self._starts, bucket * BUCKET), bisect_left(self._starts, high)
        found = []
        for start, end, period, echo in self._crossing[bucket] + self._runs[first:last]:
            if start < low:
                if echo:
                    continue
                start = low
            if end > high:
                end = high
            if end - start >= 2 * period:
                found.append((start, end, period, echo))
        return found


def _seeds(text: str) -> Iterator[Run]:
    """Stretches that are written as two periods, or nearly."""
    reach = [0] * len(text)
    block = 1
    while 4 * block <= len(text):
        for seed in list(_seeds_by_blocks(text, block, reach)):
            yield seed
            start, end, period, _ = seed
            if end - start >= 2 * period:
                reach[start:end] = [other if other > end else end for other in reach[start:end]]
        block *= 2


def _seeds_by_blocks(text: str, block: int, reach: list[int]) -> Iterator[Run]:
    """A seed with a period of 2 to 4 blocks holds a whole aligned block, and its copy one period later.
    `reach` is how far a run with a shorter period extends from each event, so that its multiples are
    skipped."""
    backwards, size = text[::-1], len(text)
    shortest, longest = 2 * block + SLACK - 1 if block > 1 else 1, 4 * block + SLACK - 2
    known = [0] * (longest + 1)
    for at in range(0, size, block):
        pattern, limit = text[at : at + block], at + longest + block
        copy = text.find(pattern, max(at + shortest, reach[at] - block + 1), limit)
        while copy >= 0:
            period = copy - at
            if known[period] <= at:
                after = common_length(text, at, copy)
                before = common_length(backwards, size - at, size - copy)
                known[period] = at + after
                if before + after >= period - SLACK and _is_primitive(text[at:copy]):
                    yield Run(at - before, copy + after, period)
            copy = text.find(pattern, copy + 1, limit)


def _is_primitive(pattern: str) -> bool:
    """Whether a pattern is more than a shorter one repeated."""
    return (pattern * 2).find(pattern, 1) == len(pattern)


def _exact_run(tape: Tape, backwards: str, seed: Run) -> Run:
    """The stretch that sounds the same each time, which ends where the seed does."""
    _, end, period, _ = seed
    start = end - period - common_length(backwards, len(tape) - end, len(tape) - end + period)
    start -= _is_longer(tape, start - 1, start - 1 + period) and tape.events[start - 1].kind is not Kind.HIT
    return Run(start, end + _is_longer(tape, end, end - period), period)


def _echoes(tape: Tape, seed: Run) -> Iterator[Run]:
    """Finds loops whose only change of octave or volume is at the end of a pass."""
    events, period = tape.events, seed.period
    first, second = seed.start - 1, seed.start - 1 + period
    if tape.shapes[first] != tape.shapes[second] or events[first].kind <= Kind.COMMAND:
        return
    echo = differences(events[first], events[second])
    if not echo or any(change & echo for change in tape.changes[first + 1 : second]):
        return
    end = second + period
    if seed.end >= end:
        end += common_length(tape.exact, second, end)
        end += _is_longer(tape, end, end - period)
    elif seed.end < end - 1 or tape.cut_size(end - 1, second - 1) is None:
        return
    yield Run(first, end, period, echo)
    if events[first - 1].kind is Kind.REST and cut_size(events[first - 1], events[second - 1]) is not None:
        yield Run(first - 1, end, period, echo)


def _is_longer(tape: Tape, at: int, part: int) -> bool:
    """Whether one event differs from another only in lasting longer, so that it can be cut."""
    event, other = tape.events[at], tape.events[part]
    return event.ticks > other.ticks and cut_size(event, other) is not None and not differences(event, other)


def _may_pay(tape: Tape, run: Run) -> bool:
    start, end, period, _ = run
    count = (end - start) // period
    return count > 1 and tape.offsets[end] - tape.offsets[end - (count - 1) * period] >= LOOP_BYTES
