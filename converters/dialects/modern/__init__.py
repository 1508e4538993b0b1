"""Reads modern MML: the generic form, Mabinogi's, and mml2mid's track form.

`generic` reads the first two. For the third, `layout` sorts the lines into tracks, and `channel` and
`track` play them.
"""

from collections import defaultdict
from collections.abc import Iterator

from converters.dialects.core.draft import ScoreDraft
from converters.dialects.core.loops import Passage, admit
from converters.dialects.core.scanner import Command, Span
from converters.dialects.core.source import Source
from converters.dialects.mmllib import read_header
from converters.dialects.modern.generic import COMMENT, MABINOGI, GenericScanner, play_generic, play_voices
from converters.dialects.modern.layout import Layout, is_track_form, macro_key, read_layout
from converters.dialects.modern.track import TrackScanner
from converters.settings import Settings
from mmml_core.forms.score import Score
from mmml_core.messages.limits import NESTING
from mmml_core.messages.report import Report

__all__ = ["COMMENT", "MABINOGI", "GenericScanner", "is_track_form", "play_voices", "read"]


def read(data: bytes, settings: Settings, report: Report) -> Score:
    source = Source.decode(data, settings, report)
    if MABINOGI.search(source.text) or not is_track_form(source.text):
        draft = ScoreDraft(source)
        read_header(draft)
        play_generic(draft)
    else:
        layout = read_layout(source)
        draft = ScoreDraft(source, layout.timebase)
        draft.metadata = layout.metadata
        _Tracks(draft, layout).play()
    return draft.score()


class _Tracks:
    """Gathers each track's commands from its lines and macros, then plays the tracks."""

    def __init__(self, draft: ScoreDraft, layout: Layout) -> None:
        self._source, self._layout = draft.source, layout
        leads = {line.track: line.lead for line in layout.lines}
        line_starts: dict[str, int] = {}
        # A main track is played before the sub-tracks that align with it.
        order = sorted(leads, key=lambda track: (leads[track], track != leads[track], track))
        self._scanners = {track: TrackScanner(draft, layout, track, line_starts) for track in order}
        self._macros: dict[str, Passage] = {}
        self._depth = 0

    def play(self) -> None:
        items: dict[str, list[Command | Passage]] = defaultdict(list)
        latest_lines: dict[str, str] = {}
        for index, (track, lead, span) in enumerate(self._layout.lines):
            if track == lead:
                latest_lines[lead] = f"{lead}{index}"
            marker = TrackScanner.begin_line if track == lead else TrackScanner.align_with
            items[track].append((marker, (latest_lines.get(lead, ""),), span[0]))
            items[track] += self._commands(self._scanners[track], span)
        passages = [scanner.fold(items[track], 0) for track, scanner in self._scanners.items()]
        admit(passages, self._source)
        for scanner, passage in zip(self._scanners.values(), passages, strict=True):
            scanner.play(passage)

    def _commands(self, scanner: TrackScanner, span: Span) -> Iterator[Command | Passage]:
        for item in scanner.scan_span(*span):
            if item[0] is TrackScanner.call_macro:
                yield self._macro(scanner, item[1][0], item[2])
            elif item[0] is not TrackScanner.spacing:
                yield item

    def _macro(self, scanner: TrackScanner, name: str, offset: int) -> Passage:
        key = macro_key(name)
        if key not in self._layout.macros:
            self._source.error(
                "mml-macro", f"there is no macro ${name}; define it on a line of its own", offset
            )
            return Passage(offset)
        if key not in self._macros:
            self._depth += 1
            self._source.check(NESTING, self._depth, offset)
            self._macros[key] = scanner.fold(self._commands(scanner, self._layout.macros[key]), offset)
            self._depth -= 1
        return self._macros[key]
