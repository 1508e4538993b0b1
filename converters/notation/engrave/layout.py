"""Turns a Score into a Sheet."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

from converters.notation.engrave.bars import Bar, divisions, lay_bars
from converters.notation.engrave.clefs import PERCUSSION_CLEF, choose_clefs
from converters.notation.engrave.grid import is_exact
from converters.notation.engrave.marks import figure_words, mark_rubato, mark_tempos
from converters.notation.engrave.measures import Measures
from converters.notation.engrave.page import staff_height
from converters.notation.engrave.parts import PlacedPart, place_part, with_held_bends
from converters.notation.engrave.sheet import Measure, Player, Sheet, StaffBar
from converters.notation.engrave.spelling import Speller
from converters.notation.engrave.staff import lay_staff
from converters.notation.engrave.tricks import report_tricks
from converters.notation.engrave.words import markers, part_names, short_names, with_lyrics
from converters.settings import Settings
from mmml_core.analysis.beats.placing import retimed
from mmml_core.analysis.rhythm.moments import is_loose
from mmml_core.analysis.rhythm.regrid import regrid
from mmml_core.analysis.signatures import with_signatures
from mmml_core.forms.score import Key, Part, Score
from mmml_core.messages import limits
from mmml_core.messages.report import Report
from mmml_core.theory.timeline import Bars, Clock

_Mark = TypeVar("_Mark")
_MOST_INSTRUMENTS = 2
_FINEST = Fraction(1, 16)
"""Bar lines fall on 64th notes, the shortest unit of a metre."""
_RUBATO = 0.07
"""A player may stray by this share of a beat from the rhythm that is written."""


def lay_out(score: Score, settings: Settings, report: Report) -> Sheet:
    # What was notated once holds no tricks, however fast it is.
    is_notated = bool(score.metres) and all(note.written for part in score.parts for note in part.notes)
    played = _as_it_sounds(score)
    score, bars = _barred(with_signatures(_on_its_beat(played, report), report, *settings.signatures))
    clock, finds_tricks = Clock(score.tempos), not (settings.literal or is_notated)
    parts = [
        place_part(part, _is_live(before, score), bars, clock, finds_tricks, report)
        for part, before in zip(score.parts, played.parts, strict=True)
    ]
    parts = with_lyrics(score, parts, report)
    report_tricks(sum((part.tricks for part in parts), Counter()), report)

    voices = [voice for part in parts for voice in part.voices]
    first = min((voice[0].start for voice in voices), default=0)
    end = max((voice[-1].end for voice in voices), default=1)
    bars = [bar for bar in bars if bar.span.start < end and (settings.literal or bar.span.end > first)]
    opening = bars[0].span.start
    if opening:
        report.note("silence-cut", "the silence before the first bar with notes is left out")
    keys = _bar_keys(score.keys, bars)
    tempos = mark_tempos(score.tempos, opening, first, end)
    if score.barring == "tracked":
        tempos = mark_rubato(tempos, bars, sorted({chord.start for voice in voices for chord in voice}))
    height = staff_height(sum(len(part.staves) for part in parts))
    marked = list(map(Measure, bars, keys, _by_bar(tempos, bars), _by_bar(markers(score), bars)))
    measures = Measures(marked, parts, height, uses_repeats=not settings.literal)
    if measures.repeats:
        written = sum(not measure.piece for measure in measures.written)
        report.note(
            "repeats", f"repeat signs fold {len(bars):,} bars into {written:,}; --literal writes them out"
        )

    speller = Speller((voice for part in parts if not part.part.drums for voice in part.voices), bars, keys)
    shorts = short_names([part.name for part in score.parts])
    players = [
        _player(part, short, measures, measures.bar_repeats(at), speller)
        for at, (part, short) in enumerate(zip(parts, shorts, strict=True))
    ]
    return Sheet(players, measures.written, height)


def _as_it_sounds(score: Score) -> Score:
    """The parts that play, each with a name of its own and at the pitches that it is bent to."""
    parts = [part for part in score.parts if part.notes] or [Part("", ())]
    clock = Clock(score.tempos)
    named = (replace(part, name=name) for part, name in zip(parts, part_names(parts), strict=True))
    return replace(score, parts=tuple(with_held_bends(part, clock) for part in named))


def _is_live(part: Part, score: Score) -> bool:
    starts = [float(note.start) for note in part.notes]
    return not (part.drums or is_exact(part.notes)) and (score.barring == "tracked" or is_loose(starts))


def _on_its_beat(score: Score, report: Report) -> Score:
    if all(is_exact(part.notes) for part in score.parts):
        return score
    steady = regrid(score, _RUBATO)
    if steady is not score:
        report.lose(
            "regridded",
            "the notes were played freely, so they are moved onto their beat and get plain lengths",
        )
    return steady


def _barred(score: Score) -> tuple[Score, list[Bar]]:
    """The bars, and the score, which starts later if its pickup needs a rest to be a whole value."""
    if score.pickup % _FINEST:
        score = retimed(score, delay=-score.pickup % Fraction(1, 2))
    notes = (note for part in score.parts for note in part.notes)
    end = max((note.start + max(note.length, note.written or 0) for note in notes), default=Fraction(0))
    metres = [metre._replace(start=round(metre.start / _FINEST) * _FINEST) for metre in score.metres]
    pickup = score.pickup
    while pickup >= (full_bar := Bars(metres, pickup).metre_of(1).bar_length):
        pickup %= full_bar
    limits.PART_BARS.check(len(score.parts) * (Bars(metres, pickup).number_at(end) - 1))
    return score, lay_bars(metres, pickup, end)


def _bar_keys(keys: Sequence[Key], bars: Sequence[Bar]) -> list[Key]:
    """The key of each bar. A change in mid-bar waits for the bar line."""
    starts = [divisions(key.start) for key in keys]
    chosen = (keys[max(bisect_right(starts, bar.span.start) - 1, 0)] for bar in bars)
    return [key._replace(start=Fraction(0)) for key in chosen]


def _by_bar(marks: dict[int, _Mark], bars: Sequence[Bar]) -> list[dict[int, _Mark]]:
    """A mark that lies outside the bars goes to the start of the nearest."""
    starts = [bar.span.start for bar in bars]
    shares: list[dict[int, _Mark]] = [{} for _ in bars]
    for time, mark in marks.items():
        at = max(bisect_right(starts, time) - 1, 0)
        shares[at][time if starts[at] <= time < bars[at].span.end else starts[at]] = mark
    return shares


def _player(
    placed: PlacedPart, short_name: str, measures: Measures, as_before: Sequence[bool], speller: Speller
) -> Player:
    part, bars = placed.part, [measure.bar for measure in measures.written]
    staves = [lay_staff(staff, measures.written, None if part.drums else speller) for staff in placed.staves]
    clefs = [
        {bars[0].span.start: PERCUSSION_CLEF} if part.drums else choose_clefs(bars, staff, len(staves) > 1)
        for staff in staves
    ]
    words = figure_words(placed.staves[0][0])
    for time, delay in measures.folded(placed.delays).items():
        words[time] = ", ".join(filter(None, (delay or "in time", words.get(time))))
    laid = [list(map(StaffBar, staff, as_before)) for staff in staves]
    dynamics = measures.folded(placed.dynamics)
    name = ": ".join(filter(None, (part.name, ", ".join(part.instrument.split(", ")[:_MOST_INSTRUMENTS]))))
    return Player(part, name, short_name, laid, clefs, dynamics, words, placed.lyrics)
