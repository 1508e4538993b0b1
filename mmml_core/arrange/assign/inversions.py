"""Voice leading: a note taken from a block chord may sound an octave from where it was written.

That keeps the inner line close and under the tune, and spares commands that change octave. A pitch that is
played again and again moves every time or never.
"""

from collections import Counter
from collections.abc import Sequence

from mmml_core.arrange.assign.candidates import PROTECTED, Candidate, Role
from mmml_core.arrange.assign.register import TuneLine, Voices, covers, recurrences

MIDDLE = range(50, 73)
"""A note moves only into this range, where it neither muddies the bass nor stands out."""
MOVED, COMMAND, COVERING = 8, 10, 30
"""These price a moved note, a command for an octave or a repeat, and a note above the tune.
A leap of a third costs 1."""
ROUNDS = 2


def lead_voices(voices: Voices, source: Sequence[Candidate], written: Sequence[int]) -> list[list[Candidate]]:
    chords = Counter((note.part, note.start) for note in source if note.role != Role.MELODY)
    tune = TuneLine(voices)

    def is_filler(note: Candidate) -> bool:
        is_plain = note.role == Role.INNER and note.probability < PROTECTED and not note.is_second_tune
        return is_plain and chords[note.part, note.start] > 1

    def led(channel: int, voice: Sequence[Candidate]) -> list[Candidate]:
        if channel == tune.channel:
            return [*voice]
        own = [written[note.source_index] for note in voice]
        chains = [chain for chain in recurrences(voice, own) if all(is_filler(voice[at]) for at in chain)]
        beside = tune.beside(voice) if chains else []
        pitches = [note.pitch for note in voice]
        for chain in chains * ROUNDS:
            _move(chain, pitches, voice[chain[0]].pitch, beside)
        return [
            n if pitch == n.pitch else n._replace(pitch=pitch)
            for n, pitch in zip(voice, pitches, strict=True)
        ]

    return [led(channel, voice) for channel, voice in enumerate(voices)]


def _move(chain: Sequence[int], pitches: list[int], home: int, beside: Sequence[Sequence[int]]) -> None:
    """Puts the notes of the chain into the octave that suits their neighbours best."""
    members = set(chain)
    neighbours = [
        pitches[other]
        for at in chain
        for other in (at - 1, at + 1)
        if 0 <= other < len(pitches) and other not in members
    ]

    def cost(pitch: int) -> int:
        steps = sum(
            [
                COMMAND * (pitch // 12 != other // 12 or pitch == other) + abs(pitch - other) // 3
                for other in neighbours
            ]
        )
        return (
            steps
            + MOVED * len(chain) * (pitch != home)
            + COVERING * sum([covers(pitch, beside[at]) for at in chain])
        )

    best = min([home, *(pitch for pitch in (home - 12, home + 12) if pitch in MIDDLE)], key=cost)
    for at in chain:
        pitches[at] = best
