"""The one way that music takes: read, arrange, pack, write. A song is an album of one.

`source` reads a song, `album` holds the songs with their options, and `conversion.convert` does the rest.
`notes` serves the outputs that take any notes. For all others, each `member` of the album is kept
`as_written` or is arranged, `fitting` makes them fit, and `packing` packs them. `writing` makes the output,
and `summary` states the facts.
"""

from converters.target import Summary
from mmconv.route.album import Album, ChipSong, Track
from mmconv.route.as_written import needs_arranging
from mmconv.route.conversion import Conversion, convert
from mmconv.route.fitting import preview
from mmconv.route.notes import needs_chip
from mmconv.route.source import Source, display_name, read, reporting
from mmconv.route.summary import chip_facts, message_facts, size_facts, source_facts

__all__ = [
    "Album",
    "ChipSong",
    "Conversion",
    "Source",
    "Summary",
    "Track",
    "chip_facts",
    "convert",
    "display_name",
    "message_facts",
    "needs_arranging",
    "needs_chip",
    "preview",
    "read",
    "reporting",
    "size_facts",
    "source_facts",
]
