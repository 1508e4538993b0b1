"""One Python file for MicroPython and CircuitPython: firmware/micropython/player.py with the songs in it."""

from collections.abc import Iterator, Sequence
from math import ceil
from pathlib import Path
from textwrap import indent

from converters.arduino.tune import StoredTune, make_tune
from converters.settings import Settings
from converters.target import Target
from converters.text import one_line
from mmml_core.forms.program import Program
from mmml_core.messages.report import Report, failure

_LINE_BYTES = 24
_ESP8266_TOP = 83
"""The pitch of `o5 b`, which is the last note under 1,000 Hz."""
HEAP_ROOM = 5000
"""The bytecode that leaves the file within 32 KB of heap."""

_IN_TURN = """\
for number in range(len(TUNES)):
    play_and_wait(number)
"""


def write(songs: Program | Sequence[Program], settings: Settings, report: Report) -> bytes:
    programs = [songs] if isinstance(songs, Program) else songs
    tunes = [make_tune(program, report, settings.speaker) for program in programs]
    if (size := sum(program.size for program in programs)) > HEAP_ROOM:
        text = f"the music takes {size:,} bytes, so the board needs more than 32 KB of free heap"
        report.note("large", f"{text}; --max-bytes {HEAP_ROOM} makes it fit")
    if hits := sum(tune.drum_hits for tune in tunes):
        report.lose("drums", f"the player for MicroPython has no drums, so {hits:,} drum hits are left out")
    if octaves := max(map(_octaves_too_high, tunes)):
        lower = f"{octaves} octaves" if octaves > 1 else "an octave"
        report.note("above-range", f"an ESP8266 stops at 1,000 Hz, so there the tune plays {lower} lower")
    lines = [line for number, tune in enumerate(tunes) for line in _tune(number, programs[number], tune)]
    table = "\n    ".join(["TUNES = (", *lines]) + "\n)\n"
    main = '\nif __name__ == "__main__":\n' + indent(_main(tunes), "    ")
    return (_player().replace("TUNES = ()\n", table) + main).encode()


def _player() -> str:
    """The wheel carries the player beside this file. A checkout has it in its own place."""
    here = Path(__file__).parent
    places = (here / "player.txt", here.parents[1] / "firmware/micropython/player.py")
    return next(path for path in places if path.exists()).read_text("utf-8")


def _octaves_too_high(tune: StoredTune) -> int:
    return max(ceil((tune.top_of_tune - _ESP8266_TOP) / 12), 0)


def _tune(number: int, program: Program, tune: StoredTune) -> Iterator[str]:
    if tune.seconds is None:
        raise failure("no-length", "the song is too long to follow to its end, which MicroPython needs")
    code = tune.bytecode
    yield f"# Tune {number}: {tune.seconds:.1f} seconds, {len(code):,} bytes"
    yield from (f'# {one_line(key)}: "{one_line(text)}"' for key, text in program.header.metadata)
    yield f"({tune.ticks}, {tune.stops}, {_octaves_too_high(tune)},"
    for at in range(0, len(code), _LINE_BYTES):
        yield '    b"' + "".join(f"\\x{byte:02x}" for byte in code[at : at + _LINE_BYTES]) + '"'
    yield "),"


def _main(tunes: Sequence[StoredTune]) -> str:
    """As in a sketch, the music repeats unless every tune has an ending."""
    if len(tunes) == 1:
        return "play_and_wait()\n" if tunes[0].stops else "play_and_wait(loop=True)\n"
    if all(tune.stops for tune in tunes):
        return _IN_TURN
    return "while True:\n" + indent(_IN_TURN, "    ")


MICROPYTHON = Target(
    write,
    "program",
    has_drums=False,
    player="own",
    album="apart",
    choices=("speaker",),
    shows_title=True,
    style="natural",
    effects_room=HEAP_ROOM - 500,  # This leaves some heap for the user's own program.
)
