"""PWMOut as in CircuitPython's ports/raspberrypi. It prints as the model of `machine` does."""

import time

CLOCK = 125_000_000
slices = set()


def true_hertz(hertz):
    """Up to 1,907 Hz the counter's top is fixed, and only the coarse divider sets the pitch."""
    if hertz > CLOCK >> 16:
        return CLOCK / (CLOCK // hertz)
    return 16 * CLOCK / 65535 / round((CLOCK >> 12) / hertz)


class PWMOut:
    def __init__(self, pin, *, duty_cycle=0, frequency=500, variable_frequency=False):
        if pin.number // 2 % 8 in slices:
            raise RuntimeError("Internal resource(s) in use")
        slices.add(pin.number // 2 % 8)
        settings = {"pin": pin.number, "duty_cycle": duty_cycle, "frequency": frequency}
        object.__setattr__(self, "settings", settings)
        object.__setattr__(self, "is_variable", variable_frequency)

    def __setattr__(self, name, value):
        assert isinstance(value, int)
        assert 0 <= value <= 0xFFFF if name == "duty_cycle" else name == "frequency" and self.is_variable
        now = self.settings
        now[name] = value
        print(time.microseconds, now["pin"], true_hertz(now["frequency"]), now["duty_cycle"])
