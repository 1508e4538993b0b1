"""Lays bars end to end in playing order, and makes a Score of what they hold."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import chain, groupby
from operator import itemgetter

from converters.notation.dynamics import VELOCITIES
from converters.notation.perform.chords import accompaniment
from converters.notation.perform.played import PlayedNotes
from converters.notation.perform.tempo import tempo_map
from converters.notation.perform.written import (
    Graces,
    Hairpin,
    Instrument,
    System,
    WrittenNote,
    in_force,
    running_sums,
)
from converters.settings import Settings
from mmml_core.forms.score import DEFAULT_VELOCITY, Control, Key, Metre, Part, Score
from mmml_core.messages import limits
from mmml_core.messages.report import Report
from mmml_core.theory.timeline import Clock

_LONGEST_BAR = 16
_STEP = VELOCITIES["f"] - VELOCITIES["mf"]
_FLAT = Fraction(0)
_GOAL_WITHIN = 1
"""Beats after a hairpin in which a mark is its goal. Without one it changes by a step."""


def perform(systems: Sequence[System], settings: Settings, report: Report) -> Score:
    """All systems start together. The first one gives the metres and keys."""
    _check_size(systems)
    end = max(system.starts[-1] for system in systems)
    limits.BARS.check(end // _LONGEST_BAR)
    tempos = tempo_map(systems, report)
    limits.DURATION.check(Clock(tempos).seconds(end))
    lines: defaultdict[Instrument, PlayedNotes] = defaultdict(PlayedNotes)
    for system in systems:
        _play(system, lines, report)
    bars = [bar for system in systems for bar in system.bars]
    if settings.ornaments:
        total = 0
        for line in lines.values():
            total += line.spell_out_ornaments(tempos)
            limits.NOTES.check(total)
    elif any(sound.ornament for bar in bars for sound in bar.sounds):
        text = "trills, mordents, turns and tremolos are played as plain notes; --ornaments plays them"
        report.note("ornaments", text)
    parts = [_part(instrument, lines[instrument]) for instrument in sorted(lines, key=lambda one: one[:3])]
    if settings.chords:
        parts += accompaniment(systems)
    elif any(bar.chords for bar in bars):
        report.note("chord-symbols", "chord symbols are not played; --chords makes an accompaniment of them")
    metres, pickup = _metres(systems[0])
    return Score(tuple(parts), tempos, metres, _keys(systems[0]), pickup, written_end=end)


def _check_size(systems: Sequence[System]) -> None:
    """Repeats multiply whatever a bar holds."""
    notes = signs = 0
    for system in systems:
        for index, passes in Counter(system.order).items():
            bar = system.bars[index]
            graces = sum(len(chord) for run in bar.graces for chord in run.chords)
            notes += passes * (len(bar.sounds) + graces)
            signs += passes * (len(bar.tempos) + len(bar.words) + len(bar.fermatas) + len(bar.chords))
    limits.NOTES.check(max(notes, signs))


def _part(instrument: Instrument, line: PlayedNotes) -> Part:
    controls = () if instrument.program is None else (Control(Fraction(0), "program", instrument.program),)
    return Part(instrument.name, line.notes(), instrument.drums, controls)


def _keys(system: System) -> tuple[Key, ...]:
    held = in_force([bar.key for bar in system.bars])
    keys = (
        Key(start, *key)
        for index, start in zip(system.order, system.starts, strict=False)
        if (key := held[index])
    )
    return tuple(next(run) for _, run in groupby(keys, lambda key: key[1:]))


def _metres(system: System) -> tuple[tuple[Metre, ...], Fraction]:
    """A metre is stated again where a short or long bar has shifted the bar lines."""
    held = in_force([bar.metre for bar in system.bars])
    metres: list[Metre] = []
    pickup = line = Fraction(0)
    for index, start in zip(system.order, system.starts, strict=False):
        if (signature := held[index]) is None:
            continue
        metre, length = Metre(start, *signature), system.bars[index].length
        shifted = length == metre.bar_length and (start - line) % length != 0
        if not metres or metre[1:] != metres[-1][1:] or shifted:
            metres.append(metre)
            line = start
        if start == 0 and length < metre.bar_length and len(system.order) > 1:
            pickup = line = length
    return tuple(metres), pickup


def _play(system: System, lines: defaultdict[Instrument, PlayedNotes], report: Report) -> None:
    """Adds each sound to its instrument's line, with its start and its velocity."""
    on_page = running_sums([bar.length for bar in system.bars])
    marks: dict[int, list[tuple[Fraction, int | Hairpin]]] = defaultdict(list)
    for bar, start in zip(system.bars, on_page, strict=False):
        for offset, number, level in bar.dynamics:
            marks[number].append((start + offset, level))
    loudness = defaultdict(lambda: _Loudness(()), {number: _Loudness(own) for number, own in marks.items()})
    for index, start in zip(system.order, system.starts, strict=False):
        bar = system.bars[index]
        written: list[Graces | WrittenNote] = [*bar.graces, *bar.sounds]
        for each in sorted(written, key=lambda each: each.offset):
            pitches = (each.pitch,) if isinstance(each, WrittenNote) else tuple(chain(*each.chords))
            if min(pitches) < 0 or max(pitches) > 127:
                text = "a note is outside MIDI's range and is left out; check its octave"
                report.warn("pitch", text, bar.place)
                continue
            level = loudness[each.instrument.number].at(on_page[index] + each.offset)
            if isinstance(each, Graces):
                lines[each.instrument].add_graces(start + each.offset, each, min(level, 127))
            elif velocity := level + _STEP * each.accent if each.velocity is None else each.velocity:
                lines[each.instrument].add(start + each.offset, each, min(velocity, 127))


class _Loudness:
    """How loud an instrument is at each place on the page, by its dynamics and hairpins."""

    def __init__(self, marks: Iterable[tuple[Fraction, int | Hairpin]]) -> None:
        ordered = sorted(marks, key=lambda mark: (mark[0], mark[1] != "stop", isinstance(mark[1], str)))
        self._ramps = [(Fraction(0), DEFAULT_VELOCITY, _FLAT)]  # Each has a start, a level and a slope.
        for index, (time, mark) in enumerate(ordered):
            if isinstance(mark, int):
                self._ramps.append((time, mark, _FLAT))
            elif mark != "stop" and (following := ordered[index + 1 : index + 3]) and following[0][0] > time:
                end, level = following[0][0], self.at(time)
                goals = (to for when, to in following if isinstance(to, int) and when <= end + _GOAL_WITHIN)
                goal = next(goals, level + (_STEP if mark == "crescendo" else -_STEP))
                goal = min(max(goal, VELOCITIES["ppp"]), VELOCITIES["fff"])
                self._ramps += (time, level, (goal - level) / (end - time)), (end, goal, _FLAT)

    def at(self, time: Fraction) -> int:
        start, level, slope = self._ramps[max(bisect_right(self._ramps, time, key=itemgetter(0)) - 1, 0)]
        return level + (round(slope * (time - start)) if slope else 0)
