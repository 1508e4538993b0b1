"""An Arrangement as a plain Program, with no loops or macros."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

from mmml_core.forms.arrangement import DEFAULT_TEMPO, LOWEST_PITCH, Arrangement, Tone
from mmml_core.forms.opcodes import REST, Op
from mmml_core.forms.program import Command, Program
from mmml_core.machine.ending import LASTING_SILENCE
from mmml_core.machine.lengths import split
from mmml_core.machine.repeat import FOR_EVER


def spell(arrangement: Arrangement, wavexe: bool = False) -> Program:
    """The unpacked program. Tempos go on the drum channel, where they cut no note in two."""
    loop = range(arrangement.intro, arrangement.length)
    sections = [range(arrangement.intro), loop] if arrangement.intro else [loop]
    channels = [[[*_voice(tones, span, wavexe)] for span in sections] for tones in arrangement.voices]
    channels.append([[*_drums(arrangement, span)] for span in sections])
    if arrangement.intro:
        chunks = ((*intro, FOR_EVER, *body, Command(Op.END_LOOP)) for intro, body in channels)
    else:
        chunks = ((*whole, *(LASTING_SILENCE if arrangement.stops else ())) for (whole,) in channels)
    return Program(tuple(chunks), (), arrangement.header, wavexe)


def _voice(tones: Sequence[Tone], span: range, wavexe: bool) -> Iterator[Command]:
    tick, last_octave, last_volume = span.start, None, None
    for tone in _joined(tones):
        start, end = max(tone.start, span.start), min(tone.end, span.stop)
        if start >= end:
            continue
        yield from _notes(REST, start - tick)
        octave, semitone = divmod(tone.pitch - LOWEST_PITCH, 12)
        if octave != last_octave:
            yield Command(Op.OCTAVE, octave + 1)
        if tone.volume != last_volume:
            yield Command(Op.VOLUME, tone.volume)
        for index, piece in enumerate(_notes(semitone + 1, end - start)):
            if index and wavexe:
                yield Command(Op.TIE)
            yield piece
        tick, last_octave, last_volume = end, octave, tone.volume
    yield from _notes(REST, span.stop - tick)


def _joined(tones: Sequence[Tone]) -> list[Tone]:
    joined: list[Tone] = []
    for tone in tones:
        if joined and joined[-1].end == tone.start and joined[-1][2:] == tone[2:]:
            joined[-1] = joined[-1]._replace(length=joined[-1].length + tone.length)
        else:
            joined.append(tone)
    return joined


def _drums(arrangement: Arrangement, span: range) -> Iterator[Command]:
    hits = {start: int(drum) for start, drum in arrangement.hits if start in span}
    changes = [(0, DEFAULT_TEMPO), *arrangement.tempos]
    tempos = {max(start, span.start): tempo for start, tempo in changes if start < span.stop}
    for start, end in pairwise(sorted({*hits, *tempos, span.stop})):
        if start in tempos:
            yield Command(Op.TEMPO, tempos[start])
        first = _notes(hits.get(start, REST), end - start)[0]
        yield first
        yield from _notes(REST, end - start - first.ticks)


@lru_cache(maxsize=1 << 10)
def _notes(note: int, ticks: int) -> tuple[Command, ...]:
    return tuple(Command(Op.NOTE, note, piece) for piece in split(ticks))
