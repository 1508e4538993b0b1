"""Pitch, tempo, widths, slots and drums, measured at the pin."""

from functools import partial
from random import Random

import numpy as np
import pytest

from converters.hex.image import fits
from converters.hex.player import Variant, load_player
from converters.hex.records import intel_hex
from converters.settings import Settings
from mmml_core.dense.stages import dense_form
from mmml_core.dense.timekeeping import LATEST, PART_CYCLES, TICK_CYCLES
from mmml_core.forms.arrangement import Drum, tick_seconds
from mmml_core.forms.opcodes import NOTE_NAMES
from mmml_core.machine.chips import FRAME_RATE
from mmml_core.machine.drums import FRAMES_PER_BIT, drum_bits
from mmml_core.machine.player import play
from mmml_core.messages.report import Report
from mmml_core.synth import SAMPLE_RATE, render
from tests.firmware.measure import cents, pitch_errors, tempo_error
from tests.firmware.simulator import DRUMS, simulate
from tests.support import program, solo


def test_every_note_is_within_two_cents_with_all_channels_busy(run):
    errors = pitch_errors(run)
    assert len(errors) == 60
    assert max(map(abs, errors.values())) < 2


@pytest.mark.parametrize(
    ("chip", "player", "tempo"),
    [
        ("attiny85", "auto", 2),
        ("atmega328p", "auto", 1),
        ("attiny85", "plain", 40),
        ("attiny85", "dense", 40),
    ],
)
def test_the_tempo_holds_with_a_new_note_on_every_tick(run, chip, tempo):
    assert abs(tempo_error(partial(run, chip=chip), tempo)) < 0.001


@pytest.mark.parametrize("player", ["dense"])
@pytest.mark.parametrize(
    ("chip", "clock"),
    [("attiny13", None), ("attiny84", None), ("digispark", None), ("atmega8", None), ("attiny85", 7_345_000)],
)
def test_every_chip_is_in_tune_and_in_time(run, chip, clock):
    run = partial(run, chip=chip, clock=clock)
    assert abs(cents(run(solo("o4 v8 a1"), 0.1).tone(0, 0.01, 0.1)[0], 69)) < 1
    assert abs(tempo_error(run, 10, 0.6)) < 0.001


def busy_bar(chance, notes):
    """Each note lasts a tick, and sets its volume and octave."""
    return " ".join(
        f"v{chance.randint(1, 8)} o{chance.randint(4, 5)} {chance.choice('cdefgab')}128" for _ in range(notes)
    )


@pytest.mark.parametrize("player", ["dense"])
@pytest.mark.parametrize("chip", ["attiny85", "atmega328p"])
def test_the_dense_player_keeps_up_with_the_fastest_song_that_it_takes(run, chip):
    chance = Random(0)
    bars = [busy_bar(chance, 4) for _ in range(30)]
    voices = [" ".join(chance.choices(bars, k=80)) for _ in range(3)]
    songs = {tempo: program(f"@ {' @ '.join(voices)} @ t{tempo} c1") for tempo in range(1, 12)}
    tempo = next(tempo for tempo, song in songs.items() if fits(song, Settings(chip=chip, player="dense")))
    period = float(128 * tick_seconds(tempo))
    hits = run(songs[tempo], 4.2 * period, chip=chip).bursts(DRUMS, gap=period / 4)
    assert hits - hits[0] == pytest.approx(period * np.arange(5), abs=LATEST)


@pytest.mark.parametrize(("notes", "bars"), [(48, 1), (4, 3), (2, 5)])
def test_the_count_of_cycles_is_a_little_over_the_truth(harness, notes, bars):
    """At `t1` the chip is never idle, so the drum after 48 ticks comes when their work is done."""
    chance = Random(0)
    voices = [
        " ".join(chance.choices([busy_bar(chance, notes) for _ in range(bars)], k=48 // notes))
        for _ in range(3)
    ]
    song = program(f"@ t1 {' r1 @ '.join(voices)} r1 @ r4. c1")
    form, readings = dense_form(song, play(song, Report()), None, 5, "normal")
    firmware = intel_hex(
        load_player("attiny85", Variant("shaped" if form.shapes else "dense", "samples")).with_dense(form)
    )
    recording = simulate(harness, firmware, "attiny85", 0.1)
    spent = recording.pulses[DRUMS][0][0] * recording.timing.free_cycles
    counted = sum(sum(reading.cycles[:-1]) for reading in readings) + 48 * (TICK_CYCLES + PART_CYCLES)
    assert spent < counted < 1.4 * spent


def test_the_default_and_the_slowest_tempo(run):
    starts = run("@ r1 @ r1 @ r1 @ r128 c16 t255 c16 c1", 0.8).bursts(DRUMS, gap=0.05)
    assert np.diff(starts) == pytest.approx([8 * tick_seconds(64), 8 * tick_seconds(255)], rel=0.001)


def test_the_slowest_tempo_from_the_first_tick(run):
    starts = run("@ t255 r1 @ r1 @ r1 @ r128 c1", 0.1).bursts(DRUMS, gap=0.05)
    assert starts == pytest.approx([float(tick_seconds(255))], abs=0.001)


def test_each_volume_has_its_width(run):
    length = float(8 * tick_seconds(40))
    recording = run(solo("t40 o1 " + " ".join(f"v{volume} b16" for volume in range(8, -1, -1))), 9 * length)
    widths = [recording.tone(0, step * length + 0.002, (step + 1) * length)[1] for step in range(8)]
    assert widths == pytest.approx([2**-shift for shift in range(1, 9)], abs=62 / FRAME_RATE)
    assert recording.pulses[0][1].max() < 8 * length + 0.001


def test_the_narrowest_pulse_of_a_high_note_is_never_dropped(run):
    rises, falls = run(solo("o5 v1 b1"), 0.2).pulses[0]
    assert set(np.round((falls - rises) * FRAME_RATE)) == {1}
    assert set(np.round(np.diff(rises) * FRAME_RATE)) == {87, 88}


def test_equal_notes_merge(run):
    rises, _ = run(solo("t5 o2 v8 a128"), 0.2).pulses[0]
    assert np.diff(rises[1:]) == pytest.approx(1 / 110, abs=1.1 / FRAME_RATE)


def test_a_high_note_does_not_wait_for_a_low_one(run):
    rises, _ = run(solo("o1 v8 c128 r128 o5 b128"), 0.9).pulses[0]
    tick = float(tick_seconds(64))
    for start in np.arange(2, 45, 3) * tick:
        assert np.sum((rises > start) & (rises < start + tick)) >= 17


@pytest.mark.parametrize(
    ("chip", "clock"),
    [
        ("attiny85", None),
        ("atmega328p", None),
        ("attiny13", None),
        ("attiny85", 12_000_000),
        ("atmega328p", 8_000_000),
    ],
)
@pytest.mark.parametrize("mark", ["", ";"])
def test_the_four_slots_are_equal_and_steady(run, chip, clock, mark):
    recording = run(f"@ {mark} o4 v8 a64 b64 @ o3 v8 c32 @ o5 v8 e64 r64 @ d+32", 0.2, chip=chip, clock=clock)
    frame = recording.frame_cycles
    edges = recording.edges[recording.edges > 0.002 * recording.clock]
    places = (edges - recording.frames[0]) % frame
    slots = places // (frame // 4)
    offsets = places - slots * (frame // 4)
    assert set(slots) == {0, 1, 2, 3}
    assert np.ptp([offsets[slots == slot].mean() for slot in range(4)]) < 1
    assert np.ptp(offsets) <= 4


@pytest.mark.parametrize("slot", range(3))
def test_there_is_no_whine_and_little_jitter(run, slot):
    channels = ["o4 v8 a1" if channel == slot else "r1" for channel in range(4)]
    recording = run("@ " + " @ ".join(channels), 0.21)
    rate = recording.tone(slot, 0.01, 0.2)[0]
    assert abs(cents(rate, 69)) < 1
    assert recording.stray_power(rate, 0.01, 0.2, below=20_000) < -27


def test_silence_leaves_the_pin_alone(run):
    assert len(run("@ o3 v0 c8 v8 r8 @ r4 @ r4 @ r4", 0.7).edges) == 0


def test_the_synthesiser_has_the_spectrum_of_the_pin(run):
    def bands(hertz, power):
        sums = np.histogram(hertz, 100 * 2 ** np.arange(8), weights=power)[0]
        return 10 * np.log10(sums / sums.sum())

    song = program("@ o4 v8 a1 @ o3 v5 c+1 @ o2 v7 e1 @ r1")
    sound = b"".join(render(play(song, Report()), SAMPLE_RATE * 3 // 10))
    samples = np.frombuffer(sound, "<i2")[SAMPLE_RATE // 10 :]
    power = np.abs(np.fft.rfft(samples * np.blackman(len(samples)))) ** 2
    made = bands(np.fft.rfftfreq(len(samples), 1 / SAMPLE_RATE), power)
    assert made == pytest.approx(bands(*run(song, 0.3).spectrum(0.1, 0.3)), abs=1)


def runs_of(levels):
    """How long each high and each low lasts, from the first rise to the last fall."""
    return np.diff(np.flatnonzero(np.diff(levels, prepend=0, append=0)))


@pytest.mark.parametrize("kit", ["samples", "noise"])
@pytest.mark.parametrize("chip", ["attiny85", "attiny13"])
def test_the_drums_are_the_ones_that_the_synthesiser_plays(run, chip, kit):
    tick = float(tick_seconds(255))
    notes = " ".join(f"{NOTE_NAMES[drum]}128" for drum in Drum)
    levels = run(f"@ t255 r1 @ r1 @ r1 @ r128 {notes} f128 b128", 8 * tick, chip=chip, drums=kit).levels(
        DRUMS
    )
    for step, drum in enumerate([*Drum, Drum.HI_HAT, Drum.HI_HAT]):
        played = levels[round((step + 0.9) * tick * FRAME_RATE) : round((step + 1.8) * tick * FRAME_RATE)]
        assert runs_of(played) == pytest.approx(
            FRAMES_PER_BIT * runs_of(drum_bits(drum, kit)), abs=4, rel=0.02
        )


@pytest.mark.parametrize("player", ["dense"])
def test_a_drum_keeps_its_shape_while_the_dense_form_is_read(run):
    voices = [" ".join(f"v{8 - at % 3} {note}128" for at, note in enumerate("cegbdfa" * 2)) for _ in range(3)]
    levels = run(f"@ t6 {' @ '.join(voices)} @ r128 d1", 0.06).levels(DRUMS)
    assert runs_of(levels) == pytest.approx(FRAMES_PER_BIT * runs_of(drum_bits(Drum.KICK)), abs=20)


def test_a_rest_lets_a_drum_ring_and_a_drum_cuts_it_short(run):
    def ring(notes):
        return run(f"@ t10 r1 @ r1 @ r1 @ {notes} r1", 0.06).pulses[DRUMS][1].max()

    assert ring("d128 r128") == pytest.approx(ring("d1"), abs=0.0001)
    assert ring("d128 c128") < 0.012 < 0.035 < ring("d1")
