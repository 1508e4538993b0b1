"""All pins share one frequency, which stops at 1,000 Hz without an error. A period is whole microseconds."""

from ports import Output


class PWM(Output):
    timers, timer = [500], 0

    def set_frequency(self, hertz):
        self.timers[0] = 1_000_000 / (1_000_000 // min(max(hertz, 1), 1000))
