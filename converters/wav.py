"""WAV: the sound of the chip, as 16-bit mono PCM."""

import struct
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from converters.settings import Settings
from converters.target import Target
from mmml_core.forms.arrangement import Arrangement
from mmml_core.machine.piezo import for_speaker
from mmml_core.messages import limits
from mmml_core.messages.report import Report
from mmml_core.synth import SAMPLE_RATE, render

_PCM = 1
_SAMPLE_BYTES = 2


def write(arrangement: Arrangement, settings: Settings, report: Report) -> Iterator[bytes]:
    """One pass, unless the settings ask for seconds or passes."""
    arrangement = for_speaker(arrangement, settings.speaker)
    if settings.passes:
        # Asking for a song several times over is asking to hear it again.
        arrangement = replace(arrangement, stops=False)
    intro = arrangement.seconds_until(arrangement.intro)
    seconds = settings.seconds or intro + (arrangement.seconds - intro) * (settings.passes or 1)
    limits.DURATION.check(seconds)
    samples = round(seconds * SAMPLE_RATE)
    return chain([_header(samples * _SAMPLE_BYTES)], render(arrangement, samples, settings.drums))


def _header(data_bytes: int) -> bytes:
    form = struct.pack("<HHIIHH", _PCM, 1, SAMPLE_RATE, SAMPLE_RATE * _SAMPLE_BYTES, _SAMPLE_BYTES, 16)
    opening = b"WAVEfmt " + struct.pack("<I", len(form)) + form + b"data" + struct.pack("<I", data_bytes)
    return b"RIFF" + struct.pack("<I", len(opening) + data_bytes) + opening


WAV = Target(
    write, "arrangement", is_binary=True, style="natural", choices=("drums", "speaker", "seconds", "passes")
)
