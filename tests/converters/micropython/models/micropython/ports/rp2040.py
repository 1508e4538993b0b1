"""Two pins share a slice. Its divider is as small as can be, so that the counter's top sets a fine pitch."""

from ports import Output

SIXTEENTHS = 16 * 125_000_000


class PWM(Output):
    timers = [0] * 8

    def __init__(self, pin):
        super().__init__(pin)
        self.timer = self.pin // 2 % 8

    def set_frequency(self, hertz):
        divider = max(-(-SIXTEENTHS // (65534 * hertz)), 16)
        if divider >= 4096:
            raise ValueError("freq too small")
        self.timers[self.timer] = SIXTEENTHS / divider / round(SIXTEENTHS / divider / hertz)
