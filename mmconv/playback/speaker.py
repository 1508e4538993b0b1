"""The sound device, with a queue of sound before it."""

import os
import threading
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress

import miniaudio

from mmml_core.messages.report import ConversionError, failure
from mmml_core.synth import SAMPLE_RATE

BACKENDS = [backend for backend in miniaudio.Backend if backend.name not in ("NULL", "CUSTOM")]
"""Left to itself, miniaudio would fall back on its null device and play to nobody."""
PERIOD_SECONDS = 0.05
LATENCY_SECONDS = 3 * PERIOD_SECONDS
_AHEAD_SECONDS = 10
"""The queue must last while a changed song is arranged."""
_BLOCKS_AT_ONCE = 4
_SAMPLE_BYTES = 2
_STANDARD_ERROR = 2


class Speaker:
    """The device's own thread only copies bytes. The caller's thread makes them, by calling `fill` often."""

    def __init__(self) -> None:
        self._lock, self._queue = threading.Lock(), bytearray()
        self._blocks: Iterator[bytes] | None = None
        self.samples_played = 0
        next(feed := self._feed())
        try:
            with _without_library_remarks():
                self._device = miniaudio.PlaybackDevice(
                    nchannels=1,
                    sample_rate=SAMPLE_RATE,
                    buffersize_msec=round(PERIOD_SECONDS * 1000),
                    backends=BACKENDS,
                    app_name="mmconv",
                )
                self._device.start(feed)
        except miniaudio.MiniaudioError:
            raise _no_device("there is no sound device") from None

    def close(self) -> None:
        self._device.close()

    def play(self, blocks: Iterator[bytes]) -> None:
        """Takes the place of what is playing."""
        first = next(blocks, b"")
        with self._lock:
            self._queue[:], self._blocks, self.samples_played = first, blocks, 0

    def fill(self) -> None:
        if not self._device.running:
            raise _no_device("the sound device has stopped")
        for _ in range(_BLOCKS_AT_ONCE):
            if self._blocks is None or len(self._queue) > _AHEAD_SECONDS * SAMPLE_RATE * _SAMPLE_BYTES:
                return
            if (block := next(self._blocks, None)) is None:
                self._blocks = None
            with self._lock:
                self._queue += block or b""

    @property
    def is_idle(self) -> bool:
        return self._blocks is None and not self._queue

    def _feed(self) -> Generator[bytes, int, None]:
        piece = b""
        while True:
            size = (yield piece) * _SAMPLE_BYTES
            with self._lock:
                piece = bytes(self._queue[:size])
                del self._queue[:size]
                self.samples_played += len(piece) // _SAMPLE_BYTES


def _no_device(cause: str) -> ConversionError:
    return failure("no-sound-device", f"{cause}; 'mmconv FILE --to wav' writes the sound to a file")


@contextmanager
def _without_library_remarks() -> Iterator[None]:
    """ALSA and JACK print a page of complaints, straight to the process's standard error."""
    saved = None
    with suppress(OSError), open(os.devnull, "wb") as nowhere:
        saved = os.dup(_STANDARD_ERROR)
        os.dup2(nowhere.fileno(), _STANDARD_ERROR)
    try:
        yield
    finally:
        if saved is not None:
            os.dup2(saved, _STANDARD_ERROR)
            os.close(saved)
