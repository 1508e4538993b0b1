"""From version 1.26: a pin joins any timer that has its frequency, and its old timer stays taken."""

import os

from ports import Output, outputs


class PWM(Output):
    timers = [None] * (8 if os.getenv("BOARD") == "esp32" else 4)

    def __init__(self, pin):
        self.timer = None
        self.set_frequency(5000)
        super().__init__(pin)
        self.duty = 32768

    def set_frequency(self, hertz):
        if hertz in self.timers:
            self.timer = self.timers.index(hertz)
        elif self.timer is None or sum(output.timer == self.timer for output in outputs) > 1:
            if None not in self.timers:
                raise RuntimeError("out of PWM timers")
            self.timer = self.timers.index(None)
        self.timers[self.timer] = hertz
