"""Reads RTTTL ringtones: `name:d=4,o=5,b=100:8c6,8p,4g#.5`.

`finder` picks them out of a collection or a program, and `notes` plays the chosen one.
"""

from __future__ import annotations

from converters.dialects.buzzers.rtttl.finder import find_ringtones, has_ringtone
from converters.dialects.buzzers.rtttl.notes import RingtoneScanner
from converters.dialects.core.draft import ScoreDraft
from converters.dialects.core.source import Excerpt, Source
from converters.dialects.core.tunes import choose_tune
from converters.settings import Settings
from mmml_core.forms.score import Score
from mmml_core.messages.report import Report, failure

__all__ = ["RingtoneScanner", "has_ringtone", "read"]


def read(data: bytes, settings: Settings, report: Report) -> Score:
    source = Source.decode(data, settings, report)
    tunes = find_ringtones(source)
    if not tunes:
        raise failure("no-notes", "there is no ringtone here; one looks like Name:d=4,o=5,b=120:c,e,g")
    tune = tunes[choose_tune([tune.name for tune in tunes], settings.tune, report)]
    if tune.colon_missing_at is not None:
        text = "a colon is missing between the defaults and the notes; write one, as in d=4,o=5,b=120:c,e,g"
        raise source.failure("mml-syntax", text, tune.colon_missing_at)
    draft = ScoreDraft(source)
    draft.metadata["title"] = tune.name
    scanner = RingtoneScanner(draft)
    scanner.read_defaults(tune.defaults)
    scanner.run(scanner.scan(*Excerpt.joined(tune.lines)))  # A line may be wrapped in the middle of a note.
    return draft.score()
