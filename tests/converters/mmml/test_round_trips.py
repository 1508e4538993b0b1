import subprocess
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from converters.formats import FORMATS
from converters.mmml.bytecode import VOLUME_NIBBLES, assemble, disassemble
from converters.mmml.printer import print_source
from converters.settings import Settings
from mmml_core.forms.header import Header
from mmml_core.forms.opcodes import LENGTHS, OPCODES, Op
from mmml_core.forms.program import Command, Program
from mmml_core.forms.score import Key, Metre
from mmml_core.messages.report import ConversionError, Report
from tests.support import errors_of, program, solo, tool

NASTY = 'a */ b /* @ c4 "q" 0x41 ??/ <script> [bold] \\'

notes = st.builds(Command, st.just(Op.NOTE), st.integers(0, 12), st.sampled_from(list(LENGTHS)))
others = st.one_of(
    st.builds(Command, st.just(op), st.sampled_from(opcode.values or [0]), st.just(0))
    for op, opcode in OPCODES.items()
    if op not in (Op.NOTE, Op.LOOP, Op.END_LOOP, Op.CALL)
)


def chunks(commands, depth):
    item = commands.map(lambda command: (command,))
    if depth:
        loop = st.tuples(st.integers(2, 255), chunks(commands, depth - 1))
        item |= loop.map(lambda pair: (Command(Op.LOOP, pair[0]), *pair[1], Command(Op.END_LOOP)))
    return st.lists(item, max_size=5).map(lambda items: sum(items, ()))


calls = st.builds(Command, st.just(Op.CALL), st.integers(1, 2), st.just(0))
channels = st.tuples(chunks(notes | others | calls, 3), notes).map(lambda pair: (*pair[0], pair[1]))
programs = st.builds(Program, st.tuples(*[channels] * 4), st.tuples(*[chunks(notes | others, 2)] * 2))


def commands_of(song):
    return song.channels, song.macros


def through(name, song):
    data = FORMATS[name].target().write(song, Settings(), Report())
    return FORMATS[name].reader()(data, Settings(), Report())


@given(programs)
def test_print_then_parse_changes_nothing(song):
    source = print_source(song)
    assert commands_of(program(source)) == commands_of(song)
    assert len(source) >= song.size, "the original compiler's buffer is as long as the source"


@given(programs, st.sampled_from(list(VOLUME_NIBBLES)))
def test_assemble_then_read_back_changes_nothing(song, target):
    assert len(assemble(song, target)) == song.size
    assert commands_of(through(target, song)) == commands_of(song)


@given(programs, st.data())
def test_damaged_bytecode_is_refused_or_read_as_a_playable_song(song, data):
    damaged = bytearray(assemble(song))
    damaged[data.draw(st.integers(0, len(damaged) - 1))] = data.draw(st.integers(0, 255))
    try:
        read = disassemble(bytes(damaged), "data", Settings(), Report())
    except ConversionError as error:
        assert str(error).startswith("byte ")
    else:
        assert commands_of(program(print_source(read))) == commands_of(read)


@pytest.mark.parametrize("name", ["mmml", "avr", "gb", "wavexe"])
def test_the_header_is_read_back(name):
    header = Header(
        metadata=(("title", NASTY), ("composer", "Traditional")),
        ticks_per_beat=48,
        metres=(Metre(Fraction(0), 6, 8), Metre(Fraction(25, 2), 2, 4)),
        keys=(Key(Fraction(0), -5, True), Key(Fraction(8), 6)),
        pickup=Fraction(1, 2),
    )
    song = replace(program(solo("o4 v8 c1")), header=header)
    read = through(name, song)
    assert replace(read.header, comment="", channel_parts=()) == header
    assert commands_of(read) == commands_of(song)


def test_metadata_cannot_become_music_or_a_setting():
    metadata = (("title", "a\n@ c\r@ d\x1b[2J\x1a"), ("channels", "9"), ("x\n@", "y"))
    song = replace(program(solo("o4 v8 c1")), header=Header(metadata, channel_parts=("b\n@ e",)))
    read = through("mmml", song)
    assert commands_of(read) == commands_of(song)
    assert read.header.metadata == (("title", "a @ c @ d [2J"), ("source channels", "9"), ("x", "y"))


def test_an_opening_comment_is_kept_word_for_word():
    comment = "%=====%\n% TITLE : Two\n%         lines\n\n% All rights reserved."
    song = program(f"{comment}\n\n%--- CHANNEL A ---%\n{solo('r1')}")
    assert song.header.metadata == (("title", "Two lines"),)
    song = replace(song, header=replace(song.header, manuscript=None))
    assert print_source(song).startswith(f"{comment}\n\n% Channel A\n@\n")
    assert print_source(program(print_source(song))) == print_source(song)


def test_lines_break_at_bars_and_carry_their_numbers():
    song = program("% METRE : 3/4\n% PICKUP : 1\n" + solo("g4 c2 d4 [3 e2. ] f2."))
    source = print_source(replace(song, header=replace(song.header, manuscript=None)))
    lines = [" ".join(line.split()) for line in source.split("@\n")[1].split("\n\n")[0].split("\n")]
    assert lines == ["g4 % pickup", "c2 d4 % bar 1", "[3 e2. ] % bars 2-4", "f2. % bar 5"]


@pytest.mark.parametrize(("name", "array"), [("avr", "data"), ("gb", "source"), ("wavexe", "mmml_data")])
def test_a_c_compiler_sees_the_bytes_and_nothing_of_the_title(name, array, tmp_path):
    song = replace(program(solo("o4 v8 c1")), header=Header((("title", NASTY),)))
    (tmp_path / "song.h").write_bytes(FORMATS[name].target().write(song, Settings(), Report()))
    (tmp_path / "gb").mkdir()
    (tmp_path / "gb/gb.h").write_text("typedef unsigned char UINT8;\n")
    (tmp_path / "main.c").write_text(
        '#include <stdio.h>\n#define PROGMEM\n#include "song.h"\n'
        f"int main(void) {{ fwrite({array}, 1, sizeof {array}, stdout); }}\n"
    )
    subprocess.run([tool("gcc"), "-std=c99", "-Wall", "-Werror", "-I.", "main.c"], cwd=tmp_path, check=True)
    assert subprocess.check_output([tmp_path / "a.out"]) == assemble(song, name) + b"\0"


def test_an_array_from_another_tool_is_read():
    text = (
        b"// song {1}\nconst unsigned char data[17] PROGMEM={0,8,0,10,0,12,0,14, /* A */\r\n"
        + b"0x00,0xff," * 4
    )
    assert commands_of(FORMATS["avr"].reader()(text + b"};", Settings(), Report())) == commands_of(
        program(solo("r1"))
    )
    assert "cut off" in errors_of(FORMATS["avr"].reader(), text, Settings(), Report())[0].text


def test_offsets_past_16_bits_are_refused():
    assert errors_of(assemble, program(solo("c " * 65_530)))[0].code == "too-large"
