"""What a draft gives up to save bytes."""

from enum import IntEnum

from mmml_core.forms.arrangement import VOICES


class Simplification(IntEnum):
    """Each level also gives up what those before it do."""

    NONE = 0
    ONE_VOLUME = 1  # one volume throughout
    LEGATO = 2  # short rests are filled
    ONE_OCTAVE = 3  # the accompaniment stays within one octave


IN_FULL = (Simplification.NONE,) * VOICES
"""A simplification for each voice."""
