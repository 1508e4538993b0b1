"""Every limit on input, set well above real songs and albums."""

from dataclasses import dataclass

from mmml_core.messages.report import NOWHERE, ConversionError, Place, failure


@dataclass(frozen=True)
class Limit:
    name: str
    most: int
    unit: str

    def exceeded(self, place: Place = NOWHERE) -> ConversionError:
        return failure("limit", f"over the {self.name} limit of {self.most:,} {self.unit}", place)

    def check(self, amount: float, place: Place = NOWHERE) -> None:
        if amount > self.most:
            raise self.exceeded(place)


FILE_SIZE = Limit("file size", 32 * 2**20, "bytes")
TEXT_SIZE = Limit("MML text size", 2**20, "bytes")
SOURCE_SIZE = Limit("μMML text size", 4 * 2**20, "bytes")
RECIPE_SIZE = Limit("recipe size", 2**20, "bytes")
SOURCE_COMMANDS = Limit("μMML command", 300_000, "commands in the text")
UNPACKED_SIZE = Limit("unpacked archive size", 32 * 2**20, "bytes")
XML_ELEMENTS = Limit("XML element", 1_500_000, "elements")
XML_SIGNS = Limit("MusicXML sign", 200_000, "directions, bar lines and other signs among the notes")
ABC_SIGNS = Limit("ABC sign", 100_000, "notes and other signs in one tune")
NOTES = Limit("note", 200_000, "notes")
MIDI_EVENTS = Limit("MIDI event", 1_000_000, "events")
PARTS = Limit("part", 1_000, "parts")
BARS = Limit("bar", 20_000, "bars")
PART_BARS = Limit("score size", 200_000, "bars in all parts together")
DURATION = Limit("duration", 4 * 3600, "seconds")
NESTING = Limit("nesting", 32, "levels")
EXPANSION = Limit("expansion", 1_000_000, "commands once loops and macros are played out")
BASIC_SIZE = Limit("BASIC program size", 256 * 2**10, "bytes")
BASIC_STEPS = Limit("BASIC step", 200_000, "statements")
