"""Plays written bars, as the MusicXML and ABC readers find them, into a Score.

written      what the readers fill in
words        jumps and tempos that are given in words
order        repeats, endings and jumps
movements    where a da capo goes back to, and where it ends
tempo        the tempo map, with fermatas
swing        uneven pairs of notes
loudness     dynamics and hairpins
played       one instrument's notes: ties, grace notes and staccato
ornaments    trills, mordents, turns and tremolos
chords       chord symbols and their accompaniment
play         runs these in turn
"""

from converters.notation.perform.chords import read_chord_symbol
from converters.notation.perform.order import play_order
from converters.notation.perform.ornaments import neighbours
from converters.notation.perform.play import perform
from converters.notation.perform.swing import apply_swing
from converters.notation.perform.words import jump_in, passes_in, target_in
from converters.notation.perform.written import (
    AFTER_JUMP,
    ChordSymbol,
    Dynamic,
    Figure,
    Graces,
    Hairpin,
    Instrument,
    Jump,
    Ornament,
    Signs,
    Swing,
    System,
    Target,
    WrittenBar,
    WrittenNote,
    tamed,
)

__all__ = [
    "AFTER_JUMP",
    "ChordSymbol",
    "Dynamic",
    "Figure",
    "Graces",
    "Hairpin",
    "Instrument",
    "Jump",
    "Ornament",
    "Signs",
    "Swing",
    "System",
    "Target",
    "WrittenBar",
    "WrittenNote",
    "apply_swing",
    "jump_in",
    "neighbours",
    "passes_in",
    "perform",
    "play_order",
    "read_chord_symbol",
    "tamed",
    "target_in",
]
