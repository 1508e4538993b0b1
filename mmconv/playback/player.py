"""Plays the tunes in turn, and takes up changes to their files."""

from __future__ import annotations

import time
from collections.abc import Sequence
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, Protocol

from converters.wav import WAV
from mmconv import recipes, route
from mmconv.options import Options
from mmconv.playback.speaker import LATENCY_SECONDS, PERIOD_SECONDS, Speaker
from mmconv.playback.tune import Preview
from mmml_core.messages.report import ConversionError, Message
from mmml_core.synth import SAMPLE_RATE

if TYPE_CHECKING:
    from mmconv.playback.watcher import Watcher


class Display(Protocol):
    def show_tune(self, tune: Preview, is_unfitted: bool) -> None:
        """A tune starts for the first time since its file was read."""

    def show_bar(self, tune: Preview, bar: int) -> None: ...

    def show_warnings(self, warnings: Sequence[Message]) -> None: ...

    def show_error(self, error: ConversionError) -> None: ...


class Player:
    """When a file has an error, what was last read from it plays on."""

    def __init__(self, paths: Sequence[str], flags: Options, display: Display) -> None:
        self._paths, self._flags, self._display = paths, flags, display
        self._tracks: Sequence[route.Track] = ()
        self._tunes: dict[int, Preview] = {}  # by track
        self._tried: set[int] = set()  # the tracks that were arranged since the files were read
        self._index, self._start, self._bar = 0, 0.0, -1
        self._playing: Preview | None = None
        self._watcher: Watcher | None = None
        self._has_failed = False

    def run(self, watch: bool) -> bool:
        """Returns whether every tune was played. With `watch` or `--loop`, only an interrupt ends it."""
        self._repeats = watch or self._flags.stop is False
        with ExitStack() as stack:
            if watch:
                from mmconv.playback.watcher import Watcher

                self._watcher = stack.enter_context(closing(Watcher()))
            self._read()
            if not (self._tracks or (self._watcher and self._watcher.is_watching)):
                return False
            self._speaker = stack.enter_context(closing(Speaker()))
            self._begin(0)
            while self._watcher or self._playing:
                self._step()
            time.sleep(LATENCY_SECONDS)
        return not self._has_failed

    def _step(self) -> None:
        self._speaker.fill()
        if tune := self._playing:
            bar = tune.bar_at(self._start + self._speaker.samples_played / SAMPLE_RATE)
            if self._speaker.is_idle:
                self._begin(self._index + 1)
            elif bar != self._bar:
                self._display.show_bar(tune, bar)
                self._bar = bar
        if not self._watcher:
            time.sleep(PERIOD_SECONDS)
        elif self._watcher.wait() and self._read():
            self._take_up_change()

    def _read(self) -> bool:
        if self._watcher:
            self._watcher.add(file for path in self._paths for file in recipes.files_of(path))
        try:
            playlist = recipes.load(self._paths, self._flags, WAV)
        except ConversionError as error:
            self._display.show_error(error)
            return False
        if not self._tracks:
            self._display.show_warnings([*recipes.unused_choices(playlist, "wav")])
        self._tracks = playlist.tracks
        self._tried.clear()
        return True

    def _take_up_change(self) -> None:
        if not self._playing or self._index >= len(self._tracks):
            self._begin(0)
        elif (tune := self._tune(self._index)) and tune is not self._playing:
            # Arranging took some time, in which the old tune played on.
            bar = self._playing.bar_at(self._start + self._speaker.samples_played / SAMPLE_RATE)
            self._play(tune, tune.start_of(bar))

    def _begin(self, index: int) -> None:
        """Starts that track or, if it has an error, the next."""
        self._playing, count = None, len(self._tracks)
        for track in (*range(index, count), *range(min(index, count) * self._repeats)):
            if tune := self._tune(track):
                self._index = track
                self._play(tune, 0)
                return

    def _play(self, tune: Preview, start: float) -> None:
        self._speaker.play(tune.sound(start, self._repeats and len(self._tracks) == 1))
        self._playing, self._start, self._bar = tune, start, -1

    def _tune(self, index: int) -> Preview | None:
        """Fitting is slow, so it is done only for one tune, and only if a flag asks for it."""
        if index not in self._tried:
            self._tried.add(index)
            track = self._tracks[index]
            is_fitted = bool(self._flags.chip or self._flags.max_bytes) and len(self._tracks) == 1
            try:
                self._tunes[index] = Preview(track, is_fitted)
            except ConversionError as error:
                self._has_failed = True
                self._display.show_error(error)
            else:
                has_limit = bool(track.options.chip or track.options.max_bytes)
                self._display.show_tune(self._tunes[index], has_limit and not is_fitted)
        return self._tunes.get(index)
