"""Decides how a Score looks on the page. `layout` runs the stages, and their result is a `sheet`.

time      `bars` divides it, `tricks` puts a chip's figures on plain places, and `grid` rounds the rest
parts     `parts` shares the notes between `hands` and `voices`, or asks `live`; `marks` and `words` go beside
order     `repeats` finds what is played again, `measures` writes it once, and `page` makes it fit
symbols   `staff` draws each bar, with its `rhythm`, `spelling` and `clefs`
"""

from converters.notation.engrave.bars import QUARTER, Bar, is_compound
from converters.notation.engrave.layout import lay_out
from converters.notation.engrave.page import MARGIN, PAGE_HEIGHT, PAGE_WIDTH
from converters.notation.engrave.sheet import (
    Clef,
    Head,
    Measure,
    Player,
    Sheet,
    StaffBar,
    Syllable,
    Symbol,
    TempoMark,
)
from converters.notation.engrave.voices import MOST_VOICES

__all__ = [
    "MARGIN",
    "MOST_VOICES",
    "PAGE_HEIGHT",
    "PAGE_WIDTH",
    "QUARTER",
    "Bar",
    "Clef",
    "Head",
    "Measure",
    "Player",
    "Sheet",
    "StaffBar",
    "Syllable",
    "Symbol",
    "TempoMark",
    "is_compound",
    "lay_out",
]
