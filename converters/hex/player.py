"""The player images that ship in the package, and the filling in of their fields.

firmware/avr/Makefile builds them.
"""

from __future__ import annotations

import json
from collections.abc import Sequence
from functools import cache
from itertools import product
from pathlib import Path
from struct import pack
from typing import TYPE_CHECKING, Literal, NamedTuple, get_args

from converters.hex.marks import image_mark
from converters.hex.timing import Timing, timing_for
from mmml_core.forms.arrangement import Arrangement, Drum
from mmml_core.forms.program import CHANNELS
from mmml_core.machine.chips import CHIPS, Chip
from mmml_core.machine.drums import NOISES, SAMPLES, Kit
from mmml_core.machine.piezo import PIEZO_OCTAVES, piezo_octaves
from mmml_core.recipe.recipe import Button, Speaker

if TYPE_CHECKING:
    from mmml_core.dense.encoding import DenseSong

_IMAGES = Path(__file__).with_name("images")  # importlib.resources would slow every start
_NEVER = 1
_AGE_BYTES = 3
LATEST_STOP = 2 ** (8 * _AGE_BYTES - 1) - 2
"""In ticks."""
ENTRY_BYTES = 2 * _AGE_BYTES
"""What each tune adds to the plain player's table of tunes."""
MOST_TUNES = 255

_CLOSING_BYTES = 4
_NOP, _RJMP, _LPM, _CLEAR_ZL, _REGISTER = 0x0000, 0xC000, 0x9004, 0xE0E0, 0x01F0
"""AVR instructions, and the bits in which `lpm` and `out` name their register."""


Form = Literal["plain", "dense", "shaped"]
"""How a player reads its song. The last is the dense form with shapes."""


class Variant(NamedTuple):
    form: Form
    kit: Kit
    button: Button | None = None
    speaker: Speaker | None = None

    @property
    def name(self) -> str:
        return "-".join(filter(None, self))


def variants_for(chip: Chip) -> list[Variant]:
    forms = get_args(Form) if chip.call_depth else ("plain",)
    buttons, speakers = (None, *get_args(Button)), (None, *get_args(Speaker))
    return [Variant(*options) for options in product(forms, get_args(Kit), buttons, speakers)]


class Player(NamedTuple):
    """`fields` are the addresses of what depends on the song or the clock."""

    code: bytes
    fields: dict[str, int]

    def for_piezo(self, song: Arrangement) -> Player:
        """Sets a piezo player's octaves, and frees the slots of the channels that the song never uses."""
        code, (tune, second, third) = _Code(self), song.voices
        code.fill("octaves_down", PIEZO_OCTAVES - piezo_octaves(song), 1)
        slots = {
            "first_opening": third or song.hits,
            "first_closing": tune,
            "second_opening": second,
            "second_closing": tune,
        }
        for field, sounds in slots.items():
            if not sounds:
                code.write(self.fields[field], pack("<H", _NOP))
        return Player(bytes(code.data), code.fields)

    def with_bytecode(self, song: bytes, stop_tick: int | None, tunes: Sequence[range] = ()) -> bytes:
        """The plain player and the song after it, as firmware/avr/song.c has the linker join them.

        A player that plays one tune for each press takes the ticks of its `tunes`, in place of `stop_tick`.
        """
        code, origin = _Code(self), len(self.code)
        code.fill("minus_table", -origin)
        code.fill("minus_chunks", -origin)
        code.fill("first_chunk", origin + int.from_bytes(song[:2], "big"))
        if tunes:
            code.fill("tunes", len(tunes), 1)
            code.fill("entries", origin + len(song))
        else:
            code.fill("stop_age", _NEVER if stop_tick is None else 2 * (stop_tick + 1), _AGE_BYTES)
        spans = (ticks for tune in tunes for ticks in (tune.start, len(tune)))
        return b"".join([code.data, song, *(ticks.to_bytes(_AGE_BYTES, "little") for ticks in spans)])

    def with_dense(self, song: DenseSong) -> bytes:
        code, origin = _Code(self), len(self.code)
        code.fill("starts", origin)
        for name, offset in zip(("heads", "operands", "distances"), song.table_offsets, strict=True):
            code.fill(name, origin + offset)
        if not song.by_interval:
            code.write(self.fields["last_pitch"], pack("<H", _CLEAR_ZL))
        if song.shapes:
            code.fill("minus_shapes", -origin - song.shapes_offset)
        if "tunes" in self.fields:
            code.fill("tunes", len(song.streams) // CHANNELS, 1)
        return bytes(code.data) + song.placed_at(origin)


@cache
def load_player(chip: str, variant: Variant, clock: int | None = None) -> Player:
    """`clock` is the chip's real one, in hertz, if the user has stated it."""
    image = json.loads((_IMAGES / f"{chip}.json").read_bytes())[variant.name]
    player = Player(bytes.fromhex(image["code"]), image["fields"])
    if clock is None:
        return player
    code = _Code(player)
    code.write(player.fields["mark"], image_mark(CHIPS[chip], is_tuned=True))
    code.tune(timing_for(clock), variant.kit)
    return Player(bytes(code.data), code.fields)


class _Code:
    def __init__(self, player: Player) -> None:
        self.data, self.fields = bytearray(player.code), dict(player.fields)

    def write(self, at: int, data: bytes) -> None:
        self.data[at : at + len(data)] = data

    def fill(self, field: str, value: int, size: int = 2) -> None:
        """An AVR instruction keeps one byte of a constant, in the low halves of its two bytes."""
        for index, byte in enumerate((value % 256**size).to_bytes(size, "little")):
            at = self.fields[field] + 2 * index
            self.write(at, bytes([self.data[at] & 0xF0 | byte & 0xF, self.data[at + 1] & 0xF0 | byte >> 4]))

    def tune(self, timing: Timing, kit: Kit) -> None:
        self.fill("frame_end", timing.frame_cycles - 1, 1)
        self.fill("half_way", timing.half_way_cycle, 1)
        self.fill("clock_per_frame", timing.per_frame, 1)
        self.fill("minus_loop", -timing.per_loop)
        self.fill("minus_part", -timing.per_part)
        self.write(self.fields["periods"], pack("<12H", *timing.periods()))
        for index, drum in enumerate(Drum):
            hold = (NOISES if kit == "noise" else SAMPLES)[drum].hold
            self.data[self.fields["drums"] + 2 * index + 1] = timing.hold_frames(hold)
        for half in ("first", "second"):
            self._pause(half, max(timing.slot_cycles - self.fields[f"{half}_busy"], 0))

    def _pause(self, half: str, cycles: int) -> None:
        """Rewrites the end of an interrupt: pause, `out` and `reti`. If that grows, it moves to the end."""
        start, end = self.fields[f"{half}_pause"], self.fields[f"{half}_closing"] + _CLOSING_BYTES
        closing = bytes(self.data[end - _CLOSING_BYTES : end])
        # The flags have just been put back from this register, so the pause may use it.
        spare_register = int.from_bytes(self.data[start - 2 : start], "little") & _REGISTER
        longest, waits = self.fields["pause_cycles"], [[], [_NOP], [_RJMP], [_LPM | spare_register]]

        def ending(cycles: int) -> bytes:
            words = waits[longest] * (cycles // longest) + waits[cycles % longest]
            return pack(f"<{len(words)}H", *words) + closing

        if len(ending(cycles)) > end - start:
            self.write(start, pack("<H", _RJMP | (len(self.data) - start - 2) // 2))
            start, cycles = len(self.data), max(cycles - 2, 0)
        self.write(start, ending(cycles))
        self.fields[f"{half}_closing"] = start + len(ending(cycles)) - _CLOSING_BYTES
