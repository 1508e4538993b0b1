"""Chooses the dynamics, slurs, words and tempo marks, each only as often as a player needs them."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import groupby, pairwise
from statistics import median

from converters.notation.dynamics import VELOCITIES
from converters.notation.engrave.bars import QUARTER, WHOLE, Bar, divisions
from converters.notation.engrave.grid import STACCATO_SHARE, Placed
from converters.notation.engrave.sheet import TempoMark
from converters.notation.engrave.voices import Chord
from mmml_core.analysis.viterbi import steady_choices
from mmml_core.forms.score import DEFAULT_BPM, DEFAULT_VELOCITY, Note, Tempo
from mmml_core.theory.timeline import Clock

_DYNAMICS = ("pp", "p", "mp", "mf", "f", "ff")
_DYNAMIC_CHANGE_COST = 50 * QUARTER
"""A new mark must put right this much velocity, times its duration."""
_FEW_TEMPOS = 4
_TEMPO_LASTS = 3 * QUARTER
_TEMPO_LEAP, _LEAP_EVERY = Fraction(1, 4), 8 * WHOLE
"""Even in rubato, a tempo this far from the last number gets its own, this often at most."""
_UNNOTICED = 0.03
"""A tempo within this share of the last number needs no mark, since μMML's `t` is no more exact."""
_FAR, _NEW_TEMPO_BARS, _SLOWED = 0.3, 6, 0.8
"""In free playing, a new number must mend a tempo that is wrong by the first share for so many bars. A bar
is slowed if it has under the last share of the usual tempo."""


def choose_dynamics(notes: Iterable[Placed]) -> dict[int, str]:
    """Marks by time. Accents and quick echoes pass without one, and so does music that has no loudness."""
    groups = groupby(sorted(notes), lambda note: note.start)
    moments = [max(group, key=lambda note: note.velocity) for _, group in groups]
    if all(note.velocity == DEFAULT_VELOCITY for note in moments):
        return {}

    def costs(note: Placed) -> list[int]:
        weight = min(note.end - note.start, WHOLE)
        return [abs(note.velocity - VELOCITIES[mark]) * weight for mark in _DYNAMICS]

    choices = steady_choices(map(costs, moments), _DYNAMIC_CHANGE_COST)
    changes = zip(moments, choices, [None, *choices], strict=False)
    return {note.start: _DYNAMICS[choice] for note, choice, before in changes if choice != before}


def add_slurs(notes: Sequence[Note], placed: Sequence[Placed]) -> list[Placed]:
    """In a line whose notes are normally a little detached, those that are held into the next are slurred."""
    shares = [note.length / note.written if note.written else 1 for note in notes]
    is_line = all(before.end <= after.start for before, after in pairwise(placed))
    if not is_line or not any(STACCATO_SHARE < share < 1 for share in shares):
        return list(placed)
    joins = [share == 1 and a.end == b.start for share, (a, b) in zip(shares, pairwise(placed), strict=False)]
    return [
        note if arrives == leaves else note._replace(slur="start" if leaves else "stop")
        for note, arrives, leaves in zip(placed, [False, *joins], [*joins, False], strict=True)
    ]


def figure_words(voice: Sequence[Chord]) -> dict[int, str]:
    """Each vibrato is named, and the first chord that stands for an arpeggio."""
    words = {chord.start: "vib." for chord in voice if chord.kind == "vibrato"}
    arpeggios = [chord.start for chord in voice if chord.kind == "arpeggio"]
    return words | dict.fromkeys(arpeggios[:1], "fast arpeggios")


def mark_tempos(tempos: Sequence[Tempo], opening: int, first_note: int, end: int) -> dict[int, TempoMark]:
    """Every tempo from `opening` to `end`. One that lasts gets a number; a run of brief ones gets a word."""
    given = {max(divisions(start), opening): bpm for start, bpm in tempos if divisions(start) < end}
    by_start = {opening: DEFAULT_BPM} | given
    changes = [next(run) for _, run in groupby(by_start.items(), lambda change: change[1])]
    marks: dict[int, TempoMark] = {}
    standing, since, has_strayed = Fraction(0), opening - _LEAP_EVERY, False
    for (start, bpm), (following, _) in pairwise([*changes, (end + _TEMPO_LASTS, standing)]):
        differs = abs(bpm - standing) > _UNNOTICED * standing
        lasts = following - start >= _TEMPO_LASTS and (differs or has_strayed)
        leaps = abs(bpm - standing) > _TEMPO_LEAP * standing and start - since >= _LEAP_EVERY
        is_plain = len(changes) <= _FEW_TEMPOS and differs
        shown = following > first_note and (leaps or is_plain or lasts)
        if shown:
            standing, since = bpm, start
        marks[start] = TempoMark(bpm, bpm if shown else None)
        has_strayed = not shown and (has_strayed or differs)
    return dict(zip(marks, _with_words(marks.values()), strict=True))


def mark_rubato(
    marks: dict[int, TempoMark], bars: Sequence[Bar], onsets: Sequence[int]
) -> dict[int, TempoMark]:
    """The marks for free playing, which is never steady. Playback keeps every tempo.

    A number gives the usual tempo until a long passage has another. Slow bars get a "rit.".
    """
    clock = Clock([Tempo(Fraction(start, QUARTER), mark.bpm) for start, mark in marks.items()])
    # The tempo is known only from the first note to the last.
    spans = [(max(bar.span.start, onsets[0]), min(bar.span.end, onsets[-1])) for bar in bars]
    spans = [(start, end) for start, end in spans if start < end] or [bars[0].span[:2]]
    speeds = [
        60 * (end - start) / QUARTER / (clock.seconds(end / QUARTER) - clock.seconds(start / QUARTER))
        for start, end in spans
    ]
    levels = sorted(speeds)[:: len(speeds) // 24 + 1]
    misses = ([min(abs(speed - level) / max(speed, level), _FAR) for level in levels] for speed in speeds)
    choices = steady_choices(misses, _FAR * _NEW_TEMPO_BARS)
    starts, result = list(marks), {start: TempoMark(mark.bpm) for start, mark in marks.items()}

    def mark(time: int, shown: Fraction | None = None, words: str = "") -> None:
        result[time] = TempoMark(marks[starts[bisect_right(starts, time) - 1]].bpm, shown, words)

    for _, group in groupby(range(len(spans)), choices.__getitem__):
        passage = list(group)
        usual = median(speeds[at] for at in passage)
        mark(spans[passage[0]][0] if passage[0] else starts[0], Fraction(round(usual)))
        slow = {at for at in passage if speeds[at] < _SLOWED * usual}
        for is_slow, same in groupby(passage, slow.__contains__):
            run = list(same)
            if is_slow and run[0] > passage[0] + 1:
                mark(spans[run[0]][0], words="rit.")
                if run[-1] < passage[-1]:
                    mark(spans[run[-1] + 1][0], words="a tempo")
    return dict(sorted(result.items()))


def _with_words(marks: Iterable[TempoMark]) -> Iterator[TempoMark]:
    standing: TempoMark | None = None
    for shown, group in groupby(marks, lambda mark: bool(mark.shown)):
        run = list(group)
        if shown:
            standing = run[-1]
        elif standing and any(abs(mark.bpm / standing.bpm - 1) > _UNNOTICED for mark in run):
            slower = {after.bpm < before.bpm for before, after in pairwise([standing, *run])}
            run[0] = run[0]._replace(
                words="rubato" if len(slower) > 1 else "rit." if True in slower else "accel."
            )
        yield from run
