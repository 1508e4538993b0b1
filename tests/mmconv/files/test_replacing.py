import os
from pathlib import Path

import pytest

import mmconv as library
from mmconv.files import ledger
from mmconv.files.replacing import Output, write_outputs
from tests.support import LANTERN, errors_of


def backups():
    return {path.name: path.read_bytes() for path in Path().glob("*.bak")}


def test_a_round_trip_keeps_the_original(mmconv):
    mmconv("song.mid", "-o", "song.mmml")
    run = mmconv("song.mmml", "--to", "midi", "--quiet")
    assert (run.status, backups()) == (0, {"song.mid.bak": LANTERN.read_bytes()})
    assert run.err == "song.mmml: note: song.mid was in the way, and is now song.mid.bak\n"


def test_an_unchanged_output_is_replaced_and_an_edited_one_is_backed_up(mmconv):
    mmconv("round.mmml", "-o", "round.h")
    mmconv("round.mmml", "--to", "avr", "--transpose", 1)
    assert backups() == {}
    for edit in (b"first", b"second"):
        Path("round.h").write_bytes(edit)
        [summary] = mmconv("round.mmml", "--to", "avr", "-o", ".", "--json").files
        assert (summary["output"], summary["messages"][-1]["code"]) == ("round.h", "backup")
    assert backups() == {"round.h.bak": b"first", "round.h.2.bak": b"second"}


@pytest.mark.parametrize("name", ["main.py", "main.h", "mine.mid", "mine.hex", "mine.mmml"])
def test_a_users_file_is_backed_up_once_even_if_its_name_was_typed(mmconv, name):
    Path(name).write_bytes(b"mine")
    runs = [mmconv("round.mmml", "-o", name, "--transpose", step) for step in (0, 1)]
    assert [(run.status, f"is now {name}.bak" in run.err) for run in runs] == [(0, True), (0, False)]
    assert backups() == {f"{name}.bak": b"mine"}


def test_the_library_backs_up_too_but_not_an_empty_file(mmconv):
    Path("main.py").write_bytes(b"mine")
    Path("empty.py").touch()
    for name in ("main.py", "empty.py"):
        library.save(library.convert("round.mmml", "micropython"), name)
    assert backups() == {"main.py.bak": b"mine"}


def test_without_a_ledger_only_the_same_bytes_are_replaced(mmconv, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", os.path.abspath("song.mid"))
    statuses = [mmconv("round.mmml", "--to", "avr").status for _ in range(2)]
    first = Path("round.h").read_bytes()
    assert (statuses, backups()) == ([0, 0], {})
    mmconv("round.mmml", "--to", "avr", "--transpose", 1)
    assert backups() == {"round.h.bak": first}


def test_the_ledger_forgets_the_oldest(mmconv, monkeypatch):
    monkeypatch.setattr(ledger, "_LARGEST", 100)
    digests = [letter * 64 for letter in "abcde"]
    for digest in digests:
        ledger.remember(digest)
    assert list(map(ledger.remembers, digests)) == [False, False, True, True, True]


@pytest.mark.skipif(os.name == "nt", reason="needs links")
def test_a_backup_goes_through_a_link_and_around_a_dangling_one(mmconv):
    os.symlink("song.mid", "round.mid")
    os.symlink("nowhere", "song.mid.bak")
    run = mmconv("round.mmml", "--to", "midi")
    assert Path("song.mid.2.bak").read_bytes() == LANTERN.read_bytes()
    assert (Path("round.mid").is_symlink(), Path("nowhere").exists()) == (True, False)
    assert "song.mid.2.bak" in run.err


@pytest.mark.parametrize("failing", [".bak", "song.mid"])
def test_a_failed_rename_leaves_all_as_it_was(mmconv, monkeypatch, failing):
    replace = os.replace

    def refusing(source, target):
        if str(target).endswith(failing) and not str(source).endswith(".bak"):
            raise PermissionError("it is in use")
        replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)
    assert "in use" in errors_of(write_outputs, [Output("song.mid", [b"new"], "back up")])[0].text
    assert sorted(os.listdir()) == ["round.mmml", "song.mid"]
    assert Path("song.mid").read_bytes() == LANTERN.read_bytes()


@pytest.mark.parametrize("name", ["song.mid", "tune.txt", "tune"])
def test_a_report_does_not_replace_a_song(mmconv, name):
    Path(name).write_bytes(LANTERN.read_bytes())
    run = mmconv("--to", "hex", "--report", name, "round.mmml")
    assert (run.status, Path(name).read_bytes()) == (2, LANTERN.read_bytes())


def test_another_formats_extension_gets_a_warning_and_a_backup(mmconv):
    run = mmconv("--to", "data", "-o", "song.mid", "round.mmml", "--strict")
    assert (run.status, backups()) == (0, {"song.mid.bak": LANTERN.read_bytes()})
    assert "warning: song.mid is written as data" in run.err
    assert "warning" not in mmconv("round.mmml", "--to", "gb", "-o", "round.h").err


def test_save_knows_its_input_after_a_change_of_folder(mmconv):
    result = library.convert("song.mid", "midi", library.Options(transpose=1))
    os.mkdir("other")
    os.chdir("other")
    assert errors_of(library.save, result, "../song.mid")[0].code == "overwrite"
    for _ in range(2):
        library.save(result, "song.mid")
    assert Path("song.mid").read_bytes() == result.data
