"""A stretch of a song. `docs/form.md` explains the rules.

`choice` finds the best-known part, and the places at which a song may end. `passage` works out how a stretch
ends or loops, as an `Excerpt` of `plan`. `cutting` applies that to a Score, and `fading` to the chip's tones.
"""
