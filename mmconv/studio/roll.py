"""The data that the page draws and plays. `page/deck/song.js` describes its fields."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, lru_cache
from pathlib import PurePath
from typing import Any

from converters.target import Summary, Target
from converters.text import one_line
from mmconv.options import Options
from mmconv.route import ChipSong, Source
from mmml_core.analysis.song import Analysis
from mmml_core.forms.arrangement import LOUDEST, Arrangement, Drum
from mmml_core.forms.program import channel_name
from mmml_core.forms.score import DEFAULT_BPM, Score
from mmml_core.machine.drums import DRUM_RATE, drum_bits
from mmml_core.machine.piezo import for_speaker
from mmml_core.machine.transcribe import transcribe
from mmml_core.messages.report import Report
from mmml_core.theory.instruments import part_label, part_name
from mmml_core.theory.keys import metre_name
from mmml_core.theory.part_names import find_parts
from mmml_core.theory.timeline import Bars, Clock
from mmml_core.theory.tuning import pulse_width

_Note = tuple[Any, ...]
"""The start and end in milliseconds, the part, the pitch, the outcome, the channel and the played pitch."""


def title_of(source: Source) -> str:
    described = source.content if isinstance(source.content, Score) else source.content.header
    return one_line(dict(described.metadata).get("title") or PurePath(source.path or "Song").stem)


def milliseconds_of(song: Arrangement) -> Callable[[int], int]:
    """When each tick falls."""
    clock = Clock(song.tempo_map())
    return cache(lambda tick: round(1000 * clock.seconds(tick / song.header.ticks_per_beat)))


def roll_data(song: ChipSong, source: Source, target: Target) -> Summary:
    """`source` is the song as it was read, before any choice."""
    options, channels = song.track.options, len(song.arrangement.voices) + 1
    kit, speaker = (getattr(options, key) if key in target.choices else None for key in ("drums", "speaker"))
    played, at = for_speaker(song.arrangement, speaker), milliseconds_of(song.arrangement)
    transposed = options.transpose + (song.arranged.transposed if song.arranged else 0)
    timeline, notes = _arranged(song, transposed) if song.arranged else _as_written(song)
    if not target.has_drums:
        played = replace(played, hits=())
        notes = [(*note[:4], "lost", None) if note[5] == channels - 1 else note for note in notes]
    analysis, plays = source.analysis.counted(options), [*played.header.channel_parts, *[""] * channels]
    bars, sections = Bars(analysis.grid.metres, analysis.grid.pickup), analysis.form.sections
    return timeline | {
        "title": title_of(source),
        "original": _original(analysis),
        "headings": [(one_line(one.name), bars.number_at(one.start)) for one in sections],
        "style": song.arranged.style if song.arranged else played.header.style or "plain",
        "transposed": transposed,
        "loops": not played.stops,
        "loopStart": at(played.intro) / 1000,
        "channels": [
            {"name": channel_name(n, channels), "plays": one_line(plays[n])} for n in range(channels)
        ],
        "parts": _parts(song.track.source.notes(Report()), options, notes, channels),
        "notes": sorted(notes, key=lambda note: note[0]),
        "voices": [
            [(at(start), at(start + length), pitch, volume) for start, length, pitch, volume in voice]
            for voice in played.voices
        ],
        "hits": [(at(start), int(drum)) for start, drum in played.hits],
        "drums": {int(drum): "".join(map(str, drum_bits(drum, kit))) for drum in Drum},
        "drumRate": DRUM_RATE,
        "widths": [*map(pulse_width, range(LOUDEST + 1))],
    }


def _timeline(score: Score, seconds: float, first_bar: int = 1) -> Summary:
    clock, bars = Clock(score.tempos), Bars(score.metres, score.pickup, first_bar)
    first, last = (bars.number_at(Fraction(clock.beat(time))) for time in (0, max(seconds - 0.002, 0)))
    lines = [*(clock.seconds(bars.start_of(number)) for number in range(first, last + 1)), seconds]
    tempos = [(0, DEFAULT_BPM), *((clock.seconds(start), bpm) for start, bpm in score.tempos)]
    return {
        "seconds": round(seconds, 3),
        "tempos": [*{round(time, 3): round(float(bpm), 1) for time, bpm in tempos}.items()],
        "metre": metre_name(bars.metre_of(first)),
        "pickup": str(score.pickup),
        "firstBar": first,
        "bars": [round(time, 3) for time in lines],
    }


@lru_cache(4)
def _original(analysis: Analysis) -> Summary:
    """The whole song in the bars that every command counts."""
    score, clock = analysis.barred, Clock(analysis.barred.tempos)
    notes = sorted(
        (*(round(1000 * clock.seconds(beat)) for beat in (note.start, note.end)), index, note.pitch)
        for index, part in enumerate(score.parts)
        for note in part.notes
    )
    return _timeline(score, clock.seconds(score.end)) | {"notes": notes}


def _as_written(song: ChipSong) -> tuple[Summary, list[_Note]]:
    """μMML that needed no arranging keeps every note, and has a part for each channel that sounds."""
    played, analysis = song.arrangement, song.track.source.analysis.counted(song.track.options)
    channels = [index for index, notes in enumerate([*played.voices, played.hits]) if notes]
    notes = [(*note, "kept", channels[note[2]]) for note in _original(analysis)["notes"]]
    return _timeline(analysis.barred, played.seconds), notes


def _arranged(song: ChipSong, transposed: int) -> tuple[Summary, list[_Note]]:
    assert song.arranged
    played, at = song.arrangement, milliseconds_of(song.arrangement)
    shifts = [0 if part.drums else transposed for part in song.track.source.notes(Report()).parts]
    notes = [
        (at(start), at(end), part, pitch + shifts[part], *fate)
        for part, pitch, start, end, *fate in song.arranged.outcomes
    ]
    beats = transcribe(replace(played, voices=(), hits=()))
    return _timeline(beats, played.seconds, played.header.first_bar), notes


def _parts(score: Score, options: Options, notes: Sequence[_Note], channels: int) -> list[Summary]:
    drops = [
        (find_parts(score, name, "drop"), None if scope is options else scope.bar_range)
        for scope in (options, *options.sections)
        for name in scope.drop
    ]
    counts = Counter((note[2], note[4] if note[5] is None else note[5]) for note in notes)
    moved = Counter(note[2] for note in notes if note[4] == "moved")
    labels = [(part_name(score, index), part_label(score, index)) for index in range(len(score.parts))]
    uses, looks = (Counter(pair[at].casefold() for pair in labels) for at in (0, 1))
    return [
        {
            "name": one_line(label),
            "label": one_line(label) + f" (part {index + 1})" * (looks[label.casefold()] > 1),
            "drums": score.parts[index].drums,
            "key": name if uses[name.casefold()] == 1 and _is_safe_name(name) else index + 1,
            "names": [str(index + 1), *(text.lower() for text in (name, label) if not text.isdigit())],
            "played": [counts[index, channel] for channel in range(channels)],
            "moved": moved[index],
            **{outcome: counts[index, outcome] for outcome in ("doubled", "lost")},
            "droppedBars": [bars or (0, None) for parts, bars in drops if index in parts],
        }
        for index, (name, label) in enumerate(labels)
    ]


def _is_safe_name(name: str) -> bool:
    """Other names could be taken for a part's number or for `melody = "top"`."""
    return name == name.strip() and name.isprintable() and not name.isdigit() and name.casefold() != "top"
