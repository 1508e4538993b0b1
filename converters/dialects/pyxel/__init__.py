"""Reads the MML of the Pyxel game engine: bare, or in a game's Python.

`game` finds the strings that a game plays together, and `channel` plays one of them.
"""

import re
from dataclasses import replace
from fractions import Fraction

from converters.dialects.core.draft import ScoreDraft
from converters.dialects.core.lengths import FINE
from converters.dialects.core.loops import admit
from converters.dialects.core.source import Excerpt, Source
from converters.dialects.core.timed import conduct
from converters.dialects.core.tunes import choose_tune
from converters.dialects.pyxel.channel import ChannelScanner
from converters.dialects.pyxel.game import find_music
from converters.settings import Settings
from mmml_core.forms.score import Score
from mmml_core.messages.report import Report, failure

GAME = re.compile(r"^[ \t]*+(?:import|from) pyxel\b|\bpyxel\.(?:sounds?|play)\b", re.MULTILINE)
_TEMPO = re.compile(r"\s*+\[?\s*+T *(\d+)", re.IGNORECASE)

__all__ = ["GAME", "find_music", "read"]


def read(data: bytes, settings: Settings, report: Report) -> Score:
    draft = ScoreDraft(source := Source.decode(data, settings, report))
    if not GAME.search(source.text):
        channels = _bare_channels(source)
    elif music := find_music(source):
        channels = list(music.values())[choose_tune(list(music), settings.tune, report)]
    else:
        raise failure("no-notes", "found no MML here that is given to mml() or play() as plain strings")
    scanners = [ChannelScanner(draft, f"Channel {index}") for index in range(len(channels))]
    passages = [scanner.passages(sounds) for scanner, sounds in zip(scanners, channels, strict=True)]
    admit([passage for channel in passages for passage in channel], source)
    for scanner, channel in zip(scanners, passages, strict=True):
        scanner.play(channel)
    end = draft.end
    for scanner in scanners:
        scanner.repeat_until(end)
    to_beat_ticks = conduct(draft, [scanner.voice for scanner in scanners])
    score = draft.score(to_beat_ticks)
    # What comes before the loop plays only once, if all the channels agree on where it starts.
    starts = {scanner.loop_start for scanner in scanners if scanner.voice.now}
    start = starts.pop() if len(starts) == 1 else None
    return replace(score, loop=(Fraction(to_beat_ticks(start), FINE), None)) if start else score


def _bare_channels(source: Source) -> list[list[Excerpt]]:
    """Semicolons separate channels. So do line breaks if each line sets the same tempo, as channels must."""
    text = Excerpt.of(source.text.replace('"', " "))
    lines = [line for line in text.split("\n") if line.text.strip()]
    tempos = {match and match[1] for match in (_TEMPO.match(line.text) for line in lines)}
    if ";" in text.text or len(lines) < 2 or len(tempos) > 1 or None in tempos:
        return [[channel] for channel in text.split(";") if channel.text.strip()]
    source.report.note("channels", "each line sets the tempo, so each was read as a channel")
    return [[line] for line in lines]
