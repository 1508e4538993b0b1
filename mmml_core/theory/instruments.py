"""General MIDI's instruments, and a name for a part that tells a listener which one it is."""

import re

from mmml_core.forms.score import Score

_INSTRUMENTS = """
Grand piano, Bright piano, Electric grand, Honky-tonk piano, Electric piano 1, Electric piano 2, Harpsichord,
Clavinet, Celesta, Glockenspiel, Music box, Vibraphone, Marimba, Xylophone, Tubular bells, Dulcimer,
Drawbar organ, Percussive organ, Rock organ, Church organ, Reed organ, Accordion, Harmonica, Tango accordion,
Nylon guitar, Steel guitar, Jazz guitar, Clean guitar, Muted guitar, Overdriven guitar, Distortion guitar,
Guitar harmonics, Acoustic bass, Fingered bass, Picked bass, Fretless bass, Slap bass 1, Slap bass 2,
Synth bass 1, Synth bass 2, Violin, Viola, Cello, Contrabass, Tremolo strings, Pizzicato strings, Harp,
Timpani, Strings 1, Strings 2, Synth strings 1, Synth strings 2, Choir aahs, Voice oohs, Synth voice,
Orchestra hit, Trumpet, Trombone, Tuba, Muted trumpet, French horn, Brass section, Synth brass 1,
Synth brass 2, Soprano sax, Alto sax, Tenor sax, Baritone sax, Oboe, English horn, Bassoon, Clarinet,
Piccolo, Flute, Recorder, Pan flute, Blown bottle, Shakuhachi, Whistle, Ocarina, Square lead, Sawtooth lead,
Calliope lead, Chiff lead, Charang lead, Voice lead, Fifths lead, Bass and lead, New age pad, Warm pad,
Polysynth pad, Choir pad, Bowed pad, Metallic pad, Halo pad, Sweep pad, Rain, Soundtrack, Crystal,
Atmosphere, Brightness, Goblins, Echoes, Sci-fi, Sitar, Banjo, Shamisen, Koto, Kalimba, Bagpipe, Fiddle,
Shanai, Tinkle bell, Agogo, Steel drums, Woodblock, Taiko drum, Melodic tom, Synth drum, Reverse cymbal,
Fret noise, Breath noise, Seashore, Bird tweet, Telephone ring, Helicopter, Applause, Gunshot
"""
INSTRUMENTS = tuple(name.strip() for name in _INSTRUMENTS.split(","))
BASS_PROGRAMS = range(32, 40)
_SAYS_NOTHING = re.compile(
    r"(midi|out|channel|chan|ch|track|trk|spur|piste|pista|traccia|part|staff|instrument|inst|untitled|unnamed"
    r"|new|[\W\d_])*",
    re.IGNORECASE,
)


def part_name(score: Score, index: int) -> str:
    return score.parts[index].name.strip() or f"part {index + 1}"


def part_label(score: Score, index: int) -> str:
    """The part's name, with its instrument if the name says nothing: "MIDI 05 (Flute)"."""
    part, name = score.parts[index], part_name(score, index)
    if not _SAYS_NOTHING.fullmatch(name[:80]):
        return name
    instrument = "Drums" if part.drums else None if part.program is None else INSTRUMENTS[part.program]
    return f"{name} ({instrument})" if instrument else name
