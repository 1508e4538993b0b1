"""The studio's controls hold still and tell their state."""

from playwright.sync_api import expect

from tests.mmconv.studio.songs import KITE, LONG_NAME, OWN_TEXT


def centre_of(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_the_first_click_after_typing_in_a_field_counts(band):
    band.page.fill("#tempo", "90")
    band.page.mouse.move(*centre_of(band.button("Drop Flute")))
    band.page.mouse.down()
    band.settle()  # The rows are drawn again while the button is down.
    band.page.mouse.up()
    assert (band.choices["tempo"], band.choices["drop"]) == (90, ["Flute"])


def test_rows_stay_in_place_when_a_section_gets_a_choice(band):
    place = centre_of(band.button("Drop Flute"))
    band.press("Some bars")
    band.page.mouse.click(*place)
    band.settle()
    assert band.choices["section"] == [{"bars": "1-4", "drop": ["Flute"]}]
    band.page.mouse.click(*place)
    assert band.choices == {"style": "natural"}


def test_a_dropped_part_shows_so_in_a_section_and_comes_back_there(band):
    band.press("Drop Flute")
    band.press("Section Chorus, bars 5 to 8")
    drop = band.button("Drop Flute")
    expect(drop).to_have_attribute("aria-pressed", "true")
    drop.click()
    band.settle()
    expect(drop).to_have_attribute("aria-pressed", "false")
    song = band.song
    starts = [
        note[0] / 1000
        for note in song["notes"]
        if song["parts"][note[2]]["name"] == "Flute" and note[4] == "kept"
    ]
    assert len(starts) == 16
    assert song["bars"][4] <= min(starts) < max(starts) < song["bars"][8]
    band.press("Loop the selected bars (L)")
    band.press("Whole song")
    expect(drop).to_have_attribute("aria-pressed", "mixed")
    assert band.value("deck.player.loop") == [5, 8]


def test_a_fault_names_controls_and_goes_with_its_cause(band):
    problem = band.page.locator("#problem")
    band.enter("tempo", "5")
    expect(problem).to_contain_text("“Tempo” cannot be 5")
    assert (
        problem.bounding_box()["y"] + problem.bounding_box()["height"]
        <= band.page.locator("#parts").bounding_box()["y"]
    )
    band.press("Undo")
    expect(problem).to_be_hidden()
    band.page.get_by_text("More choices").click()
    band.enter("max_bytes", "20")
    band.settle("failed")
    assert "“Fitting may shorten”" in problem.inner_text()
    assert "--" not in problem.inner_text()
    expect(band.page.locator("#cut")).to_be_visible()


def test_faults_never_hide_the_line_that_is_typed_and_the_caret_stays(studio):
    studio.add(KITE)
    studio.settle()
    code = studio.page.locator("#code")
    before = code.bounding_box()
    studio.type_after("e2 ]", " c5 d5 e5 f5 g5 a5\u00a0")
    studio.settle("failed")
    assert studio.page.locator("#faults li").count() > 2
    assert code.bounding_box() == before
    studio.page.keyboard.type("c")
    assert studio.text == OWN_TEXT.replace("e2 ]", "e2 ] c5 d5 e5 f5 g5 a5\u00a0c")
    studio.press("Discard edit")
    studio.type_after("c4 e4", "\u00a0")
    studio.settle()
    studio.page.keyboard.type("r4")
    assert studio.text == OWN_TEXT.replace("c4 e4", "c4 e4\u00a0r4")


def test_parts_show_their_whole_names_and_namesakes_differ(band):
    names = band.page.locator("#part-rows .name")
    expect(names).to_have_text(["1 Flute", f"2 {LONG_NAME}", "3 Strings", "4 Strings", "5 Bass", "6 Drums"])
    assert names.evaluate_all("(all) => all.every((name) => name.scrollWidth <= name.clientWidth)")
    band.press("Drop Strings (part 4)")
    band.settle()
    assert {note[2] for note in band.song["notes"] if note[4] == "dropped"} == {3}


def test_a_small_screen_shows_six_parts_and_its_panes_can_be_resized(band):
    page = band.page
    expect(page.locator("#part-rows li").last).to_be_in_viewport(ratio=0.9)
    before = page.locator("#code").bounding_box()
    assert before["height"] >= 12 * 19
    for name, (right, down) in {"Height of the player": (0, -40), "Width of the parts": (-100, 0)}.items():
        x, y = centre_of(page.get_by_label(name))
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x + right, y + down)
        page.mouse.up()
    page.reload()
    band.settle()
    after = page.locator("#code").bounding_box()
    assert (round(after["width"] - before["width"]), round(after["height"] - before["height"])) == (100, 40)


def test_space_plays_after_a_list_a_button_or_a_field_is_used(band):
    def uses_list():
        band.page.focus("#style")
        band.page.keyboard.press("ArrowDown")

    for use in (uses_list, lambda: band.press("Drop Drums"), lambda: band.enter("tempo", "90")):
        use()
        band.settle()
        was_playing, choices = band.value("deck.player.isPlaying"), band.choices
        band.page.keyboard.press("Space")
        assert (band.value("deck.player.isPlaying"), band.choices) == (not was_playing, choices)
