"""Arranging: any Score for three pulse voices and drums. `docs/arranging.md` explains the method.

`assign` decides which notes each channel plays, within the chosen `parts` and `time`. `express` decides how
they sound. `arranger` runs the two, and `losses` says what was left out.
"""

from mmml_core.arrange.arranger import Draft, arrange, draft, finish
from mmml_core.arrange.assign import (
    BASS_IMPORTANCE,
    MELODY_IMPORTANCE,
    PITCH_CLASS_IMPORTANCE,
    PROTECTED,
    Assignment,
    Candidate,
    Role,
    assign,
    bare_candidate,
    simplified,
)
from mmml_core.arrange.excerpts import Excerpt, choose_excerpt, earlier_endings, excerpt
from mmml_core.arrange.express import NO_EFFECTS, Effect, Palette
from mmml_core.arrange.result import Arranged, NoteOutcome
from mmml_core.arrange.simplification import IN_FULL, Simplification
from mmml_core.arrange.time import steadier

__all__ = [
    "BASS_IMPORTANCE",
    "IN_FULL",
    "MELODY_IMPORTANCE",
    "NO_EFFECTS",
    "PITCH_CLASS_IMPORTANCE",
    "PROTECTED",
    "Arranged",
    "Assignment",
    "Candidate",
    "Draft",
    "Effect",
    "Excerpt",
    "NoteOutcome",
    "Palette",
    "Role",
    "Simplification",
    "arrange",
    "assign",
    "bare_candidate",
    "choose_excerpt",
    "draft",
    "earlier_endings",
    "excerpt",
    "finish",
    "simplified",
    "steadier",
]
