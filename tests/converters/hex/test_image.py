import re
import subprocess
from random import Random

import pytest

from converters.hex.image import build, fits, room, room_needed, write
from converters.hex.timing import timing_for
from converters.mmml.bytecode import assemble
from converters.settings import Settings
from mmconv import Options, convert
from mmml_core.dense import stages as dense
from mmml_core.machine.chips import CHIPS, CLOCKS
from mmml_core.messages.report import Report
from tests.converters.hex.support import decoded
from tests.firmware.simulator import SIMAVR_CHIPS
from tests.support import LANTERN, errors_of, program, solo, tool


def song_of(size, mark=""):
    return program(solo(mark + "r1 " * (size - program(solo(mark + "r1")).size + 1)))


def tune_of(notes, tempo=40):
    chance = Random(notes)
    tune = (chance.choice("cdefgab") + chance.choice(["4", "8", "16", "128"]) for _ in range(notes))
    return program(solo(f"t{tempo} o4 v8 {' '.join(tune)}"))


def test_fitting_the_summary_and_the_writer_share_one_encoding(monkeypatch):
    depths, encode = [], dense.dense_form
    monkeypatch.setattr(dense, "dense_form", lambda *given: depths.append(given[3]) or encode(*given))
    # No other test has this version, so no answer is left over.
    convert(LANTERN, "hex", Options(transpose=5, bars="2-23"))
    assert depths == [5]


def test_the_default_player_takes_660_bytes_at_most():
    assert CHIPS["attiny85"].flash - room(Settings()) <= 660


@pytest.mark.parametrize("chip", CHIPS)
@pytest.mark.parametrize("drums", [None, "noise"])
@pytest.mark.parametrize("mark", ["", "; "])
def test_a_song_may_fill_the_room_and_no_more(chip, drums, mark):
    settings = Settings(chip=chip, drums=drums, player="plain")
    size = room(settings, is_album=bool(mark))
    song = song_of(size, mark)
    image = decoded(write(song, settings, Report()))
    assert len(image) == CHIPS[chip].flash - CHIPS[chip].bootloader
    assert image.endswith(assemble(song))
    (error,) = errors_of(write, song_of(size + 1, mark), settings, Report())
    assert f"{size + 1:,} bytes" in error.text and f"room for {size:,}" in error.text


def test_a_song_that_does_not_fit_is_sent_to_a_larger_chip():
    def mend(song, player):
        return errors_of(write, song, Settings(chip="attiny25", player=player), Report())[0].text

    assert mend(tune_of(3000), "auto").endswith("--chip attiny45 holds it")
    assert mend(tune_of(3000), "plain").endswith("--chip attiny45 holds it")
    assert mend(song_of(3000), "plain").endswith("it fits without --player plain")


def test_auto_takes_the_smaller_image():
    for song, player in [(tune_of(20), "plain"), (tune_of(500), "dense")]:
        sizes = {name: len(build(song, Settings(player=name)).code) for name in ("plain", "dense")}
        image = build(song, Settings())
        assert (image.player, len(image.code)) == (player, min(sizes.values()))
        assert room(Settings()) - room_needed(song, Settings()) == 8192 - len(image.code)


@pytest.mark.parametrize(
    ("song", "chip", "reason"),
    [
        (tune_of(300), "attiny13", "more RAM"),
        (program("@ t1 " + "@ ".join(["o4 v8 c128 d128 e128 " * 50] * 4)), "attiny85", "faster than"),
        (program(solo("o6 v8 K99 " + "b4 r4 " * 200)), "attiny85", "too high"),
        (program(solo("t255 " + "o1 v8 " * 200 + "[255 [255 c1 ] ]")), "attiny85", "too long"),
    ],
)
def test_a_song_that_the_dense_player_cannot_play_gets_the_plain_one(song, chip, reason):
    assert build(song, Settings(chip=chip)).player == "plain"
    assert not fits(song, Settings(chip=chip, player="dense"))
    assert reason in errors_of(build, song, Settings(chip=chip, player="dense"))[0].text


def test_the_dense_form_fits_where_bytecode_does_not():
    song = tune_of(1450)
    assert song.size > room(Settings(chip="attiny25"))
    assert [chip for chip in CHIPS if not fits(song, Settings(chip=chip))] == ["attiny13"]


@pytest.mark.parametrize("chip", CHIPS)
@pytest.mark.parametrize("drums", ["samples", "noise"])
@pytest.mark.parametrize("mark", ["", "; "])
def test_stating_the_usual_clock_changes_only_the_mark(chip, drums, mark):
    song = program(solo(mark + "o4 v8 a1"))
    usual, stated = (
        build(song, Settings(chip=chip, drums=drums, clock=hertz)).code for hertz in (None, CHIPS[chip].clock)
    )
    assert sum(one != other for one, other in zip(usual, stated, strict=True)) == 1


def test_every_clock_has_its_timing():
    for hertz in [*CLOCKS[::9973], CLOCKS[-1]]:
        timing = timing_for(hertz)
        assert max(timing.tempo_error(tempo) for tempo in (1, 2, 10, 255)) < 0.0005
        assert timing.hold_frames(30) < 128


@pytest.mark.parametrize("hertz", [1_000_000, 30_000_000])
def test_a_clock_out_of_range_is_refused(hertz):
    with pytest.raises(ValueError, match=r"from 4000000 to 22000000.*runs at 8000000"):
        Settings(clock=hertz)


def test_a_tinyavr_is_not_taken_to_run_at_its_oscillators_clock():
    assert errors_of(build, tune_of(5), Settings(chip="attiny402", clock=20_000_000))[0].code == "clock"


def test_a_digisparks_image_opens_with_a_jump_and_spares_the_usb_vector():
    code = build(tune_of(5), Settings(chip="digispark")).code
    assert (code[1] >> 4, code[5] >> 4) == (0xC, 0xC)


def test_an_atmega8s_image_comes_with_its_fuse():
    write(tune_of(5), Settings(chip="atmega8"), report := Report())
    assert "-U lfuse:w:0xE4:m" in report.messages[0].text


def test_each_chip_has_a_number_of_its_own():
    assert len({chip.number for chip in CHIPS.values()}) == len(CHIPS)


def test_only_albums_pay_for_the_button():
    assert room(Settings(), is_album=True) < room(Settings()) == room(Settings(drums="samples"))


def test_more_than_four_channels_are_refused():
    song = program("@ r1 " * 5, channels=5)
    assert errors_of(write, song, Settings(), Report())[0].code == "channels"


@pytest.mark.parametrize(
    ("channel", "codes"),
    [
        ("o1 v8 K-1 c1", []),
        ("o1 v8 K-2 c1", ["below-range"]),
        ("o1 v8 t255 [255 [255 c1 ] ]", ["never-sleeps"]),
    ],
)
def test_what_the_chip_plays_otherwise_is_reported(channel, codes):
    song, report = program(solo(channel)), Report()
    assert decoded(write(song, Settings(player="plain"), report)).endswith(assemble(song))
    assert [message.code for message in report.messages] == codes


@pytest.mark.parametrize("chip", [CHIPS[name] for name in SIMAVR_CHIPS], ids=SIMAVR_CHIPS)
def test_the_table_of_chips_agrees_with_avr_libc(chip):
    command = [tool("avr-gcc"), f"-mmcu={chip.mcu}", "-E", "-P", "-imacros", "avr/io.h", "-"]
    output = subprocess.check_output(command, input="FLASHEND RAMSTART RAMEND", text=True)
    flash_end, ram_start, ram_end = (int(number, 16) for number in re.findall(r"0x\w+", output)[-3:])
    assert (chip.flash, chip.ram) == (flash_end + 1, ram_end - ram_start + 1)
