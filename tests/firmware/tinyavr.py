"""Runs an image for the ATtiny402 or 412 in yasimavr, and records it as harness.c does in simavr.

yasimavr has no ATtiny412, which takes the same code. It counts the cycles of the older AVRs, which differ
a little outside the mixer. It ignores the clock's prescaler, so the write to that is only recorded.
"""

import numpy as np
from yasimavr.device_library import load_device
from yasimavr.lib import core

from tests.converters.hex.support import decoded
from tests.firmware.simulator import SLOTS, Recording

RAM = range(0x3F00, 0x4000)
MCLKCTRLB, DIRECTION, PIN_CONTROLS, TIMER_FLAGS = 0x61, 0x400, 0x410, 0xA0B
FREE_PINS = (2, 3, 6, 7)
PULL_UP = 0x08
SECOND_HALF_CODE = range(0x14, 0x20)
OPENING_CYCLES = 2
"""From the write that opens a slot to the one that clears the timer's flags."""
PAUSE_FRAMES = 10
STEP_SECONDS = 0.0005


class _Chip:
    """`edges` and `frames` are the cycles at which the pin changes and at which a frame opens."""

    def __init__(self, image, hertz, pin):
        self.device = load_device("attiny402")
        self.device.set_option(core.Device.Option.InfiniteLoopDetect, False)
        self.loop = core.SimLoop(self.device)
        self.loop.set_fast_mode(True)
        firmware, block, code = core.Firmware(), core.Firmware.block_view_t(), decoded(image)
        firmware.frequency, block.base, block.bytes = hertz, 0, code
        firmware.add_block(core.Firmware.Area.Flash, block)
        self.device.load_firmware(firmware)
        self.probe = core.DeviceDebugProbe(self.device)
        self.probe.write_data(RAM.start, bytes(address * 151 % 255 + 1 for address in RAM))
        for register in range(32):
            self.probe.write_gpreg(register, register * 151 % 255 + 1)

        self.edges, self.frames, self.prescaler = [], [], None
        self._hooks = [core.CallableSignalHook(hook) for hook in (self._pin_changed, self._written)]
        self.device.find_pin(pin).signal().connect(self._hooks[0])
        self.probe.watchpoint_signal().connect(self._hooks[1])
        flags = core.DeviceDebugProbe.WatchpointFlags
        for address in (MCLKCTRLB, TIMER_FLAGS):
            self.probe.insert_watchpoint(address, 1, flags.Write | flags.Signal)

    def _pin_changed(self, signal, _):
        if signal.sigid == core.Wire.SignalId.DigitalChange and signal.data.as_uint() != len(self.edges) % 2:
            self.edges.append(self.loop.cycle())

    def _written(self, signal, _):
        if signal.index == MCLKCTRLB:
            self.prescaler = signal.data.as_uint()
        elif self.probe.read_pc() not in SECOND_HALF_CODE:
            self.frames.append(self.loop.cycle() - OPENING_CYCLES)

    @property
    def is_powered_down(self):
        return self.device.sleep_mode() == core.SleepMode.PowerDown and len(self.edges) % 2 == 0


def simulate(image, timing, seconds, options):
    """Of the options of harness.c, it takes `opposite` and the toggles."""
    toggles = [option for option in options if option != "opposite"]
    chip, hertz = _Chip(image, timing.hertz, "PA7" if "opposite" in options else "PA1"), timing.hertz
    levels = {round(time * hertz): "ZL"[count % 2] for count, time in enumerate(toggles, 1)}
    end, cycles_awake, asleep_since = round(seconds * hertz), 0, 0
    for cycle in sorted({*range(0, end, round(STEP_SECONDS * hertz)), *levels, end}):
        if cycles := cycle - chip.loop.cycle():
            chip.loop.run(cycles)
        if chip.device.state() == core.Device.State.Crashed:
            raise RuntimeError("the simulated chip crashed")
        if not chip.is_powered_down:
            cycles_awake, asleep_since = cycles_awake + cycles, cycle
        if cycle in levels:
            chip.device.find_pin("PA2").set_external_state(levels[cycle])

    edges, frames = np.array(chip.edges, np.int64), np.array(chip.frames, np.int64)
    pin_controls = [chip.probe.read_ioreg(PIN_CONTROLS + pin) for pin in FREE_PINS]
    facts = {
        "starts": frames[np.diff(frames, prepend=-end) > PAUSE_FRAMES * timing.frame_cycles].tolist(),
        "frame_start": chip.frames[-1] if chip.frames else 0,
        "powered_down": chip.is_powered_down,
        "asleep_since": asleep_since,
        "cycles_awake": cycles_awake,
        "outputs": chip.probe.read_ioreg(DIRECTION),
        "pull_up_missing": not pin_controls[0] & PULL_UP,
        "pin_controls": pin_controls,
        "prescaler": chip.prescaler,
    }
    return Recording(timing, seconds, edges, _slot_changes(edges, frames, timing.frame_cycles), facts)


def _slot_changes(edges, frames, frame_cycles):
    """One frame is added at the end, so that the last pulse falls."""
    frames, changes = np.append(frames, frames[-1:] + frame_cycles), []
    for slot in range(SLOTS):
        middles = frames + (2 * slot + 1) * frame_cycles // (2 * SLOTS)
        levels = np.searchsorted(edges, middles, side="right") % 2
        levels[np.diff(frames, append=frames[-1:]) > PAUSE_FRAMES * frame_cycles] = 0
        changes.append(SLOTS * frames[np.diff(levels, prepend=0) != 0] + slot)
    return np.sort(np.concatenate(changes))
