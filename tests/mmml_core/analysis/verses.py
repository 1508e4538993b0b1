"""A song whose form is known: four bars of intro, and then verses and choruses of eight bars at 120 BPM."""

from fractions import Fraction

from mmml_core.forms.score import Text
from tests.mmml_core.arrange.songs import line, part, song

LILT, SWAY = (1, 1, 1, 1, 1, 2, 1, 1, 1, 1, 1, 2), (0.5, 0.5, 1.5, 0.5, 1, 1, 1.5, 0.5, 1, 1, 2, 1, 1, 2)
"""The lengths in a phrase of four bars. Each starts with a pickup of one beat, and leaves time to breathe."""
C, F, G = (48, 55, 64), (41, 57, 60), (43, 55, 62)
PHRASES = {
    "V": [
        ((67, 64, 65, 67, 69, 67, 64, 62, 64, 65, 64, 62), LILT, (C, C, F, G)),
        ((62, 65, 64, 62, 65, 69, 67, 71, 67, 65, 62, 64), LILT, (F, F, G, C)),
    ],
    "C": [
        ((72, 74, 76, 72, 79, 76, 77, 72, 69, 72, 77, 76, 72, 74), SWAY, (C, F, F, G)),
        ((74, 71, 77, 74, 81, 77, 76, 79, 74, 71, 79, 76, 74, 72), SWAY, (F, C, G, C)),
    ],
}
INTRO_BEATS, PHRASE_BEATS = 16, 16


def verses(order="VCVCC", lifted=0, drums=True, intro=True, **fields):
    """The last section is `lifted` by so many semitones."""
    tune, chords = [], [C, F, G, C] if intro else [None]
    for number, letter in enumerate(order, 1):
        lift = lifted * (number == len(order))
        for pitches, lengths, harmony in PHRASES[letter]:
            tune += line([pitch + lift for pitch in pitches], lengths, start=4 * len(chords) - 1)
            chords += [tuple(pitch + lift for pitch in chord) for chord in harmony]
    piano = line([chord for chord in chords for _ in range(4)], velocity=70)
    kit = [part("Kit", line([36, 38] * 2 * len(chords)), drums=True)] * drums
    return song(part("Melody", tune), part("Piano", piano), *kit, **fields)


def markers(**bars):
    return tuple(Text(Fraction(4 * (bar - 1)), "marker", name) for name, bar in bars.items())
