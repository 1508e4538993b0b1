"""Reads what a MabiIcco score says beside its MML: when each track starts, the tempos and the title."""

from __future__ import annotations

import re
from collections.abc import Sequence

from converters.dialects.core.draft import PartDraft, ScoreDraft
from converters.dialects.core.lengths import FINE
from converters.dialects.core.scanner import Span, number

MABIICCO = re.compile(r"^\[mml-score\]", re.MULTILINE)
_FIELD = re.compile(r"^([\w-]+)=(.*)", re.MULTILINE)
_TEMPO = re.compile(r"(\d+)T([1-9]\d{0,3})\b")
_TICK = FINE // 96
_SONG_VOICE = 3


def apply_fields(draft: ScoreDraft, voices: Sequence[PartDraft], spans: Sequence[Span]) -> None:
    """`spans` are where the voices stand. A track's delays come before its line."""
    text, waiting = draft.source.text, list(zip(voices, spans, strict=True))
    ticks: dict[str, int] = {}
    for field in _FIELD.finditer(text):
        key, value = field[1], field[2].strip()
        if key == "mml-track":
            while waiting and waiting[0][1][0] < field.end():
                voice, (start, _) = waiting.pop(0)
                delay = (
                    "startSongDelta" if text.count(",", field.start(), start) == _SONG_VOICE else "startDelta"
                )
                voice.advance(max(ticks.get("startOffset", 0) + ticks.get(delay, 0), 0) * _TICK)
            ticks = {"startOffset": ticks.get("startOffset", 0)}
        elif key.startswith("start") and re.fullmatch(r"-?[0-9]+", value):
            ticks[key] = number(value)
        elif key == "tempo":
            draft.tempos |= {number(at) * _TICK: number(bpm) for at, bpm in _TEMPO.findall(value)}
        elif key in ("title", "author"):
            draft.metadata["title" if key == "title" else "composer"] = value
