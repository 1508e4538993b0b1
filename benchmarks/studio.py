"""Times how soon a change in the studio is heard, beside the command line, and how the roll scrolls.

usage: python -m benchmarks.studio FOLDER_OF_MIDI_FILES     (Linux or macOS, with Chromium)

Processor time adds up the engine, the page and the player's delay, and holds on a busy machine too. Clock
time runs from the change until its sound starts, and needs an idle machine.
"""

from __future__ import annotations

import gc
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections import defaultdict
from pathlib import Path
from statistics import median
from typing import Any

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The command line does the same.

from playwright.sync_api import Page, sync_playwright

from benchmarks.speed import MMCONV, made_up_song
from mmconv.studio.engine import Engine
from mmconv.studio.server import Server

TEN_MINUTES_OF_NOTES = 9_600
FRAMES = 120
# Packing is left out, since it runs in another process. Drawing waits, since it follows the sound.
PREPARE = """async () => {
  Object.assign(window, await import("./studio.js"), await import("./deck/player.js"));
  Object.assign(window, await import("./editor/project.js"));
  session.slow.ask = () => new Promise(() => {});
  deck.redraw = () => {};
  window.showAll = session.onchange;
}"""
CHANGE = """(choices) => new Promise((resolve, reject) => {
  const start = performance.now();
  session.onchange = () => (showAll(), session.stage === "failed" && reject(session.faults[0].full));
  session.onsong = (song, isSameTune) => {
    deck.load(song, isSameTune);
    resolve([(performance.now() - start) / 1000, DELAY_SECONDS]);
  };
  work.change(withTune(work.project, { choices }));
})"""
SCROLL = f"""async (zoom) => {{
  deck.zoom(zoom);
  for (let frame = 0; frame < {FRAMES}; frame++) {{
    deck.roll.scrollTo(frame);
    deck.roll.draw(frame, true);
    await new Promise(requestAnimationFrame);
  }}
}}"""


class Studio:
    def __init__(self, page: Page, address: str) -> None:
        self._page, self._tools = page, page.context.new_cdp_session(page)
        page.set_default_timeout(300_000)
        page.goto(address)
        page.wait_for_selector("#welcome")
        page.evaluate(PREPARE)
        self._tools.send("Performance.enable", {"timeDomain": "threadTicks"})

    def open(self, song: Path) -> list[Any]:
        """Starts the song playing, and returns the names of its pitched parts."""
        self._page.evaluate("work.change({ choices: {}, tunes: [], current: 0 })")
        self._page.set_input_files("#picker", song)
        self._page.wait_for_selector("body[data-view=song]")
        self._page.evaluate("deck.player.play()")
        parts = self._page.evaluate("deck.data.parts")
        return [part["key"] for part in parts if not part["drums"] and any(part["played"])]

    def timed(self, script: str, argument: object) -> tuple[float, Any]:
        """The processor time of this process, which holds the server, and of the page. Then the result."""
        before = self._page_seconds() + time.process_time()
        result = self._page.evaluate(script, argument)
        return time.process_time() + self._page_seconds() - before, result

    def _page_seconds(self) -> float:
        metrics = self._tools.send("Performance.getMetrics")["metrics"]
        return float(next(each["value"] for each in metrics if each["name"] == "TaskDuration"))


def changes(parts: list[Any]) -> dict[str, dict[str, Any]]:
    return {
        "tune": {"melody": parts[-1]},
        "pin": {"pin": {parts[0]: "B"}},
        "drop": {"drop": [parts[-1]]},
        "drop in four bars": {"section": [{"bars": "5-8", "drop": [parts[0]]}]},
        "style": {"style": "chiptune"},
        "key": {"transpose": 2},
        "tempo": {"tempo": "90%"},
    }


def command_line(song: Path, scratch: Path) -> tuple[float, float]:
    """Its processor time and its clock time."""
    used, start = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), time.perf_counter()
    subprocess.run([MMCONV, song, "-o", scratch / "song.mmml", "--quiet"], check=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - used, time.perf_counter() - start


def hearing(studio: Studio, songs: list[Path], scratch: Path) -> None:
    times: defaultdict[str, list[tuple[float, float]]] = defaultdict(list)
    for song in songs:
        times["command line"].append(command_line(song, scratch))
        for name, choices in changes(studio.open(song)).items():
            processor, (clock, delay) = studio.timed(CHANGE, choices)
            for row in (name, "any change"):
                times[row].append((processor + delay, clock + delay))
    medians = {name: [*map(median, zip(*pairs, strict=True))] for name, pairs in times.items()}
    print(f"{'median':20}{'processor':>16}{'clock':>16}")
    for name, pair in medians.items():
        shares = zip(pair, medians["command line"], strict=True)
        print(f"{name:20}" + "".join(f"{own:8.3f} s {own / whole:5.2f}" for own, whole in shares))


def scrolling(studio: Studio, scratch: Path) -> None:
    (scratch / "long.mid").write_bytes(made_up_song(TEN_MINUTES_OF_NOTES))
    studio.open(scratch / "long.mid")
    for name, zoom in (("the usual zoom", 1), ("half of it in view", 1 / 10)):
        print(f"a ten-minute song, {name}: {1000 * studio.timed(SCROLL, zoom)[0] / FRAMES:.1f} ms a frame")


def main() -> None:
    songs = sorted(Path(sys.argv[1]).glob("*.mid")) if len(sys.argv) == 2 else []
    if not songs:
        sys.exit(__doc__)
    gc.set_threshold(200_000)  # The command line does the same.
    server = Server(Engine(), 0)
    threading.Thread(target=server.run, daemon=True).start()
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as scratch:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        studio = Studio(browser.new_page(viewport={"width": 1440, "height": 900}), server.address)
        hearing(studio, songs, Path(scratch))
        scrolling(studio, Path(scratch))


if __name__ == "__main__":
    main()
