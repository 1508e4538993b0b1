"""What became of each note of the source, and telling the user."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from mmml_core.analysis.timed_note import TimedNote
from mmml_core.arrange.drums import drum_of
from mmml_core.arrange.parts import DRUM_CHANNEL
from mmml_core.arrange.result import NoteOutcome, Outcome
from mmml_core.arrange.time.quantize import Timed
from mmml_core.forms.arrangement import Hit
from mmml_core.forms.program import CHANNELS
from mmml_core.forms.score import Score
from mmml_core.messages.report import Place, Report
from mmml_core.theory.instruments import part_label
from mmml_core.theory.timeline import source_bars

PARTS_REPORTED, RANGES_REPORTED, PARTS_PER_CHANNEL = 5, 4, 3
MINOR_SHARE = 0.1
"""A part with a smaller share of a channel's notes is not named on it."""


class Sounded(NamedTuple):
    """A note that is played, and the index of the timed note that it was made from."""

    start: int
    pitch: int
    channel: int
    source_index: int


def note_outcomes(
    notes: Sequence[TimedNote], sounded: Sequence[Sounded], transpose: int
) -> Iterator[NoteOutcome]:
    played: dict[int, Sounded] = {}
    # Notes that were copied from another bar may be right here too.
    copies: defaultdict[tuple[int, int], list[Sounded]] = defaultdict(list)
    for one in sounded:
        if notes[one.source_index].start == one.start:
            played[one.source_index] = one
        else:
            copies[one.start, one.pitch % 12].append(one)
    heard = {(one.start, one.pitch % 12) for one in sounded}
    for index, note in enumerate(notes):
        if note.source_pitch is None:
            continue
        key = (note.start, (note.pitch + transpose) % 12)
        outcome: Outcome = "doubled" if key in heard else "lost"
        found = played.get(index)
        if not found and (alike := copies.get(key)):
            found = min(alike, key=lambda one: abs(one.pitch - note.pitch - transpose))
            alike.remove(found)
        if found:
            outcome = "kept" if found.pitch == note.pitch + transpose else "moved"
        channel, pitch = (found.channel, found.pitch) if found else (None, None)
        yield NoteOutcome(note.part, note.source_pitch, note.start, note.end, outcome, channel, pitch)


def drum_outcomes(strokes: Sequence[TimedNote], hits: Sequence[Hit]) -> Iterator[NoteOutcome]:
    """A stroke that gives way to another at the same moment is "doubled": the rhythm is still there."""
    unclaimed, moments = dict(hits), {hit.start for hit in hits}
    for stroke in strokes:
        outcome = NoteOutcome(stroke.part, stroke.pitch, stroke.start, stroke.end, "kept", DRUM_CHANNEL)
        if unclaimed.get(stroke.start) == drum_of(stroke):
            del unclaimed[stroke.start]
            yield outcome
        else:
            yield NoteOutcome(*outcome[:4], "doubled" if stroke.start in moments else "lost")


def channel_parts(score: Score, outcomes: Iterable[NoteOutcome]) -> tuple[str, ...]:
    """For each channel, the names of the parts that it mostly plays."""
    counts = Counter((outcome.channel, outcome.part) for outcome in outcomes)
    described = []
    for channel in range(CHANNELS):
        names: Counter[str] = Counter()
        for (where, part), count in counts.items():
            if where == channel:
                names[(score.from_chip and score.parts[part].instrument) or part_label(score, part)] += count
        major = [name for name, count in names.most_common() if count >= MINOR_SHARE * names.total()]
        described.append(", ".join(major[:PARTS_PER_CHANNEL] or [name for name, _ in names.most_common(1)]))
    return tuple(described)


def report_losses(score: Score, timed: Timed, outcomes: Sequence[NoteOutcome], report: Report) -> None:
    """A line for each of the parts that suffer most, and one for the rest."""
    sizes = Counter(outcome.part for outcome in outcomes)
    for kind, code, verb in (("lost", "notes-lost", "left out"), ("moved", "octave", "moved by octaves")):
        starts: defaultdict[int, list[int]] = defaultdict(list)
        for outcome in outcomes:
            if outcome.outcome == kind:
                starts[outcome.part].append(outcome.start)
        worst = sorted(starts, key=lambda part: -len(starts[part]))
        listed = worst if len(worst) <= PARTS_REPORTED else worst[: PARTS_REPORTED - 1]
        for part in listed:
            bars = _bar_numbers(timed, starts[part])
            text = f"{len(starts[part]):,} of {sizes[part]:,} notes {verb}"
            text += f", in bars {_ranges(bars)}" if len(bars) > 1 else ""
            report.lose(
                code, text, Place(part=part_label(score, part), bar=bars[0] if len(bars) == 1 else None)
            )
        if others := worst[len(listed) :]:
            count = sum(len(starts[part]) for part in others)
            report.lose(code, f"{count:,} more notes {verb} in {len(others)} other parts")


def _bar_numbers(timed: Timed, ticks: Iterable[int]) -> list[int]:
    bars, per_beat = source_bars(timed.header), timed.header.ticks_per_beat
    return sorted({bars.number_at(Fraction(tick, per_beat)) for tick in set(ticks)})


def _ranges(numbers: Sequence[int]) -> str:
    """Such as `3-5, 9 and 12 more`."""
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0])]
    text = ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs[:RANGES_REPORTED])
    more = sum(map(len, runs[RANGES_REPORTED:]))
    return f"{text} and {more} more" if more else text
