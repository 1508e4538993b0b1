from pathlib import Path

import pytest

from mmconv import convert
from mmconv.playback.watcher import Watcher

TUNE = "a:d=4,o=5,b=90:c,e"


def folder(name, **files):
    Path(name).mkdir()
    for extension, data in {"rtttl": TUNE.encode(), **files}.items():
        Path(name, f"a.{extension}").write_bytes(data)


@pytest.mark.parametrize("name", ["play", "studio", "info", "check", "formats", "convert"])
def test_a_folder_may_have_the_name_of_a_command(mmconv, name):
    folder(name)
    assert mmconv(name, "--to", "midi", "-o", "out").status == 0 and Path("out/a.mid").exists()


def test_a_file_with_only_the_extension_of_a_newer_format_is_no_song(mmconv):
    folder("tunes", krn=b"kernel 6.1\n", mei=b"", nwc=b"\0\1")
    assert [each["ok"] for each in mmconv("tunes", "--to", "midi", "-o", "out", "--json").files] == [True]


def test_the_summary_lists_every_file_that_is_written(mmconv):
    folder("tunes", fmf=convert(TUNE.encode(), "flipper").data)
    said = mmconv("tunes", "--to", "midi", "-o", "out").err
    written = [str(path) for path in Path("out").iterdir()]
    assert len(written) == 3 and all(path in said for path in written)


def test_a_watch_outlives_the_songs_folder(mmconv):
    folder("tunes")
    (watcher := Watcher()).add(["tunes/a.rtttl"])
    Path("tunes").rename("gone")
    assert [watcher.wait(), watcher.wait()] == [True, False]
    folder("tunes")
    assert [watcher.wait(), watcher.wait()] == [True, False]
