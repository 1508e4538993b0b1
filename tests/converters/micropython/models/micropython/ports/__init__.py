"""What all ports share. Each change is printed: time, pin, hertz and duty."""

import time

outputs = []


class Output:
    """A port gives it a `timer`, and keeps each timer's hertz in `timers`."""

    def __init__(self, pin):
        self.pin, self.duty = pin.number, 0
        outputs.append(self)

    def freq(self, hertz=None):
        if hertz is None:
            return round(self.timers[self.timer])
        if not isinstance(hertz, int):
            raise TypeError("can't convert to int")
        self.set_frequency(hertz)
        time.spend(200)
        for output in outputs:
            if output.timer == self.timer:
                output.show()
        return None

    def duty_u16(self, duty):
        if not isinstance(duty, int) or not 0 <= duty <= 65535:
            raise ValueError("duty_u16")
        self.duty = duty
        time.spend(50)
        self.show()

    def show(self):
        print(time.microseconds, self.pin, self.timers[self.timer], self.duty)
