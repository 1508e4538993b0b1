"""Reads MSX BASIC's music: programs as text or tokenised, and bare PLAY strings.

`speaker` hands each string to a voice of the PSG or of MSX-MUSIC, and `strings` has their commands.
"""

from __future__ import annotations

from converters.dialects.basic import is_program, run_program
from converters.dialects.basic.lines import play_lines
from converters.dialects.basic.tokenised import listing
from converters.dialects.core.source import Source
from converters.dialects.msx.speaker import MsxSpeaker
from converters.settings import Settings
from mmml_core.forms.score import Score
from mmml_core.messages.report import Report

_CODE_PAGE = "cp437"  # International MSX machines have the letters of this code page.


def read(data: bytes, settings: Settings, report: Report) -> Score:
    text = listing(data, settings.encoding or _CODE_PAGE, report)
    source = Source.decode(data, settings, report, _CODE_PAGE) if text is None else Source(text, report)
    speaker = MsxSpeaker(source)
    if text is not None or is_program(source.text, speaker.STATEMENTS):
        run_program(speaker, settings.tune)
    else:
        speaker.start_music([])
        play_lines(speaker, speaker.psg, expects_lines=True)
    return speaker.score()
