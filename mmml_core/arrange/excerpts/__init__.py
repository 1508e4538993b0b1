"""A stretch of a song. `docs/form.md` explains the rules.

`choice` finds the best-known part, and the places at which a song may end. `passage` works out how a stretch
ends or loops, as an `Excerpt` of `plan`. `cutting` applies that to a Score, and `fading` to the chip's tones.
"""

from mmml_core.arrange.excerpts.choice import choose_excerpt, earlier_endings
from mmml_core.arrange.excerpts.cutting import bar_span, excerpt, silent_bars, transposed_keys
from mmml_core.arrange.excerpts.fading import died_away
from mmml_core.arrange.excerpts.plan import Excerpt
from mmml_core.theory.timeline import marks_between

__all__ = [
    "Excerpt",
    "bar_span",
    "choose_excerpt",
    "died_away",
    "earlier_endings",
    "excerpt",
    "marks_between",
    "silent_bars",
    "transposed_keys",
]
