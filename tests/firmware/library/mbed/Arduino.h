// A model of the calls of Arduino's Mbed core that the library may make. `allocations` counts the blocks
// that the core takes from the heap. Its tone() never frees one of them.

#pragma once

#include <stdint.h>

enum PinStatus { LOW, HIGH };
enum PinMode { INPUT, OUTPUT };

inline struct {
    uint32_t microseconds, allocations;
    int pin = -1;
    bool is_high;
} chip;

inline uint32_t micros() { return chip.microseconds; }
inline void pinMode(int pin, PinMode mode) { chip.allocations++, chip.pin = mode == OUTPUT ? pin : -1; }
inline void digitalWrite(int pin, PinStatus level) { chip.is_high = pin == chip.pin && level == HIGH; }
inline void tone(uint8_t, unsigned) { chip.allocations++; }
inline void noTone(uint8_t) {}
