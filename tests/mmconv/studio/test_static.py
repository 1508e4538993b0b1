"""The static build, served by a plain file server. Building it downloads Pyodide and NumPy."""

import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from playwright.sync_api import expect

from tests.mmconv.studio.songs import LANTERN_FILE
from tests.support import tool


class QuietHost(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        """The log would mix with the command line's messages."""


def test_the_static_build_gives_the_command_lines_bytes(mmconv, visit):
    tool("npm")
    assert mmconv("studio", "--build", "site/studio").status == 0
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHost, directory="site")) as host:
        threading.Thread(target=host.serve_forever, daemon=True).start()
        studio = visit(f"http://127.0.0.1:{host.server_port}/studio/")
        studio.press("A bare chip")
        studio.add(LANTERN_FILE)
        studio.enter("bars", "9-16")
        studio.press("Drop Drums")
        studio.settle()
        assert studio.song["hits"] == []
        Path("bad.mid").write_bytes(b"MThd")
        studio.page.set_input_files("#picker", "bad.mid")
        expect(studio.notice).to_contain_text(mmconv("bad.mid", "--to", "wav").err.strip())
        Path("song.toml").write_bytes(studio.download("recipe").read_bytes())
        for to in ("hex", "musicxml"):
            assert mmconv("song.toml", "--to", to, "-o", "out").status == 0
            assert studio.download(to).read_bytes() == Path("out").read_bytes(), to
        studio.choose(board="arduino")
        assert studio.download().stat().st_size > 10_000
        host.shutdown()
