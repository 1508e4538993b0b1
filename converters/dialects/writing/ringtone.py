"""Writes a song's melody as RTTTL or the Flipper's `.fmf`, which have no ties and one tempo."""

import re
import unicodedata
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from converters.dialects.writing.lines import MonophonicLine, tune
from converters.dialects.writing.values import UNITS, usual_sum, usual_values
from converters.settings import Settings
from converters.target import Target
from mmml_core.analysis.effects import without_effects
from mmml_core.analysis.rhythm.regrid import regrid
from mmml_core.forms.losses import report_dropped
from mmml_core.forms.score import DEFAULT_BPM, Score
from mmml_core.messages.report import Report, failure
from mmml_core.theory.pitches import SHARP_NAMES, folded

_LOWEST, _HIGHEST = 60, 107  # ESPHome stops playing outside octaves 4 to 7.
_SLOWEST = 25
_FASTEST_RTTTL, _FASTEST_FLIPPER = 255, 900  # Before 2026.3, ESPHome keeps the tempo in one byte.
_DEFAULT_VALUES = ("1", "2", "4", "8", "16", "32")  # Since 2026.3, ESPHome plays nothing with another.
_LONGEST_NAME = 15  # Older versions of ESPHome take no more.
_BAR = 4 * UNITS
_SLACK = UNITS // 16  # A note that is off the beat may move this far, to save a rest.


class _Item(NamedTuple):
    """A note or a rest, with a value such as `8.`."""

    value: str
    pitch: int | None = None


def write_rtttl(score: Score, settings: Settings, report: Report) -> bytes:
    bpm, value, octave, notes = _ringtone(score, settings, _FASTEST_RTTTL, report)
    return f"{_name(score, report)}:d={value},o={octave},b={bpm}:{','.join(notes).lower()}\n".encode()


def write_flipper(score: Score, settings: Settings, report: Report) -> bytes:
    bpm, value, octave, notes = _ringtone(score, settings, _FASTEST_FLIPPER, report)
    header = f"Filetype: Flipper Music Format\nVersion: 0\nBPM: {bpm}\nDuration: {value}\nOctave: {octave}\n"
    return f"{header}Notes: {', '.join(notes)}\n".encode()


def _name(score: Score, report: Report) -> str:
    """The title, made plain enough to paste between quotes in any program."""
    title = dict(score.metadata).get("title", "")
    plain = unicodedata.normalize("NFKD", title).encode("ascii", "ignore").decode()
    words = re.findall(r"[A-Za-z0-9]+", plain.replace("'", ""))
    while len(words) > 1 and len(" ".join(words)) > _LONGEST_NAME:
        words.pop()
    name = " ".join(words)[:_LONGEST_NAME]
    if name != title:
        report.note(
            "metadata",
            f"a ringtone's name has up to {_LONGEST_NAME} plain letters, so it is {name or 'Tune'}",
        )
    return name or "Tune"


def _ringtone(
    score: Score, settings: Settings, fastest: int, report: Report
) -> tuple[int, str, int, list[str]]:
    """The tempo, the default value, the default octave and the notes."""
    if not any(part.notes and not part.drums for part in score.parts):
        raise failure("no-notes", "there are no pitched notes to write, and a ringtone has no drums")
    report_dropped(score, report, "a ringtone")
    score = regrid(without_effects(score, report))
    line = _in_range(tune(score, settings.melody)[0], report)
    bpm, units = _one_tempo(score, fastest, report)
    items = list(_items(line, units, units(score.end), report))
    written = sum(item.pitch is not None for item in items)
    total = sum(len(part.notes) for part in score.parts)
    if written < total:
        report.lose(
            "notes-left-out",
            f"{total - written:,} of {total:,} notes did not fit in one voice, which plays the tune",
        )
    values = Counter(item.value.rstrip(".") for item in items)
    value = next((each for each, _ in values.most_common() if each in _DEFAULT_VALUES), "4")
    octave = Counter(note.pitch // 12 - 1 for note in line).most_common(1)[0][0]

    def spelt(item: _Item) -> str:
        digits, dot, _ = item.value.partition(".")
        own_octave, step = divmod((item.pitch or 0) - 12, 12)
        name = "P" if item.pitch is None else SHARP_NAMES[step] + str(own_octave) * (own_octave != octave)
        return digits * (digits != value) + name + dot

    return bpm, value, octave, [spelt(item) for item in items]


def _in_range(line: MonophonicLine, report: Report) -> MonophonicLine:
    """The whole tune moves by octaves where that keeps more of its shape."""

    def strays(shift: int) -> int:
        return sum(not _LOWEST <= note.pitch + shift <= _HIGHEST for note in line)

    shift = min(
        range(-48, 49, 12), key=lambda shift: (strays(shift) + abs(shift) // 12 * len(line) // 50, abs(shift))
    )
    if shift:
        report.note(
            "transposed",
            f"the tune was moved {shift // 12:+} octave{'s' * (abs(shift) > 12)}, to lie within C4 to B7",
        )
    if strays(shift):
        report.lose("notes-moved", f"{strays(shift):,} of the notes were moved by octaves into C4 to B7")
    return [note._replace(pitch=folded(note.pitch + shift, _LOWEST, _HIGHEST)) for note in line]


def _one_tempo(score: Score, fastest: int, report: Report) -> tuple[int, Callable[[Fraction], int]]:
    """The tempo, and a function from beats to its units. Other tempos change the values; rubato does not."""
    tempos = {Fraction(0): DEFAULT_BPM} | {start: bpm for start, bpm in score.tempos if start < score.end}
    spans = [(tempos[start], end - start) for start, end in pairwise([*tempos, score.end])]
    covered = Fraction(0)
    median = next(bpm for bpm, beats in sorted(spans) if 2 * (covered := covered + beats) >= score.end)
    played = median
    while not _SLOWEST <= round(median) <= fastest:
        median = median * 2 if median < _SLOWEST else median / 2
    starts, scaled, factors = list(tempos), [Fraction(0)], []
    for bpm, beats in spans:
        is_change = max(played / bpm, bpm / played) > (1.08 if beats >= 4 else 1.6)
        factors.append(median / bpm if is_change else median / played)
        scaled.append((scaled[-1] + beats * factors[-1]).limit_denominator(10**6))
    if any(
        abs(bpm * factor / round(median) - 1) > 0.01 for (bpm, _), factor in zip(spans, factors, strict=True)
    ):
        report.lose(
            "tempo-rounded",
            f"a ringtone has one tempo, so small changes from {round(median)} BPM were left out",
        )

    def units(beat: Fraction) -> int:
        at = bisect_right(starts, beat) - 1
        return round((scaled[at] + (beat - starts[at]) * factors[at]) * UNITS)

    return round(median), units


def _items(
    line: MonophonicLine, units: Callable[[Fraction], int], end: int, report: Report
) -> Iterator[_Item]:
    """Each note makes up for the error of the last, so none drifts. Long silence at either end is cut."""
    starts = [units(note.start) for note in line]
    last_end = max(units(line[-1].end), starts[-1] + min(usual_values()))
    now, shortened = starts[0], 0
    # A player lets go of each note a little early, which is not worth a rest.
    is_played = any(
        units(note.end) - start not in usual_values() for note, start in zip(line, starts, strict=True)
    )
    if 0 < now < _BAR:
        yield from map(_Item, usual_sum(now) or ())
    for note, start, following in zip(
        line, starts, [*starts[1:], end if 0 <= end - last_end < _BAR else last_end], strict=True
    ):
        wanted = min(units(note.start + (note.written or note.length)), following) - start
        if is_played and following - start - wanted <= min(wanted, UNITS // 2):
            wanted = following - start
        is_on_beat = following % (UNITS // 8) == 0 or following % (UNITS // 6) == 0
        if found := _spelling(following - now, wanted, 0 if is_on_beat else _SLACK):
            slot, size, rests = found
            yield _Item(usual_values()[size], note.pitch)
            yield from map(_Item, rests)
            now += slot
            shortened += 4 * size < 3 * wanted
    if shortened:
        report.lose("notes-shortened", f"a ringtone has no ties, so {shortened:,} of the notes end early")


def _spelling(slot: int, wanted: int, slack: int) -> tuple[int, int, tuple[str, ...]] | None:
    """The time taken, the note's share of it, and the rests after it. None if no note fits."""
    ways = [
        (
            abs(size - wanted) / max(wanted, 1) + 0.3 * len(rests) + abs(taken - slot) / UNITS,
            taken,
            size,
            rests,
        )
        for taken in range(slot - slack, slot + slack + 1)
        for size in usual_values()
        if size <= taken and (rests := usual_sum(taken - size)) is not None
    ]
    if ways:
        return min(ways)[1:]
    return None if slack else _spelling(slot, wanted, _SLACK)


RTTTL = Target(write_rtttl, has_one_voice=True, keeps_closing_rest=False, shows_title=True)
FLIPPER = RTTTL._replace(write=write_flipper)
