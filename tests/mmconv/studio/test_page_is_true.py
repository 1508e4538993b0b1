"""What the studio shows and plays is what it downloads."""

import re
import zipfile
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.mmconv.studio.songs import BAND, KITE, LANTERN_FILE


def chip_music(studio):
    return [studio.song[key] for key in ("voices", "hits")]


def assert_plays_like(studio, path):
    """Opens the file as another tune, on no board, where nothing is fitted."""
    heard = chip_music(studio)
    studio.add((path.name, path.read_bytes()))
    studio.choose(board="wav")
    studio.settle()
    assert (studio.value("work.tune.file"), chip_music(studio)) == (path.name, heard)


def test_lost_effects_are_named(band):
    band.choose(style="plain")
    band.settle()
    [plain_bytes] = band.meter
    band.choose(style="chiptune")
    band.page.get_by_text("More choices").click()
    band.enter("max_bytes", str(plain_bytes + 10))
    band.settle()
    assert re.fullmatch(
        "To fit, it gave up .*(effects|echo|arpeggio|envelope).*", band.page.inner_text("#verdict")
    )
    assert band.meter[0] <= plain_bytes + 10


def test_the_remarks_agree_with_the_meter_and_every_format_gets_the_fitted_music(studio, mmconv):
    studio.press("A bare chip")
    studio.add(LANTERN_FILE)
    studio.choose(chip="attiny13")
    studio.settle()
    [summary] = mmconv("song.mid", "--chip", "attiny13", "-o", "song.hex", "--json").files
    assert studio.meter == [summary["image_bytes"], 1024]
    remarks = studio.page.text_content("#messages")
    assert "To fit the ATtiny13" in remarks
    assert not re.search(r"\d bytes", remarks)
    assert studio.download().read_bytes() == Path("song.hex").read_bytes()
    assert_plays_like(studio, studio.download("data"))


@pytest.mark.parametrize(
    ("board", "to", "flags", "offered"),
    [
        ("A bare chip", "hex", [], {"chip", "speaker", "button"}),
        ("An Arduino", "arduino", ["--chip", "atmega328p"], {"chip", "speaker"}),
        ("A MicroPython board", "micropython", [], {"speaker"}),
        ("A Game Boy", "gb-rom", [], {"speaker"}),
    ],
)
def test_the_board_decides_the_meter_the_choices_and_the_main_download(
    studio, mmconv, board, to, flags, offered
):
    Path("band.mid").write_bytes(BAND[1])
    studio.press(board)
    studio.add(BAND, ("round.mmml", Path("round.mmml").read_bytes()))
    studio.settle()
    [summary] = mmconv("band.mid", "round.mmml", "--album", "--to", to, *flags, "-o", "Out", "--json").files
    assert studio.meter[0] == summary.get("image_bytes", summary["bytes"])
    assert {key for key in ("chip", "speaker", "button") if studio.page.is_visible(f"#{key}")} == offered
    assert bool(studio.song["hits"]) == (to != "micropython")
    saved = studio.download()
    if Path("Out").is_dir():
        assert zipfile.ZipFile(saved).read("Tune/tunes.h") == Path("Out/tunes.h").read_bytes()
    else:
        assert saved.read_bytes() == Path("Out").read_bytes()


def test_a_sketch_is_not_fitted_to_the_chip_of_another_board(studio):
    studio.add(LANTERN_FILE)
    studio.choose(board="hex", chip="attiny13")
    studio.settle()
    expect(studio.page.locator("#verdict")).to_contain_text("gave up")
    studio.choose(board="arduino")
    studio.settle()
    expect(studio.page.locator("#verdict")).to_contain_text("nothing given up")
    assert studio.meter[1] > 20_000
    studio.choose(chip="atmega2560")
    assert studio.download("midi").name == "song-arranged.mid"
    studio.choose(board="hex")
    assert studio.page.input_value("#chip") == "attiny13"


@pytest.mark.parametrize("to", ["text", "avr"])
def test_a_recipe_with_no_style_downloads_the_style_that_it_plays(studio, to):
    studio.add(("box.toml", '[[tune]]\nfile = "band.mid"\n'), BAND)
    studio.settle()
    assert studio.song["style"] == "natural"
    text, saved = studio.text, studio.download(to)
    assert to != "text" or saved.read_text("utf-8") == text
    assert_plays_like(studio, saved)


def test_a_download_during_a_slip_is_refused_with_its_line(studio):
    studio.add(KITE)
    studio.settle()
    studio.type_after("a4", "5")
    studio.ask_for()
    expect(studio.notice).to_contain_text(re.compile("Nothing was downloaded.*kite.mmml:6:"))


def test_the_original_is_the_whole_file_whatever_is_chosen(band):
    band.press("Original")
    original = band.song
    assert len(original["bars"]) == 14
    band.choose(transpose="5")
    band.enter("tempo", "50%")
    band.press("Drop Bass")
    band.enter("bars", "3-")
    band.settle()
    assert [band.song[key] for key in ("notes", "bars")] == [original["notes"], original["bars"]]
    assert max(note[3] for note in original["notes"] if not note[0]) == 72


def test_dropped_notes_stay_on_the_roll_in_their_bars(band):
    def notes():
        band.settle()
        return sorted(band.song["notes"], key=lambda note: (note[2], note[0]))

    band.enter("bars", "3-10")
    band.enter("tempo", "80%")
    band.choose(transpose="2")
    whole = notes()
    band.press("Drop Bass")
    band.press("Section Chorus, bars 5 to 8")
    band.press("Drop Flute")
    changed, bars = notes(), band.song["bars"]
    assert [note[2:4] for note in changed] == [note[2:4] for note in whole]
    assert [note[0] for note in changed] == pytest.approx([note[0] for note in whole], abs=20)
    for (start, _, part, *_), note in zip(whole, changed, strict=True):
        assert (note[4] == "dropped") == (part == 4 or (part == 0 and bars[2] <= start / 1000 < bars[6]))


def test_the_counter_shows_the_tempo_at_the_cursor(band):
    counter = band.page.locator(".counter .bar")
    expect(counter).to_have_text(re.compile("Bar 1 · 1(19|20|21) BPM"))
    band.page.locator(".roll").press("PageDown")
    expect(counter).to_have_text(re.compile("Bar 9 · 1(48|49|50|51|52) BPM"))


def test_a_click_on_a_section_selects_its_bars(band):
    expect(band.page.locator(".headings button")).to_have_text(["Verse", "Chorus", "Verse"])
    band.press("Section Chorus, bars 5 to 8")
    assert band.value("deck.roll.selection") == [5, 8]
    band.press("Keep only these")
    band.settle()
    expect(band.page.locator(".headings button")).to_have_text(["Chorus"])


def test_the_excerpt_the_speaker_and_the_bars_reach_the_download(studio, mmconv):
    studio.add(LANTERN_FILE)
    studio.choose(board="hex", speaker="piezo", grid="8")
    for key, text in {"excerpt": "20", "metre": "2/4", "pickup": "1"}.items():
        studio.enter(key, text)
    studio.settle()
    flags = ["--speaker", "piezo", "--grid", "8", "--excerpt", "20", "--metre", "2/4", "--pickup", "1"]
    [summary] = mmconv("song.mid", *flags, "-o", "song.hex", "--json").files
    assert studio.download().read_bytes() == Path("song.hex").read_bytes()
    song = studio.song
    assert (song["original"]["metre"], song["original"]["pickup"]) == ("2/4", "1")
    assert summary["excerpt"]["bars"] == f"{song['firstBar']}-{song['firstBar'] + len(song['bars']) - 2}"
    studio.choose(speaker="")
    studio.settle()
    assert song["voices"][0][0][2] - studio.song["voices"][0][0][2] == 24
