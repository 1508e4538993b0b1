"""Random songs with planted repeats, and the checks that every packed song must pass."""

from random import Random

from converters.mmml.bytecode import assemble
from converters.mmml.printer import print_source
from mmml_core.forms.opcodes import LENGTHS, Op
from mmml_core.forms.program import Command, Program, walk
from mmml_core.machine.player import sound
from mmml_core.pack import pack
from tests.support import program

OPAQUE = (Command(Op.TRANSPOSE, -2), Command(Op.INSTRUMENT, 3), Command(Op.TIE), Command(Op.PAN, 40))


def packed(song, effort="normal", layout="smallest"):
    """Packs a song or its source, and checks that the result is the same song in standard μMML."""
    song = program(song) if isinstance(song, str) else song
    result = pack(song, effort, layout=layout)
    assert sound(result) == sound(song)
    assert result.size <= song.size or layout == "phrases"
    # The parser refuses nested calls, deep loops, high counts and too many macros.
    assert assemble(program(print_source(result))) == assemble(result)
    return result


def commands(song, op):
    return [command for chunk in song.channels + song.macros for command in chunk if command.op is op]


def random_song(seed, wavexe=False, channels=4):
    """Few notes and lengths, so that passages also match by chance, in part, and in other octaves."""
    chance = Random(seed)
    notes = chance.sample(range(13), chance.randint(2, 5)) + [0] * chance.randint(0, 2)
    lengths = chance.sample(sorted(LENGTHS), chance.randint(1, 4))
    states = [Command(Op.OCTAVE, n) for n in (2, 3, 4)] + [Command(Op.VOLUME, n) for n in (0, 4, 8, 8)]
    others = [Command(Op.TEMPO, 40), Command(Op.TEMPO, 50), *OPAQUE] if chance.random() < 0.4 else states
    busy = chance.choice((0.05, 0.2, 0.4))

    def command():
        if chance.random() < busy:
            return chance.choice(states if chance.random() < 0.8 else others)
        return Command(Op.NOTE, chance.choice(notes), chance.choice(lengths))

    motifs = [[command() for _ in range(chance.randint(1, 9))] for _ in range(5)]

    def passage(depth):
        result = []
        for _ in range(chance.randint(1, 4)):
            part = passage(depth - 1) if depth and chance.random() < 0.4 else chance.choice(motifs)
            result += part * chance.choice((1, 1, 1, 2, 2, 3, 5)) + [command()] * chance.randint(0, 1)
        return result

    opening = [Command(Op.OCTAVE, 3), Command(Op.VOLUME, 8)] if chance.random() < 0.8 else []
    mark = [Command(Op.MARK)] if chance.random() < 0.15 else []
    closing = Command(Op.NOTE, chance.choice(notes), 8)
    chunks = [[*opening, *passage(2), *mark, *passage(1), closing] for _ in range(channels)]
    if chance.random() < 0.7:
        _make_equally_long(chunks, wavexe)
    return Program(tuple(map(tuple, chunks)), wavexe=wavexe)


def _make_equally_long(chunks, wavexe):
    lengths = [walk(tuple(chunk), wavexe=wavexe)[-1] for chunk in chunks]
    for chunk, length in zip(chunks, lengths, strict=True):
        wholes, ticks = divmod(max(lengths) - length, 128)
        chunk += [Command(Op.NOTE, 0, 128)] * wholes + [Command(Op.NOTE, 0, 1)] * ticks


def phrase(chance, notes):
    """Source for a phrase in which no note repeats the one before it."""
    names = [chance.choice(("cde", "fgab")[at % 2]) for at in range(notes)]
    return " ".join(name + chance.choice(("2", "4", "8", "16", "32")) for name in names)
