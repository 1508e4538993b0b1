"""Drives the studio or a report in Chromium."""

import re
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

PATIENCE_SECONDS = 120
# Notes when each block of sound is to start, how long it is and how loud.
TAP = """
window.blocks = [];
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function (when) {
  const peak = this.buffer.getChannelData(0).reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
  blocks.push({ when, seconds: this.buffer.duration, peak });
  start.call(this, when);
};
"""


DROP = """(files) => {
  const dataTransfer = new DataTransfer();
  for (const [name, bytes] of files) dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


@contextmanager
def launched(chromium):
    expect.set_options(timeout=1000 * PATIENCE_SECONDS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-gpu", "--disable-quic"]
        )
        yield browser
        browser.close()


class Studio:
    def __init__(self, context, address):
        self.page, self.faults = context.new_page(), []
        self._module = "report.js" if address.startswith("file:") else f"{address}studio.js"
        self.page.set_default_timeout(1000 * PATIENCE_SECONDS)
        self.page.add_init_script(TAP)
        self.page.on("pageerror", lambda error: self.faults.append(error.stack))
        self.page.on("console", lambda line: line.type == "error" and self.faults.append(line.text))
        own = (address, "data:", "blob:")
        self.page.on("request", lambda asked: asked.url.startswith(own) or self.faults.append(asked.url))
        self.page.goto(address)

    def value(self, expression):
        """The expression may use `deck` and `work`."""
        return self.page.evaluate(f"import('{self._module}').then(({{ deck, work }}) => {expression})")

    def until(self, expression):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not self.value(expression):
            assert time.monotonic() < deadline, expression
            self.page.wait_for_timeout(100)

    def settle(self, stage="done"):
        """Waits for the last answer about the last change."""
        self.page.wait_for_selector(
            "body[data-view$=song]:is([data-stage=done], [data-stage=failed]):not(.opening)"
        )
        assert self.page.get_attribute("body", "data-stage") == stage, self.page.text_content("#problem")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def press(self, name):
        self.button(name).click()

    def enter(self, key, text):
        self.page.fill(f"#{key}", text)
        self.page.press(f"#{key}", "Enter")

    def choose(self, **values):
        for key, value in values.items():
            self.page.select_option(f"#{key}", value)

    def add(self, *files):
        """Drops files on the page. Each is a name with its text or its bytes."""
        self.page.wait_for_selector("body:not([data-view=loading])")
        encoded = [(name, data.encode() if isinstance(data, str) else data) for name, data in files]
        self.page.evaluate(DROP, [[name, [*data]] for name, data in encoded])
        self.page.wait_for_selector("body:not(.opening)")

    def type_after(self, words, keys):
        """Types in the μMML, behind the first place that has these words."""
        offset = self.text.index(words) + len(words)
        self.page.locator("#source").evaluate(
            "(area, at) => (area.focus(), area.setSelectionRange(at, at))", offset
        )
        self.page.keyboard.type(keys)

    def ask_for(self, to=None):
        """Without a format, it presses the main button."""
        self.page.click("#more-downloads" if to else "#download")
        if to:
            self.page.click(f'dialog button[name="{to}"]')

    def download(self, to=None):
        """Saves the file in a folder within the present one."""
        with self.page.expect_download() as started:
            self.ask_for(to)
        path = Path("downloads", started.value.suggested_filename)
        started.value.save_as(path)
        return path

    @property
    def meter(self):
        """The bytes that are used, and those that there is room for."""
        return [int(each.replace(",", "")) for each in re.findall(r"\d[\d,]*", self.page.inner_text("#size"))]

    @property
    def notice(self):
        return self.page.locator("#notices")

    @property
    def text(self):
        return self.page.input_value("#source")

    @property
    def song(self):
        return self.value("deck.player.song.data")

    @property
    def choices(self):
        return self.value("work.tune.choices")
