"""The settings of a MIDI synthesiser that change which notes are heard: key shifts and drum channels."""

from collections import defaultdict
from typing import Literal

from mmml_core.forms.score import MIDI_DRUM_CHANNEL

_CHANNELS = range(16)
_BANK, _DATA_ENTRY, _RESET_CONTROLLERS = 0, 6, 121
_NRPN_FINE, _NRPN_COARSE, _RPN_FINE, _RPN_COARSE = 98, 99, 100, 101
_COARSE_TUNING, _MPE_ZONE, _NO_PARAMETER = [0, 2], [0, 6], [127, 127]
_CENTRE, _WIDEST_KEY_SHIFT = 64, 24
_GM2_DRUM_BANK, _GM2_MELODY_BANK, _XG_EFFECTS_KIT_BANK, _XG_DRUM_BANK = 120, 121, 126, 127
_GS_CHANNELS = (MIDI_DRUM_CHANNEL, *(channel for channel in _CHANNELS if channel != MIDI_DRUM_CHANNEL))
"""Roland numbers the blocks of part settings with channel 10 first."""

_Standard = Literal["GM2", "XG"]


class SynthState:
    """`drums` and `shifts` (in semitones) are by channel, and are changed in place.

    `managers` gives for each channel the one that manages its MPE zone, or else the channel itself.
    """

    def __init__(self) -> None:
        self.drums: list[bool] = []
        self.shifts: list[int] = []
        self.managers = list(_CHANNELS)
        self.has_other_settings = False
        self._standards: set[_Standard] = set()
        self._reset()

    def _reset(self, *standards: _Standard) -> None:
        """Files send the resets of several standards so as to suit any synthesiser, so all stay in force."""
        self._standards.update(standards)
        self._banks: dict[int, int] = {}
        self._parameters: defaultdict[int, list[int]] = defaultdict(_NO_PARAMETER.copy)
        # Each key is a channel, or None for all, and a setting.
        self._tunings: dict[tuple[int | None, str], int] = {}
        self.drums[:] = [channel == MIDI_DRUM_CHANNEL for channel in _CHANNELS]
        self.shifts[:] = [0] * len(_CHANNELS)

    def control(self, channel: int, number: int, value: int) -> bool:
        """Returns whether the change now shows in the notes, and so must not be passed on."""
        if number in (_RPN_COARSE, _RPN_FINE):
            self._parameters[channel][number == _RPN_FINE] = value
        elif number in (_NRPN_COARSE, _NRPN_FINE, _RESET_CONTROLLERS):
            self._parameters.pop(channel, None)
        elif number == _DATA_ENTRY and self._parameters[channel] == _COARSE_TUNING:
            self._tune(channel, "coarse tuning", value - _CENTRE)
            return True
        elif number == _DATA_ENTRY and self._parameters[channel] == _MPE_ZONE and channel in (0, 15):
            self._set_zone(channel, value)
            return True
        elif number == _BANK:
            self._banks[channel] = value
            self.program(channel, 0)
        return False

    def _set_zone(self, manager: int, members: int) -> None:
        """A zone's notes each take a channel of their own, and channel 10 is then no drum channel."""
        for channel in _CHANNELS:
            if abs(channel - manager) <= members:
                self.managers[channel] = manager
            elif self.managers[channel] == manager:
                self.managers[channel] = channel

    def program(self, channel: int, program: int) -> None:
        """In GM2 and XG the bank says whether a channel is drums."""
        bank, gm2, xg = self._banks.get(channel), "GM2" in self._standards, "XG" in self._standards
        if bank is None or not (gm2 or xg):
            return
        if (gm2 and bank == _GM2_DRUM_BANK) or (xg and bank in (_XG_DRUM_BANK, _XG_EFFECTS_KIT_BANK)):
            self.drums[channel] = True
        elif channel != MIDI_DRUM_CHANNEL or (gm2 and bank == _GM2_MELODY_BANK):
            self.drums[channel] = False
        elif xg and bank < _XG_EFFECTS_KIT_BANK:
            # Sequencers send bank 0 and program 0 to every channel, and mean the standard kit by it here.
            self.drums[channel] = bank == program == 0

    def sysex(self, data: bytes) -> None:
        """`data` is what follows the opening F0."""
        match list(data.removesuffix(b"\xf7")):
            case [0x7E, _, 0x09, 0x01 | 0x02]:
                self._reset()
            case [0x7E, _, 0x09, 0x03]:
                self._reset("GM2")
            case [0x7F, _, 0x04, 0x04, _, semitones]:
                self._tune(None, "coarse tuning", semitones - _CENTRE)
            case [0x41, _, 0x42, 0x12, area, block, first, *values]:
                for address, value in enumerate(values[:-1] or values, first):  # The last byte is a checksum.
                    self._roland_gs(area, block, address, value)
            case [0x43, device, 0x4C, area, block, first, *values] if device >> 4 == 1:
                for address, value in enumerate(values, first):
                    self._yamaha_xg(area, block, address, value)
            # This is a bulk dump.
            case [0x43, device, 0x4C, _, _, area, block, first, *values, _] if device >> 4 == 0:
                for address, value in enumerate(values, first):
                    self._yamaha_xg(area, block, address, value)
            case _:
                self.has_other_settings = True

    def _roland_gs(self, area: int, block: int, address: int, value: int) -> None:
        match area, block, address:
            case 0x40 | 0x00, 0x00, 0x7F:
                self._reset()
            case 0x40, 0x00, 0x05:
                self._shift_keys(None, value)
            case 0x40, _, 0x15 if block >> 4 == 1:
                self._set_drums(_GS_CHANNELS[block & 0xF], value > 0)
            case 0x40, _, 0x16 if block >> 4 == 1:
                self._shift_keys(_GS_CHANNELS[block & 0xF], value)
            case _:
                self.has_other_settings = True

    def _yamaha_xg(self, area: int, block: int, address: int, value: int) -> None:
        match area, block, address:
            case 0x00, 0x00, 0x7E | 0x7F:
                self._reset("XG")
            case 0x00, 0x00, 0x06:
                self._shift_keys(None, value)
            case 0x08, _, 0x07 if block in _CHANNELS:
                self._set_drums(block, value > 0)
            case 0x08, _, 0x08 if block in _CHANNELS:
                self._shift_keys(block, value)
            case _:
                self.has_other_settings = True

    def _set_drums(self, channel: int, drums: bool) -> None:
        self.drums[channel] = drums
        self._banks.pop(channel, None)

    def _shift_keys(self, channel: int | None, value: int) -> None:
        self._tune(channel, "key shift", min(max(value - _CENTRE, -_WIDEST_KEY_SHIFT), _WIDEST_KEY_SHIFT))

    def _tune(self, channel: int | None, setting: str, semitones: int) -> None:
        """Key shifts and coarse tunings, of a channel and of the whole synthesiser, all add up."""
        change = semitones - self._tunings.get((channel, setting), 0)
        self._tunings[channel, setting] = semitones
        for each in _CHANNELS if channel is None else (channel,):
            self.shifts[each] += change
