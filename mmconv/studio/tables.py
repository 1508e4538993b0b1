"""The report's text and tables, as HTML. All text is escaped here."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from itertools import compress

from converters.hex.target import flash_limit, on_chip
from converters.room import chip_settings
from converters.target import Summary, Target
from converters.text import one_line
from mmconv.options import Options, settings_for
from mmconv.route import Conversion
from mmconv.summary_lines import figure_lines, fit_lines
from mmml_core.forms.opcodes import CHUNK_OVERHEAD, OPCODES, REST, Op
from mmml_core.forms.program import CHANNELS, Program, channel_name, chunk_size
from mmml_core.machine.chips import CHIPS
from mmml_core.messages.report import ConversionError, Message, locate

_OUTCOMES = ("kept", "moved", "doubled", "lost")
_USES = {
    Op.NOTE: "Notes",
    Op.OCTAVE: "Octaves",
    Op.VOLUME: "Volumes",
    Op.LOOP: "Loops",
    Op.END_LOOP: "Loops",
    Op.CALL: "Macro calls",
    Op.TEMPO: "Tempos",
}

_Cell = str | int | float
"""Text, a count, or a share that is drawn as a bar."""


def _text(text: str) -> str:
    return escape(one_line(text))


def _cell(value: _Cell) -> str:
    if isinstance(value, float):
        return f'<td class="share"><span style="width:{min(value, 1):.1%}"></span></td>'
    return f'<td class="number">{value:,}</td>' if isinstance(value, int) else f"<td>{_text(value)}</td>"


def _table(headings: Sequence[str], rows: Sequence[Sequence[_Cell]]) -> str:
    numeric = [isinstance(value, int) for value in rows[0]] if rows else [False] * len(headings)
    head = "".join(
        f'<th class="number">{name}</th>' if is_number else f"<th>{name}</th>"
        for name, is_number in zip(headings, numeric, strict=True)
    )
    body = "\n".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>\n{body}\n</tbody></table>"


def section(title: str, html: str) -> str:
    return f'<section class="panel"><h2>{title}</h2>{html}</section>'


def album_section(album: Conversion) -> str:
    figures = headline([*figure_lines(album.summary), *fit_lines(album.summary)])
    return f'<dl class="panel">{figures}</dl>{message_section(album.messages)}'


def headline(lines: Iterable[tuple[str, str]]) -> str:
    return "".join(f"<div><dt>{name}</dt><dd>{_text(value)}</dd></div>" for name, value in lines)


def part_table(song: Summary) -> str:
    """`song` is the data of its roll."""
    rows: list[list[_Cell]] = []
    for part in song["parts"]:
        counts = [sum(part["played"]) - part["moved"], *(part[outcome] for outcome in _OUTCOMES[1:])]
        used = compress((channel["name"] for channel in song["channels"]), part["played"])
        if any(counts):
            rows.append([part["label"], ", ".join(used), *counts, 1 - part["lost"] / sum(counts)])
    return _table(["Part", "Channels", *map(str.capitalize, _OUTCOMES), "Share heard"], rows)


def byte_tables(program: Program) -> str:
    count = len(program.channels)
    places = {f"Channel {channel_name(n, count)}": chunk_size(c) for n, c in enumerate(program.channels)}
    places[f"Macros ({len(program.macros)})"] = sum(map(chunk_size, program.macros))
    uses: Counter[str] = Counter()
    for chunk in program.channels + program.macros:
        uses["Offsets and end marks"] += CHUNK_OVERHEAD
        for op, value, _ in chunk:
            uses["Rests" if (op, value) == (Op.NOTE, REST) else _USES.get(op, "Other")] += OPCODES[op].size

    def shares(heading: str, sizes: Mapping[str, int]) -> str:
        rows = [(name, size, size / program.size) for name, size in sizes.items()]
        return _table([heading, "Bytes", "Share"], rows)

    return shares("By place", places) + shares("By use", dict(uses.most_common()))


def chip_table(program: Program, target: Target, options: Options) -> str:
    if len(program.channels) != CHANNELS:
        return "<p>The chips play four channels.</p>"
    rows: list[list[_Cell]] = []
    for name, chip in CHIPS.items():
        room = flash_limit(on_chip(name, chip_settings(target, settings_for(options))), program.is_album)
        try:
            needed = room.measure(program)
        except ConversionError:
            rows.append([chip.title, room.size, "No, not with the dense player", 0.0])
            continue
        spare = room.size - needed
        verdict = f"Yes, {spare:,} bytes to spare" if spare >= 0 else f"No, {-spare:,} bytes over"
        rows.append([chip.title, room.size, verdict, needed / room.size])
    return _table(["Chip", "Room", "Fits", "Room used"], rows)


def message_section(messages: Iterable[Message]) -> str:
    items = [f"<li>{_text(locate(None, message.place) + message.text)}</li>" for message in messages]
    return section("Losses and warnings", f"<ul>{''.join(items)}</ul>") if items else ""
