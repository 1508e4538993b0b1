"""Every test plays to miniaudio's null device, which takes samples as fast as a real one does."""

import os
import shutil
from pathlib import Path

import miniaudio
import numpy as np
import pytest

from mmconv import Options, convert, route
from mmconv.cli import play as command
from mmconv.playback import speaker
from mmconv.playback.tune import Preview
from tests.support import LANTERN


def song(note, bars=8):
    return f"@ t6 o4 v8 [{bars} {note}1]" + f" @ [{bars} r1]" * 3


@pytest.fixture(autouse=True)
def heard(monkeypatch):
    """The bytes that the device has asked for."""
    monkeypatch.setattr(speaker, "BACKENDS", [miniaudio.Backend.NULL])
    taken, feed = bytearray(), speaker.Speaker._feed

    def recording(self):
        next(inner := feed(self))
        piece = b""
        while True:
            piece = inner.send((yield piece))
            taken.extend(piece)

    monkeypatch.setattr(speaker.Speaker, "_feed", recording)
    return taken


def hertz(data):
    samples = np.frombuffer(data, "<i2")
    return np.argmax(np.abs(np.fft.rfft(samples, 44_100)))


def test_it_plays_what_a_wav_file_holds_and_shows_the_bars(mmconv, heard, monkeypatch):
    expected = convert(LANTERN, "wav", Options(bars="3-4", tempo=400)).data[44:]
    monkeypatch.setattr("mmml_core.pack.pack", None)
    run = mmconv("play", "song.mid", "--bars", "3-4", "--tempo", 400)
    assert (run.status, bytes(heard)) == (0, expected)
    assert run.err.split("\n")[:2] == ["Playing song.mid", "bar 3 of 4"]


def test_a_recipe_plays_its_tunes_in_turn_without_fitting(mmconv, heard):
    Path("a.mmml").write_text(song("a", 2))
    Path("box.toml").write_text(
        'chip = "attiny13"\n[[tune]]\nfile = "a.mmml"\n[[tune]]\nfile = "a.mmml"\ntranspose = 12\n'
    )
    run = mmconv("play", "box.toml")
    assert (run.status, run.err.count("Playing a.mmml"), run.err.count("before fitting")) == (0, 2, 1)
    assert [hertz(heard[:8000]), hertz(heard[-12000:-4000])] == pytest.approx([440, 880], abs=4)


def test_with_no_device_it_names_wav(mmconv, monkeypatch):
    absent = miniaudio.Backend.AUDIO4 if os.name == "nt" else miniaudio.Backend.WASAPI
    monkeypatch.setattr(speaker, "BACKENDS", [absent])
    run = mmconv("play", "round.mmml")
    assert run.status == 1 and "no sound device" in run.err and "--to wav" in run.err


def test_a_bad_file_or_a_pipe_is_refused(mmconv, heard):
    Path("bad.mmml").write_text("@ c3 @ c @ c @ c")
    run = mmconv("play", "bad.mmml")
    assert (run.status, heard) == (1, b"") and "bad.mmml:1:4: error" in run.err
    assert mmconv("play", "-", "--watch").status == 2


@pytest.mark.parametrize("played", ["a.mmml", "box.toml"])
def test_watching_takes_up_a_change_at_the_same_bar_and_outlives_an_error(mmconv, monkeypatch, heard, played):
    Path("a.mmml").write_text(song("a", 200))
    Path("box.toml").write_text('[[tune]]\nfile = "a.mmml"\n')
    events, screen = [], command._Screen

    def save(text):
        Path("new").write_text(text)
        shutil.move("new", "a.mmml")

    class Editor(screen):
        def show_tune(self, tune, is_unfitted):
            events.append("tune")

        def show_error(self, error):
            super().show_error(error)
            events.append("error")

        def show_bar(self, tune, bar):
            assert bar < 190, events
            events.append(bar)
            if bar >= 3 and "broken" not in events:
                events.append("broken")
                save("@ c3")
            elif "error" in events[:-2] and "mended" not in events:
                events.append("mended")
                save(song("e", 200))
            elif events[:-3].count("tune") == 2:
                raise KeyboardInterrupt

    monkeypatch.setattr(command, "_Screen", Editor)
    run = mmconv("play", played, "--watch")
    assert run.status == 130 and "a.mmml:1:4: error" in run.err
    bars = [event for event in events if isinstance(event, int)]
    assert bars == sorted(bars) and bars[-1] > 5
    assert [hertz(heard[:8000]), hertz(heard[-8000:])] == pytest.approx([440, 330], abs=4)


def test_sound_from_a_bar_is_the_rest_of_the_whole():
    tune = Preview(route.Track(route.read(LANTERN, Options()), Options(bars="9-12")), is_fitted=False)
    start = tune.start_of(11)
    whole, rest = (np.frombuffer(b"".join(tune.sound(at, False)), "<i2").astype(int) for at in (0, start))
    assert (tune.bar_at(start), tune.bar_at(start - 0.01), tune.bar_at(2 * start + 0.1)) == (11, 10, 9)
    assert np.abs(whole[-len(rest) :] - rest)[20_000:].max() <= 1 and np.abs(rest).max() > 1000
