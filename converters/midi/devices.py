"""Reads files that were made for other devices as General MIDI: with drums, whole guitars and no copies."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from converters.midi.notes import Span, TrackChannel
from mmml_core.forms.score import MIDI_DRUM_CHANNEL, Control
from mmml_core.messages.report import Place, Report

_EXTENDED, _BASE_LEVEL, _BASE_LEVEL_DRUMS = range(10), range(12, 16), 15
"""Windows 3 played channels 1 to 10 on better sound cards, and 13 to 16 on the others."""
_MARKED_COPY, _UNMARKED_COPY = 0.5, 0.9
"""The share of a copy's notes that the other channels must also play."""
_INCLUDE_TRACK, _EXCLUDE_TRACK = 110, 111
_GENERAL_MIDI_CARD, _ALL_CARDS = 0, 127
_DRUM_NAME = re.compile(
    r"(?i)(?!.*(?:steel|taiko|melod|synth|tuned|pitched|mallet|chrom|organ|(?:&|\bn|and) ?bass))"
    r".*(?:(?<![a-z])(?:drum(?:s|kit|set)?|perc(?:ussions?)?|schlagzeug|batteri[ae]|bater[ií]a)(?![a-z])|ドラム)"
)
_DRUM_KEYS, _KITS = range(35, 82), (0, 8, 16, 24, 25, 32, 40, 48)
_PIECES = {
    "kick|bass ?drum|bd": (36, 35),
    "snare|sd|rim(?:shot)?|side ?stick|clap|handclap": (38, 37, 39, 40),
    "(?:hi|high)?[- ]?hat|[oc]?hh": (42, 44, 46),
    "cymbal|crash|ride|splash|china": (49, 51, 52, 53, 55, 57, 59),
    "tom": (45, 41, 43, 47, 48, 50),
    "tambourine|shaker|maraca|cabasa": (54, 69, 70, 82),
    "cowbell|clave|conga|bongo|timbale": (63, 56, *range(60, 67), 75),
}
"""The names of a kit's pieces, and their General MIDI keys with the usual one first."""
_ALSO_OTHER_WORDS = re.compile(r"(?i)\b(tom|ride|china|hat|crash|bd|sd)\b|bass(?! ?drum)")

_Lines = Mapping[TrackChannel, Sequence[Span]]
_Controls = Mapping[TrackChannel, Sequence[Control]]
_ControlsFor = Callable[[int, int], Sequence[Control]]
_FRETTED = {*range(24, 38), 105}  # guitars, bass guitars and the banjo
_MOST_STRINGS = 8


def for_general_midi(
    lines: _Lines, controls: _Controls, marked_for_windows: bool, report: Report
) -> dict[TrackChannel, Sequence[Span]]:
    kept = dict(lines)
    if tracks := _emidi_tracks_for_other_cards(lines, controls):
        numbers = ", ".join(str(track + 1) for track in sorted(tracks))
        report.note("other-devices", f"left out the tracks that EMIDI keeps for other sound cards: {numbers}")
        kept = {line: spans for line, spans in lines.items() if line[0] not in tracks}
    channels = {channel for _, channel in kept}
    if channels.isdisjoint(_BASE_LEVEL) or not channels <= {*_EXTENDED, *_BASE_LEVEL}:
        return kept
    if _has_base_level_copy(kept, marked_for_windows):
        text = "channels 13 to 16 hold the song again for small Windows sound cards, and are left out"
        report.note("other-devices", text)
        return {line: spans for line, spans in kept.items() if line[1] in _EXTENDED}
    if marked_for_windows and channels.isdisjoint(_EXTENDED):
        for line in [line for line in kept if line[1] == _BASE_LEVEL_DRUMS]:
            if not any(control.kind == "program" and control.value for control in controls.get(line, ())):
                report.note("other-devices", "channel 16 is read as drums, as on small Windows sound cards")
                kept[line] = _as_drums(kept[line])
    return kept


def named_drums(
    lines: _Lines, names: Mapping[int, str], controls_for: _ControlsFor, report: Report
) -> dict[TrackChannel, Sequence[Span]]:
    """The tracks that are named as drums and play a kit's keys. A DAW exports them on any channel."""
    channels_in_track = Counter(track for track, _ in lines)
    found: dict[TrackChannel, Sequence[Span]] = {}
    for (track, channel), spans in lines.items():
        name = names.get(track, "")
        if channels_in_track[track] > 1 or not name or any(span[3] for span in spans):
            continue
        pieces, keys = _pieces_in(name[:80]), {span[1] for span in spans}
        if not pieces and not _DRUM_NAME.match(name[:80]):
            continue
        programs = {control.value for control in controls_for(track, channel) if control.kind == "program"}
        is_kit = programs <= set(_KITS if "drum" in name.lower() else _KITS[:1])
        fits = 10 * sum(span[1] in _DRUM_KEYS for span in spans) >= 9 * len(spans)
        if (
            is_kit
            and pieces
            and len(keys) == 1
            and not keys <= {*pieces}
            and not _ALSO_OTHER_WORDS.search(name)
        ):
            # A sampler with one sound in it plays that on any key.
            found[track, channel] = [(span[0], pieces[0], span[2], True, span[4]) for span in spans]
        elif is_kit and (keys <= {*pieces} or (fits and _DRUM_NAME.match(name[:80]))):
            found[track, channel] = _as_drums(spans)
        else:
            continue
        text = f"the track on channel {channel + 1} is read as drums, going by its name"
        report.note("named-drums", text, Place(part=name))
    return found


def _pieces_in(name: str) -> list[int]:
    named = (each for each in _PIECES if re.search(f"(?i)(?<![a-z])(?:{each})s?(?![a-z])", name))
    return [key for each in named for key in _PIECES[each]]


def _as_drums(spans: Sequence[Span]) -> list[Span]:
    return [(start, key, velocity, True, end) for start, key, velocity, _, end in spans]


def _has_base_level_copy(lines: _Lines, marked: bool) -> bool:
    """Sequencers put the Windows mark on ordinary files too, so the notes must confirm it.

    Without the mark, only drums on channel 16 tell a copy from parts that double others.
    """

    def strikes(channels: Collection[int]) -> set[tuple[int, int]]:
        return {(span[0], span[1] % 12) for line in lines if line[1] in channels for span in lines[line]}

    def is_copy(copy: Collection[int], original: Collection[int]) -> bool:
        copied, share = strikes(copy), _MARKED_COPY if marked else _UNMARKED_COPY
        return bool(copied) and len(copied & strikes(original)) >= share * len(copied)

    if is_copy([_BASE_LEVEL_DRUMS], [MIDI_DRUM_CHANNEL]):
        return marked or is_copy(_BASE_LEVEL, _EXTENDED)
    return marked and is_copy(_BASE_LEVEL, _EXTENDED) and not strikes([_BASE_LEVEL_DRUMS])


def _emidi_tracks_for_other_cards(lines: Iterable[TrackChannel], controls: _Controls) -> set[int]:
    """Other programs use these controllers too, so one track must ask for General MIDI and one not."""
    cards: defaultdict[tuple[int, int], set[int]] = defaultdict(set)
    for (track, _), sent in controls.items():
        for _, kind, value, number in sent:
            if _INCLUDE_TRACK <= number <= _EXCLUDE_TRACK and kind == "control":
                cards[track, number].add(value)
    ours, tracks = {_GENERAL_MIDI_CARD, _ALL_CARDS}, {track for track, _ in lines}
    others = {track for track in tracks if ours.isdisjoint(cards[track, _INCLUDE_TRACK] or ours)}
    asking = {track for track in tracks if _GENERAL_MIDI_CARD in cards[track, _INCLUDE_TRACK]}
    if not others or not asking:
        return set()
    return others | {track for track in tracks - asking if ours & cards[track, _EXCLUDE_TRACK]}


def guitars(lines: _Lines, controls_for: _ControlsFor) -> Iterator[list[TrackChannel]]:
    """The strings of each guitar that has a channel for each: one track, one program and no chords."""
    tracks: defaultdict[int, list[TrackChannel]] = defaultdict(list)
    for line in lines:
        tracks[line[0]].append(line)
    for strings in tracks.values():
        if not 1 < len(strings) <= _MOST_STRINGS:
            continue
        programs = {
            frozenset(control.value for control in controls_for(*line) if control.kind == "program")
            for line in strings
        }
        is_fretted = len(programs) == 1 and frozenset() < min(programs) <= _FRETTED
        if is_fretted and all(_is_one_string(lines[line]) for line in strings):
            yield strings


def _is_one_string(spans: Sequence[Span]) -> bool:
    return not spans[0][3] and all(first[0] < second[0] for first, second in pairwise(spans))
