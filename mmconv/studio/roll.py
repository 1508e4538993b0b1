"""The data that the page draws and plays. `page/deck/song.js` describes its fields."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from pathlib import PurePath

from converters.target import Summary
from converters.text import one_line
from mmconv.options import target_named
from mmconv.route import ChipSong, Conversion, Source, preview
from mmml_core.analysis import Analysis
from mmml_core.arrange import NoteOutcome
from mmml_core.forms.arrangement import LOUDEST, Arrangement, Drum
from mmml_core.forms.program import channel_name
from mmml_core.forms.score import Score
from mmml_core.machine.drums import DRUM_RATE, drum_bits
from mmml_core.messages.report import Report
from mmml_core.theory.instruments import part_label, part_name
from mmml_core.theory.timeline import Bars, Clock
from mmml_core.theory.tuning import pulse_width

_Note = tuple[int, int, int, int, str, int | None, int | None]
"""The fields of a NoteOutcome, with "dropped" as a further outcome."""


class Timeline:
    """Where an arrangement's ticks and bars fall in time. Bars have the numbers of the source."""

    def __init__(self, song: Arrangement) -> None:
        header, clock = song.header, Clock(song.tempo_map())
        per_beat, bars = header.ticks_per_beat, Bars(header.metres, header.pickup)
        first = bars.number_at(Fraction(0))
        last = bars.number_at(Fraction(max(song.length - 1, 0), per_beat))
        self.first_bar = first + header.first_bar - 1
        self.bar_ticks = [*(round(bars.start_of(n) * per_beat) for n in range(first, last + 1)), song.length]
        self.milliseconds = cache(lambda tick: round(1000 * clock.seconds(tick / per_beat)))

    def seconds(self, tick: int) -> float:
        return self.milliseconds(tick) / 1000


def title_of(source: Source) -> str:
    metadata = (
        source.content.metadata if isinstance(source.content, Score) else source.content.header.metadata
    )
    return one_line(dict(metadata).get("title") or PurePath(source.path or "Song").stem)


def songs_of(conversion: Conversion) -> Sequence[ChipSong]:
    """An album's tunes, or the one song. Notes that went straight to notes are arranged here."""
    if conversion.songs:
        return conversion.songs
    [track] = conversion.album.tracks
    song = preview(
        track._replace(options=replace(track.options, strict=False)), target_named(conversion.brief["to"])
    )
    song.report.extend(conversion.messages)
    return [song]


def outcomes_of(song: ChipSong) -> Sequence[NoteOutcome]:
    """μMML that needed no arranging keeps every note."""
    if song.arranged:
        return song.arranged.outcomes
    played, score = song.arrangement, song.track.source.notes(Report())
    per_beat = played.header.ticks_per_beat
    # The source has a part for each channel that sounds.
    channels = [index for index, notes in enumerate([*played.voices, played.hits]) if notes]
    return [
        NoteOutcome(index, note.pitch, int(note.start * per_beat), int(note.end * per_beat), "kept", channel)
        for index, (part, channel) in enumerate(zip(score.parts, channels, strict=False))
        for note in part.notes
    ]


def roll_data(song: ChipSong) -> Summary:
    options = song.track.options
    played, score, outcomes = song.arrangement, song.track.source.notes(Report()), outcomes_of(song)
    timeline, channels = Timeline(played), len(played.voices) + 1
    notes: list[_Note] = [*outcomes]
    if song.arranged and (options.drop or any(section.drop for section in options.sections)):
        notes += _dropped(song.track.source.analysis, outcomes, played, timeline)
    semitones, at = _transposition(outcomes), timeline.milliseconds
    shifts = [0 if part.drums else semitones for part in score.parts]
    plays = [*played.header.channel_parts, *[""] * channels]
    return {
        "title": title_of(song.track.source),
        "seconds": timeline.seconds(played.length),
        "bpm": round(float(played.tempo_map()[0].bpm), 1),
        "transposed": semitones,
        "loops": not played.stops,
        "loopStart": timeline.seconds(played.intro),
        "firstBar": timeline.first_bar,
        "bars": [*map(timeline.seconds, timeline.bar_ticks)],
        "channels": [
            {"name": channel_name(n, channels), "plays": one_line(plays[n])} for n in range(channels)
        ],
        "parts": _parts(score, notes, channels),
        "notes": [
            (at(start), at(end), part, pitch + shifts[part], outcome, channel, played_pitch)
            for part, pitch, start, end, outcome, channel, played_pitch in sorted(notes, key=lambda n: n[2])
        ],
        "voices": [
            [(at(start), at(start + length), pitch, volume) for start, length, pitch, volume in voice]
            for voice in played.voices
        ],
        "hits": [(at(start), int(drum)) for start, drum in played.hits],
        "drums": {int(drum): "".join(map(str, drum_bits(drum, options.drums))) for drum in Drum},
        "drumRate": DRUM_RATE,
        "widths": [*map(pulse_width, range(LOUDEST + 1))],
    }


def _transposition(outcomes: Sequence[NoteOutcome]) -> int:
    kept = (note for note in outcomes if note.outcome == "kept")
    return next((note.played_pitch - note.pitch for note in kept if note.played_pitch is not None), 0)


def _dropped(
    analysis: Analysis, outcomes: Sequence[NoteOutcome], played: Arrangement, timeline: Timeline
) -> Iterator[_Note]:
    """The source's notes in each bar where their part has no outcome. The arranger never saw these."""
    parts, starts = analysis.score.parts, timeline.bar_ticks
    pitched, drums = (
        tuple(index for index, part in enumerate(parts) if part.notes and part.drums == kind)
        for kind in (False, True)
    )
    notes, strokes, ruler, _ = analysis.on_ticks(pitched, drums)
    bars, scale = Bars(analysis.grid.metres, analysis.grid.pickup), played.header.ticks_per_beat
    # Each bar is lined up by its end, since the first one may have lost its start.
    lines = [float(bars.start_of(timeline.first_bar + index)) * scale for index in range(len(starts))]
    ends = [*starts[1:-1], starts[-2] + lines[-1] - lines[-2]]
    arranged = {(note.part, bisect_right(starts, note.start)) for note in outcomes}
    for note in (*notes, *strokes):
        start, end = (tick * scale / ruler.ticks_per_beat for tick in (note.start, note.end))
        bar = bisect_right(lines, start)
        if 0 < bar < len(lines) and (note.part, bar) not in arranged and note.source_pitch is not None:
            first, last = (round(tick + ends[bar - 1] - lines[bar]) for tick in (start, end))
            if 0 <= first < played.length:
                yield note.part, note.source_pitch, first, min(last, played.length), "dropped", None, None


def _parts(score: Score, notes: Sequence[_Note], channels: int) -> list[Summary]:
    counts = Counter((note[0], note[4] if note[5] is None else note[5]) for note in notes)
    moved = Counter(note[0] for note in notes if note[4] == "moved")
    labels = [(part_name(score, index), part_label(score, index)) for index in range(len(score.parts))]
    uses = Counter(name.casefold() for name, _ in labels)
    return [
        {
            "label": one_line(label),
            "drums": score.parts[index].drums,
            "key": name if uses[name.casefold()] == 1 and _is_safe_name(name) else index + 1,
            "names": [str(index + 1), *(text.lower() for text in (name, label) if not text.isdigit())],
            "played": [counts[index, channel] for channel in range(channels)],
            "moved": moved[index],
            **{outcome: counts[index, outcome] for outcome in ("doubled", "lost", "dropped")},
        }
        for index, (name, label) in enumerate(labels)
    ]


def _is_safe_name(name: str) -> bool:
    """Other names could be taken for a part's number or for `melody = "top"`."""
    return name == name.strip() and name.isprintable() and not name.isdigit() and name.casefold() != "top"
