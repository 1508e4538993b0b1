"""Notes what a sketch plays, with `tone()` or by switching a pin on and off. Times are in milliseconds."""

from dataclasses import dataclass
from math import inf

_AUDIBLE_PERIODS = (0.08, 34)
_FEWEST_CYCLES = 3
_PERIOD_TOLERANCE = 0.01


@dataclass
class Beep:
    """0 Hz is a rest."""

    start: float
    end: float
    hertz: float


@dataclass
class Wave:
    """A run of equal cycles on one pin. It has a `beep` once it is long enough to hear."""

    start: float
    last_rise: float
    period: float = 0
    cycles: int = 1
    beep: Beep | None = None


class Buzzer:
    def __init__(self) -> None:
        self.beeps: list[Beep] = []
        self.levels: dict[object, int] = {}
        self.wave: Wave | None = None
        self.cycles = 0
        """How many cycles have been heard, of all waves."""
        self._waves: dict[object, Wave] = {}
        self._pin: object = None
        self._is_held = False

    def tone(self, now: float, hertz: float, duration: float | None) -> None:
        """A sketch that polls the clock starts the same tone again and again, which is still one note."""
        end = now + duration if duration and duration > 0 else inf
        last = self.beeps[-1] if self.beeps else Beep(0, 0, -1)
        self._is_held = last.hertz == hertz and last.end > now and (self._is_held or last.start == now)
        if self._is_held:
            last.end = end
        else:
            self.silence(now)
            self.beeps.append(Beep(now, end, hertz))

    def silence(self, now: float) -> None:
        if self.beeps:
            self.beeps[-1].end = min(self.beeps[-1].end, now)

    def write(self, now: float, pin: object, level: int) -> None:
        """The first pin that sounds is taken as the buzzer's."""
        rises = level > self.levels.get(pin, 0)
        self.levels[pin] = level
        if not rises or self._pin not in (None, pin):
            return
        wave = self._waves.setdefault(pin, Wave(now, now))
        period = now - wave.last_rise
        if abs(period - wave.period) >= _PERIOD_TOLERANCE * period:
            self._waves[pin] = Wave(wave.last_rise, now, period)
            return
        wave.cycles += 1
        if wave.cycles == _FEWEST_CYCLES and _AUDIBLE_PERIODS[0] < period < _AUDIBLE_PERIODS[1]:
            self.silence(wave.start)
            wave.beep = Beep(wave.start, now, 1000 / period)
            self.beeps.append(wave.beep)
            self.wave, self._pin = wave, pin
        wave.last_rise = now
        if wave.beep:
            wave.beep.end = now + period
            self.cycles += 1

    def end_wave(self) -> None:
        """The next cycle starts another note, even at the same pitch."""
        self._waves.clear()
