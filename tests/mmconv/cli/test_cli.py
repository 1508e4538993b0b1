import os
import subprocess
import sys
from pathlib import Path

import mido
import pytest

from converters.formats import FORMATS
from mmconv import Options
from mmml_core.machine.player import sound
from tests.support import ROOT, content_of, solo


def process(*arguments, **keywords):
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | keywords.pop("env", {})
    keywords = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | keywords
    return subprocess.run([sys.executable, "-m", "mmconv", *arguments], env=environment, **keywords)


def pitches(path):
    return [
        message.note for message in mido.MidiFile(path) if message.type == "note_on" and message.channel != 9
    ]


def test_midi_to_source_compiles_to_the_same_bytes_as_going_straight(mmconv):
    run = mmconv("song.mid", "-o", "song.mmml")
    assert (run.status, run.out) == (0, "")
    assert all(word in run.err for word in ("Channel A  Flute", "played", "BPM", "packed from", "ATtiny85"))
    assert mmconv("song.mmml", "--to", "data", "--strict").status == 0
    mmconv("song.mid", "-o", "straight.mmmldata", "--layout", "phrases")
    assert Path("song.mmmldata").read_bytes() == Path("straight.mmmldata").read_bytes()


@pytest.mark.parametrize("name", [row.name for row in FORMATS.values() if row.writes])
def test_every_format_is_written_beside_the_input(mmconv, name):
    source = "round.mmml" if name != "mmml" else "song.mid"
    summary = mmconv(source, "--to", name, "--json").files[0]
    assert Path(summary["output"]).name == Path(source).stem + FORMATS[name].extensions[0]
    assert (summary["ok"], summary["to"]) == (True, name)
    assert Path(summary["output"]).stat().st_size > 50


def test_mmml_keeps_its_own_loops_unless_asked(mmconv):
    Path("flat.mmml").write_text("% TITLE : Kept\n" + solo("o4 v8 " + "c32 d32 " * 16))
    plain = mmconv("flat.mmml", "-o", "plain.mmml", "--json").files[0]
    packed = mmconv("flat.mmml", "-o", "packed.mmml", "--optimize", "--json").files[0]
    assert (plain["bytes"], packed["bytes"]) == (49, 22)
    assert sound(content_of("packed.mmml")) == sound(content_of("plain.mmml"))
    assert Path("packed.mmml").read_text().startswith("% TITLE : Kept\n")


def test_no_optimize_writes_no_loops(mmconv):
    mmconv("song.mid", "-o", "song.mmml", "--no-optimize")
    assert "[" not in Path("song.mmml").read_text()


@pytest.mark.parametrize("source", ["song.mid", "flat.mmml"])
def test_max_bytes_fits_midi_and_mmml(mmconv, source):
    mmconv("song.mid", "-o", "flat.mmml", "--no-optimize")
    assert mmconv(source, "-o", "small.mmmldata", "--max-bytes", 260).status == 0
    assert 180 < Path("small.mmmldata").stat().st_size <= 260


def test_transposing_midi_keeps_every_note(mmconv):
    mmconv("song.mid", "-o", "up.mid", "--transpose", 3)
    assert pitches("up.mid") == [pitch + 3 for pitch in pitches("song.mid")]


def test_stop_adds_a_closing_silence_that_midi_leaves_out(mmconv):
    assert mmconv("song.mid", "-o", "song.mmml", "--stop", "--json").files[0]["loops"] is False
    mmconv("song.mmml", "-o", "back.mid")
    assert mido.MidiFile("back.mid").length == pytest.approx(mido.MidiFile("song.mid").length, abs=2)


def test_stop_keeps_mmml_as_it_was_written(mmconv):
    [summary] = mmconv("round.mmml", "-o", "once.mmml", "--stop", "--json").files
    assert (summary["loops"], content_of("once.mmml").macros) == (False, content_of("round.mmml").macros)


def test_wavexe_gets_the_channels_asked_for_and_a_chip_gets_four(mmconv):
    mmconv("song.mid", "--to", "wavexe", "--channels", 6)
    assert len(content_of("song.h").channels) == 6
    assert len(mmconv("song.h", "--to", "data", "--json").files[0]["channels"]) == 4


def test_doubled_notes_are_not_called_played(mmconv):
    Path("unison.mml").write_text(f"MML@{','.join(['o5l4cdefgfed'] * 4)};")
    [summary] = mmconv("unison.mml", "--to", "mmml", "--json").files
    played = sum(channel["notes"] for channel in summary["channels"])
    assert (summary["notes"], summary["notes_kept"], summary["notes_played"]) == (32, 32, played)
    said = mmconv("unison.mml", "--to", "mmml").err
    assert f"{played} of 32 played" in said and f"{32 - played} more heard in a doubling" in said


def test_losses_name_the_file_once(mmconv):
    lines = mmconv("song.mid", "-o", "small.mmml", "--max-bytes", 200).err.splitlines()
    assert lines[0] == "song.mid:" and sum(line.startswith("  loss: ") for line in lines) > 1
    assert [line.split()[1] for line in lines[1:] if "song.mid" in line] == ["(midi)"]


def test_an_error_shows_the_line_and_a_caret(mmconv):
    Path("bad.mmml").write_text(solo("o4 v8 c5"))
    run = mmconv("bad.mmml", "--to", "data")
    assert run.status == 1
    assert run.err.splitlines() == [
        "bad.mmml:1:10: error: there is no length 5; use 1, 2, 4, 8, 16, 32, 64 or 128",
        "    @ o4 v8 c5",
        "             ^",
    ]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("gone.mid", None, "no such file"),
        ("none.mid", b"", "empty"),
        ("marked.mml", "\r\n".encode("utf-16"), "empty"),
        ("letter.doc", b"Dear reader, this is no tune at all.", "no format"),
        ("noise.mid", bytes(range(256)), "not a MIDI file"),
        ("noise.mmmldata", bytes(range(256)), "not valid μMML bytecode"),
        ("sound.wav", b"RIFF\0\0\0\0WAVEfmt ", "cannot read"),
        ("huge.mmml", b"@ " + b"c" * 2**22, "size limit"),
        ("long.mmml", b"@ " + b"c" * 300_001, "command limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_named_and_leaves_the_old_output(mmconv, name, content, cause):
    if content is not None:
        Path(name).write_bytes(content)
    Path("out.mmml").write_text("old")
    run = mmconv(name, "-o", "out.mmml")
    assert (run.status, Path("out.mmml").read_text()) == (1, "old")
    assert run.err.startswith(f"{name}: ") and cause in run.err


def test_strict_makes_warnings_errors(mmconv):
    Path("flat.mmml").write_text(solo("o4 v8 b-1"))
    assert mmconv("flat.mmml", "--to", "data", "--strict").status == 1
    assert not Path("flat.mmmldata").exists()
    assert (mmconv("check", "flat.mmml").status, mmconv("check", "flat.mmml", "--strict").status) == (0, 1)
    run = mmconv("flat.mmml", "--to", "data", "--quiet")
    assert (run.status, run.err) == (0, "")


@pytest.mark.parametrize(
    "call",
    [
        "song.mid",
        "song.mid -o song.pdf",
        "song.mid --to abc",
        "song.mid --to mmml --from wav",
        "song.mid --to mmml --effort great",
        "song.mid --to hex --chip z80",
        "song.mid --to mmml --pin Bass",
        "song.mid --to mmml --bars 9-2",
        "song.mid --to wav --seconds nan",
        "song.mid --to musicxml --metre 3/5",
        "song.mid --to mmml -o - --json",
        "song.mid round.mmml -o one.hex",
        "song.mid round.mmml --to hex --album",
        "song.mid --to mmml --transpose up",
        "--to mmml",
        "song.mid --to hex --clock fast",
        "song.mid --to hex --clock 8",
        "song.mid --to hex --report --quiet",
        "formats midi",
        "song.mid --no-such-option",
        "flash song.hex --transpose 2",
    ],
)
def test_a_wrong_call_is_status_2(mmconv, call):
    run = mmconv(*call.split())
    assert (run.status, sorted(os.listdir())) == (2, ["round.mmml", "song.mid"])
    assert "error" in run.err.lower()


@pytest.mark.parametrize(
    "call", ["--to mmml", "-o ./round.mmml", "-o link.mmml", "--to data --report round.mmml"]
)
def test_the_input_is_never_replaced(mmconv, call):
    os.link("round.mmml", "link.mmml")
    before = Path("round.mmml").read_bytes()
    run = mmconv("round.mmml", *call.split())
    assert (run.status, Path("round.mmml").read_bytes()) == (1, before)
    assert "would replace the input" in run.err


def test_a_song_too_long_to_play_still_compiles(mmconv):
    Path("long.mmml").write_text(solo("o4 v8 " + "[255 " * 5 + "c d" + " ]" * 5))
    assert mmconv("long.mmml", "--to", "data", "--json").files[0]["bytes"] == 34
    assert "long.mmml: error: over the expansion limit" in mmconv("long.mmml", "--to", "midi").err


def test_info_lists_the_parts_and_check_the_voices(mmconv):
    assert [line.split()[:2] for line in mmconv("info", "song.mid").out.splitlines() if "1-32" in line] == [
        ["1", "Flute"],
        ["2", "Guitar"],
        ["3", "Bass"],
    ]
    assert mmconv("check", "round.mmml").out == "round.mmml: mmml, 4 voices, 12.4 s, ok\n"
    assert all(name in mmconv("formats").out for name in FORMATS)


def test_info_names_the_instrument(mmconv):
    track = [
        mido.Message("program_change", program=40),
        mido.Message("note_on"),
        mido.Message("note_off", time=480),
    ]
    mido.MidiFile(tracks=[mido.MidiTrack(track)]).save("bare.mid")
    assert "Violin" in mmconv("info", "bare.mid").out
    assert mmconv("info", "bare.mid", "--json").files[0]["parts"][0]["instrument"] == "Violin"


def test_the_summary_says_where_a_song_with_an_intro_repeats_from(mmconv):
    Path("intro.mmml").write_text("@ o4 v8 c1 [255 d1 e1 ]\n" + "@ r1 [255 r1 r1 ]\n" * 3)
    [summary] = mmconv("intro.mmml", "--to", "data", "--json").files
    assert summary["loop_start"] == pytest.approx(summary["seconds"] / 3, abs=0.01)
    assert f"then loops from {summary['loop_start']:.1f} s" in mmconv("intro.mmml", "--to", "data").err


def test_escape_codes_do_not_reach_the_terminal(mmconv):
    Path("a.mmml").write_text("% TITLE : \x1b[2J[bold]x\n" + solo("o4 v8 c1 \x1b]"))
    Path("b.mmml").write_text("% TITLE : \x1b[2J[bold]x\n" + solo("o4 v8 c1"))
    run = mmconv("info", "a.mmml", "b.mmml")
    assert "\x1b" not in run.out + run.err
    assert "[bold]x" in run.out


def test_standard_input_to_standard_output(mmconv):
    mmconv("round.mmml", "--to", "data")
    done = process("-", "--to", "data", input=Path("round.mmml").read_bytes())
    assert done.stdout == Path("round.mmmldata").read_bytes()


@pytest.mark.parametrize("command", [[], ["flash"]])
def test_help_on_a_console_without_mu(command):
    done = process(*command, "--help", env={"PYTHONIOENCODING": "cp437"})
    assert (done.returncode, b"uMML" in done.stdout) == (0, True)


def into_a_closed_pipe(call):
    reading, writing = os.pipe()
    os.close(reading)
    done = process(*call.split(), stdout=writing)
    os.close(writing)
    return done.returncode, done.stderr.decode()


def test_a_song_cut_off_by_a_closed_pipe_is_an_error(mmconv):
    status, said = into_a_closed_pipe("song.mid --to mmml -o -")
    assert (status, len(said.splitlines()), "pipe" in said) == (1, 1, True)


@pytest.mark.parametrize("call", ["info song.mid", "formats", "--version", "check song.mid --json"])
def test_an_answer_may_be_read_in_part(mmconv, call):
    assert into_a_closed_pipe(call) == (0, "")


def test_messages_may_be_read_in_part(mmconv):
    reading, writing = os.pipe()
    os.close(reading)
    assert process("round.mmml", "--to", "data", stderr=writing).returncode == 0
    os.close(writing)


@pytest.mark.parametrize("text", ["8200000", "8,200,000", "8.2e6", "8.2 MHz", "8200k", "8200000UL"])
def test_a_clock_is_taken_as_people_write_it(text):
    assert Options(clock=text).clock == 8_200_000


@pytest.mark.parametrize("output", ["tune.rtttl", "tune.fmf", "tune.bas"])
def test_a_format_of_one_voice_takes_the_part_that_melody_names(mmconv, output):
    mmconv("song.mid", "-o", "bass.mid", "--drop", "Flute", "--drop", "Guitar", "--drop", "Drums")
    for choice in (["--melody", "Bass"], ["--melody", 3, "--drop", 1], ["--melody", 3, "--chip", "attiny85"]):
        run = mmconv("song.mid", "-o", output, *choice)
        assert run.status == 0 and "Fits" not in run.err
        notes = content_of(output).parts[0].notes
        assert [note.pitch % 12 for note in notes[:8]] == [pitch % 12 for pitch in pitches("bass.mid")[:8]]


def test_a_closed_pipe_does_not_hide_a_fault(mmconv):
    assert into_a_closed_pipe("check song.mid gone.mid")[0] == 1


def test_the_bytes_do_not_depend_on_the_process(mmconv):
    runs = [process("song.mid", "--to", "data", "-o", "-", env={"PYTHONHASHSEED": seed}) for seed in "12"]
    assert runs[0].stdout == runs[1].stdout != b""


def test_a_compile_loads_no_heavy_library(mmconv):
    done = process("round.mmml", "--to", "data", "--max-bytes", "999", env={"PYTHONPROFILEIMPORTTIME": "1"})
    loaded = {line.split()[-1] for line in done.stderr.decode().splitlines()}
    assert "typer" in loaded and not loaded & {"pydantic", "numpy", "music21", "rich", "mido"}


@pytest.mark.parametrize("folder", ["play", "studio"])
def test_a_folder_with_the_name_of_a_newer_command_is_still_converted(mmconv, folder):
    Path(folder).mkdir()
    Path("round.mmml").rename(f"{folder}/round.mmml")
    assert mmconv(folder, "--to", "data").status == 0 and Path(folder, "round.mmmldata").exists()
