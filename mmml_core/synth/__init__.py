"""The synthesiser: what a listener gets from the chip's pin.

The pin shows each channel in turn, far above hearing. That leaves each channel's pulses at an equal
share of the level, and late by the place of its slot. `edges` says when a channel rises and falls,
and `steps` turns that into samples, so the work follows the number of edges.
"""

from collections.abc import Iterator

from mmml_core.forms.arrangement import Arrangement
from mmml_core.machine.drums import Kit
from mmml_core.synth.edges import channels_of
from mmml_core.synth.steps import BLOCK, SAMPLE_RATE, StepFilter

__all__ = ["SAMPLE_RATE", "render"]

_FULL_LEVEL = 24_000
"""All channels high at once. The rest of the 16 bits is room for a step's overshoot."""


def render(arrangement: Arrangement, samples: int, kit: Kit | None = None, first: int = 0) -> Iterator[bytes]:
    """Little-endian 16-bit sound from the sample `first` to `samples`. A song repeats unless it stops."""
    channels = channels_of(arrangement, kit)
    steps = StepFilter(step_height=_FULL_LEVEL / len(channels), start=first)
    for channel in channels if first else ():
        channel.skip_to(first / SAMPLE_RATE)
    for start in range(first, samples, BLOCK):
        for channel in channels:
            for times, direction in channel.edges_until((start + BLOCK) / SAMPLE_RATE):
                steps.add(times, direction)
        yield steps.next_block()[: samples - start].astype("<i2").tobytes()
