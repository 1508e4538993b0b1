"""A last chord that dies away."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby

from mmml_core.forms.arrangement import Tone, Voices
from mmml_core.forms.score import EXPRESSION, Control

FEWEST_STEPS, EXPRESSION_STEPS, FULL = 4, 12, 127


def died_away(voices: Voices, held: Sequence[tuple[int, int] | None], length: int, per_beat: int) -> Voices:
    """`held` has the start and the pitch of each voice's note in the last chord, if it has one.

    Those notes lose their style's effects, and narrow in even steps until the song's end.
    """
    struck = max((note[0] for note in held if note), default=length)
    step = 4 * per_beat
    while step % 2 == 0 and length - struck < FEWEST_STEPS * step:
        step //= 2
    edges = [*range(length, struck + step - 1, -step)][::-1] or [length]

    def faded(voice: Sequence[Tone], note: tuple[int, int] | None) -> tuple[Tone, ...]:
        start, pitch = note or (struck + 1, 0)
        tones = [tone for tone in voice if tone.start < start]
        loudest = max((tone.volume for tone in voice[len(tones) :]), default=0)
        if note and loudest:
            tones[-1:] = [tone._replace(length=min(tone.length, start - tone.start)) for tone in tones[-1:]]
            falls = [(loudest - 1) * at // max(len(edges) - 1, 1) for at in range(len(edges))]
            for fall, run in groupby(zip(falls, edges, strict=True), key=lambda piece: piece[0]):
                end = max(edge for _, edge in run)
                tones.append(Tone(start, end - start, pitch, loudest - fall))
                start = end
        return tuple(tones)

    return tuple(map(faded, voices, held))


def fading_controls(controls: Sequence[Control], start: Fraction, end: Fraction) -> tuple[Control, ...]:
    """Expression that falls from where the part's `controls` leave it."""
    levels = (one.value for one in reversed(controls) if (one.kind, one.number) == ("control", EXPRESSION))
    level, steps = next(levels, FULL), EXPRESSION_STEPS
    return tuple(
        Control(start + (end - start) * at / steps, "control", level * (steps - at) // steps, EXPRESSION)
        for at in range(1, steps)
    )
