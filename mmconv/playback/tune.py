"""One tune that is ready to be heard: its sound from any bar, and the bar at any moment."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from converters.wav import WAV
from mmconv import route
from mmml_core.machine.piezo import for_speaker
from mmml_core.messages import limits
from mmml_core.synth import SAMPLE_RATE, render
from mmml_core.theory.timeline import Clock, source_bars

_ENDLESS = 2**31


class Preview:
    """Bars have the numbers that the user sees: those of the source, or of μMML's comments."""

    def __init__(self, track: route.Track, is_fitted: bool) -> None:
        """Raises ConversionError. Unless it `is_fitted`, its chip and size are ignored."""
        source, options = track[:2]
        song = (
            route.convert(route.Album([track], options), "wav").songs[0]
            if is_fitted
            else route.preview(track, WAV)
        )
        with route.reporting(source.path, song.report, options.strict):
            self._song = for_speaker(song.arrangement, options.speaker)
            limits.DURATION.check(self._song.seconds)
        self.name, self.messages = route.display_name(source.path) or "", song.report.messages
        header, self._options = self._song.header, options
        self._clock, self._bars = Clock(self._song.tempo_map()), source_bars(header)
        self._seconds, self._intro = self._song.seconds, self._song.seconds_until(self._song.intro)
        self.last_bar = self._bar_of(Fraction(max(self._song.length - 1, 0), header.ticks_per_beat))

    def sound(self, start: float, repeats: bool) -> Iterator[bytes]:
        """From that second. It lasts as long as a WAV file would, unless it `repeats` as on the chip."""
        options, song = self._options, self._song
        if options.passes:
            song = replace(song, stops=False)
        seconds = options.seconds or self._intro + (self._seconds - self._intro) * (options.passes or 1)
        if repeats and not (song.stops or options.seconds or options.passes):
            seconds = _ENDLESS
        return render(song, round(seconds * SAMPLE_RATE), options.drums, round(start * SAMPLE_RATE))

    def bar_at(self, seconds: float) -> int:
        if seconds >= self._seconds > self._intro and (self._options.passes or not self._song.stops):
            seconds = self._intro + (seconds - self._intro) % (self._seconds - self._intro)
        # A start that was rounded to a sample must not fall into the bar before.
        return min(self._bar_of(Fraction(self._clock.beat(seconds + 1 / SAMPLE_RATE))), self.last_bar)

    def start_of(self, bar: int) -> float:
        """In seconds. A bar that the tune does not have is taken for its start."""
        return self._clock.seconds(self._bars.start_of(bar)) if bar <= self.last_bar else 0

    def _bar_of(self, beat: Fraction) -> int:
        return self._bars.number_at(beat)
