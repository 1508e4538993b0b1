"""The tempo map of a performance, from metronome marks, tempo words and fermatas."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby

from converters.notation.perform.words import TempoWords, tempo_in
from converters.notation.perform.written import System, WrittenBar, in_force
from converters.text import one_line
from mmml_core.forms.score import DEFAULT_BPM, Tempo
from mmml_core.messages.report import Report

_LONGEST_HOLD = Fraction(2)
"""The most beats that a fermata adds."""

_Changes = dict[Fraction, Fraction]


def tempo_map(systems: Sequence[System], report: Report) -> tuple[Tempo, ...]:
    """Where systems disagree, the first one holds."""
    changes: _Changes = {}
    for system in reversed(systems):
        marks = list(_marks(system.bars, report))
        if not any(marks):
            continue
        opening = in_force([DEFAULT_BPM, *(bar[max(bar)] if bar else None for bar in marks)])
        for before, index, start in zip([-1, *system.order], system.order, system.starts, strict=False):
            if index != before + 1:
                changes[start] = opening[index] or DEFAULT_BPM
            changes |= {start + offset: bpm for offset, bpm in marks[index].items()}
    if 0 not in changes:
        where = " at its start" if changes else ""
        report.note("tempo-assumed", f"the score gives no tempo{where}, so {DEFAULT_BPM} BPM is assumed")
    if (holds := _holds(systems)) or changes:
        changes.setdefault(Fraction(0), DEFAULT_BPM)
    changes |= _slowed(changes, holds)
    return tuple(Tempo(*next(run)) for _, run in groupby(sorted(changes.items()), lambda change: change[1]))


def _marks(bars: Sequence[WrittenBar], report: Report) -> Iterator[_Changes]:
    """Each bar's tempos by offset. Words count only in a bar that gives no number.

    Words that once stood beside a number mean that number again.
    """
    named: dict[str, Fraction] = {}
    first: Fraction | None = None
    now = steady = DEFAULT_BPM
    for bar, metre in zip(bars, in_force([bar.metre for bar in bars]), strict=True):
        marks = dict(bar.tempos)
        if marks:
            now = steady = marks[max(marks)]
            named |= {words: now for _, words in bar.words}
        for offset, words in () if marks else sorted(dict.fromkeys(bar.words), key=lambda pair: pair[0]):
            found = tempo_in(words, metre or (4, 4), now, steady, first if first or bar is bars[0] else now)
            if found and not (found.exact or found.is_change) and words in named:
                found = TempoWords(named[words], exact=True)
            if found and (found.exact or offset not in marks):
                now = marks[offset] = found.bpm
                steady = steady if found.is_change else now
                if not found.exact:
                    text = f"'{one_line(words)}' is played at {now} quarter notes a minute"
                    report.note("tempo-words", text)
        first = first or (marks[min(marks)] if marks else None)
        yield marks


def _holds(systems: Sequence[System]) -> list[tuple[Fraction, Fraction]]:
    """The spans in which the music waits. Fermatas that overlap make one pause, where they overlap."""
    spans = {
        (start + offset, start + offset + length)
        for system in systems
        for index, start in zip(system.order, system.starts, strict=False)
        for offset, length in system.bars[index].fermatas
    }
    holds: list[tuple[Fraction, Fraction]] = []
    for start, end in sorted(spans):
        if holds and start < holds[-1][1]:
            end = min(end, holds.pop()[1])
        holds.append((start, end))
    return [(max(start, end - _LONGEST_HOLD), end) for start, end in holds]


def _slowed(changes: _Changes, holds: Sequence[tuple[Fraction, Fraction]]) -> _Changes:
    """Half speed keeps the bars as they are. A file that changes tempo there plays the pause itself."""
    times, slowed = sorted(changes), {}
    for start, end in holds:
        at = bisect_right(times, start) - 1
        bpm = changes[times[at]]
        is_slowed = at > 0 and times[at] == start and bpm < changes[times[at - 1]] and end in changes
        if bisect_left(times, end) == at + 1 and not is_slowed:
            slowed[start], slowed[end] = bpm / 2, changes.get(end, bpm)
    return slowed
