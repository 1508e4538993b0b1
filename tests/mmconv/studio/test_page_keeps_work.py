"""The studio never loses what the user typed or chose."""

import tomllib
import zipfile
from pathlib import Path

from playwright.sync_api import expect

from tests.mmconv.studio.browser import Studio
from tests.mmconv.studio.songs import BAND, KITE, OWN_TEXT, ROUND_FILE, SLIPPED_TEXT, band

BOX = """\
# For Granny's birthday.
chip = "attiny45"  # the one in the drawer
stop = true

# She likes this one best.
[[tune]]
file = "band.mid"
transpose = -2   # easier to sing
cut = true

[[tune.section]]
bars = "5-8"  # the chorus
melody = "Bass"

[[tune]]
file = "kite.mmml"
stop = false
"""


def pitches(studio):
    return [tone[2] for tone in studio.song["voices"][0]]


def test_the_mmml_download_is_the_editors_text_even_with_a_slip(studio):
    studio.add(("kite.mmml", OWN_TEXT.replace("\n", "\r\n")))
    studio.type_after("c4 e", "+")
    studio.settle()
    edited = OWN_TEXT.replace("c4 e", "c4 e+").replace("\n", "\r\n")
    assert studio.download("text").read_bytes() == edited.encode()
    studio.type_after("a4", "5")
    studio.settle("failed")
    saved = studio.download("text")
    assert (saved.name, saved.read_bytes()) == ("kite.mmml", edited.replace("a4", "a45").encode())


def test_no_choice_replaces_the_users_text_and_typing_resets_no_choice(studio):
    studio.add(KITE)
    studio.choose(stop="true", transpose="2")
    studio.enter("tempo", "90")
    studio.type_after("e2 ]", " c4")  # The channels no longer end together.
    studio.settle()
    assert studio.text == OWN_TEXT.replace("e2 ]", "e2 ] c4")
    assert studio.choices == {"stop": True, "transpose": 2, "tempo": 90}
    assert (pitches(studio)[0], studio.song["loops"]) == (62, False)
    assert abs(studio.song["tempos"][0][1] - 90) < 3
    studio.press("Drop Drums")
    studio.settle()
    assert studio.text == OWN_TEXT.replace("e2 ]", "e2 ] c4")


def test_typing_is_undone_a_word_at_a_time_and_redone_with_its_slip(studio):
    studio.add(KITE)
    studio.type_after("e2 ]", " c4 d5")
    studio.settle("failed")
    typed = studio.text
    studio.page.keyboard.press("Control+z")
    assert studio.text == typed.replace(" d5", "")
    studio.page.keyboard.press("Control+y")
    assert studio.text == typed
    studio.press("Discard edit")
    assert studio.text == OWN_TEXT
    studio.press("Undo")
    assert studio.text == typed
    studio.page.reload()
    studio.settle("failed")
    assert studio.text == typed


def test_an_edit_of_written_text_keeps_the_sound_and_can_be_discarded(band):
    band.choose(transpose="-3")
    band.enter("tempo", "100")
    band.settle()
    choices, before = band.choices, band.song
    band.type_after("% Channel A", "!")
    band.settle()
    assert (band.song["voices"], band.song["hits"]) == (before["voices"], before["hits"])
    band.press("Discard edit")
    band.settle()
    assert (band.choices, band.value("work.tune.file")) == (choices, "band.mid")


def test_a_refused_value_keeps_redo_and_the_changes_around_it(band):
    band.choose(transpose="1")
    band.press("Drop Drums")
    band.press("Undo")
    band.enter("tempo", "fast")
    band.settle("failed")
    expect(band.page.locator("#tempo")).to_have_attribute("aria-invalid", "true")
    band.press("Redo")
    band.settle()
    band.enter("bars", "90-99")
    band.choose(style="plain")
    band.settle("failed")
    expect(band.page.locator("#bars")).to_have_attribute("aria-invalid", "true")
    band.enter("bars", "")
    band.settle()
    assert band.choices == {"transpose": 1, "drop": ["Drums"], "style": "plain"}


def test_a_control_changes_one_key_and_the_recipe_keeps_its_comments_and_name(studio):
    studio.add(("granny.toml", BOX), BAND, KITE)
    saved = studio.download("recipe")
    assert (saved.name, saved.read_text("utf-8")) == ("granny.toml", BOX)
    studio.press("Drop Bass")
    studio.settle()
    expect(studio.button("Drop Bass")).to_have_attribute("aria-pressed", "true")
    studio.press("Drop Bass")
    assert studio.download("recipe").read_text("utf-8") == BOX
    studio.choose(transpose="3")
    studio.page.get_by_role("button", name="Paper Kite kite.mmml").click()
    studio.choose(stop="true")
    studio.page.check("#cut")
    studio.page.uncheck("#cut")
    changed = BOX.replace("-2", "3").replace("false", "true")
    assert studio.download("recipe").read_text("utf-8") == changed


def test_a_second_recipe_keeps_the_first_ones_chip_and_its_own_choices(studio):
    studio.add(("granny.toml", BOX), BAND, KITE)
    more = '# A round for the children.\nchip = "attiny85"\ntempo = 100\n[[tune]]\nfile = "round.mmml"\n'
    studio.add(("more.toml", more), ROUND_FILE)
    expect(studio.notice).to_contain_text("the album keeps attiny45")
    text = studio.download("recipe").read_text("utf-8")
    recipe = tomllib.loads(text)
    assert (recipe["chip"], "tempo" in recipe, "# A round for the children." in text) == (
        "attiny45",
        False,
        True,
    )
    stops = [tune.get("stop", recipe.get("stop")) for tune in recipe["tune"]]
    assert (stops, recipe["tune"][2]["tempo"]) == ([True, False, None], 100)


def test_a_new_song_takes_the_albums_size_and_sound_but_not_its_bars(studio):
    top = 'max_bytes = 3000\nstyle = "chiptune"\nbars = "1-4"\n'
    studio.add(("box.toml", f'{top}[[tune]]\nfile = "band.mid"\n'), BAND)
    studio.add(("other.mid", band(2)))
    tunes = [{"file": "band.mid", "bars": "1-4"}, {"file": "other.mid"}]
    expected = {"max_bytes": 3000, "style": "chiptune", "tune": tunes}
    assert tomllib.loads(studio.download("recipe").read_text("utf-8")) == expected


def test_two_tabs_keep_each_others_changes(band, address):
    other = Studio(band.page.context, address)
    other.choose(transpose="4")
    expect(band.page.locator("#transpose")).to_have_value("4")
    band.enter("tempo", "90")
    expect(other.page.locator("#tempo")).to_have_value("90")
    other.page.reload()
    other.settle()
    assert (other.choices["transpose"], other.choices["tempo"], other.faults) == (4, 90, [])


def test_its_own_zip_opens_again_with_namesakes_and_edits(studio, visit, address, mmconv):
    studio.add(KITE, BAND, ("band.mid", band(-5)))
    studio.choose(board="hex")
    studio.type_after("c4 e", "+")
    archive, firmware = studio.download("recipe with songs"), studio.download().read_bytes()
    again = visit(address)
    again.add((archive.name, archive.read_bytes()))
    again.settle()
    assert again.text == OWN_TEXT.replace("c4 e", "c4 e+")
    assert again.download().read_bytes() == firmware
    first_pitches = []
    for row in again.page.locator("#tunes .tune").all()[1:]:
        row.click()
        again.settle()
        first_pitches.append(max(note[3] for note in again.song["original"]["notes"] if not note[0]))
    assert first_pitches == [72, 67]
    zipfile.ZipFile(archive).extractall("unzipped")
    assert mmconv("unzipped/album.toml", "-o", "album.hex").status == 0
    assert Path("album.hex").read_bytes() == firmware


def test_namesakes_that_cannot_be_told_apart_are_not_guessed(studio):
    recipe = '[[tune]]\nfile = "a/band.mid"\n[[tune]]\nfile = "b/band.mid"\n'
    studio.add(("two.toml", recipe), BAND, ("band.mid", band(-5)))
    expect(studio.notice).to_contain_text(
        "two.toml:2:1: error: a/band.mid: several songs are called band.mid"
    )


def test_the_recipe_alone_is_offered_only_while_its_files_exist(studio):
    def is_offered():
        studio.press("Other downloads")
        answer = studio.page.locator("dialog button[name=recipe]").is_enabled()
        studio.press("Close")
        return answer

    studio.add(KITE)
    assert is_offered()
    studio.type_after("c4 e", "+")
    assert not is_offered()
    assert "only this page has kite.mmml" in studio.page.text_content("#recipe-hint")
    studio.press("Remove Paper Kite")
    studio.page.get_by_role("button", name="Clockwork Round").click()
    assert not is_offered()


def test_mmml_with_a_slip_opens_and_is_mended(studio):
    studio.add(("kite.mmml", SLIPPED_TEXT))
    studio.page.get_by_role("button", name="Line 6: there is no length 5").click()
    studio.page.keyboard.type("4")
    studio.settle()
    assert (studio.text, pitches(studio)[:4]) == (OWN_TEXT, [60, 64, 67, 69])


def test_the_work_that_the_last_release_kept_opens(studio):
    """It kept one value, with the text that had a slip beside its tune."""
    tune = {"key": "1", "file": "kite.mmml", "id": "2", "title": "Paper Kite", "choices": {}}
    project = {"choices": {"chip": "attiny45"}, "tunes": [tune | {"draft": SLIPPED_TEXT}], "current": 0}
    studio.page.wait_for_selector("#welcome")
    state, song = {"project": project, "past": [], "future": []}, [*OWN_TEXT.encode()]
    last = f"{{ state: {state}, files: [['2', new Uint8Array({song})]] }}"
    studio.value(f"work.store.save(new Map([['last', {last}]]))")
    studio.page.reload()
    studio.settle("failed")
    assert (studio.text, studio.page.input_value("#chip")) == (SLIPPED_TEXT, "attiny45")
    studio.press("Discard edit")
    assert studio.text == OWN_TEXT
