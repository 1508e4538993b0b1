"""`--report`: the studio's roll and player in one page that works offline, with tables about each tune."""

from __future__ import annotations

import json
import re
from base64 import b64encode
from html import escape
from string import Template

from converters.target import Target
from mmconv.options import target_named
from mmconv.route import ChipSong, Conversion, chip_facts, size_facts
from mmconv.route.summary_lines import figure_lines
from mmconv.studio import tables
from mmconv.studio.page_files import page_files
from mmconv.studio.roll import outcomes_of, roll_data, songs_of, title_of


def render(conversion: Conversion) -> bytes:
    files, target = page_files(), target_named(conversion.summary["to"])
    tracks, is_album = songs_of(conversion), conversion.album.is_listed
    data = json.dumps([roll_data(track) for track in tracks], separators=(",", ":"))
    page = Template(files["report/report.html"].decode()).substitute(
        title=f"Album of {len(tracks)} tunes" if tracks[1:] else escape(title_of(tracks[0].track.source)),
        album=tables.album_section(conversion) if is_album else "",
        tunes="".join(_tune(track, target, is_album) for track in tracks),
        style=(files["deck/deck.css"] + files["report/report.css"]).decode(),
        data=data.replace("<", "\\u003c"),  # No name can close the script element.
        modules=_import_map(files),
    )
    return page.encode()


def _tune(song: ChipSong, target: Target, is_in_album: bool) -> str:
    options, report = song.track.options, song.report
    program, score = song.program, song.track.source.notes(report)
    facts = chip_facts(song) | size_facts([song], target, options)
    sections = [
        f'<dl class="panel wide">{tables.headline(figure_lines(facts))}</dl>',
        tables.section("Notes by part", tables.part_table(score, outcomes_of(song), len(program.channels))),
        "" if is_in_album else tables.section("Chips", tables.chip_table(program, target, options)),
        tables.section("Where the bytes go", tables.byte_tables(program)),
        tables.message_section(report.messages),
    ]
    return f"<article>{''.join(sections)}</article>"


def _import_map(files: dict[str, bytes]) -> str:
    """Holds each module as a data URL. Such a module has no folder, so imports lose theirs."""

    def url(script: bytes) -> str:
        flat = re.sub(rb'(?m)^(import .* from ")[^"]*/', rb"\1", script)
        return f"data:text/javascript;charset=utf-8;base64,{b64encode(flat).decode()}"

    names = (name for name in files if re.fullmatch(r"(deck|report)/.*\.js", name))
    return json.dumps({"imports": {name.partition("/")[2]: url(files[name]) for name in names}})
