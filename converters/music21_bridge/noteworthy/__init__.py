"""Reads NoteWorthy Composer's files, as text (.nwctxt) or binary (.nwc).

`binary` turns a binary file into lines of text, `items` parses those, and `staff` plays one staff's items.
"""

from dataclasses import replace

from converters.music21_bridge.guard import Unread, quietly, reading
from converters.music21_bridge.noteworthy.binary import BINARY, EXPORT, binary_lines, inflated
from converters.music21_bridge.noteworthy.items import parse_staves
from converters.music21_bridge.noteworthy.staff import StaffReader
from converters.music21_bridge.staves import play
from converters.settings import Settings
from converters.text import decode_text
from mmml_core.forms.score import Score
from mmml_core.messages import limits
from mmml_core.messages.report import Report

_TEXT = b"!NoteWorthyComposer"
_LAST_LINES = ("!NoteWorthyComposer-End", "!NoteWorthyComposerClip-End")
_CREDITS = {"Title": "title", "Author": "composer", "Lyricist": "lyricist", "Copyright1": "copyright"}


def read(data: bytes, settings: Settings, report: Report) -> Score:
    data = inflated(data)
    is_binary, unread = data.startswith(BINARY), Unread(report)
    with quietly():
        if is_binary and _TEXT not in data:
            with reading("this .nwc file", advice=EXPORT):
                lines = list(binary_lines(data, settings.encoding))
        else:  # From version 2.75 the binary file is a wrapper for the text.
            text = data[data.index(_TEXT) :].partition(b"\0")[0] if is_binary else data
            lines = [line.strip() for line in decode_text(text, settings.encoding).split("\n")]
            if not any(line.startswith(_LAST_LINES) for line in lines):
                report.warn("cut-off", f"the file does not end with {_LAST_LINES[0]}, so it may be cut off")
        staves = parse_staves(lines, has_places=not is_binary)
        readers = [StaffReader(unread, is_binary) for _ in staves]
        for reader, items in zip(readers, staves, strict=True):
            reader.read(items)
            limits.NOTES.check(sum(len(each.staff.events) for each in readers) / 2)
        bar_lines = max((reader.bar_lines for reader in readers), key=len)
        bar_lines += [beat for reader in readers for beat in reader.jumps]
        score = play([reader.staff for reader in readers if reader.staff.events], bar_lines, settings, report)
    info = next((item.fields for item in staves[0] if item.kind == "SongInfo"), {})
    credits = tuple((key, info[name]) for name, key in _CREDITS.items() if info.get(name))
    return replace(score, metadata=credits, unread=unread.listed())
