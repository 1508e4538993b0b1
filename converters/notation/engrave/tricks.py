"""Writes the music of a chip's line, not its tricks: each figure is one note or chord, on its plain place."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import groupby
from math import gcd

from converters.notation.engrave.bars import EIGHTH, QUARTER, SIXTEENTH, THIRTY_SECOND, divisions
from mmml_core.analysis.figures import Figure
from mmml_core.analysis.viterbi import steady_choices
from mmml_core.forms.score import Note
from mmml_core.messages.report import Report

_SIXTY_FOURTH, _TICK = QUARTER // 16, QUARTER // 32
_ODDNESS = {1: 0, 2: 2, 4: 4, 3: 4, 6: 8, 8: 10, 5: 12, 7: 12, 12: 14, 16: 18}
"""How hard a place in the beat is to read, by its denominator."""
_VERY_ODD, _ODD = 22, _ODDNESS[16]
_DELAYS = {
    0: "",
    _SIXTY_FOURTH: "a 64th late",
    _TICK: "a 128th late",
    3 * _TICK: "a dotted 64th late",
    THIRTY_SECOND: "a 32nd late",
    -_SIXTY_FOURTH: "a 64th early",
    -_TICK: "a 128th early",
}
_DELAY_COST, _DELAY_CHANGE_COST = 2, 24
_FEWEST_DELAYED = 4
"""Fewer notes than this are put in time without a word."""
_FREELY_TIMED = ("arpeggio", "rolled", "trill", "vibrato", "roll")
_WRITTEN_AS = {
    "arpeggio": ("fast arpeggio", "a chord", "chords"),
    "rolled": ("broken chord", "a rolled chord", "rolled chords"),
    "octave": ("octave jump", "an octave", "octaves"),
    "slide": ("slide", "grace notes", "grace notes"),
    "flam": ("flam", "a grace note", "grace notes"),
    "trill": ("trill", "tr", "tr"),
    "vibrato": ("vibrato", "vib.", "vib."),
    "roll": ("roll", "a tremolo", "tremolos"),
}


def report_tricks(changes: Counter[str], report: Report) -> None:
    said = [
        f"1 {name} as {one}" if changes[kind] == 1 else f"{changes[kind]:,} {name}s as {many}"
        for kind, (name, one, many) in _WRITTEN_AS.items()
        if changes[kind]
    ]
    if moved := changes["moved"]:
        said.append(f"{moved:,} late or early note{'s' * (moved > 1)} in time")
    if said:
        report.lose("simplified", f"wrote {', '.join(said)}; --literal writes every note as it is played")


def plain_line(figures: Sequence[Figure], drums: bool) -> tuple[list[Note], dict[int, str], Counter[str]]:
    """One note for each figure of a single line, and by time the words for how late it is from there on.

    The counter tells how many figures of each kind were simplified, and how many were "moved".
    """
    windows = [_window(figure) for figure in figures]
    delays = _find_delays(figures, windows)
    starts: list[int] = []
    for at, (figure, (first, last), delay) in enumerate(zip(figures, windows, delays, strict=True)):
        before = starts[-1] if starts else -1
        following = windows[at + 1][0] if at + 1 < len(figures) else last + QUARTER
        start = _plainest(first - delay, last - delay)
        if reach := _reach(figure, start, following - first):
            start = _plainest_near(start, reach, before, following)
        starts.append(start if before < start < following else first)
    moved = sum(not first <= start <= last for start, (first, last) in zip(starts, windows, strict=True))
    kinds = ("flam" if drums and figure.kind == "slide" else figure.kind for figure in figures)
    changes = Counter[str](kind for kind in kinds if kind != "note") + Counter(moved=moved)
    return list(_notes(figures, starts, delays)), _delay_words(starts, delays), changes


def _window(figure: Figure) -> tuple[int, int]:
    """Where a figure may be said to start: a slide's graces may come on the beat or before it."""
    first = divisions(figure.notes[0].start)
    return first, divisions(figure.notes[-1].start) if figure.kind == "slide" else first


@cache
def _oddness(place: int) -> int:
    return _ODDNESS.get(QUARTER // gcd(place, QUARTER), _VERY_ODD)


def _plainest(first: int, last: int) -> int:
    if first == last:
        return first
    places = (first, *range(first + -first % THIRTY_SECOND, last, THIRTY_SECOND), last)
    return min(places, key=lambda place: _oddness(place % QUARTER))


def _plainest_near(time: int, reach: int, after: int, before: int) -> int:
    """Thirds and sixths of a beat count only as near as 32 ticks a beat can come to them."""
    triplet = round(time * 6 / QUARTER) * QUARTER // 6
    places = [*range(time - reach + (reach - time) % THIRTY_SECOND, time + reach + 1, THIRTY_SECOND)]
    places += [triplet] * (abs(triplet - time) < _TICK // 2)
    return min(
        [time, *(place for place in places if after < place < before)],
        key=lambda place: (_oddness(place % QUARTER), abs(place - time)),
    )


def _reach(figure: Figure, start: int, room: int) -> int:
    """How far a figure may move to reach a plain place. The notes of a fast run stay where they are."""
    oddness = _oddness(start % QUARTER)
    if figure.kind in _FREELY_TIMED and oddness >= _ODDNESS[8]:
        return THIRTY_SECOND if room >= EIGHTH else _SIXTY_FOURTH
    return _SIXTY_FOURTH if oddness >= _ODD and room > _SIXTY_FOURTH else 0


def _find_delays(figures: Sequence[Figure], windows: Sequence[tuple[int, int]]) -> list[int]:
    """The steady lag behind the beat that makes each stretch of the line plainest."""

    @cache
    def costs(first: int, width: int) -> list[int]:
        places = (_plainest(first - delay, first + width - delay) for delay in _DELAYS)
        return [_oddness(place % QUARTER) + _DELAY_COST * bool(at) for at, place in enumerate(places)]

    neutral = [bool(delay) for delay in _DELAYS]
    steps = [
        neutral if figure.kind in _FREELY_TIMED else costs(first % QUARTER, last - first)
        for figure, (first, last) in zip(figures, windows, strict=True)
    ]
    in_time = [_DELAY_CHANGE_COST * bool(delay) for delay in _DELAYS]
    delays = list(_DELAYS)
    return [delays[choice] for choice in steady_choices([in_time, *steps], _DELAY_CHANGE_COST)[1:]]


def _delay_words(starts: Sequence[int], delays: Sequence[int]) -> dict[int, str]:
    words, standing = {}, ""
    for delay, group in groupby(zip(starts, delays, strict=True), lambda pair: pair[1]):
        run = list(group)
        word = _DELAYS[delay] if len(run) >= _FEWEST_DELAYED else ""
        if word != standing:
            words[run[0][0]] = standing = word
    return words


def _notes(figures: Sequence[Figure], starts: Sequence[int], delays: Sequence[int]) -> Iterator[Note]:
    for at, (figure, start, delay) in enumerate(zip(figures, starts, delays, strict=True)):
        last = figure.notes[-1]
        end = max(divisions(last.end) - delay, start + 1)
        following = starts[at + 1] if at + 1 < len(figures) else end + QUARTER
        if at + 1 < len(figures) and last.end == figures[at + 1].notes[0].start:
            end = following
        elif figure.kind in _FREELY_TIMED:
            end = _plainest_near(end, _SIXTY_FOURTH, start, following + 1)
        elif end - start > SIXTEENTH and 0 < end % SIXTEENTH <= _SIXTY_FOURTH:
            end -= end % SIXTEENTH
        time, length = Fraction(start, QUARTER), Fraction(min(end, following) - start, QUARTER)
        written = last.written and min(last.written, Fraction(following - start, QUARTER))
        velocity = max(note.velocity for note in figure.notes)
        yield Note(time, length, figure.pitches[-1], velocity, written if figure.kind == "note" else None)
