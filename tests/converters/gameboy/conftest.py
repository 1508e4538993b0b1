import os

import pytest

from converters.gameboy.target import write_gbs, write_rom
from converters.settings import Settings
from mmml_core.messages.report import Report
from tests.converters.gameboy.emulators import GbsPlayer, libgme, record_gbs, record_rom


@pytest.fixture
def gbs_player():
    """Opens songs as a GBS file in libgme. Without it the test is skipped, except in CI."""
    if not libgme():
        (pytest.fail if os.environ.get("MMCONV_REQUIRE_TOOLS") else pytest.skip)("libgme is not installed")
    return lambda songs: GbsPlayer(write_gbs(songs, Settings(), Report()))


@pytest.fixture(params=["gb-rom", "gbs"])
def record(request):
    """Records the four channels of a song, in each format."""
    write, run = (write_rom, record_rom) if request.param == "gb-rom" else (write_gbs, record_gbs)
    if request.param == "gbs":
        request.getfixturevalue("gbs_player")
    return lambda song, seconds: run(write(song, Settings(), Report()), seconds)
