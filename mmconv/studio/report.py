"""`--report`: the studio's roll and player in one page that works offline, with tables about each tune."""

import json
import re
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import replace
from html import escape
from string import Template

from converters.target import Summary, Target
from mmconv.options import target_named
from mmconv.route import ChipSong, Conversion, chip_facts, preview, size_facts
from mmconv.studio import tables
from mmconv.studio.page_files import page_files
from mmconv.studio.roll import roll_data
from mmconv.summary_lines import figure_lines


def render(conversion: Conversion) -> bytes:
    files, target = page_files(), target_named(conversion.summary["to"])
    songs, is_album = _songs_of(conversion, target), conversion.album.is_listed
    pairs = zip(songs, conversion.album.tracks, strict=True)
    rolls = [roll_data(song, track.source, target) for song, track in pairs]
    data = json.dumps(rolls, separators=(",", ":"))
    page = Template(files["report/report.html"].decode()).substitute(
        title=f"Album of {len(songs)} tunes" if songs[1:] else escape(rolls[0]["title"]),
        album=tables.album_section(conversion) if is_album else "",
        tunes="".join(_tune(*pair, target, is_album) for pair in zip(songs, rolls, strict=True)),
        style=(files["deck/deck.css"] + files["report/report.css"]).decode(),
        data=data.replace("<", "\\u003c"),  # No name can close the script element.
        modules=_import_map(files),
    )
    return page.encode()


def _songs_of(conversion: Conversion, target: Target) -> Sequence[ChipSong]:
    """An album's tunes, or the one song. Notes that went straight to notes are arranged here."""
    if conversion.songs:
        return conversion.songs
    [track] = conversion.album.tracks
    song = preview(track._replace(options=replace(track.options, strict=False)), target)
    song.report.extend(conversion.messages)
    return [song]


def _tune(song: ChipSong, roll: Summary, target: Target, is_in_album: bool) -> str:
    options, report, program = song.track.options, song.report, song.program
    facts = chip_facts(song) | size_facts([song], target, options)
    sections = [
        f'<dl class="panel wide">{tables.headline(figure_lines(facts))}</dl>',
        tables.section("Notes by part", tables.part_table(roll)),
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
