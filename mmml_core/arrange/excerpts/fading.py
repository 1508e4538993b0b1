"""A last chord that dies away."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from math import ceil

from mmml_core.forms.arrangement import Tone, Voices
from mmml_core.forms.score import EXPRESSION, Control

STEPS, EXPRESSION_STEPS, FULL = 4, 12, 127


def died_away(voices: Voices, held: Sequence[tuple[int, int] | None], length: int, per_beat: int) -> Voices:
    """`held` has the start and the pitch of each voice's note in the last chord, if it has one.

    Those notes lose their style's effects, and narrow in even steps until the song's end.
    """
    step = (length - max((note[0] for note in held if note), default=length)) // STEPS
    step = step - step % ceil(per_beat / 4) or step  # Whole sixteenths take fewer bytes.

    def faded(voice: Sequence[Tone], start: int, pitch: int) -> Iterator[Tone]:
        loudest = max((tone.volume for tone in voice if tone.end > start), default=0)
        yield from (
            tone._replace(length=min(tone.length, start - tone.start)) for tone in voice if tone.start < start
        )
        edges = (start, *range(length - (STEPS - 1) * step, length + 1, step)) if loudest else ()
        for at, (first, end) in enumerate(pairwise(edges)):
            yield Tone(first, end - first, pitch, loudest - (loudest - 1) * at // (STEPS - 1))

    return tuple(
        (*faded(voice, *note),) if note and step else voice for voice, note in zip(voices, held, strict=True)
    )


def fading_controls(controls: Sequence[Control], start: Fraction, end: Fraction) -> tuple[Control, ...]:
    """Expression that falls from where the part's `controls` leave it."""
    levels = (one.value for one in reversed(controls) if (one.kind, one.number) == ("control", EXPRESSION))
    level, steps = next(levels, FULL), EXPRESSION_STEPS
    return tuple(
        Control(start + (end - start) * at / steps, "control", level * (steps - at) // steps, EXPRESSION)
        for at in range(1, steps)
    )
