"""Prints tables.h: what the player shares with the rest of mmconv."""

from __future__ import annotations

from collections.abc import Iterable

from converters.hex.marks import image_mark
from converters.hex.timing import FRAME_STEPS, Timing, timing_for
from mmml_core.dense import tokens
from mmml_core.forms.arrangement import DEFAULT_TEMPO, Drum
from mmml_core.forms.opcodes import CHUNK_END, OPCODES, Op
from mmml_core.forms.program import CHANNELS
from mmml_core.machine import drums
from mmml_core.machine.chips import CHIPS, Chip
from mmml_core.machine.piezo import PIEZO_OCTAVES

STEPS_PER_BYTE = 7
MOST_SAMPLE_BYTES = 80
"""What keeps the samples within the first 256 bytes of every image."""
MOST_HOLD_FRAMES = 120
"""What stays under 128 at the highest rate of frames."""

OPCODE_NAMES = {
    **{op: op.name for op in (Op.LOOP, Op.END_LOOP, Op.CALL, Op.TRANSPOSE, Op.TIE, Op.PAN, Op.MARK)},
    **{op: f"SET_{op.name}" for op in (Op.OCTAVE, Op.VOLUME, Op.TEMPO)},
}
DENSE_NAMES = ("TEMPO_CHANGE", "STOP", "TRACK_MARK", "FIRST_SHAPE", "FIRST_CALL", "ENDLESS")


def sample_bytes(wave: str) -> bytes:
    """Filled from the end, so that the bytes of a wave's tail are the tail of its bytes."""
    bits = "".join(str(int(step == drums.HIGH)) for step in reversed(wave))
    groups = [bits[at : at + STEPS_PER_BYTE] for at in range(0, len(bits), STEPS_PER_BYTE)]
    return bytes([*(int(f"1{group}", 2) for group in reversed(groups)), 0])


def hold_frames(hold: int, timing: Timing) -> int:
    if hold * drums.FRAMES_PER_BIT > MOST_HOLD_FRAMES:
        raise SystemExit(f"a drum's step may last {MOST_HOLD_FRAMES} frames at most")
    return timing.hold_frames(hold)


def sample_pool() -> bytes:
    pool = b""
    for packed in sorted((sample_bytes(drums.SAMPLES[drum].wave) for drum in Drum), key=len, reverse=True):
        pool += b"" if packed in pool else packed
    if len(pool) > MOST_SAMPLE_BYTES:
        raise SystemExit(f"the drum samples take {len(pool)} bytes, and {MOST_SAMPLE_BYTES} fit")
    return pool


def drum_definitions() -> dict[str, object]:
    return {
        "DRUMS": len(Drum),
        "SAMPLE_BYTES": listed(f"0x{byte:02X}" for byte in sample_pool()),
        "NOISE_SEED": f"0x{drums.NOISE_SEED:02X}",
        "NOISE_TAPS": f"0x{drums.NOISE_TAPS:02X}",
    }


def music_definitions() -> dict[str, object]:
    return {
        **{name: f"0x{OPCODES[op].byte:02X}" for op, name in OPCODE_NAMES.items()},
        "CHUNK_END": f"0x{CHUNK_END:02X}",
        **{name: f"0x{getattr(tokens, name):02X}" for name in DENSE_NAMES},
        "CHANNELS": CHANNELS,
        "DEFAULT_TEMPO": DEFAULT_TEMPO,
        "FRAME_STEPS": FRAME_STEPS,
        "PIEZO_OCTAVES": PIEZO_OCTAVES,
    }


def chip_definitions(chip: Chip) -> dict[str, object]:
    timing, pool = timing_for(chip.clock), sample_pool()
    samples = [(pool.index(sample_bytes(wave)), hold) for wave, hold in map(drums.SAMPLES.__getitem__, Drum)]
    noises = [drums.NOISES[drum] for drum in Drum]
    return {
        "MCU": chip.mcu,
        "IMAGE_MARK": listed(image_mark(chip, is_tuned=False)),
        "USABLE_FLASH": chip.usable_flash,
        "CALL_DEPTH": chip.call_depth,
        "SHAPED_CALL_DEPTH": chip.shaped_call_depth,
        "SLOT_CYCLES": timing.slot_cycles,
        "HALF_WAY_CYCLE": timing.half_way_cycle,
        "LAST_CYCLE": timing.frame_cycles - 1,
        "CLOCK_PER_FRAME": timing.per_frame,
        "CLOCK_PER_LOOP": timing.per_loop,
        "CLOCK_PER_PART": timing.per_part,
        "PERIODS": listed(timing.periods()),
        "SAMPLE_TABLE(at)": listed(f"lo8(at + {at}), {hold_frames(hold, timing)}" for at, hold in samples),
        "NOISE_TABLE": listed(f"{steps + 1}, {hold_frames(hold, timing)}" for steps, hold in noises),
    }


def listed(items: Iterable[object]) -> str:
    return ", ".join(map(str, items))


def defined(definitions: dict[str, object]) -> str:
    return "\n".join(f"#define {name} {value}" for name, value in definitions.items())


def main() -> None:
    blocks = [
        "/* Written by tables.py from mmml_core. Change the facts there, and run make. */",
        defined(music_definitions()),
        defined(drum_definitions()),
        *(f"#ifdef CHIP_{chip.name}\n{defined(chip_definitions(chip))}\n#endif" for chip in CHIPS.values()),
    ]
    print("\n\n".join(blocks))


if __name__ == "__main__":
    main()
