"""`--speaker piezo`, measured at both pins."""

from functools import partial

import numpy as np
import pytest

from converters.hex.player import load_player, variants_for
from mmml_core.forms.arrangement import Drum, tick_seconds
from mmml_core.machine.chips import CHIPS
from mmml_core.machine.drums import DRUM_RATE, drum_bits
from tests.firmware.measure import BUSY_DRUMS, cents, pitch_errors, tempo_error
from tests.firmware.simulator import PIEZO_SLOTS
from tests.firmware.test_power import FAMILIES, album, presses, stopping
from tests.support import solo

A, B, C = PIEZO_SLOTS
TICK = float(tick_seconds(20))
BOARDS = [
    *((chip, None) for chip in [*FAMILIES, "attiny402"]),
    ("attiny85", 7_345_000),
    ("attiny85", 8_300_000),
    ("atmega328p", 20_000_000),
    ("attiny402", 8_000_000),
]


@pytest.fixture
def run(run):
    return partial(run, speaker="piezo")


@pytest.fixture
def pins(run):
    """The levels of the sound pin and of the opposite pin, cycle by cycle, as functions of a span of time."""

    def record(song, seconds, *options, **choices):
        both = [run(song, seconds, *pin, *options, **choices) for pin in ([], ["opposite"])]

        def between(start, end):
            cycles = np.arange(int(start * both[0].clock), int(end * both[0].clock))
            return [np.searchsorted(one.edges, cycles, side="right") % 2 for one in both]

        return between

    return record


def strength(levels, hertz, clock=8_000_000):
    """The height of the square wave of this frequency across the disc, where the supply is 1."""
    across = levels[0] - levels[1]
    window = np.hanning(len(across))
    wave = np.exp(2j * np.pi * hertz / clock * np.arange(len(across)))
    return abs((across * window) @ wave) / window.sum() * np.pi


def test_every_note_is_two_octaves_up_and_within_two_cents(run):
    errors = pitch_errors(run, is_piezo=True)
    assert len(errors) == 60
    assert max(map(abs, errors.values())) < 2


@pytest.mark.parametrize(("chip", "clock"), BOARDS)
def test_every_chip_is_in_tune_and_in_time_with_its_pins_in_opposite_phase(run, pins, chip, clock):
    run, chord = partial(run, chip=chip, clock=clock), "@ o4 v8 a1 @ o5 v5 b1 @ o1 v8 c1 @ r1"
    recording = run(chord, 0.1)
    for slot, pitch in zip(PIEZO_SLOTS, (93, 107, 48), strict=True):
        assert abs(cents(recording.tone(slot, 0.01, 0.1)[0], pitch)) < 1
    sound, opposite = pins(chord, 0.02, chip=chip, clock=clock)(0.005, 0.02)
    assert (sound != opposite).all()
    assert abs(tempo_error(run, 10, 0.4, is_piezo=True)) < 0.001


@pytest.mark.parametrize("player", ["auto"])
def test_the_mixer_leaves_the_sequencer_as_much_time_as_with_one_pin(run):
    assert abs(tempo_error(run, 2, is_piezo=True)) < 0.001


@pytest.mark.parametrize("player", ["plain"])
@pytest.mark.parametrize(
    ("chip", "clock"), [("attiny85", None), ("attiny85", 12_000_000), ("attiny402", None)]
)
@pytest.mark.parametrize(
    ("notes", "heights"),
    [
        ("a r r", [2, 0, 0]),
        ("a e r", [1.5, 0.5, 0]),
        ("a r c", [1.5, 0, 0.5]),
        ("a e c", [1, 0.5, 0.5]),
        ("r e c", [0, 1, 1]),
        ("r r c", [0, 0, 2]),
    ],
)
def test_the_slots_go_to_the_voices_that_the_song_uses_and_most_to_the_tune(
    pins, chip, clock, notes, heights
):
    song = "".join(f"@ o4 v8 {note}1 " for note in notes.split()) + "@ r1"
    levels = pins(song, 0.03, chip=chip, clock=clock)(0.005, 0.03)
    found = [strength(levels, hertz, clock or CHIPS[chip].clock) for hertz in (1760, 1318.5, 1046.5)]
    assert found == pytest.approx(heights, abs=0.06)


def test_no_voice_gets_louder_or_softer_as_the_others_come_and_go(pins):
    song = (
        "@ t20 o4 v8 a32 a32 a32 a32 r32 @ o4 v8 r32 e32 e32 e32 e32 @ o4 v8 r32 r32 c32 c32 r32 @ r16. d16"
    )
    between = pins(song, 20 * TICK)
    spans = [between((4 * step + 0.3) * TICK, (4 * step + 3.9) * TICK) for step in range(5)]
    assert [strength(span, 1760) for span in spans] == pytest.approx([1, 1, 1, 1, 0], abs=0.04)
    assert [strength(span, 1318.5) for span in spans] == pytest.approx([0, 0.5, 0.5, 0.5, 0.5], abs=0.04)


def test_a_disc_from_either_pin_to_ground_has_every_voice_at_half_the_height(pins):
    for pin in pins("@ o4 v8 a1 @ o4 v8 e1 @ o4 v8 c1 @ r1", 0.03)(0.005, 0.03):
        found = [strength((pin, 0), hertz) for hertz in (1760, 1318.5, 1046.5)]
        assert found == pytest.approx([0.5, 0.25, 0.25], abs=0.02)


@pytest.mark.parametrize("kit", ["samples", "noise"])
@pytest.mark.parametrize("chip", ["attiny85", "attiny13", "attiny402"])
def test_a_drum_takes_the_slot_of_c_only_while_it_rings(run, chip, kit):
    recording = run("@ t20 r1 @ r1 @ o4 v8 c1 @ r32 d1", 0.1, chip=chip, drums=kit)
    bits, (rises, _) = drum_bits(Drum.KICK, kit), recording.pulses[C]
    start, end = 4 * TICK + 0.0005, 4 * TICK + len(bits) / DRUM_RATE
    assert np.sum((start < rises) & (rises < end)) == pytest.approx(np.sum(np.diff(bits) > 0), abs=1)
    for span in ((0.002, 4 * TICK), (end + 0.003, 0.1)):
        assert abs(cents(recording.tone(C, *span)[0], 84)) < 2


@pytest.mark.parametrize("chip", ["attiny85", "atmega328p", "attiny402"])
def test_the_pins_are_never_both_high_and_are_both_low_in_a_rest(pins, chip):
    song = f"@ t20 o4 v8 a32 v0 a1 @ o5 v1 b32 r1 @ o1 v8 c32 r1 @ t5 {BUSY_DRUMS} t20 r1"
    between = pins(song, 0.08, chip=chip)
    sound, opposite = between(0, 0.08)
    assert sound.any() and opposite.any() and not (sound & opposite).any()
    assert not np.any(between(0.06, 0.08))


@pytest.mark.parametrize("chip", [*FAMILIES, "attiny402"])
@pytest.mark.parametrize("button", ["next", "once"])
def test_both_pins_are_low_outputs_in_sleep(run, chip, button):
    song = stopping("t20 o5 v8 c64", "o2 v1 c64", "o1 v8 c64", "c64")
    for pin in ([], ["opposite"]):
        recording = run(song, 0.06, *pin, *presses(0.005, length=0.01), chip=chip, button=button)
        assert recording.facts["powered_down"] == (chip != "atmega8" or button == "next")
        assert len(recording.edges) > 100 and len(recording.edges) % 2 == 0
        assert recording.facts["outputs"] == (0x82 if chip == "attiny402" else 3)


@pytest.mark.parametrize("chip", ["attiny13", "attiny85", "atmega8", "attiny402"])
@pytest.mark.parametrize(("button", "times"), [("next", (0.1, 0.2)), ("once", (0.01, 0.12, 0.22))])
def test_the_button_works_and_keeps_its_pull_up(run, chip, button, times):
    recording = run(album(), 0.3, *presses(*times), chip=chip, button=button)
    pitches = [round(cents(recording.tone(A, time, time + 0.01)[0], 0) / 100) for time in (0.06, 0.27)]
    assert pitches == [96, 103 if button == "next" else 100]
    assert not recording.facts["pull_up_missing"]


@pytest.mark.parametrize(
    ("notes", "pitch"), [("o6 c1", 108), ("o6 b1", 107), ("o5 K24 b1", 107), ("o5 K26 b1", 109)]
)
def test_a_song_that_is_high_already_is_lifted_less_and_stays_in_tune(run, notes, pitch):
    assert abs(cents(run(solo(notes), 0.1).tone(A, 0.01, 0.1)[0], pitch)) < 2


@pytest.mark.parametrize("chip", CHIPS.values(), ids=CHIPS)
def test_it_takes_at_most_32_more_bytes(chip):
    for variant in variants_for(chip):
        one_pin = load_player(chip.name, variant._replace(speaker=None))
        assert len(load_player(chip.name, variant).code) - len(one_pin.code) <= 32
