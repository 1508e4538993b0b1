"""Plays one channel's notes, each with the envelope and the nuances that its style and instrument give it."""

from collections.abc import Sequence
from typing import NamedTuple

from mmml_core.analysis.performance import Manner
from mmml_core.arrange.assign.candidates import Candidate, Role
from mmml_core.arrange.assign.result import Assignment
from mmml_core.arrange.express.articulation import Touch, phrase
from mmml_core.arrange.express.dynamics import accents, steps_down
from mmml_core.arrange.express.envelopes import TimedShape, on_ticks, shaped, slides, swelled
from mmml_core.arrange.express.layers import overlaid
from mmml_core.arrange.express.palette import Palette, flick_ticks
from mmml_core.arrange.express.styles import STEADY, VOICINGS, Effect, Shape
from mmml_core.forms.arrangement import LOUDEST, Tone

_ENVELOPES = {
    Role.MELODY: Effect.TUNE_ENVELOPES,
    Role.INNER: Effect.INNER_ENVELOPES,
    Role.BASS: Effect.BASS_ENVELOPES,
}
SLIDE_FROM, SLIDE_LEAP, SLIDE_NOTE = -2, 3, 0.45
"""The tune slides up from here after a leap of so many semitones to a note of at least these seconds."""


class Line(NamedTuple):
    """`notes` has one tone for each note, and `tones` the pieces that the chip plays."""

    notes: list[Tone]
    tones: list[Tone]


class _Treatment(NamedTuple):
    shape: TimedShape | None = None
    accent: int = 0
    has_slides: bool = False
    manner: Manner = Manner()
    """It is empty where the note's bends and swell are not followed."""


def play_line(
    song: Assignment,
    voice: Sequence[Candidate],
    volumes: Sequence[int],
    touch: Touch,
    palette: Palette,
    envelope: Shape | None,
) -> Line:
    """An `envelope` takes the place of the style's own."""
    treatments = [_Treatment()] * len(voice)
    if palette.effects or envelope:
        notes = zip(voice, volumes, accents(voice), strict=True)
        treatments = [_treatment(song, *each, palette, envelope) for each in notes]
        volumes = [volume + each.accent for volume, each in zip(volumes, treatments, strict=True)]
    shapes = [None if each.manner.swell else each.shape for each in treatments]
    intro = None if song.recipe.stop else song.timed.intro
    phrased = phrase(voice, volumes, song.timed.length, intro, touch, shapes)
    tones: list[Tone] = []
    for index, ((tone, *release), each) in enumerate(zip(phrased, treatments, strict=True)):
        _, scoop, fall, swell = each.manner
        pieces = shaped(tone, each.shape) if each.shape else [tone]
        pieces = swelled(tone, [*map(steps_down, swell)]) if swell else pieces
        if each.has_slides and index and _invites_slide(phrased[index - 1][0], tone, voice[index]):
            scoop = scoop or SLIDE_FROM
        if scoop or fall:
            flick = flick_ticks(palette.seconds_per_tick(voice[index]))
            pieces = overlaid(pieces, [*slides(pieces, scoop, fall, flick)])
        tones += pieces + release
    return Line([pieces[0] for pieces in phrased], tones)


def _treatment(
    song: Assignment, note: Candidate, volume: int, accent: int, palette: Palette, envelope: Shape | None
) -> _Treatment:
    effects = palette.effects
    manner, is_tune = song.timed.notes[note.source_index].manner, note.role == Role.MELODY
    has_nuances = (Effect.TUNE_NUANCES if is_tune else Effect.BACKING_NUANCES) in effects
    shape = envelope
    if not shape and _ENVELOPES[note.role] in effects:
        voicing = VOICINGS.get(manner.program, STEADY)
        shape = voicing.tune if is_tune else voicing.backing
        shape = shape._replace(vibrato=False) if shape.vibrato and not has_nuances else shape
    if not has_nuances:
        accent, manner = 0, Manner()
    if accent > 0 and volume >= (LOUDEST if is_tune else LOUDEST - 1):
        # With no wider pulse to take, the note keeps its full width for longer.
        accent, shape = 0, shape and shape._replace(attack=shape.step)
    timed = on_ticks(shape, palette.seconds_per_tick(note), palette.ticks_per_beat) if shape else None
    return _Treatment(timed, accent, is_tune and Effect.SLIDES in effects, manner)


def _invites_slide(before: Tone, tone: Tone, note: Candidate) -> bool:
    return tone.pitch - before.pitch >= SLIDE_LEAP and tone.length * note.seconds_per_tick >= SLIDE_NOTE
