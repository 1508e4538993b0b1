"""Turns the notes of each channel into the tones that the chip plays."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from mmml_core.arrange.assign.candidates import Role
from mmml_core.arrange.assign.result import Assignment, Take
from mmml_core.arrange.express.articulation import AS_WRITTEN, CAREFUL, LEGATO, USUAL, Touch
from mmml_core.arrange.express.chords import Arpeggio, find_arpeggios
from mmml_core.arrange.express.dynamics import behind_tune, one_volume, usual_levels, volumes
from mmml_core.arrange.express.fills import blips, echoes
from mmml_core.arrange.express.layers import overlaid
from mmml_core.arrange.express.lines import play_line
from mmml_core.arrange.express.palette import Palette
from mmml_core.arrange.express.seams import turns, within
from mmml_core.arrange.express.styles import ENVELOPES, NO_EFFECTS, Effect
from mmml_core.arrange.losses import Sounded
from mmml_core.arrange.simplification import IN_FULL, Simplification
from mmml_core.forms.arrangement import VOICES, Tone, Voices
from mmml_core.messages import limits

DYNAMICS_BEATS = 8
FADING_LEAD = 2
"""A tune whose notes fade starts so many widths over the accompaniment, to stay in front of it."""


class Expressed(NamedTuple):
    """Each channel's tones, and the notes of the source that are heard in them.

    Where the tones have effects, `notes` has one tone for each note, and for each pitch of an arpeggio.
    """

    voices: Voices
    sounded: list[Sounded]
    notes: Voices | None


def express(song: Assignment, levels: Sequence[Simplification], effects_given_up: int = 0) -> Expressed:
    """A song that is simplified at all has none of its style's effects."""
    given_up = NO_EFFECTS if any(levels) else effects_given_up
    palette = Palette(song, given_up)
    if song.takes and not any(levels):
        voices, sounded, notes = _joined(song.takes, given_up)
    else:
        voices, sounded, notes = _played(song, levels, palette)
    if palette.effects and sum(map(len, voices)) + len(song.hits) > limits.NOTES.most:
        return express(song, levels, NO_EFFECTS)  # No player could be made for it.
    return Expressed(voices, sounded, notes if palette.effects else None)


def _joined(takes: Sequence[Take], given_up: int) -> tuple[Voices, list[Sounded], Voices]:
    """Each take is played whole, so that it sounds the same whatever the other takes are."""
    distinct = {(id(song.voices), passage.style): song for passage, song in takes}
    played = {key: _played(song, IN_FULL, Palette(song, given_up)) for key, song in distinct.items()}
    tones, sounded, notes = zip(*(played[id(song.voices), one.style] for one, song in takes), strict=True)
    spans = [turns(takes, tones, channel) for channel in range(VOICES)]

    def cut(all_voices: Sequence[Voices]) -> Voices:
        return tuple(
            tuple(chain.from_iterable(map(within, lines, ticks)))
            for lines, ticks in zip(zip(*all_voices, strict=True), spans, strict=True)
        )

    pairs = zip(takes, sounded, strict=True)
    heard = [one for take, own in pairs for one in own if one.start in take.passage.ticks]
    return cut(tones), heard, cut(notes)


def _played(
    song: Assignment, levels: Sequence[Simplification], palette: Palette
) -> tuple[Voices, list[Sounded], Voices]:
    envelope = ENVELOPES.get(song.recipe.envelope)
    lines = [
        play_line(song, voice, widths, _touch(song, level), palette, None if level else envelope)
        for voice, widths, level in zip(song.voices, _volumes(song, levels, palette), levels, strict=True)
    ]
    notes, tones = [line.notes for line in lines], [line.tones for line in lines]
    arpeggios = _arpeggios(song, notes, levels, palette)
    broken = [
        [tone for each in arpeggios if each.channel == channel for tone in each.tones()]
        for channel in range(len(tones))
    ]
    tones = [*map(overlaid, tones, broken)]
    if Effect.BLIPS in palette.effects:
        tones = [*map(overlaid, tones, blips(song, tones, palette))]
    if Effect.ECHOES in palette.effects:
        tones = [*map(overlaid, tones, echoes(song, notes, tones, palette))]
    return tuple(map(tuple, tones)), _sounded(song, arpeggios), _with_chords(notes, arpeggios)


def _with_chords(notes: Sequence[Sequence[Tone]], arpeggios: Sequence[Arpeggio]) -> Voices:
    """A note that several arpeggios bring back, one after another, is written once."""
    regained: dict[int, tuple[int, Tone]] = {}
    for each in arpeggios:
        for note in each.regained:
            tone = Tone(note.start, note.end - note.start, note.pitch, each.volume)
            regained.setdefault(note.source_index, (each.channel, tone))
    return tuple(
        tuple(sorted([*voice, *(tone for at, tone in regained.values() if at == channel)]))
        for channel, voice in enumerate(notes)
    )


def _arpeggios(
    song: Assignment, notes: Sequence[Sequence[Tone]], levels: Sequence[Simplification], palette: Palette
) -> list[Arpeggio]:
    if not song.recipe.arpeggio and Effect.ARPEGGIOS not in palette.effects:
        return []
    pinned = {*song.seating.pins.values()}
    tune_notes = [sum(note.role == Role.MELODY for note in voice) for voice in song.voices]
    taken = pinned | {tune_notes.index(max(tune_notes))} if any(tune_notes) else pinned
    free = [at for at, level in enumerate(levels) if level < Simplification.LEGATO and at not in taken]
    return [*find_arpeggios(song, notes, palette, free)]


def _sounded(song: Assignment, arpeggios: Sequence[Arpeggio]) -> list[Sounded]:
    """A note that has a channel of its own comes last, so that this channel is the one that is reported."""
    regained = [
        Sounded(song.timed.notes[note.source_index].start, note.pitch, each.channel, note.source_index)
        for each in arpeggios
        for note in each.regained
    ]
    return regained + [
        Sounded(note.start, note.pitch, channel, note.source_index)
        for channel, voice in enumerate(song.voices)
        for note in voice
    ]


def _is_as_written(song: Assignment) -> bool:
    """Whether the chip can play every note just as the source has it."""
    return song.seating.sparse and song.timed.exact


def _volumes(song: Assignment, levels: Sequence[Simplification], palette: Palette) -> list[list[int]]:
    usual = usual_levels(song.candidates)
    window = 1 if _is_as_written(song) else DYNAMICS_BEATS * song.timed.header.ticks_per_beat
    found = [
        one_volume(voice) if level else volumes(voice, usual, window)
        for voice, level in zip(song.voices, levels, strict=True)
    ]
    if Effect.TUNE_ENVELOPES in palette.effects:
        return behind_tune(song.voices, found, FADING_LEAD)
    return found if _is_as_written(song) else behind_tune(song.voices, found, 1)


def _touch(song: Assignment, level: Simplification) -> Touch:
    if level >= Simplification.LEGATO:
        return LEGATO
    if song.seating.sparse:
        return AS_WRITTEN if _is_as_written(song) else CAREFUL
    return USUAL._replace(releases=not level)
