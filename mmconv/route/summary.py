"""The facts about a song or a conversion, as the terminal, `--json` and the library all give them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

from converters.room import chips_with_room
from converters.target import Summary, Target
from mmconv.options import Options, settings_for
from mmconv.route.album import ChipSong, Track
from mmconv.route.source import Source, display_name, reporting
from mmconv.route.writing import Written
from mmml_core.forms.arrangement import Arrangement
from mmml_core.forms.program import channel_name
from mmml_core.forms.score import DEFAULT_BPM, Part, Score, Tempo
from mmml_core.messages.report import ConversionError, Message, Report
from mmml_core.theory.instruments import INSTRUMENTS
from mmml_core.theory.keys import key_name, metre_name
from mmml_core.theory.pitches import SHARP_NAMES
from mmml_core.theory.timeline import Bars, Clock

if TYPE_CHECKING:
    from mmml_core.analysis.song import Analysis


def score_facts(score: Score) -> Summary:
    bars, end = Bars(score.metres, score.pickup), score.end
    return {
        "metadata": dict(score.metadata),
        "seconds": round(Clock(score.tempos).seconds(end), 3),
        "bpm": _opening_bpm(score.tempos),
        "bars": _last_bar(bars, end),
        "metre": metre_name(score.metres[0]) if score.metres else None,
        "key": key_name(score.keys[0]) if score.keys else None,
        "parts": [_part_facts(number, part, bars) for number, part in enumerate(score.parts, 1)],
        "notes": sum(len(part.notes) for part in score.parts),
    }


def _last_bar(bars: Bars, end: Fraction) -> int:
    number = bars.number_at(end)
    return number - (bars.start_of(number) == end and number > 0)


def _part_facts(number: int, part: Part, bars: Bars) -> Summary:
    pitches = [] if part.drums else [note.pitch for note in part.notes]
    return {
        "number": number,
        "name": part.name,
        "instrument": None if part.drums or part.program is None else INSTRUMENTS[part.program],
        "drums": part.drums,
        "notes": len(part.notes),
        "lowest": _pitch_name(min(pitches)) if pitches else None,
        "highest": _pitch_name(max(pitches)) if pitches else None,
        "first_bar": bars.number_at(part.notes[0].start) if part.notes else None,
        "last_bar": bars.number_at(part.notes[-1].start) if part.notes else None,
    }


def _pitch_name(pitch: int) -> str:
    return f"{SHARP_NAMES[pitch % 12]}{pitch // 12 - 1}"


def _opening_bpm(tempos: Sequence[Tempo]) -> float:
    return round(float(tempos[0].bpm if tempos and not tempos[0].start else DEFAULT_BPM), 1)


def _form_facts(analysis: Analysis) -> Iterator[Summary]:
    from mmml_core.analysis.source_time import source_seconds

    form, bars = analysis.form, Bars(analysis.grid.metres, analysis.grid.pickup)
    for start, end, name in form.sections:
        phrases = (
            one
            for one in form.phrases
            if one.leads and start * one.per_beat <= one.middle_tick < end * one.per_beat
        )
        yield {
            "name": name,
            "first_bar": bars.number_at(start),
            "last_bar": _last_bar(bars, end),
            "start": source_seconds(analysis, start),
            "end": source_seconds(analysis, end),
            "phrases": [source_seconds(analysis, phrase.start) for phrase in phrases],
        }


def source_facts(source: Source, options: Options, with_form: bool = False) -> Summary:
    """What `check` and `info` say about a file."""
    facts: Summary = {"from": source.format}
    report = Report(source.messages)
    with reporting(source.path, report, options.strict):
        if program := source.program:
            facts |= size_facts(
                [ChipSong(Track(source, options), report, program.size, lambda: program)], None, options
            )
        try:
            facts |= score_facts(source.barred(options := replace(options, tempo=None), report))
            facts |= (
                {"form": [*_form_facts(source.analysed(options))]} if with_form and facts["notes"] else {}
            )
        except ConversionError as error:
            report.note("not-played", f"it compiles, but is too long to play out: {error}")
    return facts | {"messages": message_facts(report.messages)}


def chip_facts(song: ChipSong) -> Summary:
    try:
        arrangement, arranged = song.arrangement, song.arranged
    except ConversionError:  # A song that is too long to play out still compiles.
        return {}
    if not (arranged or song.is_adapted):
        return _arrangement_facts(arrangement)
    parts, played = song.track.source.notes(song.report).parts, arrangement.voices
    outcomes = ["kept" for part in parts if not part.drums for _ in part.notes]
    facts: Summary = {"style": arrangement.header.style or "plain"}
    if arranged:
        outcomes = [note.outcome for note in arranged.outcomes if not parts[note.part].drums]
        played, facts["style"] = arranged.notes or played, arranged.style
        if arranged.style != "plain" and song.gave_up and not arranged.notes:
            facts = {"style": "plain", "style_given_up": arranged.style}
        facts |= {"transposed": arranged.transposed} if arranged.transposed else {}
        facts |= (
            {"excerpt": arranged.excerpt.facts} if arranged.excerpt and song.track.options.excerpt else {}
        )
    kept = len(outcomes) - outcomes.count("lost")
    facts |= {"notes": len(outcomes), "notes_kept": kept, "notes_played": kept - outcomes.count("doubled")}
    return _arrangement_facts(replace(arrangement, voices=played)) | facts


def track_facts(songs: Sequence[ChipSong], is_one_file: bool) -> Summary:
    """The tunes of one file are also counted together, as those of any other file are."""
    tracks: list[Summary] = [
        {"input": display_name(song.track.source.path), "from": song.track.source.format}
        | {"bytes": song.program.size, "protect": song.track.protect, "gave_up": [*song.gave_up]}
        | chip_facts(song)
        | {"messages": message_facts(song.report.messages)}
        for song in songs
    ]
    if not is_one_file:
        return {"tracks": tracks}
    totals = {
        key: sum(track.get(key, 0) for track in tracks) for key in ("notes", "notes_kept", "notes_played")
    }
    return totals | {"style": tracks[0].get("style", "plain"), "tracks": tracks}


def size_facts(
    songs: Sequence[ChipSong], target: Target | None, options: Options, written: Written | None = None
) -> Summary:
    """There are several songs only for a target that keeps tunes apart, and so has its own player."""
    programs, settings = [song.program for song in songs], settings_for(options)
    facts: Summary = {
        "bytes": sum(program.size for program in programs),
        "bytes_before_packing": sum(song.size_before_packing for song in songs),
    }
    if (chips := chips_with_room(programs[0], target, settings)) is not None:
        facts["fits"] = chips
    if target and target.facts:
        facts |= target.facts(programs, written.data if written else None, settings)
    return facts


def _arrangement_facts(arrangement: Arrangement) -> Summary:
    counts = [*map(len, arrangement.voices), len(arrangement.hits)]
    parts = arrangement.header.channel_parts
    channels = [
        {
            "channel": channel_name(index, len(counts)),
            "plays": parts[index] if index < len(parts) else "",
            "notes": count,
        }
        for index, count in enumerate(counts)
    ]
    facts = {
        "metadata": dict(arrangement.header.metadata),
        "seconds": round(arrangement.seconds, 3),
        "bpm": _opening_bpm(arrangement.tempo_map()),
        "loops": not arrangement.stops,
        "channels": channels,
    }
    if arrangement.intro:
        facts["loop_start"] = round(arrangement.seconds_until(arrangement.intro), 3)
    return facts


def message_facts(messages: Iterable[Message]) -> list[Summary]:
    return [
        {"severity": message.severity, "code": message.code, "text": message.text}
        | {key: value for key, value in vars(message.place).items() if value is not None}
        for message in messages
    ]
