from pathlib import Path

import pytest

from converters.hex.choice import choose
from converters.hex.image import build, fits, room, write
from converters.hex.target import plays_per_cell
from converters.settings import Settings
from mmconv import Options, convert
from mmml_core.machine.chips import CHIPS
from mmml_core.messages.report import Report
from tests.support import errors_of, program, solo


def summary_of(source, tmp_path, **options):
    (path := Path(tmp_path, "tune.mmml")).write_text(source)
    return convert(path, "hex", Options(**options)).summary


def test_the_manuals_sum():
    """95 mAh at 4.11 mA is 23 hours."""
    assert plays_per_cell(CHIPS["attiny85"], 8_000_000, 60) == 1400


@pytest.mark.parametrize(
    ("options", "has_estimate"),
    [
        ({}, False),
        ({"stop": True}, True),
        ({"button": "once"}, True),
        ({"button": "shuffle", "chip": "attiny402"}, True),
        ({"button": "once", "chip": "atmega328p", "clock": 8_000_000}, True),
        ({"button": "once", "chip": "atmega328p"}, False),
        ({"button": "once", "chip": "digispark"}, False),
        ({"button": "once", "chip": "atmega8"}, False),
    ],
)
def test_only_a_bare_chip_that_sleeps_gets_an_estimate(tmp_path, options, has_estimate):
    assert ("cr2032_plays" in summary_of(solo("o4 v8 a1"), tmp_path, **options)) == has_estimate


def test_a_play_is_the_average_tune_without_its_closing_rests():
    song = program("@ t40 ; o4 v8 a1 r1 ; r1 ; a2 r2 @ r1 @ r1 @ r1")
    assert choose(song, Settings(button="once")).tunes == (range(128), range(384, 448))
    assert build(song, Settings(button="once")).seconds_awake == pytest.approx(96 * 641 / 53_750)


def test_the_table_of_tunes_counts_against_the_room():
    settings = Settings(chip="attiny13", button="once")
    spare = room(settings) - program(solo("o4 v8 a1")).size
    assert [fits(program(solo("o4 v8 a1" + " a1" * (spare - less))), settings) for less in (6, 5)] == [
        True,
        False,
    ]


@pytest.mark.parametrize("channel", ["o4 v8 " + "; a8 " * 256, "o1 v8 t255 [255 [255 c1 ] ]"])
def test_what_the_button_cannot_play_is_refused(channel):
    assert errors_of(build, program(solo(channel)), Settings(button="once"))[0].code == "button"


def test_an_atmega8_is_said_to_stay_awake():
    write(program(solo("o4 v8 a1")), Settings(chip="atmega8", button="once"), report := Report())
    assert "stays awake" in report.messages[-1].text
