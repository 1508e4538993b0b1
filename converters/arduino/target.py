"""A sketch as an output format."""

from converters.arduino.names import sketch_name
from converters.arduino.sketch import SKETCH, is_unedited, room, write
from converters.target import Folder, SizeLimit, Target
from mmml_core.machine.chips import CHIPS
from mmml_core.messages.report import Message


def _name_warnings(name: str) -> list[Message]:
    text = f"the Arduino IDE does not open a sketch named '{name}'; take a name such as {sketch_name(name)}"
    return [] if sketch_name(name) == name else [Message("warning", "sketch-name", text)]


ARDUINO = Target(
    write,
    "program",
    player="own",
    album="apart",
    choices=("speaker",),
    shows_title=True,
    folder=Folder(SKETCH, sketch_name, _name_warnings, is_unedited),
    size_limit=lambda settings, is_album: SizeLimit(room(settings.chip, is_album)) if settings.chip else None,
    style="natural",
    effects_room=room("atmega328p") - CHIPS["atmega328p"].usable_flash // 2,  # Half of an Uno stays free.
)
