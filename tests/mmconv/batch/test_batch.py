import multiprocessing
import os
import shutil
import signal
import time
from pathlib import Path

import pytest

from mmconv import route
from mmconv.files.replacing import Output, write_outputs
from mmml_core.forms.opcodes import Op
from mmml_core.machine.player import play
from mmml_core.messages.report import Report
from tests.support import content_of, solo

needs_fork = pytest.mark.skipif(multiprocessing.get_start_method() != "fork", reason="patches the workers")


def lay_out(*names):
    for name in names:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy("song.mid" if name.lower().endswith(".mid") else "round.mmml", name)


def written(folder="out"):
    return sorted(path.relative_to(folder).as_posix() for path in Path(folder).rglob("*") if path.is_file())


def test_a_folder_is_mirrored_and_what_is_not_music_is_passed_over(mmconv):
    lay_out("tunes/a.MID", "tunes/deep/b.mmml", "tunes/c.txt", "tunes/._a.mid", "tunes/cover.png")
    Path("tunes/readme.txt").write_text("These tunes were collected over many years.")
    run = mmconv("tunes", "--to", "hex", "-o", "out/")
    assert (run.status, written()) == (0, ["a.hex", "c.hex", "deep/b.hex"])
    assert "Converted 3 of 3 files" in run.err and "Smallest chip" in run.err


def test_two_inputs_never_claim_one_output(mmconv):
    lay_out("x/a.mid", "x/A.mmml", "y/a.mid")
    assert mmconv("x", "y", "x/a.mid", "--to", "data", "-o", "out").status == 0
    assert written() == ["A.mmml.mmmldata", "a.mid-2.mmmldata", "a.mid.mmmldata"]


def test_running_again_gives_the_same_files(mmconv):
    lay_out("tunes/a.mid", "tunes/b.mmml")
    for _ in range(2):
        assert mmconv("tunes", "--to", "data", "-o", "tunes/out").status == 0
    assert written("tunes/out") == ["a.mmmldata", "b.mmmldata"]


@pytest.mark.parametrize("to", ["mmml", "midi", "avr", "musicxml"])
def test_a_folder_can_be_converted_in_place_again(mmconv, to):
    lay_out("tunes/a.mid", "tunes/deep/b.mmml")
    assert mmconv("tunes", "--to", to).status == 0
    first = written("tunes")
    assert (mmconv("tunes", "--to", to, "--transpose", 2).status, written("tunes")) == (0, first)


def test_a_song_in_the_folder_is_backed_up_before_another_songs_output_replaces_it(mmconv):
    lay_out("tunes/a.mid", "tunes/a.mmml")
    run = mmconv("tunes", "--to", "mmml", "--quiet")
    assert (run.status, written("tunes")) == (0, ["a.mid", "a.mmml", "a.mmml.bak"])
    assert Path("tunes/a.mmml.bak").read_bytes() == Path("round.mmml").read_bytes()
    assert "a.mmml.bak" in run.err


@pytest.mark.parametrize("between", ["midi", "data", "avr"])
def test_an_output_is_not_converted_back_over_its_source(mmconv, between):
    lay_out("tunes/a.mmml")
    mmconv("tunes", "--to", between)
    before = written("tunes")
    run = mmconv("tunes", "--to", "mmml")
    assert (run.status, written("tunes"), "would replace your a.mmml" in run.err) == (0, before, True)
    assert Path("tunes/a.mmml").read_bytes() == Path("round.mmml").read_bytes()


def test_a_named_input_is_replaced_only_if_it_is_an_unchanged_output(mmconv):
    lay_out("song.mmml")
    run = mmconv("song.mid", "song.mmml", "--to", "mmml")
    assert (run.status, Path("song.mmml").read_bytes()) == (1, Path("round.mmml").read_bytes())
    assert "would replace the input song.mmml" in run.err
    mmconv("song.mid", "-o", "song.mmml")
    run = mmconv("song.mid", "song.mmml", "--to", "mmml")
    assert (run.status, "song.mmml: note: passed over" in run.err) == (0, True)


def test_a_missing_file_is_not_passed_over(mmconv):
    run = mmconv("song.mid", "typo.mmml", "--to", "mmml")
    assert (run.status, "typo.mmml: error: cannot read it" in run.err) == (1, True)


def test_a_bad_file_does_not_stop_the_rest(mmconv):
    Path("bad.mid").write_bytes(b"MThd")
    run = mmconv("bad.mid", "song.mid", "gone.mid", "--to", "data", "-o", "out", "--json")
    assert (run.status, [file["ok"] for file in run.files]) == (1, [False, True, False])
    assert written() == ["song.mmmldata"]


@needs_fork
def test_a_dead_worker_costs_one_file_and_leaves_no_draft(mmconv, monkeypatch):
    lay_out("tunes/a.mmml", "tunes/b.mmml", "tunes/c.mmml")
    replace = os.replace
    monkeypatch.setattr(os, "replace", lambda a, b: os._exit(9) if "b.mmml" in str(b) else replace(a, b))
    run = mmconv("tunes", "--to", "data", "-o", "out", "--jobs", 1)
    assert (run.status, written()) == (1, ["a.mmmldata", "c.mmmldata"])
    assert "b.mmml: error: the process that was converting this file died" in run.err


@needs_fork
def test_ctrl_c_leaves_only_whole_files(mmconv, monkeypatch):
    def interrupted_while_writing(conversion, path, *_):
        def chunks():
            yield b"half"
            os.kill(os.getppid(), signal.SIGINT)
            time.sleep(30)

        write_outputs([Output(path, chunks())])

    lay_out("tunes/a.mmml", "tunes/b.mmml")
    monkeypatch.setattr(route.Conversion, "save", interrupted_while_writing)
    run = mmconv("tunes", "--to", "data", "-o", "out", "--jobs", 1)
    assert (run.status, written(), multiprocessing.active_children()) == (130, [], [])


def test_an_album_plays_its_tunes_in_order_and_shares_macros(mmconv):
    lay_out("again.mid")
    alone = [mmconv(name, "--to", "data", "--json").files[0] for name in ("song.mid", "round.mmml")]
    [album] = mmconv("song.mid", "round.mmml", "again.mid", "--album", "-o", "all.mmml", "--json").files
    assert [track["input"] for track in album["tracks"]] == ["song.mid", "round.mmml", "again.mid"]
    assert album["seconds"] == pytest.approx(2 * alone[0]["seconds"] + alone[1]["seconds"], abs=0.01)
    assert album["bytes"] < 1.5 * alone[0]["bytes"] + alone[1]["bytes"]
    program = content_of("all.mmml")
    marks = [
        [tick for command, tick in zip(channel, ticks, strict=False) if command.op is Op.MARK]
        for channel, ticks in zip(program.channels, program.channel_ticks(), strict=True)
    ]
    assert len(marks[0]) == 3 and marks == [marks[0]] * 4
    assert not play(program, Report()).stops


def test_an_album_shares_the_room(mmconv):
    [album] = mmconv(
        "song.mid", "round.mmml", "--album", "-o", "a.mmmldata", "--max-bytes", 360, "--json"
    ).files
    assert 280 < album["bytes"] <= 360


def test_an_album_is_not_its_own_track_the_next_time(mmconv):
    lay_out("tunes/a.mmml", "tunes/b.mmml")
    for _ in range(2):
        [album] = mmconv("tunes", "--album", "-o", "tunes/all.mmml", "--json").files
        assert len(album["tracks"]) == 2


def test_a_game_boy_album_keeps_its_tunes_apart_and_names_them(mmconv):
    Path("Untitled.mmml").write_text(solo("o4 v8 c1"))
    [album] = mmconv("round.mmml", "Untitled.mmml", "--album", "-o", "all.gbs", "--json").files
    data = Path("all.gbs").read_bytes()
    assert (data[:3], data[4], album["image_bytes"], "fits" in album) == (b"GBS", 2, len(data), False)
    assert album["tracks"][1]["metadata"]["title"] == "Untitled"
