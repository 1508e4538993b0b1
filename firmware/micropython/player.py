# Music for MicroPython and CircuitPython, written by mmconv. The player has the MIT licence.
#
# Wire a piezo disc from the first of PINS, through 1 kOhm, to ground. For all three voices, join the
# other pins to the same disc, each through 1 kOhm. Run this file, or import it and play while you work:
#
#     import song
#     song.play()  # There are also song.play(loop=True) and song.stop().
#     while song.update():
#         pass  # Your own code goes here.

import time

# The first pin plays the tune. Each is a GPIO number, or the board's object for a pin.
PINS = (4, 2, 14)

try:
    from machine import PWM, Pin

    ticks_ms = time.ticks_ms

except ImportError:  # This is CircuitPython.
    import microcontroller
    from pwmio import PWMOut
    from supervisor import ticks_ms

    def Pin(number):
        return getattr(microcontroller.pin, "GPIO" + str(number))

    class PWM:
        def __init__(self, pin):
            self.output = PWMOut(pin, variable_frequency=True)

        def freq(self, hertz=0):
            if hertz:
                self.output.frequency = self.hertz = hertz
            return self.hertz

        def duty_u16(self, duty):
            self.output.duty_cycle = duty


outputs = []  # Each voice has a PWM here, or None if its pin cannot be used.
sounds = [0, 0, 0, 0]  # Each channel has 16 times its pitch plus its width here, or 0 in a rest.
frequencies = [0, 0, 0]
idle_hertz = 0  # What a pin made of IDLE. An ESP8266 stops at 1000.
IDLE = (1520, 1620, 1720)  # Each pin has a frequency here that no note has.


def open_pin(pin):
    global idle_hertz
    output = PWM(Pin(pin) if isinstance(pin, int) else pin)
    output.duty_u16(0)
    output.freq(IDLE[len(outputs)])
    idle_hertz = output.freq()
    for other in outputs:
        if other and other.freq() == idle_hertz:
            raise ValueError("it shares its frequency with an earlier pin")
    return output


# No two pins may have the same frequency. On an ESP32 they would share a timer, and one would be lost.
def set_frequency(index, hertz, sounding):
    frequencies[index] = 0
    while hertz in frequencies:
        other = frequencies.index(hertz)
        if sounding[other]:
            hertz += 1
        else:
            frequencies[other] = 0
            outputs[other].freq(IDLE[other])
    frequencies[index] = hertz
    outputs[index].freq(hertz)


def play(number=0, loop=False):
    global playing
    for pin in PINS[len(outputs) : 3]:
        try:
            outputs.append(open_pin(pin))
        except Exception as error:
            print("Pin", pin, "stays silent:", error)
            outputs.append(None)
    stop()
    playing = perform(loop, *TUNES[number])
    update()


def stop():
    global playing
    playing = iter(())
    for output in outputs:
        if output:
            output.duty_u16(0)


# Call this every few milliseconds. It returns the milliseconds until it is needed again, or 0 at the end.
def update():
    for milliseconds in playing:
        return milliseconds
    return 0


# Keeps time, and sets the pins. After a late call it skips the notes that it missed.
def perform(loop, length, has_ending, excess, code):
    global tempo
    octaves_down = excess if idle_hertz <= 1000 else 0
    sounding = [0, 0, 0]
    then = ticks_ms()
    wait = tick = 0  # A millisecond has 215 units of `wait`.
    while loop or tick < length:
        if tick == 0 or (has_ending and tick % length == 0):
            tempo = 64
            channels = [follow(code, index, octaves_down) for index in range(4)]
        for channel in channels:
            next(channel)
        tick += 1
        wait += 64 * tempo + 4
        while wait > 0:
            for index, output in enumerate(outputs):
                sound = sounds[index]
                if output and sound != sounding[index]:
                    if sound and sound >> 4 != sounding[index] >> 4:
                        set_frequency(index, round(440 * 2 ** (((sound >> 4) - 69) / 12)), sounding)
                    output.duty_u16(sound and 65536 >> sound % 16)
                    sounding[index] = sound
            yield wait // 215 + 1
            now = ticks_ms()
            wait -= 215 * ((now - then) & 0xFFFFFF)  # The clock wraps round at a larger power of two.
            then = now
    stop()


def start_of(code, chunk):
    return code[2 * chunk] << 8 | code[2 * chunk + 1]


# Follows one channel's bytecode, and yields after each tick.
def follow(code, index, octaves_down):
    global tempo
    at = start_of(code, index)
    loops = []
    caller = shift = 0
    octave, width = 2, 1
    while True:
        op = code[at]
        at += 1
        if op < 0xD0:  # The upper half is a note or 0 for a rest, and the lower half a length.
            pitch = 23 + 12 * (octave - octaves_down) + shift + op // 16
            pitch = min(max(pitch, 23 + (pitch + 1) % 12), 108 + pitch % 12)
            sounds[index] = op // 16 and width and 16 * pitch + width
            yield from range(((95 if op & 8 else 127) >> op % 8) + 1)
        elif op < 0xE0:
            octave = op % 16
        elif op < 0xF0:  # The volume is the pulse's width, in halvings of its period.
            width = op % 16
        elif op == 0xFF:  # A macro or the channel ends.
            at, caller = caller or start_of(code, index), 0
        elif op == 0xF1:  # A loop ends.
            start, passes = loops.pop()
            if passes > 1:
                loops.append((start, passes - 1))
                at = start
        elif op < 0xF8 and op != 0xF6:
            value = code[at]
            at += 1
            if op == 0xF0:  # A loop starts.
                loops.append((at, value))
            elif op == 0xF2:  # A macro is called.
                at, caller = start_of(code, 4 + value), at
            elif op == 0xF3:
                tempo = value
            elif op == 0xF4:  # The channel is transposed.
                shift = (value ^ 128) - 128


# Plays a tune to its end. Ctrl-C silences it.
def play_and_wait(number=0, loop=False):
    try:
        play(number, loop)
        for milliseconds in playing:
            time.sleep(milliseconds / 1000)
    finally:
        stop()


stop()

# A tune is its length in ticks, whether it has an ending, its octaves above 1000 Hz, and its bytecode.
TUNES = ()
