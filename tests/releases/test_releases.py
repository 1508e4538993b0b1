"""What each release answered and wrote. `record.py` makes a release's folder, which is never edited."""

import hashlib
import json
import shutil
from pathlib import Path

import mido
import pytest

import mmconv as library
from tests.releases.answers import COPIES, FIXTURES, HERE, answer
from tests.releases.record import codes_in
from tests.support import ROOT, content_of

RELEASES = sorted(path.parent for path in HERE.glob("*/calls.json"))
TABLES = {release.name: json.loads((release / "calls.json").read_text()) for release in RELEASES}
STORED = sorted(path for release in RELEASES for path in (release / "stored").rglob("*") if path.is_file())
OF_THE_ARRANGEMENT = {"loss notes-lost", "loss octave", "loss cut", "loss simplified", "note transposed"}
"""A better arrangement may not need these messages, and that breaks no promise."""
CORRECTED = {"round.mmml bell.abc --album -o all.mid --json": {"note metre-guessed"}}
"""An album keeps its tunes' metres, so none is guessed."""


def stored(*suffixes):
    """The library's own tests play `tunes.h`."""
    paths = [path for path in STORED if path.suffix in suffixes and path.name != "tunes.h"]
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.relative_to(HERE).as_posix())


@pytest.mark.parametrize("call", dict.fromkeys(call for table in TABLES.values() for call in table))
def test_a_call_gives_all_that_each_release_gave(mmconv, call):
    def run(arguments):
        done = mmconv(*arguments)
        return done.status, done.out

    excused = OF_THE_ARRANGEMENT | CORRECTED.get(call, set())
    now = answer(call, Path.cwd(), run)
    for release, table in TABLES.items():
        if then := table.get(call):
            missing = [
                item for part in ("files", "keys", "codes") for item in then[part] if item not in now[part]
            ]
            assert (release, now["status"], set(missing) - excused) == (
                release,
                then["status"],
                set(),
            )


def test_every_message_code_of_a_release_is_still_in_use():
    promised = {code for release in RELEASES for code in (release / "codes.txt").read_text().split()}
    assert len(promised) > 50
    assert promised - codes_in(ROOT) == set()


@stored(".mmml", ".mmmldata", ".h", ".c")
def test_stored_music_opens_whole(path):
    release = HERE / path.relative_to(HERE).parts[0]
    digests = json.loads((release / "bytecode.json").read_text())
    bytecode = library.convert(path, "data").data
    assert hashlib.sha256(bytecode).hexdigest() == digests[path.relative_to(release / "stored").as_posix()]


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
@pytest.mark.parametrize("name", ["shaped.mmml", "avr.h", "gb.c"])
def test_a_stored_header_opens(release, name):
    header = content_of(release / "stored" / name).header
    assert dict(header.metadata)["title"] == "Ferry Bell at the Café"
    assert (header.metres[0][1:], header.keys[0][1:], header.pickup) == ((3, 4), (1, False), 1)


@stored(".toml")
def test_a_stored_recipe_gives_the_same_stretch_of_music(mmconv, path):
    then = json.loads((path.parent.with_name("recipes.json")).read_text())[path.name]
    shutil.copy(FIXTURES / COPIES["bell.abc"], "bell.abc")
    [built] = mmconv(shutil.copy(path, "box.toml"), "--to", "hex", "--json").files
    assert "warning" not in {message["severity"] for message in built["messages"]}
    assert mmconv("box.toml", "-o", "again.mid").status == 0
    assert mido.MidiFile("again.mid").length == pytest.approx(then["seconds"], rel=0.02)


@stored(".hex")
def test_a_stored_image_is_flashed_to_its_own_chip(mmconv, path):
    chip = path.stem.partition("-")[0]
    call = ("flash", path, "--dry-run", *(("--programmer", "usbasp") if chip != "digispark" else ()))
    run = mmconv(*call, "--chip", chip)
    assert (run.status, str(path) in run.out) == (0, True)
    assert "not mmconv's" not in mmconv(*call).err
    assert mmconv(*call, "--chip", "attiny85" if "mega" in chip else "atmega328p").status == 1


@stored(".ino")
def test_a_stored_sketch_is_known_to_be_unedited(mmconv, path):
    shutil.copytree(path.parent, "Tunes")
    [sketch] = mmconv("round.mmml", "--to", "arduino", "-o", "Tunes", "--json").files
    assert {"kept", "backup"}.isdisjoint(message["code"] for message in sketch["messages"])
