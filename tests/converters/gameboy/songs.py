from dataclasses import replace

from converters.gameboy.target import write_rom
from converters.settings import Settings
from mmml_core.forms.arrangement import tick_seconds
from mmml_core.forms.header import Header
from mmml_core.messages.report import Report
from tests.converters.gameboy.emulators import Console
from tests.support import program

BEAT = float(32 * tick_seconds(52))
"""The seconds of a quarter note at `t52`."""


def song(a="r1", b="r1", c="r1", d="r1", stops=False, **metadata):
    """At `t52`, and `v8` unless it says otherwise."""
    end = "[255 r1]" if stops else ""
    made = program(f"@ t52 v8 o4 {a} {end}\n@ v8 o4 {b} {end}\n@ v8 o4 {c} {end}\n@ {d} {end}\n")
    return replace(made, header=Header(tuple(metadata.items())))


def rom(songs, report=None):
    return write_rom(songs, Settings(), report or Report())


def started(songs, **options):
    console = Console(rom(songs), **options)
    console.run(0.2)
    return console


def long_song(**options):
    """Over two banks of notes in 21 seconds, and then `o4 a`."""
    return song(
        "t8 [68 [32 o3 c128 e128 g128 b128 ] ] t52 o4 a1", "[68 [32 o2 g128 r128 e128 r128]] r1", **options
    )
