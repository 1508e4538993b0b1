"""Lifts a song by octaves for a piezo disc, which hardly moves below 1 kHz."""

from dataclasses import replace

from mmml_core.forms.arrangement import Arrangement
from mmml_core.forms.opcodes import Op
from mmml_core.forms.program import Chunk, Command, Program

PIEZO_OCTAVES = 2
"""The usual lift. It takes the top of μMML's five octaves to 4 kHz, where a common disc resonates."""
_HIGHEST_PITCH = 108
"""The top note of a piano. Above it, a tune is hard to follow."""


def piezo_octaves(song: Arrangement) -> int:
    """The lift for this song. It is less than usual if `o6` or `K` has taken the song high already."""
    highest = max((tone.pitch for voice in song.voices for tone in voice), default=0)
    return min(max((_HIGHEST_PITCH - highest) // 12, 0), PIEZO_OCTAVES)


def for_speaker(song: Arrangement, speaker: str | None) -> Arrangement:
    """The song at the pitch at which it plays on this `--speaker`."""
    if not speaker:
        return song
    lift = 12 * piezo_octaves(song)
    voices = (tuple(tone._replace(pitch=tone.pitch + lift) for tone in voice) for voice in song.voices)
    return replace(song, voices=tuple(voices))


def with_octaves(program: Program, octaves: int) -> Program:
    """Lifts the voices with `K`, in six bytes. The song's own `K` commands move up as well."""
    if not octaves:
        return program
    lift = Command(Op.TRANSPOSE, 12 * octaves)

    def lifted(chunk: Chunk) -> Chunk:
        return tuple(
            lift._replace(value=min(each.value + lift.value, 127)) if each.op is Op.TRANSPOSE else each
            for each in chunk
        )

    *voices, drums = program.channels
    channels = (*((lift, *lifted(voice)) for voice in voices), drums)
    return replace(program, channels=channels, macros=tuple(map(lifted, program.macros)))
