"""The files of a sketch."""

import codecs
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from textwrap import wrap

from converters.arduino.names import tune_names
from converters.arduino.tune import PREFIX_BYTES, StoredTune, make_tune
from converters.settings import Settings
from converters.text import one_line
from mmml_core.forms.program import Program
from mmml_core.machine.chips import CHIPS, SKETCH_CHIPS
from mmml_core.messages.report import Report, failure

SKETCH = "Tune.ino"
"""Whoever saves the files gives this one the folder's name."""

_UNO = "atmega328p"
_PROGRAM_BYTES = {
    _UNO: 4096,
    "atmega328pb": 4096,
    "atmega32u4": 7168,
    "atmega2560": 4096,
    "attiny45": 2560,
    "attiny85": 2560,
}
"""What the library and a small program take. Of mmconv's chips, it runs on these."""
_AVR_REACH = 62 * 1024
"""An AVR reads tunes from the first 64 KB of its flash, where the Arduino core has its tables too."""
_AVR_ARRAY = 2**15 - 1
"""The AVR's compiler makes no larger array."""
_AVR_LIMITS = "an AVR reads only 62 KB of tunes, and 32 KB of one tune"
_MOST_ADDED_BYTES = 12
"""A tune's prefix and suffix, and the octaves for a piezo."""
_EXPLANATION = b": this number tells mmconv whether the file was edited."
"""It ends the last line of each file in a sketch. Later releases must go on knowing that line."""

_OPENING = """\
// Plays music while loop() goes on. Wire a piezo disc and 1 kΩ from pin 9 to ground.
// On a Mega, use pin 11. On an ESP32 or ESP8266, use GPIO 4.
// Once you edit this file, mmconv leaves it alone, and writes only tunes.h and src/ again.
//
//   Music.play(get_tune(0))   Music.stop()    Music.isPlaying()   Music.effect(get_tune(0))
//   Music.loop(get_tune(0))   Music.pause()   Music.resume()      Music.beep(880, 100)
//   Music.setVolume(50)       Music.beat()    Music.setSpeed(120)

// #define MMML_PIN 3  // Another pin. On an Uno, pin 3 leaves the Servo library working.
#include "src/MicroMML.h"
#include "tunes.h"
"""
_ONE_TUNE = """
void setup() {
  Music.%s(get_tune(0));
}

void loop() {
  Music.update();  // Boards that play only one voice need this, and often.
  // Your own code goes here.
}
"""
_SEVERAL_TUNES = """
int nextTune = 0;

void setup() {
}

void loop() {
  Music.update();  // Boards that play only one voice need this, and often.
  // isPlaying() is false during a pause too.
  if (!Music.isPlaying()%s) {
    Music.play(get_tune(nextTune));
    nextTune = %s;
  }
  // Your own code goes here.
}
"""


def room(chip: str, is_album: bool = True) -> int:
    """The bytes of flash for bytecode."""
    if chip not in _PROGRAM_BYTES:
        text = f"the Arduino library does not run on --chip {chip}; choose from {', '.join(_PROGRAM_BYTES)}"
        raise failure("chip", text)
    flash = SKETCH_CHIPS.get(chip) or CHIPS[chip].usable_flash
    free = min(flash, 0x10000) - _PROGRAM_BYTES[chip] - PREFIX_BYTES
    return free if is_album else min(free, _AVR_ARRAY - _MOST_ADDED_BYTES)


def write(songs: Program | Sequence[Program], settings: Settings, report: Report) -> dict[str, bytes]:
    """The files, by their paths within the sketch's folder."""
    programs = [songs] if isinstance(songs, Program) else songs
    tunes = [make_tune(program, report, settings.speaker) for program in programs]
    _note_limits(tunes, settings, report)
    files = {SKETCH: _sketch(tunes), "tunes.h": "\n".join(_tunes_header(programs, tunes))}
    files |= {f"src/{path.name}": path.read_text("utf-8") for path in _library_sources()}
    return {name: _with_checksum(text) for name, text in files.items()}


def _is_beyond_avr(tunes: Sequence[StoredTune]) -> bool:
    sizes = [len(tune.data) for tune in tunes]
    return sum(sizes) > _AVR_REACH or max(sizes) > _AVR_ARRAY


def _note_limits(tunes: Sequence[StoredTune], settings: Settings, report: Report) -> None:
    if settings.drums == "noise":
        report.note("drums", "the Arduino library has only the drum samples, so --drums noise is ignored")
    if settings.player == "dense":
        report.note("player", "the Arduino library reads only plain bytecode, so --player dense is ignored")
    if settings.clock:
        report.note("clock", "a sketch takes its clock from the board, so --clock is ignored")
    if settings.chip and settings.chip.startswith("attiny"):
        text = "on an ATtiny the library needs 8 MHz and timer 0, and the sound is on PB0"
        mend = "if your Arduino core keeps that timer for millis(), define MMML_TONE or use plain C"
        report.note("attiny", f"{text}; {mend}")
    size = sum(len(tune.bytecode) for tune in tunes)
    if _is_beyond_avr(tunes):
        say = report.warn if settings.chip else report.note
        text = "so the sketch does not build for an Uno, a Leonardo or a Mega"
        mend = "--max-bytes 32000" if settings.chip else "--chip atmega2560"
        say("large", f"the music takes {size:,} bytes, {text}: {_AVR_LIMITS}; {mend} makes it fit")
    elif not settings.chip and size > room(_UNO):
        text = f"the music takes {size:,} bytes and an Uno has room for about {room(_UNO):,}"
        report.note("large", f"{text}; --chip {_UNO} makes it fit")


def _library_sources() -> list[Path]:
    """The wheel carries firmware/library/src beside this file. A checkout has it in its own place."""
    here = Path(__file__).parent
    folder = here / "src" if (here / "src").is_dir() else here.parents[1] / "firmware/library/src"
    return sorted(folder.glob("*.[ch]"), key=lambda path: path.name)


def _sketch(tunes: Sequence[StoredTune]) -> str:
    """It names no tune, so that it still builds when tunes.h is written again with others."""
    if len(tunes) == 1:
        return _OPENING + _ONE_TUNE % ("play" if tunes[0].stops else "loop")
    if all(tune.stops for tune in tunes):
        return _OPENING + _SEVERAL_TUNES % (" && nextTune < TUNE_COUNT", "nextTune + 1")
    return _OPENING + _SEVERAL_TUNES % ("", "(nextTune + 1) % TUNE_COUNT")


def _tunes_header(programs: Sequence[Program], tunes: Sequence[StoredTune]) -> Iterator[str]:
    names = tune_names(tune.title for tune in tunes)
    yield "// The music, written by mmconv. Each tune has a number and a name."
    yield from (f"//   get_tune({index}) is tune_{name}" for index, name in enumerate(names))
    yield '\n#pragma once\n\n#ifndef MMML_H\n#include "src/mmml.h"\n#endif\n'
    if _is_beyond_avr(tunes):
        text = f"Too much music: {_AVR_LIMITS}. Convert less, or fit it with --chip atmega2560."
        yield f'#ifdef __AVR__\n#error "{text}"\n#endif\n'
    for name, program, tune in zip(names, programs, tunes, strict=True):
        # The closing quote keeps a backslash at the end of the text from joining the next line to it.
        yield from (f'// {one_line(key)}: "{one_line(text)}"' for key, text in program.header.metadata)
        length = "" if tune.seconds is None else f"{tune.seconds:.1f} seconds, "
        yield f"// {length}{len(tune.data):,} bytes"
        yield f"static const uint8_t bytes_of_{name}[] MMML_FLASH = {{"
        numbers = ", ".join(f"0x{byte:02X}" for byte in tune.data)
        yield from wrap(numbers, 100, initial_indent="    ", subsequent_indent="    ")
        yield f"}};\nstatic const mmml_tune tune_{name} = {{bytes_of_{name}, sizeof bytes_of_{name}}};\n"
    yield f"#define TUNE_COUNT {len(tunes)}\n"
    yield "// A function, since an array would take RAM. A number that no tune has gives the first."
    yield "static inline mmml_tune get_tune(int number)\n{\n    mmml_tune tune;"
    for index, name in enumerate(names):
        fields = f"tune.code = bytes_of_{name}, tune.size = sizeof bytes_of_{name};"
        yield f"    if (number == {index}) {fields}" if index else f"    {fields}"
    yield "    (void)number;\n    return tune;\n}\n"


def _with_checksum(text: str) -> bytes:
    body = text.encode() + b"\n"
    return b"%b// mmconv %08x%b\n" % (body, zlib.crc32(body), _EXPLANATION)


def is_unedited(data: bytes) -> bool:
    """Line ends and a byte order mark, which editors and version control change unasked, are no edit."""
    data = data.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n").rstrip(b"\n")
    body = data[: data.rfind(b"\n") + 1]
    return data == b"%b// mmconv %08x%b" % (body, zlib.crc32(body), _EXPLANATION)
