"""A song as the library reads it: four bytes of prefix, and then standard bytecode.

Bytecode does not say when a song is over, so the prefix does. Its first byte, which no bytecode can open
with, says how the song loops. The other three are the ticks of one pass, lowest byte first.

Where a beat is not 32 ticks or the first bar is short, two bytes follow the bytecode, for `Music.beat()`:
the ticks that the first bar lacks, and the ticks of a beat.
"""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from converters.mmml.bytecode import assemble
from mmml_core.forms.header import PLAIN_TICKS_PER_BEAT, Header
from mmml_core.forms.opcodes import CHUNK_END
from mmml_core.forms.program import CHANNELS, Program
from mmml_core.machine.chips import LOWEST_CHIP_PITCH
from mmml_core.machine.piezo import PIEZO_OCTAVES, piezo_octaves, with_octaves
from mmml_core.machine.player import play
from mmml_core.messages.report import ConversionError, Report, failure
from mmml_core.theory.tuning import frequency

PREFIX_BYTES = 4
GOES_ON = 0xFD
"""The channels repeat by themselves."""
STARTS_AGAIN = 0xFE
"""The song ends in a long silence, which the player must cut short to loop it."""
HIGHEST_HERTZ = 8000


class StoredTune(NamedTuple):
    """`seconds` is None for a song too long to follow to its end."""

    title: str
    data: bytes
    seconds: float | None
    stops: bool
    ticks: int = 0
    drum_hits: int = 0
    bytecode: bytes = b""
    top_of_tune: int = 0
    """The highest pitch of channel A."""


def make_tune(program: Program, report: Report, speaker: str | None = None) -> StoredTune:
    title = dict(program.header.metadata).get("title", "")
    song = f"'{title}'" if title else "the song"
    if len(program.channels) != CHANNELS:
        text = f"the player has {CHANNELS} channels and {song} has {len(program.channels)}"
        raise failure("channels", text)
    try:
        played = play(replace(program, wavexe=False), report)
        ticks = max(played.length, 1)
        length = ticks.to_bytes(PREFIX_BYTES - 1, "little")
    except (ConversionError, OverflowError):
        report.note("no-length", f"{song} is too long to follow to its end, so it ends when channel A does")
        bytecode = assemble(with_octaves(program, PIEZO_OCTAVES if speaker else 0))
        return StoredTune(title, bytecode, None, stops=False, bytecode=bytecode)
    octaves = piezo_octaves(played) if speaker else 0
    bytecode = assemble(with_octaves(program, octaves))
    pitches = [tone.pitch + 12 * octaves for voice in played.voices for tone in voice]
    if low := sum(pitch < LOWEST_CHIP_PITCH for pitch in pitches):
        text = f"K takes {low:,} of the notes of {song} below the range; they play an octave or more higher"
        report.lose("below-range", text)
    if high := sum(frequency(pitch) > HIGHEST_HERTZ for pitch in pitches):
        text = f"K takes {high:,} of the notes of {song} above the range; they play an octave or more lower"
        report.lose("above-range", text)
    prefix = bytes([STARTS_AGAIN if played.stops else GOES_ON]) + length
    data = prefix + bytecode + _beat_suffix(program.header)
    top = max((tone.pitch for tone in played.voices[0]), default=0) + 12 * octaves
    return StoredTune(title, data, played.seconds, played.stops, ticks, len(played.hits), bytecode, top)


def _beat_suffix(header: Header) -> bytes:
    """The beat is that of the first metre: a dotted quarter note in 6/8, and a half note in 2/2."""
    count, unit = header.metres[0][1:] if header.metres else (4, 4)
    note = Fraction(4 * header.ticks_per_beat, unit)
    beat = 3 * note if count > 3 and count % 3 == 0 else note
    if beat.denominator != 1 or beat >= CHUNK_END:
        beat = Fraction(min(header.ticks_per_beat, CHUNK_END - 1))
    lacking = -header.pickup * header.ticks_per_beat % (count * note)
    lacking = lacking if lacking <= 0xFF else lacking % beat
    return bytes([int(lacking), int(beat)]) if lacking or beat != PLAIN_TICKS_PER_BEAT else b""
