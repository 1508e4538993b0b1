"""Encodes schedules as the commands of firmware/gameboy/driver.inc, in banks behind the player."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from converters.gameboy.player import Player
from converters.gameboy.registers import Writes
from converters.gameboy.timing import Schedule
from mmml_core.messages.report import failure

BANK = 0x4000
_BANKS = 256
_PLACE_BYTES = 3


class Track(NamedTuple):
    """`page` stands before the stream. `then` is the tune that follows one which ends, counted from 0.

    A track that `skips_silence` has no page, and is entered at its first sound.
    """

    schedule: Schedule
    page: bytes = b""
    then: int | None = None
    skips_silence: bool = False


def link(player: Player, tracks: Sequence[Track]) -> bytes:
    """The memory from address 0, bank after bank."""
    symbols = player.symbols
    uses = Counter(writes for track in tracks for step in track.schedule.writes.values() for writes in step)
    common = [writes for writes, _ in uses.most_common(symbols["WRITE"])]
    directory_bytes = 1 + 2 * symbols["WRITE"] + _PLACE_BYTES * len(tracks)
    memory = _Memory(player.code + bytes(directory_bytes), symbols["JUMP"])
    # Only a few hundred different writes are possible, so they all lie in bank 0.
    addresses = {writes: memory.put(writes + b"\0")[1:] for writes in uses}
    commands = {writes: bytes([symbols["WRITE"]]) + address for writes, address in addresses.items()}
    commands |= {writes: bytes([index]) for index, writes in enumerate(common)}
    places = [_put_track(memory, track, commands, symbols) for track in tracks]
    table = b"".join(addresses[writes] for writes in common).ljust(2 * symbols["WRITE"], b"\0")
    directory = bytes([len(tracks)]) + table + b"".join(places)
    return player.code + directory + memory.data[len(player.code) + directory_bytes :]


class _Memory:
    def __init__(self, opening: bytes, jump: int) -> None:
        self.data, self._jump = bytearray(opening), bytes([jump])

    def put(self, item: bytes) -> bytes:
        """Adds an item within one bank, and gives its place. A jump leads on from a bank that is full."""
        room = BANK - len(self.data) % BANK
        if len(item) + 1 + _PLACE_BYTES >= room:
            self.data += (self._jump + _place(len(self.data) + room)).ljust(room, b"\xff")
        place = _place(len(self.data))
        self.data += item
        return place


def _place(offset: int) -> bytes:
    bank, within = divmod(offset, BANK)
    if bank >= _BANKS:
        text = f"the tunes take more than the player's {_BANKS * BANK >> 20} MB; leave some out"
        raise failure("does-not-fit", text)
    return bytes([bank]) + (within + BANK * (bank > 0)).to_bytes(2, "little")


def _put_track(
    memory: _Memory, track: Track, commands: dict[Writes, bytes], symbols: dict[str, int]
) -> bytes:
    def encoded(step: int) -> bytes:
        return b"".join(commands[writes] for writes in track.schedule.writes[step])

    start, jump = memory.put(track.page), bytes([symbols["JUMP"]])
    ending = bytes([symbols["END"], symbols["NO_TUNE"] if track.then is None else track.then])
    longest_wait, now = 256 - symbols["WAIT"], 0
    places = {}
    for step in track.schedule.writes:
        while now < step:
            wait = min(step - now, longest_wait)
            memory.put(bytes([symbols["WAIT"] + wait - 1]))
            now += wait
        places[step] = memory.put(encoded(step))
        if step == track.schedule.loop:
            ending = jump + memory.put(b"")
    memory.put(ending)
    if track.skips_silence:
        return memory.put(encoded(0) + jump + places[track.schedule.first_sound])
    return start
