"""ROMs and GBS files as output formats. They hold no bytecode, so their size is that of the file."""

from __future__ import annotations

from converters.gameboy.gbs import write_gbs
from converters.gameboy.rom import write_rom
from converters.target import Target

ROM = Target(
    write_rom,
    "program",
    player="own",
    album="apart",
    has_one_ending=True,
    keeps_packing=False,
    choices=("speaker",),
    is_binary=True,
    shows_title=True,
    style="natural",
    facts=lambda programs, data, settings: {"image_bytes": len(data)} if data else {},
    summary_lines=lambda summary: [("Size", f"{summary['image_bytes']:,} bytes")],
)
GBS = ROM._replace(write=write_gbs, has_one_ending=False)
