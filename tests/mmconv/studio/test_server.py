"""The server's guards. Every request goes to the server that the test has started."""

import json
import os
import signal
import subprocess
import sys
import threading
from base64 import b64encode
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from benchmarks.speed import made_up_song
from mmconv.studio import background, server
from mmconv.studio.engine import Cancelled, Engine
from tests.support import LANTERN, ROOT

START = json.dumps({"ask": "start"})


def fetch(address, path="", body=None, **headers):
    """A path that starts with a slash takes the token's place."""
    url = urlsplit(address)
    with closing(HTTPConnection(url.hostname, url.port, timeout=120)) as connection:
        connection.request(
            "POST" if body else "GET", path if path[:1] == "/" else url.path + path, body, headers
        )
        response = connection.getresponse()
        return response.status, response.read()


def test_the_page_and_the_engine_want_the_token(serve):
    address = serve()
    assert (fetch(address)[0], fetch(address, "studio.js")[0], fetch(address, "engine", START)[0]) == (
        200,
    ) * 3
    for path in (
        "/",
        "/studio.js",
        "/wrong/",
        "/wrong/studio.js",
        "/%C3%A9/",
        urlsplit(address).path[:-2] + "/",
    ):
        assert fetch(address, path)[0] == 403, path
    for path in ("/engine", "/wrong/engine"):
        assert fetch(address, path, START)[0] == 403, path
    assert urlsplit(serve()).path != urlsplit(address).path


def test_another_host_or_origin_is_refused(serve):
    address = serve()
    port = urlsplit(address).port
    assert fetch(address, "engine", START, Origin=f"http://127.0.0.1:{port}")[0] == 200
    assert (
        fetch(address, "engine", START, Host=f"localhost:{port}", Origin=f"http://localhost:{port}")[0] == 200
    )
    for host in (f"site.invalid:{port}", "127.0.0.1", f"127.0.0.1:{port}.site.invalid"):
        assert fetch(address, Host=host, Origin=f"http://{host}")[0] == 403, host
    for origin in ("http://site.invalid", "null", f"http://127.0.0.1:{port + 1}", ""):
        assert fetch(address, "engine", START, Origin=origin)[0] == 403, origin


def test_only_the_pages_own_files_are_served(serve):
    address = serve()
    for path in ("../engine.py", "%2e%2e/engine.py", "..%2fengine.py", "deck", f"./{LANTERN.as_posix()}"):
        assert fetch(address, path)[0] == 404, path


def test_a_question_over_the_limit_is_refused(serve, monkeypatch):
    monkeypatch.setattr(server, "MOST_QUESTION_BYTES", 1000)
    address = serve()
    assert fetch(address, "engine", START + " " * 1000)[0] == 413
    assert fetch(address, "engine", START)[0] == 200


def test_slow_work_holds_up_nothing_and_ends_when_the_page_leaves(serve):
    has_started, was_cancelled = threading.Event(), threading.Event()

    class Endless(Engine):
        def answer(self, question, progress=None):
            try:
                while question == b"endless":
                    has_started.set()
                    progress(0)
                    was_cancelled.wait(0.01)
            except Cancelled:
                was_cancelled.set()
                raise
            return super().answer(question)

    address = serve(engine=Endless())
    url = urlsplit(address)
    with closing(HTTPConnection(url.hostname, url.port)) as connection:
        connection.request("POST", url.path + "engine", "endless")
        assert has_started.wait(60)
        assert fetch(address, "engine", START)[0] == 200
        assert not was_cancelled.is_set()
    assert was_cancelled.wait(60)


@pytest.mark.parametrize("grace_seconds", [0, 60])
def test_the_background_answers_again_after_work_is_cancelled(monkeypatch, grace_seconds):
    monkeypatch.setattr(background, "_GRACE_SECONDS", grace_seconds)
    upload = {"ask": "upload", "id": "1", "base64": b64encode(LANTERN.read_bytes()).decode()}
    tunes = [{"file": "song.mid", "id": "1", "choices": {}}]
    fit = json.dumps(
        {"ask": "fit", "project": {"choices": {}, "board": "wav", "tunes": tunes, "current": 0}}
    ).encode()
    patience = iter(range(2))

    def impatient(_):
        if next(patience, None) is None:
            raise Cancelled

    with closing(background.Background()) as engine:
        engine.answer(json.dumps(upload).encode(), float)
        with pytest.raises(Cancelled):
            engine.answer(fit, impatient)
        # Only a process that has been ended forgets its files.
        assert ("used" if grace_seconds else "missing") in json.loads(engine.answer(fit, float))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl+C to one process")
def test_the_command_serves_its_files_until_it_is_interrupted(mmconv, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    Path("box").mkdir()
    Path("box/box.toml").write_text('[[tune]]\nfile = "../song.mid"\n')
    before = sorted(Path().rglob("*"))
    command = [
        sys.executable,
        "-m",
        "mmconv",
        "studio",
        "box/box.toml",
        "round.mmml",
        "--no-browser",
        "--port",
        "0",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as studio:
        try:
            address = studio.stdout.readline().strip()
            assert address.startswith("http://127.0.0.1:")
            assert fetch(address, "engine?slow", START)[0] == 200
            given = json.loads(fetch(address, "engine", START)[1])["given"]
            song = fetch(address, "engine", json.dumps({"ask": "fetch", "group": 0, "index": 1}))[1]
        finally:
            studio.send_signal(signal.SIGINT)
        assert "Traceback" not in studio.communicate()[1]
    assert given == [["box.toml", "../song.mid"], ["round.mmml"]]
    assert song == b"{}\n" + LANTERN.read_bytes()
    assert (studio.returncode, sorted(Path().rglob("*"))) == (0, before)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl+C to one process")
@pytest.mark.parametrize("path", ["engine", "engine?slow"])
def test_ctrl_c_during_work_on_a_long_song_exits_quietly(monkeypatch, path):
    """A terminal sends the signal to every process of the studio."""
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    command = [sys.executable, "-m", "mmconv", "studio", "--no-browser", "--port", "0"]
    upload = {"ask": "upload", "id": "1", "base64": b64encode(made_up_song(50_000)).decode()}
    tunes = [{"file": "long.mid", "id": "1", "choices": {}}]
    fit = {"ask": "fit", "project": {"choices": {}, "board": "hex", "tunes": tunes, "current": 0}}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, start_new_session=True, **pipes) as studio, ThreadPoolExecutor() as pool:
        try:
            address = studio.stdout.readline().strip()
            fetch(address, path, json.dumps(upload))
            answer = pool.submit(fetch, address, path, json.dumps(fit))
            assert not wait([answer], timeout=1).done
        finally:
            os.killpg(studio.pid, signal.SIGINT)
        said = studio.communicate()[1]
    assert (studio.returncode, said.splitlines()[1:], answer.result()[0]) == (0, [], 503)


def test_a_wrong_call_starts_no_server(mmconv, serve):
    taken = mmconv("studio", "--no-browser", "--port", urlsplit(serve()).port)
    assert (taken.status, "choose another with --port" in taken.err) == (1, True)
    assert mmconv("studio", "none.mid").err.startswith("none.mid: error: cannot read it")
    assert (
        mmconv("studio", "--port", 70000).status == mmconv("studio", "song.mid", "--build", "x").status == 2
    )


def test_other_commands_do_not_import_the_server():
    code = (
        "import sys, mmconv.cli.entry, mmconv.studio.report; print({'starlette', 'uvicorn'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "set()"
