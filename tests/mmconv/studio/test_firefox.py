"""The main job in Firefox, through its Marionette protocol. Playwright needs a build of its own."""

import json
import socket
import subprocess
import time
from pathlib import Path

import pytest

from tests.mmconv.studio.browser import PATIENCE_SECONDS, TAP
from tests.mmconv.studio.songs import BAND
from tests.support import tool

CONTROL = "\ue009"
NOTE_FAULTS = """
window.faults = [];
addEventListener("error", ({ message }) => faults.push(message));
addEventListener("unhandledrejection", ({ reason }) => faults.push(String(reason)));
"""


def wait_for(answer):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := answer()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return value


class Firefox:
    def __init__(self, stream):
        self._stream = stream
        self._receive()
        self.ask("NewSession", timeouts={"implicit": 1000 * PATIENCE_SECONDS})

    def _receive(self):
        length = b"".join(iter(lambda: self._stream.read(1).strip(b":"), b""))
        return json.loads(self._stream.read(int(length)))

    def ask(self, command, **details):
        message = json.dumps([0, 1, f"WebDriver:{command}", details]).encode()
        self._stream.write(b"%d:%s" % (len(message), message))
        self._stream.flush()
        *_, error, result = self._receive()
        assert not error, error
        return result.get("value")

    def run(self, script):
        return self.ask("ExecuteScript", script=script, args=[])

    def find(self, selector):
        [element] = self.ask("FindElement", using="css selector", value=selector).values()
        return element

    def click(self, selector):
        self.ask("ElementClick", id=self.find(selector))

    def type(self, selector, text):
        self.ask("ElementSendKeys", id=self.find(selector), text=text)

    def settled_text(self):
        self.find("body[data-view=song][data-stage=done]:not(.opening)")
        return self.run("return document.getElementById('source').value")


@pytest.fixture
def firefox(tmp_path):
    settings = {
        "marionette.port": 0,
        "browser.download.folderList": 2,
        "browser.download.dir": str(tmp_path / "downloads"),
    }
    profile = tmp_path / "profile"
    profile.mkdir()
    lines = (f"user_pref({json.dumps(key)}, {json.dumps(value)});\n" for key, value in settings.items())
    (profile / "user.js").write_text("".join(lines))
    command = [tool("firefox-esr"), "--headless", "--marionette", "--no-remote", "--profile", profile]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            port_file = profile / "MarionetteActivePort"
            port = int(wait_for(lambda: port_file.exists() and port_file.read_text()))
            with (
                socket.create_connection(("127.0.0.1", port)) as connection,
                connection.makefile("rwb") as stream,
            ):
                yield Firefox(stream)
        finally:
            process.terminate()


def test_a_song_is_changed_heard_edited_and_downloaded(firefox, address, mmconv):
    Path("band.mid").write_bytes(BAND[1])
    flags = ["--chip", "attiny25", "--transpose", "-2", "--drop", "Drums"]
    assert mmconv("band.mid", *flags, "-o", "band.hex").status == 0
    firefox.ask("Navigate", url=address)
    firefox.run(TAP + NOTE_FAULTS)
    firefox.click("#boards [name=hex]")
    firefox.type("#picker", str(Path("band.mid").resolve()))
    firefox.click("[title='Drop Drums']")
    firefox.click("#chip [value=attiny25]")
    firefox.click("#transpose [value='-2']")
    text = firefox.settled_text()
    firefox.click("[title='Section Chorus, bars 5 to 8']")
    firefox.click("button.play")
    wait_for(lambda: firefox.run("return blocks.some((block) => block.peak > 0.05)"))
    firefox.click("button.play")
    firefox.type("#source", "c5")
    firefox.find("#faults .error")
    assert firefox.run("return faults.length") == 0
    firefox.ask("Refresh")
    firefox.find("#faults .error")
    while firefox.run("return !document.getElementById('discard').disabled"):
        firefox.type("#source", f"{CONTROL}z")
    assert firefox.settled_text() == text
    firefox.click("#download")
    saved = Path("downloads/band.hex")
    assert wait_for(lambda: saved.exists() and saved.read_bytes()) == Path("band.hex").read_bytes()
