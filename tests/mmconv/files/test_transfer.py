import errno
import os

import pytest

from mmconv.files import replacing
from mmconv.files.replacing import Output
from tests.support import errors_of


def write_outputs(outputs):
    replacing.write_outputs([Output(path, chunks) for path, chunks in outputs.items()])


def failing_with(error):
    yield b"half"
    raise error


def test_a_full_disk_leaves_every_old_output(tmp_path):
    first, second = tmp_path / "a", tmp_path / "b"
    first.write_text("old")
    full = OSError(errno.ENOSPC, "No space left on device")
    [error] = errors_of(write_outputs, {str(first): [b"new"], str(second): failing_with(full)})
    assert error.text == f"cannot write {second}: no space left on device"
    assert (os.listdir(tmp_path), first.read_text()) == (["a"], "old")


def test_ctrl_c_leaves_the_old_output(tmp_path):
    (tmp_path / "a").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_outputs({str(tmp_path / "a"): failing_with(KeyboardInterrupt())})
    assert (os.listdir(tmp_path), (tmp_path / "a").read_text()) == (["a"], "old")


def test_a_missing_or_read_only_folder(tmp_path, monkeypatch):
    assert "folder does not exist" in errors_of(write_outputs, {str(tmp_path / "no/a"): [b""]})[0].text

    def refuse(*_):  # permissions alone would not stop a test that runs as root
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr("pathlib.Path.open", refuse)
    assert "permission denied" in errors_of(write_outputs, {str(tmp_path / "a"): [b""]})[0].text


@pytest.mark.skipif(os.name == "nt", reason="needs links and modes")
def test_a_link_and_its_mode_survive(tmp_path):
    (tmp_path / "real").touch(mode=0o640)
    (tmp_path / "link").symlink_to("real")
    write_outputs({str(tmp_path / "link"): [b"new"]})
    assert (tmp_path / "link").is_symlink()
    assert ((tmp_path / "real").read_text(), (tmp_path / "real").stat().st_mode & 0o777) == ("new", 0o640)
