import os
import subprocess

import pytest

from converters.hex import image
from converters.settings import Settings
from mmml_core.machine.chips import CHIPS
from mmml_core.messages.report import Report
from tests.firmware.simulator import SIMAVR_CHIPS, build_harness, simulate
from tests.support import program, tool


@pytest.fixture(scope="session")
def harness(tmp_path_factory):
    probe = [tool("cc"), "-E", "-"]
    if subprocess.run(probe, input=b"#include <simavr/sim_avr.h>", capture_output=True).returncode:
        stop = pytest.fail if os.environ.get("MMCONV_REQUIRE_TOOLS") else pytest.skip
        stop("libsimavr-dev is not installed")
    return build_harness(tmp_path_factory.mktemp("simavr"))


@pytest.fixture(params=["plain", "dense"])
def player(request):
    """A test that is about one player overrides this with `parametrize`."""
    return request.param


@pytest.fixture
def run(harness, player):
    """Converts μMML source or a program to HEX, and records it playing for so many seconds."""

    def record(song, seconds, *options, chip="attiny85", clock=None, **choices):
        if chip not in SIMAVR_CHIPS:
            pytest.importorskip("yasimavr", reason="yasimavr takes minutes to build, so it is optional")
        song = program(song) if isinstance(song, str) else song
        choice = player if CHIPS[chip].call_depth else "auto"
        settings = Settings(chip=chip, player=choice, clock=clock, **choices)
        firmware = image.write(song, settings, Report())
        return simulate(harness, firmware, chip, seconds, *options, clock=clock)

    return record
