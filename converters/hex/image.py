"""Joins a song to a player, and says which chips hold the image."""

from dataclasses import replace
from typing import Literal, NamedTuple

from converters.hex.choice import as_played, choose, plain_choice, plain_variant
from converters.hex.player import load_player
from converters.hex.records import intel_hex
from converters.hex.stopping import stop_tick
from converters.mmml.bytecode import assemble
from converters.settings import Settings
from mmml_core.forms.arrangement import Arrangement
from mmml_core.forms.program import CHANNELS, Program
from mmml_core.machine.chips import CHIPS, DEFAULT_CHIP, LOWEST_CHIP_PITCH, Chip
from mmml_core.machine.drums import DEFAULT_KIT
from mmml_core.machine.piezo import PIEZO_OCTAVES, for_speaker
from mmml_core.messages.report import ConversionError, Report, failure

_MOST_TINYAVR_HERTZ = 12_000_000


class Image(NamedTuple):
    player: Literal["plain", "dense"]
    code: bytes
    seconds_awake: float | None
    """Of an average play, after which the chip sleeps. None for a song that plays for ever."""


def room(settings: Settings, is_album: bool = False) -> int:
    """The bytes of flash that the plain player leaves for the song."""
    chip = _chip(settings)
    player = load_player(chip.name, plain_variant(settings, is_album), settings.clock)
    return chip.usable_flash - len(player.code)


def room_needed(program: Program, settings: Settings) -> int:
    """What the song takes of `room`. In the dense form, that includes what its player takes more."""
    return choose(program, settings).size - _chip(settings).usable_flash + room(settings, program.is_album)


def fits(program: Program, settings: Settings) -> bool:
    """False too if the player that is asked for cannot play the song on this chip."""
    space = room(settings, program.is_album)
    if plain_choice(program, settings)[1].size <= _chip(settings).usable_flash and settings.player != "dense":
        return True
    # What is too large with the deeper calls that most chips allow needs no encoding with shallow ones.
    is_shallow = 0 < _chip(settings).call_depth < CHIPS[DEFAULT_CHIP].call_depth
    trials = [replace(settings, chip=DEFAULT_CHIP), settings] if is_shallow else [settings]
    try:
        return all(room_needed(program, trial) <= space for trial in trials)
    except ConversionError as error:
        if error.messages[0].code != "player":
            raise
        return False


def build(program: Program, settings: Settings) -> Image:
    if len(program.channels) != CHANNELS:
        text = f"the player has {CHANNELS} channels and the song has {len(program.channels)}"
        raise failure("channels", text)
    if _chip(settings).is_tinyavr and (settings.clock or 0) > _MOST_TINYAVR_HERTZ:
        text = f"the player runs an {_chip(settings).title} at half of its oscillator's 20 MHz"
        raise failure("clock", f"{text}; leave --clock out, or state that half")
    player, dense, size, tunes = choose(program, settings)
    if size > _chip(settings).usable_flash:
        raise _too_large(program, settings)
    played = as_played(program)[0]
    stop = stop_tick(played, settings.drums or DEFAULT_KIT) if played else None
    plays = tunes or ([] if stop is None else [range(stop)])
    spans = [played.seconds_until(one.stop) - played.seconds_until(one.start) for one in plays if played]
    seconds = sum(spans) / len(spans) if spans else None
    if played and settings.speaker:
        player = player.for_piezo(played)
    if dense:
        return Image("dense", player.with_dense(dense), seconds)
    return Image("plain", player.with_bytecode(assemble(program), stop, tunes), seconds)


def write(program: Program, settings: Settings, report: Report) -> bytes:
    image = build(program, settings)
    played, messages = as_played(program)
    report.extend(messages)
    if played is None:
        text = "the song is too long to follow to its end, so the chip will not sleep after it"
        report.note("never-sleeps", text)
    elif low := _notes_below_range(played, settings):
        cause = "the song spans too many octaves for --speaker piezo, so" if settings.speaker else "with K,"
        text = f"{cause} {low:,} of the notes are below the chip's range; they play an octave or more higher"
        report.lose("below-range", text)
    if (chip := _chip(settings)).low_fuse is not None and settings.clock is None:
        command = f"avrdude -p {chip.part} -c {chip.programmer} -B 8 -U lfuse:w:0x{chip.low_fuse:02X}:m"
        report.note("fuse", f"a new {chip.title} runs at 1 MHz until a fuse is changed, as by: {command}")
    if settings.button != "next" and not chip.wakes_on_button:
        text = f"the button cannot wake an {chip.title}, so it stays awake between tunes and drains a battery"
        report.note("never-sleeps", text)
    return intel_hex(image.code)


def _notes_below_range(played: Arrangement, settings: Settings) -> int:
    lowest = LOWEST_CHIP_PITCH + (12 * PIEZO_OCTAVES if settings.speaker else 0)
    voices = for_speaker(played, settings.speaker).voices
    return sum(tone.pitch < lowest for voice in voices for tone in voice)


def _chip(settings: Settings) -> Chip:
    return CHIPS[settings.chip or DEFAULT_CHIP]


def _too_large(program: Program, settings: Settings) -> ConversionError:
    needed, space = room_needed(program, settings), room(settings, program.is_album)
    larger = next((name for name in CHIPS if fits(program, replace(settings, chip=name, clock=None))), None)
    mend = f"--chip {larger} holds it" if larger else "no chip holds it, so take fewer bars with --bars"
    if settings.player == "plain" and fits(program, replace(settings, player="auto")):
        mend = "it fits without --player plain"
    text = f"the song takes {needed:,} bytes and the {_chip(settings).title} has room for {space:,}"
    return failure("does-not-fit", f"{text}; {mend}")
