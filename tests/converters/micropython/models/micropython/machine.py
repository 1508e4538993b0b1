"""Pin and PWM of the board that BOARD names. ports/ has a model of each port's ports/*/machine_pwm.c."""

import os

BOARD = os.getenv("BOARD")
PWM = __import__("ports." + ("esp32" if BOARD.startswith("esp32") else BOARD), None, None, ["PWM"]).PWM


class Pin:
    def __init__(self, number):
        if BOARD == "esp32c3" and 14 <= number <= 17:
            raise ValueError("invalid pin")
        self.number = number
