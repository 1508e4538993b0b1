"""The studio's main job, as a person does it in a browser. The `test_page_` files have its promises."""

from itertools import pairwise
from pathlib import Path

import pytest
from playwright.sync_api import expect

from mmconv.studio.engine import File
from tests.mmconv.studio.songs import KITE, LANTERN_FILE
from tests.support import ROUND

BAR = "deck.player.song.barAt(deck.player.position)"


@pytest.fixture
def lantern(studio):
    studio.add(LANTERN_FILE)
    studio.settle()
    return studio


def played_on(song, label):
    return next(part["played"] for part in song["parts"] if part["label"] == label)


def test_changes_are_heard_without_a_stop_and_the_recipe_gives_the_same_bytes(serve, visit, mmconv):
    studio = visit(serve([File(*LANTERN_FILE)]))
    studio.settle()
    studio.page.locator(".roll").press("PageDown")
    studio.press("Some bars")
    studio.press("Loop the selected bars (L)")
    studio.press("Play")
    studio.press("Make Guitar the tune")
    studio.page.select_option("#section-style", "plain")
    studio.press("Whole song")
    studio.choose(board="hex", style="chiptune", transpose="-2")
    studio.enter("tempo", "150")
    studio.press("Drop Drums")
    studio.page.get_by_label("Channel of Bass").select_option("B")
    studio.enter("bars", "5-28")
    studio.until("deck.player.song.data.firstBar === 5")
    assert studio.value(f"deck.player.isPlaying && {BAR} >= 9")
    studio.press("Pause")
    studio.settle()
    song = studio.song
    assert (song["firstBar"], song["transposed"], song["hits"]) == (5, -2, [])
    assert played_on(song, "Guitar")[0] > 0
    assert played_on(song, "Bass")[1] == sum(played_on(song, "Bass")) > 0
    assert studio.choices["section"] == [{"bars": "9-12", "melody": "Guitar", "style": "plain"}]
    assert (song["style"], song["tempos"][0][1]) == ("chiptune", pytest.approx(150, rel=0.02))
    Path("song.toml").write_bytes(studio.download("recipe").read_bytes())
    [summary] = mmconv("song.toml", "-o", "song.hex", "--json").files
    assert studio.download().read_bytes() == Path("song.hex").read_bytes()
    assert studio.meter == [summary["image_bytes"], 8192]


def test_the_keyboard_plays_seeks_selects_and_loops(lantern):
    studio = lantern
    roll = studio.page.locator(".roll")
    for key in ("ArrowRight", "ArrowRight", "Shift+ArrowRight", "Shift+ArrowRight", "l"):
        roll.press(key)
    assert (studio.value(BAR), studio.value("deck.player.loop")) == (3, [3, 4])
    studio.value("deck.seek(deck.player.song.secondsAt(4.9))")
    roll.press(" ")
    studio.until(f"{BAR} < 4")
    roll.press(" ")
    assert 3 <= studio.value(BAR) < 5
    first_blocks = studio.value("blocks.splice(0)")[:4]
    assert all(b["when"] == pytest.approx(a["when"] + a["seconds"]) for a, b in pairwise(first_blocks))
    assert min(block["peak"] for block in first_blocks) > 0.05

    def peak():
        studio.value("(deck.seek(0), deck.togglePlaying(), deck.togglePlaying())")
        return max(block["peak"] for block in studio.value("blocks.splice(0)"))

    roll.press("Escape")
    roll.press("s")
    assert peak() > 0.05
    studio.press("Hear only Drums")  # They come in later.
    assert peak() == 0


def test_the_cursor_keeps_its_bar(band):
    band.page.locator(".roll").press("PageDown")
    band.enter("tempo", "50%")
    band.enter("bars", "5-")
    band.settle()
    assert band.value(BAR) == pytest.approx(9)


def test_a_late_answer_never_replaces_a_newer_one(band):
    studio = band
    # The held answers ignore their withdrawal, as a worker's do.
    studio.page.evaluate("""() => {
      const real = fetch;
      window.held = [];
      window.fetch = async (url, { body, method }) => {
        const response = await real(url, { body, method });
        const late = new Response(await response.arrayBuffer());
        const isLate = /"transpose":1|"fit".*"transpose":2/.test(body);
        return isLate ? new Promise((resolve) => held.push(() => resolve(late))) : late;
      };
    }""")
    for count in (1, 2):
        studio.page.select_option("#transpose", str(count))
        studio.until(f"held.length === {count}")
    assert studio.song["transposed"] == 2
    studio.page.select_option("#transpose", "3")
    studio.settle()
    studio.value("(held.forEach((release) => release()), new Promise((done) => setTimeout(done, 300)))")
    assert studio.song["transposed"] == 3


def test_work_and_its_history_outlast_a_reload_and_a_bad_file(band):
    band.press("Drop Flute")
    band.add(("<b>bad.mid", "MThd"))
    expect(band.notice).to_contain_text("<b>bad.mid: ")
    band.page.reload()
    band.settle()
    assert (band.choices["drop"], band.value("work.project.tunes.length")) == (["Flute"], 1)
    band.page.keyboard.press("Control+z")
    band.settle()
    assert sum(played_on(band.song, "Flute")) > 0
    band.press("Redo")
    assert band.choices["drop"] == ["Flute"]


def test_the_notes_that_sound_are_marked_in_the_users_text(studio):
    studio.add(KITE)
    studio.choose(stop="true", transpose="3")
    studio.settle()
    studio.value("deck.seek(0.1)")
    marks = studio.page.locator("#marks mark:visible")
    expect(marks).to_have_count(3)
    rows = marks.evaluate_all("(all) => all.map((mark) => Number(mark.style.getPropertyValue('--row')))")
    assert rows == [4, 8, 9]


def test_an_album_is_ordered_and_fitted_at_a_phones_width(address, visit, mmconv):
    title = "<img src=x onerror=console.error(1)>" + "long" * 20
    studio = visit(address, viewport={"width": 360, "height": 740}, has_touch=True)
    page = studio.page
    page.get_by_role("button", name="Lantern Walk").click()
    studio.add(("round.mmml", ROUND.read_text("utf-8").replace("Clockwork Round", title)))
    studio.press(f"Move {title} up")
    expect(page.locator("#tunes strong")).to_have_text([title, "Lantern Walk"])
    studio.settle()
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    studio.press(f"Remove {title}")
    studio.choose(board="hex", chip="attiny13")
    studio.settle()
    expect(page.locator("#verdict")).to_contain_text("gave up")
    assert 800 < studio.meter[0] <= 1024
