"""Reads rlib-MML, in the spellings of its README and of its later versions.

`ports` has the notes, `functions` the named commands, and `arguments` what stands in their brackets.
"""

from converters.dialects.core.draft import PartDraft, ScoreDraft
from converters.dialects.core.source import Source
from converters.dialects.rlib.functions import NAMES, RlibScanner
from converters.dialects.rlib.ports import TICKS_PER_BEAT
from converters.settings import Settings
from mmml_core.forms.score import Score
from mmml_core.messages.report import Report

__all__ = ["NAMES", "read"]


def read(data: bytes, settings: Settings, report: Report) -> Score:
    draft = ScoreDraft(Source.decode(data, settings, report), TICKS_PER_BEAT)
    scanner = RlibScanner(draft)
    scanner.run(scanner.scan_span(0, len(draft.source.text)))
    _merge_namesakes(draft)
    return draft.score()


def _merge_namesakes(draft: ScoreDraft) -> None:
    """A sequence has ports of its own, but one with the name and channel of another is the same part."""
    merged: dict[tuple[str, int | None], PartDraft] = {}
    for voice in draft.voices:
        first = merged.setdefault((voice.name, voice.channel), voice)
        if first is not voice:
            first.sounds += voice.sounds
            first.settings += voice.settings
            first.now = max(first.now, voice.now)
    draft.voices = list(merged.values())
